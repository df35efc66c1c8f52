"""Compares a node's rows with its table over the combinations of its inputs, with no history.

A set of combinations is one integer, with a bit for each. Rows that match the table in this way
are right at every horizon, which spares building the diagrams of a long one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.probe import ProbedRow

_MAX_BITS = 1 << 18


class TruthTable:
    """The state that a table node has for each combination of its inputs."""

    def __init__(self, model: Model, node: TableNode) -> None:
        self._columns = [(source, lag) for source, lag in node.inputs]
        self._domains = [model.nodes[source].states for source, _ in node.inputs]
        size = math.prod(map(len, self._domains))
        self._all = (1 << size) - 1 if size <= _MAX_BITS else 0
        self._where: dict[tuple[str, int, str], int] = {}
        run = 1  # how many neighbouring combinations share a state of this input
        for (source, lag), states in zip(self._columns, self._domains, strict=True):
            for number, state in enumerate(states if self._all else ()):
                period = "0" * run * (len(states) - number - 1) + "1" * run + "0" * run * number
                self._where[source, lag, state] = int(period * (size // len(period)), 2)
            run *= len(states)
        self._states: defaultdict[str | None, int] = defaultdict(int)
        rest = self._all
        for cells, result in node.rows:
            pairs = zip(self._columns, cells, strict=True)
            matches = self._all_of((*column, cell) for column, cell in pairs if cell is not None)
            self._states[result] |= matches
            rest &= ~matches
        self._states[node.otherwise] |= rest

    def differences(self, rows: Iterable[ProbedRow]) -> int | None:
        """The combinations for which rows do not give just the table's state.

        None if the rows read anything but the table's inputs, or the table is too large.
        """
        given: defaultdict[str | None, int] = defaultdict(int)
        for row in rows:
            if row.is_leaf or any((n.node, n.lag) not in self._columns for n in row.needs):
                return None
            given[row.state] |= self._all_of((n.node, n.lag, n.state) for n in row.needs)
        found = 0
        for state in {*given, *self._states}:
            found |= given[state] ^ self._states.get(state, 0)
        return found if self._all else None

    def has(self, combinations: int, cells: Sequence[str]) -> bool:
        """Whether a set of combinations has this one."""
        index = 0
        for states, cell in zip(reversed(self._domains), reversed(cells), strict=True):
            index = index * len(states) + states.index(cell)
        return bool(combinations >> index & 1)

    def _all_of(self, needs: Iterable[tuple[str, int, str]]) -> int:
        found = self._all
        for need in needs:
            found &= self._where.get(need, 0)
        return found

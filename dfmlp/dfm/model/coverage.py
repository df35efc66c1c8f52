"""Finds a table's gaps and clashes without listing the combinations of its inputs."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from typing import TypeAlias

from dfmlp.dfm.model.nodes import Cells, Input, Row
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

MAX_WORK = 20_000_000  # cells visited in one search for gaps

_Demands = frozenset[tuple[tuple[int, str], ...]]
"""For each row that can still match, the (column, state) pairs that it still needs."""
_Path: TypeAlias = "tuple[int, str, _Path] | None"
"""Chosen states as a linked list, so that gaps share their tails."""


class TooIntricateError(Exception):
    """The search for gaps reached MAX_WORK. In general it is as hard as satisfiability."""


def clashes(rows: Sequence[Row]) -> Iterator[tuple[int, int, Cells]]:
    """Yield each clash: an earlier row, one that contradicts it, and inputs for both."""
    # Sets of earlier rows are bit masks, so that a row is compared with all of them at once.
    with_cell: defaultdict[tuple[int, str | None], int] = defaultdict(int)
    with_state: defaultdict[str, int] = defaultdict(int)
    for index, row in enumerate(rows):
        bit = 1 << index
        rivals = (bit - 1) ^ with_state[row.state]
        for column, cell in enumerate(row.cells):
            if cell is not None and rivals:
                rivals &= with_cell[column, cell] | with_cell[column, None]
            with_cell[column, cell] |= bit
        with_state[row.state] |= bit
        if rivals:
            rival = (rivals & -rivals).bit_length() - 1
            pairs = zip(row.cells, rows[rival].cells, strict=True)
            yield rival, index, tuple(other if own is None else own for own, other in pairs)


def gaps(rows: Sequence[Cells], domains: Sequence[Sequence[str]], most: int) -> list[Cells]:
    """Return disjoint rows that cover just what the given ones miss: at most `most` of them."""
    work = 0

    def uncovered(demands: _Demands) -> Generator[_Demands, list[_Path], list[_Path]]:
        nonlocal work
        if not demands:
            return [None]
        if () in demands:
            return []
        # Finish the shortest row first: that closes branches soonest.
        shortest = min(demands, key=lambda demand: (len(demand), demand))
        uses = Counter(column for demand in demands for column, _ in demand)
        column = max((column for column, _ in shortest), key=uses.__getitem__)
        work += uses.total() + len(domains[column])
        if work > MAX_WORK:
            raise TooIntricateError
        indifferent, by_state = _split(demands, column)
        # A state that no row names is the hardest to cover; if it is covered, all are.
        if len(by_state) < len(domains[column]) and not (yield indifferent):
            return []
        found: list[_Path] = []
        for state in domains[column]:
            work += len(indifferent)
            paths = yield indifferent.union(by_state.get(state, ()))
            found += [(column, state, path) for path in paths]
            if len(found) >= most:
                break
        return found[:most]

    demands = frozenset(
        tuple((column, cell) for column, cell in enumerate(row) if cell is not None) for row in rows
    )
    return [_cells(path, len(domains)) for path in recurse(uncovered, demands, Watch())]


def when(inputs: Sequence[Input], cells: Cells) -> str:
    """Return a gap or a clash in words."""
    pairs = zip(inputs, cells, strict=True)
    named = " and ".join(f"{column}={cell}" for column, cell in pairs if cell is not None)
    return f"when {named}" if named else "for any input"


def _split(
    demands: _Demands, column: int
) -> tuple[_Demands, dict[str, list[tuple[tuple[int, str], ...]]]]:
    """Return the rows that ignore a column, and the rest of the others for each of its states."""
    indifferent = []
    by_state = defaultdict(list)
    for demand in demands:
        for position, (other, state) in enumerate(demand):
            if other == column:
                by_state[state].append(demand[:position] + demand[position + 1 :])
                break
        else:
            indifferent.append(demand)
    return frozenset(indifferent), by_state


def _cells(path: _Path, width: int) -> Cells:
    cells: list[str | None] = [None] * width
    while path:
        column, state, path = path
        cells[column] = state
    return tuple(cells)

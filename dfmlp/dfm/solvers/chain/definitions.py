"""The operation that decides each node and each signal at each time."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from dfmlp.dfm.model.failures import Failure, causes_of, failures_of
from dfmlp.dfm.model.model import Model, follows_table, source_of
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    FailureProcess,
    MarkovNode,
    OpenNode,
    TableNode,
)
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.solvers.chain.operations import Cells, Draw, Operation, Row, Table, Variable
from dfmlp.dfm.solvers.chain.signals import Coin, EverSeen, Happened, Repair, Seen, Struck, Witness
from dfmlp.dfm.solvers.interface import ProbabilityColumns

_ROW_STATES = ("matched", "missed")
_POSSIBLE = 0.5  # stands in for a `fails` that the model lacks, so that both outcomes can happen


class Definitions:
    """Makes the operations of a model on demand, and keeps them."""

    def __init__(self, model: Model, step: StepEquations) -> None:
        self.model = model
        self._step = step
        self._groups = {member: group for group in model.groups for member in group.members}
        self.coins: dict[Hashable, tuple[str, int]] = {}  # each one's group, and its place there
        self._coins_of: defaultdict[str, list[Coin]] = defaultdict(list)
        for group in model.groups:
            for place, members in enumerate(causes_of(group)):
                self.coins[Coin(members)] = group.name, place
                for member in members:
                    self._coins_of[member].append(Coin(members))
        self._values: dict[str, dict[str, int]] = {}
        self._operations: dict[Variable, Operation] = {}
        self.failures: dict[Hashable, list[Failure]] = {}  # by their source
        for failure in failures_of(model):
            self.failures.setdefault(self.source(failure), []).append(failure)

    def values(self, name: str) -> Mapping[str, int]:
        """Return the number of each state of a node, or of a row that the equations name."""
        if name not in self._values:
            states = self.model.nodes[name].states if name in self.model.nodes else _ROW_STATES
            self._values[name] = {state: value for value, state in enumerate(states)}
        return self._values[name]

    def size(self, name: Hashable) -> int:
        """Return how many values a node or a signal has."""
        match name:
            case str(node) | Struck(node) | Coin((node, *_)):
                return len(self.values(node))
            case Witness(_, times):
                return times
        return 2

    def source(self, failure: Failure) -> Hashable:
        """Return the node or the coin whose values tell whether a failure happens."""
        return Coin(failure.nodes) if failure.nodes[0] in self._groups else failure.nodes[0]

    def failed_values(self, failure: Failure) -> Sequence[int]:
        """Return the values of its source that are a failure."""
        if failure.state is None:
            return range(1, self.size(self.source(failure)))
        return [self.values(failure.nodes[0])[failure.state]]

    def operation(self, variable: Variable) -> Operation:
        """Return the operation that gives a variable its value."""
        if variable not in self._operations:
            self._operations[variable] = self._define(*variable)
        return self._operations[variable]

    def _define(self, name: Hashable, time: int) -> Operation:
        start = self.model.start
        match name:
            case str():
                return self._node(name, time)
            case Coin(members):
                return self._failing(members) if time > start else self._constant(name, 0)
            case Struck(member, coins):
                return self._struck(member, coins, time)
            case Repair(member):
                return self._repair(member)
            case Happened(failure):
                return self._latch((name, time), self.source(failure), self.failed_values(failure))
            case EverSeen(pattern):
                return self._latch((name, time), pattern, [1])
            case Seen():
                return self._seen(name, time)
            case Witness(_, times) if time <= start:
                return Draw(lambda _: [[1.0] * times], True)
        return self._copy((name, time - 1))

    def _node(self, name: str, time: int) -> Operation:
        node, start = self.model.nodes.get(name), self.model.start
        assert not isinstance(node, OpenNode)
        if node is None or (isinstance(node, TableNode) and follows_table(self.model, node, time)):
            return self._equations(name, time)
        if isinstance(node, FailureNode | MarkovNode) and time > start:
            if name in self._groups:
                return self._member(name, time)
            if isinstance(node, MarkovNode) and not node.process:
                return _markov_move(node, time)
            return self._failing((name,), (name, time - 1))
        if isinstance(node, FailureNode):
            return self._constant(name, 0)
        if isinstance(node, MarkovNode) and time < start:
            return self._copy((name, start))
        source = source_of(self.model, node, time)
        if isinstance(source, str):
            return self._constant(name, self.values(name)[source])
        states = node.states
        return Draw(lambda numbers: [_odds(numbers, source, states, states)], source is not None)

    def _equations(self, name: str, time: int) -> Table:
        rows: list[Row] = []
        for state, result in self.values(name).items():
            for product in self._step.products.get((name, state), ()):
                cells: Cells = {
                    (node, time - lag): (self.values(node)[needed],)
                    for node, needed, lag in product
                }
                if len(cells) == len(set(product)):  # or else it asks two states of one node
                    rows.append((cells, result))
        return self._table(name, rows)

    def _process(self, name: str) -> FailureProcess:
        node = self.model.nodes[name]
        if isinstance(node, FailureNode):
            return FailureProcess(node.fails, (1.0,), 0.0, False)
        assert isinstance(node, MarkovNode) and node.process
        return node.process

    def _failing(self, members: tuple[str, ...], before: Variable | None = None) -> Draw:
        """Return the draw of a group's cause; with `before`, that of an ungrouped failure node."""
        process, group = self._process(members[0]), self._groups.get(members[0])
        modes = range(1, len(process.shares) + 1)

        def weights(numbers: ProbabilityColumns) -> list[list[Any]]:
            fails = _POSSIBLE if process.fails is None else numbers.value(process.fails)
            fails = fails * numbers.share(group, len(members)) if group else fails
            working = [1 - fails, *(fails * s for s in numbers.distribution(process.shares))]
            repairs = numbers.value(process.repairs)
            failed = [[repairs, *((1 - repairs) * (m == mode) for m in modes)] for mode in modes]
            return [working, *failed] if before else [working]

        return Draw(weights, process.fails is not None, before)

    def _repair(self, member: str) -> Draw:
        repairs = self._process(member).repairs
        return Draw(lambda numbers: [[1 - numbers.value(repairs), numbers.value(repairs)]], True)

    def _struck(self, member: str, coins: int, time: int) -> Table:
        before = (Struck(member, coins - 1), time) if coins > 1 else (member, time - 1)
        coin, values = (self._coins_of[member][coins - 1], time), range(self.size(member))
        rows: list[Row] = [({before: [mode]}, mode) for mode in values[1:]]
        rows += [({before: [0], coin: [drawn]}, drawn) for drawn in values]
        return self._table(member, rows)

    def _member(self, name: str, time: int) -> Table:
        struck = (Struck(name, len(self._coins_of[name])), time)
        if not self._process(name).repairs:
            return self._copy(struck)
        before, repair, modes = (name, time - 1), (Repair(name), time), range(1, self.size(name))
        rows: list[Row] = [({before: [0], struck: [value]}, value) for value in [0, *modes]]
        rows += [({before: [mode], repair: [0]}, mode) for mode in modes]
        return self._table(name, [*rows, ({before: modes, repair: [1]}, 0)])

    def _latch(self, latch: Variable, source: Hashable, values: Collection[int]) -> Table:
        name, time = latch
        unset: dict[Variable, Collection[int]] = {(source, time): self.others(source, values)}
        if time > self.model.start:
            unset[name, time - 1] = [0]
        return self._all_of(unset, 0)

    def _seen(self, pattern: Seen, time: int) -> Table:
        *earlier, last = pattern.steps
        if time - len(earlier) < self.model.start:
            return self._constant(pattern, 0)
        cells: dict[Variable, Collection[int]] = {}
        for name, values in last:
            cells[name, time] = values.intersection(cells.get((name, time), values))
        if earlier:
            cells[Seen(tuple(earlier)), time - 1] = [1]
        return self._all_of(cells, 1)

    def others(self, name: Hashable, values: Iterable[int]) -> frozenset[int]:
        """Return the values of a node or a signal that are not among some."""
        return frozenset(range(self.size(name))).difference(values)

    def _all_of(self, cells: Cells, result: int) -> Table:
        """Return the table that gives `result`, 0 or 1, just when all the cells match."""
        misses = [({each: self.others(each[0], cells[each])}, 1 - result) for each in cells]
        return Table(2, [(cells, result), *misses], self.size)

    def _constant(self, name: Hashable, value: int) -> Table:
        return self._table(name, [({}, value)])

    def _copy(self, source: Variable) -> Table:
        return self._table(source[0], (({source: [v]}, v) for v in range(self.size(source[0]))))

    def _table(self, name: Hashable, rows: Iterable[Row]) -> Table:
        return Table(self.size(name), rows, self.size)


def _markov_move(node: MarkovNode, time: int) -> Draw:
    rows = list(zip(node.transitions, node.moves, strict=True))
    return Draw(
        lambda numbers: [_odds(numbers, row, moves, node.states) for row, moves in rows],
        all(row is not None or len(moves) == 1 for row, moves in rows),
        (node.name, time - 1),
    )


def _odds(
    numbers: ProbabilityColumns,
    distribution: Distribution | None,
    possible: Sequence[str],
    states: Sequence[str],
) -> Sequence[Any]:
    if distribution is None:
        return [(state in possible) / len(possible) for state in states]
    return numbers.distribution(distribution)

"""The top event's probability after each failure at each time, from one pass up and one down."""

from collections import defaultdict
from collections.abc import Sequence

from dfmlp.dfm.model.nodes import RandomNode
from dfmlp.dfm.solvers.diagram.compiled import Compiled, ratio
from dfmlp.dfm.solvers.diagram.histories import HistoryVariable
from dfmlp.dfm.solvers.diagram.moving import MovingEvent
from dfmlp.dfm.solvers.diagram.variables import Variable
from dfmlp.dfm.solvers.interface import Entry

Row = Sequence[float | None]


class Effects:
    """What each value of each variable of the top event's diagram means for it."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._times = range(compiled.chances.model.start + 1, 1)
        flat, weights = compiled.flat, compiled.weights
        self._given = [
            flat.conditionals(weights, compiled.values, flat.reach(weights, root), root)
            for root in flat.roots
        ]

    def given(self, variable: Variable) -> tuple[Sequence[float], Sequence[float]]:
        """Return for each value the probability of top event and conditions, and of the latter."""
        compiled = self._compiled
        joint, met = (
            given.get(compiled.numbers.get(variable, -1), [compiled.values[root]] * variable.size)
            for given, root in zip(self._given, compiled.flat.roots, strict=True)
        )
        return joint, met

    def after(self, entries: Sequence[Entry]) -> list[Row]:
        """Return the top event's probability given each entry at each step after the start."""
        histories = self._compiled.encoding.histories
        rows: dict[Entry, Row] = {}
        within: dict[HistoryVariable, list[Entry]] = defaultdict(list)
        for entry in entries:
            owners = {histories.get(name) for name, _ in entry}
            if len(owners) == 1 and (owner := owners.pop()):
                within[owner].append(entry)
            elif len(entry) == 1 and self._is_random(entry[0][0]):
                rows[entry] = [self._drawn(*entry[0], time) for time in self._times]
            else:
                rows[entry] = self._by_own_diagrams(entry)
        for variable, own in within.items():
            rows.update(zip(own, variable.after_entries(own, *self.given(variable)), strict=True))
        return [rows[entry] for entry in entries]

    def _is_random(self, name: str) -> bool:
        return isinstance(self._compiled.chances.model.nodes[name], RandomNode)

    def _drawn(self, name: str, state: str, time: int) -> float | None:
        chances, encoding = self._compiled.chances, self._compiled.encoding
        variable = encoding.draws.get((name, time)) or chances.draw((name, time), {})
        value = chances.model.nodes[name].states.index(state)
        joint, met = self.given(variable)
        return ratio(joint[value], met[value]) if variable.weights[value] != 0 else None

    def _by_own_diagrams(self, entry: Entry) -> Row:
        """Return the row of an entry that no one variable decides."""
        chances = self._compiled.chances
        logic, circuit = chances.logic, chances.logic.circuit
        top = logic.top()

        def literals(time: int) -> tuple[int, int]:
            now = [logic.literal(name, time, state) for name, state in entry]
            before = [logic.literal(n, time - 1, s) for n, s in entry if not self._is_random(n)]
            enters = circuit.all_of([*now, *(-literal for literal in before)])
            return circuit.all_of([top, enters]), enters

        fixed = {time for _, time in logic.places(circuit.cone([top]))}
        reach = 1 + logic.memory(name for name, _ in entry)
        event = MovingEvent(chances, literals, reach, fixed | self._compiled.condition_times)
        found = event.at(self._times)
        return [found[time] for time in self._times]

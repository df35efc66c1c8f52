"""The top event's probability after each failure at each time, from one pass up and one down."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from dfmlp.dfm.model.nodes import RandomNode
from dfmlp.dfm.solvers.diagram.causes import ways_to_fail
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.compiled import Compiled, ratio
from dfmlp.dfm.solvers.diagram.histories import HistoryVariable
from dfmlp.dfm.solvers.diagram.moving import MovingEvent
from dfmlp.dfm.solvers.diagram.suppositions import Mixture, in_mixtures
from dfmlp.dfm.solvers.diagram.variables import Variable
from dfmlp.dfm.solvers.interface import Entry
from dfmlp.dfm.solvers.processes import CauseProcess

Row = Sequence[float | None]


class Effects:
    """The top event's probability given each value of each variable of its diagram."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._times = range(compiled.chances.model.start + 1, 1)

    @cached_property
    def _given(self) -> list[dict[int, list[float]]]:
        flat, weights, values = self._compiled.flat, self._compiled.weights, self._compiled.values
        return [flat.conditionals(weights, values, flat.reach(weights, r), r) for r in flat.roots]

    def given(self, variable: Variable) -> tuple[Sequence[float], Sequence[float]]:
        """Return P(top event and conditions | value) and P(conditions | value), for each value."""
        compiled = self._compiled
        joint, met = (
            given.get(compiled.numbers.get(variable, -1), [compiled.values[root]] * variable.size)
            for given, root in zip(self._given, compiled.flat.roots, strict=True)
        )
        return joint, met

    def after(self, entries: Sequence[Entry]) -> list[Row]:
        """Return the top event's probability given each entry at each step after the start."""
        histories, nodes = self._compiled.encoding.histories, self._compiled.chances.model.nodes
        rows: dict[Entry, Row] = {}
        within: dict[HistoryVariable, list[Entry]] = defaultdict(list)
        for entry in entries:
            owners = {histories.get(name) for name, _ in entry}
            if len(owners) == 1 and (owner := owners.pop()):
                within[owner].append(entry)
            elif len(entry) == 1 and isinstance(nodes[entry[0][0]], RandomNode):
                rows[entry] = [self._drawn(*entry[0], time) for time in self._times]
            else:
                rows[entry] = self._by_causes(entry) or after_entry(self._compiled.chances, entry)
        for variable, own in within.items():
            rows.update(zip(own, variable.after_entries(own, *self.given(variable)), strict=True))
        return [rows[entry] for entry in entries]

    def under(self, variable: Variable, weights: Sequence[float] | None) -> float | None:
        """Return the top event's probability if one variable has other weights, or None."""
        sums = (
            sum(w * p for w, p in zip(weights or (), each, strict=False) if w)
            for each in self.given(variable)
        )
        return ratio(*sums)

    def _by_causes(self, entry: Entry) -> Row | None:
        """Return the row for members of a group that was split into its causes.

        It is None unless each cause is one variable without masks.
        """
        compiled, nodes = self._compiled, self._compiled.chances.model.nodes
        members = {name for name, state in entry if (state,) == nodes[name].states[1:]}
        causes = {
            process: compiled.encoding.histories.get(name)
            for name, process in compiled.chances.processes.items()
            if isinstance(process, CauseProcess) and not members.isdisjoint(process.victims)
        }
        plain = {cause: each for cause, each in causes.items() if each and not each.is_masked}
        if len(members) < len(entry) or len(plain) < len(causes):
            return None
        if not (ways := ways_to_fail(members, list(plain))):
            return None

        def mixture(time: int) -> Mixture:
            if time > self._times[0] and any(cause.rate == 1 for cause in plain):
                return []
            given = {
                cause: {
                    True: variable.failing_after(time - 1, 1.0),
                    False: variable.failing_after(time, cause.rate),
                    None: variable.failing_after(time - 1, cause.rate),
                }
                for cause, variable in plain.items()
            }
            whole = sum(chance for chance, _ in ways)
            return [
                (
                    chance / whole,
                    {compiled.numbers[v]: given[c][came.get(c)] for c, v in plain.items()},
                )
                for chance, came in ways
                if chance
            ]

        return in_mixtures(compiled, list(map(mixture, self._times)))

    def _drawn(self, name: str, state: str, time: int) -> float | None:
        chances, encoding = self._compiled.chances, self._compiled.encoding
        variable = encoding.draws.get((name, time)) or chances.draw((name, time), {})
        value = chances.model.nodes[name].states.index(state)
        joint, met = self.given(variable)
        return ratio(joint[value], met[value]) if variable.weights[value] != 0 else None


def after_entry(chances: Chances, entry: Entry) -> Row:
    """Return the top event's probability given an entry at each step, from further diagrams.

    This is for an entry that no single variable decides.
    """
    logic, circuit, nodes = chances.logic, chances.logic.circuit, chances.model.nodes
    top, times = logic.top(), range(chances.model.start + 1, 1)
    moving = [(name, state) for name, state in entry if not isinstance(nodes[name], RandomNode)]

    def literals(time: int) -> tuple[int, int]:
        now = [logic.literal(name, time, state) for name, state in entry]
        enters = circuit.all_of([*now, *(-logic.literal(n, time - 1, s) for n, s in moving)])
        return circuit.all_of([top, enters]), enters

    fixed = {time for _, time in logic.places(circuit.cone([top]))}
    fixed |= Compiled(chances, []).condition_times if chances.model.conditions else set()
    found = MovingEvent(chances, literals, 1 + logic.memory(n for n, _ in entry), fixed).at(times)
    return [found[time] for time in times]

"""Builds the diagram of a circuit's literals, gate by gate."""

from collections.abc import Callable, Sequence

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.support.watch import Watch


class Evaluation:
    """One try at building a diagram. `progress` counts the gates that it has finished.

    Unless it may `sweep` up dead nodes, it raises MemoryError once the diagram has been full, so
    that the room bounds the work too.
    """

    def __init__(
        self, circuit: Circuit, functions: Functions, watch: Watch, sweep: bool = False
    ) -> None:
        self._gates, self._functions, self._watch = circuit.gates, functions, watch
        self._sweep = sweep
        self.progress = 0

    def check(self) -> None:
        """Count a unit of work, and stop if there has been too much."""
        self._watch.step()
        if not self._sweep and self._functions.has_filled:
            raise MemoryError

    def of(
        self, roots: Sequence[int], leaf: Callable[[int], Function], cone: Sequence[int]
    ) -> list[Function]:
        """Return the functions of some literals, given their cone and each input's function."""
        functions, gates, order = self._functions, self._gates, sorted(cone)
        last_use = {abs(factor): node for node in order for factor in gates.get(node, ())}
        last_use |= dict.fromkeys(map(abs, roots), 0)
        values = {TRUE: functions.true, -TRUE: functions.false}

        def value(literal: int) -> Function:
            if literal not in values:
                values[literal] = ~values[-literal]
            return values[literal]

        for node in order:
            self.check()
            factors = gates.get(node)
            if factors is None:
                values[node] = leaf(node)
                continue
            if max(factors) < 0:  # a disjunction, which is built as one to save negations
                values[-node] = functions.any_of([value(-factor) for factor in factors])
            else:
                values[node] = functions.all_of([value(factor) for factor in factors])
            self.progress += 1
            for factor in factors:
                if last_use[abs(factor)] == node:
                    values.pop(factor, None)
                    values.pop(-factor, None)
        return [value(root) for root in roots]

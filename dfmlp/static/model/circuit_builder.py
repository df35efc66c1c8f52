"""Turns a model's formulas into a circuit."""

import functools
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from dfmlp.core.circuits.circuit import FALSE, TRUE, Circuit
from dfmlp.core.circuits.least_fixpoint import NoLeastSolution
from dfmlp.static.model.model import Formula, Model, OwnFailure, names_in
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.graphs import strong_components
from dfmlp.support.inputs.places import Place
from dfmlp.support.recursion import recurse
from dfmlp.support.results.summary import shortlist
from dfmlp.support.watch import Watch


def loops_in(gates: Mapping[str, Formula]) -> list[list[str]]:
    """Return the sets of gates that depend on one another, or on themselves."""
    uses = {name: list(names_in(formula)) for name, formula in gates.items()}
    components = strong_components(uses, lambda name: uses.get(name, ()))
    return [names for names in components if len(names) > 1 or names[0] in uses.get(names[0], ())]


class CircuitBuilder:
    """Builds the circuit of a model's formulas. A gate on a loop becomes an unknown.

    `inputs` has the node of each event, and of each other name that a formula has brought in.
    `fixed` gives some events and house events a value.
    """

    def __init__(
        self,
        model: Model,
        watch: Watch,
        fixed: Mapping[str, bool] | None = None,
        unknowns: Iterable[str] | None = None,
    ) -> None:
        self.model, self.circuit = model, Circuit()
        self.inputs = {name: self.circuit.new_node() for name in model.events}
        if unknowns is None:
            looped = {name for loop in loops_in(model._gates) for name in loop}
            unknowns = (name for name in model._gates if name in looped)
        self._unknowns = {name: self.circuit.new_node() for name in unknowns}
        self._known: dict[Formula, int] = {}
        self._known.update(self._unknowns.items())
        self._happened = [
            self.inputs[n] for n, v in (fixed or {}).items() if v and n in self.inputs
        ]
        for name, value in (fixed or {}).items():
            self._known[OwnFailure(name) if name in model.events else name] = (
                TRUE if value else FALSE
            )
        for name, node in self._unknowns.items():
            self.circuit.loops[node] = self.literal(model._gates[name], watch)

    def literal(self, formula: Formula, watch: Watch) -> int:
        """Add a formula to the circuit, and return its literal."""
        return recurse(self._literal_of, formula, watch, self._known)

    def _literal_of(self, formula: Formula) -> Generator[Formula, int, int]:
        circuit = self.circuit
        if isinstance(formula, str):
            return (yield self.model._gates.get(formula, OwnFailure(formula)))
        if isinstance(formula, OwnFailure):
            if formula.name not in self.inputs:
                self.inputs[formula.name] = circuit.new_node()
            return self.inputs[formula.name]
        literals = []
        for argument in formula.arguments:
            literals.append((yield argument))
        if formula.kind == "not":
            return -literals[0]
        if formula.kind == "xor":
            return functools.reduce(circuit.differ, literals)
        if formula.kind == "atleast":
            return circuit.at_least(formula.least, literals)
        return (circuit.all_of if formula.kind == "and" else circuit.any_of)(literals)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn a NoLeastSolution in this context into an InputError, in the model's names."""
        try:
            yield
        except NoLeastSolution as fault:
            raise self._explained(fault) from None

    def _explained(self, fault: NoLeastSolution) -> InputError:
        names = {node: name for name, node in [*self.inputs.items(), *self._unknowns.items()]}

        def listed(nodes: Sequence[int]) -> str:
            return shortlist([names[node] for node in sorted(nodes)], 50)

        events = [*fault.inputs, *self._happened]
        when = f"these events happen and no others: {listed(events)}"
        when = when if events else "no event happens"
        if fault.solutions:
            first, second = map(listed, fault.solutions)
            verdict = (
                f"several minimal solutions, and so no least one, when {when}. "
                f"Of the gates on loops, one solution has just {{{first}}} true, "
                f"and another just {{{second}}}"
            )
        else:
            verdict = f"no solution when {when}"
        culprit = names[fault.culprit]
        place = self.model._places.get(culprit, Place())
        message = f"the equations have {verdict}. Look at the negations that lead to {culprit}."
        return InputError(Problem(message, place.file, place.line))

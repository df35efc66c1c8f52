"""A system under conditions: what is possible then, and how probable."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from dfmlp.analysis.common_causes import Box, Shared
from dfmlp.analysis.independent import Independent, independent, suits
from dfmlp.analysis.system import Meanings, System
from dfmlp.engine.chances import LeafEvents
from dfmlp.errors import InputError, Problem
from dfmlp.logic.diagrams import Function
from dfmlp.logic.measure import LEAST_CONDITION, Measure
from dfmlp.logic.variables import Span
from dfmlp.model.conditions import Condition
from dfmlp.model.literal import Literal

_LONG = 16  # steps, beyond which pushing a distribution forward beats a diagram


class Case:
    """The model's own `given` and `never`, and any more that an analysis supposes."""

    def __init__(self, system: System, more: Sequence[Condition] = ()) -> None:
        self.system = system
        self.conditions = [*system.conditions, *more]

    @cached_property
    def measure(self) -> Measure:
        """Probabilities of functions of the chances, given the conditions."""
        system = self.system
        conditions = [_function(system.chance, each) for each in self.conditions]
        return Measure(system.chance_functions, conditions, system.watch)

    @cached_property
    def exact(self) -> float | None:
        """The top event's probability."""
        system = self.system
        variables = system.chances.variables
        if all(variable.probability(0, 0) is not None for variable in variables):
            if -system.model.start > _LONG and (pushed := self._pushed_forward()) is not None:
                return pushed
            if self.independent:
                return self.independent.measure.of(self.independent.top)
        return self.measure.of(system.chance.top)

    @cached_property
    def independent(self) -> Independent | None:
        """The quick way, if this case can take it."""
        return independent(self.system) if suits(self.system) and not self.conditions else None

    def _pushed_forward(self) -> float | None:
        """None if the system has too many states, or its conditions next to no probability."""
        from dfmlp.logic.frontier import Frontier, TooWideError  # numpy is slow to import

        system = self.system
        gates = Frontier(system.chances.variables, system.watch)
        meanings = Meanings(system, LeafEvents(system.chances, gates))
        met = gates.all_of(
            gates.negation(meanings.claims(c)) if c.forbidden else meanings.claims(c)
            for c in self.conditions
        )
        try:
            both, whole = gates.probabilities([gates.all_of([meanings.top, met]), met])
        except TooWideError:
            return None
        return min(both / whole, 1.0) if whole >= LEAST_CONDITION else None

    def why_unknown(self) -> str:
        """Why the top event has no probability."""
        system = self.system
        if self.measure.total == 0:
            return "what is given has probability 0, or too small a one to compute with"
        return f"the model lacks {system.chances.lacking(self.measure.needs(system.chance.top))}"

    def require_probability(self, purpose: str) -> float:
        """The top event's probability, for something that cannot do without."""
        if self.exact is None:
            raise InputError(f"{purpose} needs probabilities, and {self.why_unknown()}")
        return self.exact

    @cached_property
    def moves(self) -> list[Function]:
        """Each step of each Markov node is a listed move. These are functions of the leaves."""
        return list(self._moves())

    def _moves(self) -> Iterator[Function]:
        leaves, functions = self.system.leaves, self.system.functions

        def state(node: str, time: int, name: str) -> Function:
            span = leaves.span(Literal(node, time, name))
            if isinstance(span, Span):
                return functions.within(span)
            return functions.true if span else functions.false

        for node, time in leaves.moves():
            self.system.watch.step()
            yield functions.any_of(
                state(node.name, time - 1, before)
                & functions.any_of(state(node.name, time, after) for after in afters)
                for before, afters in zip(node.states, node.moves, strict=True)
            )

    @cached_property
    def constraints(self) -> list[Function]:
        """The moves, and then the conditions, as functions of the leaves."""
        return [*self.moves, *(_function(self.system.logic, each) for each in self.conditions)]

    @cached_property
    def possible(self) -> Function:
        """All the constraints together."""
        return self.system.functions.all_of(self.constraints)

    def refuse_contradiction(self) -> None:
        """Raise InputError, with as few conditions as show it, if they cannot all hold."""
        functions = self.system.functions
        if not self.conditions or self.possible != functions.false:
            return
        pairs = list(zip(self.conditions, self.constraints[len(self.moves) :], strict=True))
        culprits: list[Condition] = []
        blamed = functions.all_of(self.moves)
        while blamed != functions.false:
            # The condition that tips the balance is needed, and those after it are not.
            rest = blamed
            for index, (condition, function) in enumerate(pairs):  # noqa: B007
                rest &= function
                if rest == functions.false:
                    break
            culprits.insert(0, condition)
            blamed, pairs = blamed & function, pairs[:index]
        named = "; ".join(map(str, culprits))
        message = (
            f"these conditions contradict each other: {named}. Remove one of them."
            if len(culprits) > 1
            else f"the model makes this condition impossible: {named}. Change or remove it."
        )
        placed = next((each for each in reversed(culprits) if each.file), culprits[0])
        raise InputError(Problem(message, placed.file, placed.line))

    def event(self, box: Box) -> Function:
        """A box as a function of the chances, with each failure by the cause that it names."""
        system = self.system
        chances, events = system.chances, system.chance_events
        factors = []
        for part in box:
            if isinstance(part, Shared):
                shock = next(v for v, s in chances.shares.items() if s.members == part.members)
                latest = max(failure.last for failure in part.failures)
                factors.append(system.chance_functions.within(Span(shock, 0, latest)))
                factors += map(events.within, part.failures)
            elif (name := system.leaves.keys[part.variable][0]) in chances.shocks:
                factors.append(events.first_among([chances.firsts[part.variable]], name, part))
            else:
                factors.append(events.within(part))
        return events.all_of(factors)


def _function(meanings: Meanings[Function], condition: Condition) -> Function:
    claims = meanings.claims(condition)
    return ~claims if condition.forbidden else claims

"""An unrolled model under its conditions: which values of the leaves are possible then."""

from collections.abc import Sequence
from functools import cached_property

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.equations import Events
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.probability.conditional import ConditionalProbability
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.solvers.contradictions import contradiction
from dfmlp.dfm.solvers.long_clause_files import swept_probability
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel
from dfmlp.support.errors import InputError

_LONG = 16  # steps, beyond which pushing a distribution forward beats a diagram


class ConditionedModel:
    """The model's own `given` and `never`, and any more that an analysis supposes."""

    def __init__(self, unrolled: UnrolledModel, more: Sequence[Condition] = ()) -> None:
        self.unrolled = unrolled
        self.conditions = [*unrolled.conditions, *more]

    @cached_property
    def measure(self) -> ConditionalProbability:
        """Probabilities of functions of the chances, given the conditions."""
        unrolled = self.unrolled
        conditions = [condition_function(unrolled.chance, each) for each in self.conditions]
        return ConditionalProbability(unrolled.chance_functions, conditions, unrolled.watch)

    @cached_property
    def exact(self) -> float | None:
        """The top event's probability under the model's own conditions, without the others."""
        unrolled = self.unrolled
        swept = swept_probability(unrolled) if -unrolled.model.start > _LONG else None
        return unrolled.solver.probability() if swept is None else swept

    def require_probability(self, purpose: str) -> float:
        """Return the top event's probability, for something that cannot do without."""
        if self.exact is None:
            why = self.unrolled.solver.why_unknown()
            raise InputError(f"{purpose} needs probabilities, and {why}")
        return self.exact

    @cached_property
    def moves(self) -> list[Function]:
        """For each step of each Markov node, the function that says it is a listed move."""
        unrolled = self.unrolled
        return [
            move_function(unrolled, unrolled.functions, *each) for each in unrolled.leaves.moves()
        ]

    @cached_property
    def constraints(self) -> list[Function]:
        """The moves, and then the conditions, as functions of the leaves."""
        return [
            *self.moves,
            *(condition_function(self.unrolled.logic, each) for each in self.conditions),
        ]

    @cached_property
    def possible(self) -> Function:
        """All the constraints together."""
        return self.unrolled.functions.all_of(self.constraints)

    def refuse_contradiction(self) -> None:
        """Raise InputError, with as few conditions as show it, if they cannot all hold."""
        if not self.conditions or self.possible.satisfiable():
            return
        own = dict(zip(self.conditions, self.constraints[len(self.moves) :], strict=True))
        all_of = self.unrolled.functions.all_of
        raise contradiction(
            self.conditions,
            lambda some: all_of([*self.moves, *map(own.__getitem__, some)]).satisfiable(),
        )


def move_function(
    unrolled: UnrolledModel, events: Events[Function], node: MarkovNode, time: int
) -> Function:
    """Return the function that a Markov node's move to a time is a listed one."""

    def state(at: int, name: str) -> Function:
        span = unrolled.leaves.span(Literal(node.name, at, name))
        if isinstance(span, Span):
            return events.within(span)
        return events.all_of([]) if span else events.any_of([])

    unrolled.watch.step()
    return events.any_of(
        state(time - 1, before) & events.any_of(state(time, after) for after in afters)
        for before, afters in zip(node.states, node.moves, strict=True)
    )


def condition_function(events: LiteralEvents[Function], condition: Condition) -> Function:
    """Return the function that a condition is met."""
    claims = events.claims(condition)
    return ~claims if condition.forbidden else claims

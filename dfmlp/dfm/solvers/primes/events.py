"""Implicants as events whose exact probability can be taken.

A literal says which cause failed a member of a group, so it is an event of the independent
variables behind the leaves. `left_out`, inclusion-exclusion and DFV all take it from here.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.solvers.common_causes import Box, CommonCauseFailure, as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel


class ImplicantEvents:
    """Turns boxes into functions of the independent variables, and weighs those.

    A claim is a span of a leaf, whatever its cause, or a span of one cause's failure time. The
    causes are numbered after the leaves. Without `by_cause`, a box makes no claim on the causes.
    """

    def __init__(self, conditioned: ConditionedModel, by_cause: bool) -> None:
        self._unrolled = unrolled = conditioned.unrolled
        self._by_cause = by_cause
        self._first_cause = len(unrolled.leaves.variables)
        self._shocks = {share.members: v for v, share in unrolled.chances.shares.items()}
        self._diagram = self.functions = unrolled.chance_functions
        self._literals = unrolled.chance
        self.probability = conditioned.measure.of
        self._claimed = cache(self._function_of)

    @property
    def top(self) -> Function:
        """The top event."""
        return self._literals.top

    def literal(self, literal: Literal) -> Function:
        """Return the event of a leaf literal, or of one that was unrolled."""
        return self._literals.literal(literal)

    def claims(self, box: Box) -> tuple[Span, ...]:
        """Return what a box says, as at most one span for each leaf and cause."""
        return (*spans_in(box), *(self._causes_in(box) if self._by_cause else ()))

    def _causes_in(self, box: Box) -> Iterator[Span]:
        leaves = self._unrolled.leaves
        for part in box:
            if isinstance(part, CommonCauseFailure):
                members, last = part.members, max(failure.last for failure in part.failures)
            else:
                members, last = (leaves.keys[part.variable][0],), part.last
            if members in self._shocks and last < -leaves.model.start:
                yield Span(self._first_cause + self._shocks[members], 0, last)

    def all_of(self, claims: Iterable[Span]) -> Function:
        """Return the event that some claims all hold."""
        return self.functions.all_of(map(self._claimed, claims))

    def box(self, box: Box) -> Function:
        """Return the event that a box holds."""
        return self.all_of(self.claims(box))

    def _function_of(self, claim: Span) -> Function:
        if claim.variable < self._first_cause:
            return self._literals.events.within(claim)
        return self._diagram.within(claim._replace(variable=claim.variable - self._first_cause))

    def shocked(self, member: str, time: int) -> Function:
        """Return the event that a common cause has hit a member of a group by some time."""
        last = time - self._unrolled.model.start - 1
        shocks = self._unrolled.chances.shocks.get(member, [])
        return self.functions.any_of(self._diagram.within(Span(s, 0, last)) for s in shocks)

    def of_spans(self, family: Family) -> dict[Span, Function]:
        """Return the event of each span that occurs in a family."""
        events = {}
        for span in family.orders:
            self._unrolled.watch.step()
            events[span] = self.box(as_box(family.parts(span)))
        return events

    def unions(self, family: Family, events: dict[Span, Function]) -> list[Function]:
        """Return, for each node of a family, the event that one of its products holds."""

        def union(span: Span, within: Function, without: Function) -> Function:
            self._unrolled.watch.step()
            return (events[span] & within) | without

        return family.fold(self.functions.false, self.functions.true, union)

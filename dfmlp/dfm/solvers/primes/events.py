"""Implicants as events whose exact probability can be taken.

A literal says which cause failed a member of a group, so it is an event of the independent
variables behind the leaves. `left_out`, inclusion-exclusion and DFV all take it from here.
"""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import FailureTime, Span
from dfmlp.core.implicants.coin_diagram import CoinDiagram, Place
from dfmlp.core.probability.conditional import ConditionalProbability, as_probability
from dfmlp.core.probability.flat_diagram import FlatDiagram
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.solvers.common_causes import Box, CommonCauseFailure, as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import condition_function
from dfmlp.dfm.solvers.primes.markov_jumps import JumpEvents, MarkovJumps
from dfmlp.dfm.solvers.primes.top_diagram import TopDiagram, top_function
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel


class ImplicantEvents:
    """Turns boxes into functions of the independent variables, and weighs those.

    A claim is a span of a leaf, whatever its cause, or a span of one cause's failure time. The
    causes are numbered after the leaves. Without `by_cause`, a box makes no claim on the causes.
    """

    def __init__(
        self, unrolled: UnrolledModel, conditions: Sequence[Condition], diagram: TopDiagram
    ) -> None:
        self._unrolled, self._conditions = unrolled, conditions
        self._first_cause = len(unrolled.leaves.variables)
        self._shocks = {share.members: v for v, share in unrolled.chances.shares.items()}
        self._claimed = cache(self._function_of)
        read = {d.variable for d in unrolled.equations.definitions.values() if isinstance(d, Span)}
        if unrolled.chances.stepped:
            read |= diagram.coins.support([diagram.target])
        self._jumps = MarkovJumps(unrolled.chances, read, unrolled.watch)
        if unrolled.chances.are_leaves:
            self._use(diagram.coins)
            self.top = diagram.top
        else:
            self._use_order(diagram.coins.order)
        if not self._measure.total > 0:
            # What is given outright needs no probability, if it is the value of one variable.
            self._jumps = MarkovJumps(unrolled.chances, range(self._first_cause), unrolled.watch)
            self._use_order(list(dict.fromkeys((v, None) for v, _ in diagram.coins.order)))
            vars(self).pop("top", None)

    def _use_order(self, order: Sequence[Place]) -> None:
        behind = _behind(self._unrolled, self._jumps, order)
        self._use(CoinDiagram(self._jumps.variables, behind, self._unrolled.watch))

    def _use(self, diagram: CoinDiagram) -> None:
        watch = self._unrolled.watch
        self._diagram, self.functions = diagram, diagram.functions
        self._leaves = JumpEvents(self._unrolled.chances, self._jumps, diagram)
        self._literals = LiteralEvents(self._unrolled, self._leaves)
        met = [condition_function(self._literals, each) for each in self._conditions]
        self._measure = ConditionalProbability(self.functions, met, watch)
        self.probability = self._measure.of
        self.prior = ConditionalProbability(self.functions, [], watch).of

    @cached_property
    def top(self) -> Function:
        """The top event."""
        return top_function(self._unrolled, self._leaves)

    def probabilities(self, events: Sequence[Function]) -> list[float | None]:
        """Return the conditional probability of each of many events, from one pass."""
        measure = self._measure
        flat = FlatDiagram(
            [e & measure.condition for e in events], self.functions, self._unrolled.watch
        )

        def weights(level: int) -> list[float]:
            each = (
                measure.variables[level].probability(v, v)
                for v in range(measure.variables[level].size)
            )
            return [math.nan if p is None else p for p in each]

        values = flat.weigh(weights, 0.0, 1.0)
        return [as_probability(values[root] / (measure.total or math.nan)) for root in flat.roots]

    def literal(self, literal: Literal) -> Function:
        """Return the event of a leaf literal, or of one that was unrolled."""
        return self._literals.literal(literal)

    def met(self, conditions: Iterable[Condition]) -> Function:
        """Return the event that some conditions are met."""
        return self.functions.all_of(condition_function(self._literals, c) for c in conditions)

    def claims(self, box: Box, by_cause: bool) -> tuple[Span, ...]:
        """Return what a box says, as at most one span for each leaf and cause."""
        return (*spans_in(box), *(self._causes_in(box) if by_cause else ()))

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

    def box(self, box: Box, by_cause: bool) -> Function:
        """Return the event that a box holds."""
        return self.all_of(self.claims(box, by_cause))

    def _function_of(self, claim: Span) -> Function:
        if claim.variable < self._first_cause:
            return self._leaves.within(claim)
        return self._diagram.within(claim._replace(variable=claim.variable - self._first_cause))

    def shocked(self, member: str, time: int) -> Function:
        """Return the event that a common cause has hit a member of a group by some time."""
        return self._leaves.shocked(member, time)

    def of_spans(self, family: Family, by_cause: bool) -> dict[Span, Function]:
        """Return the event of each span that occurs in a family."""
        events = {}
        for span in family.orders:
            self._unrolled.watch.step()
            events[span] = self.box(as_box(family.parts(span)), by_cause)
        return events

    def unions(self, family: Family, events: dict[Span, Function]) -> list[Function]:
        """Return, for each node of a family, the event that one of its products holds."""

        def union(span: Span, within: Function, without: Function) -> Function:
            self._unrolled.watch.step()
            return (events[span] & within) | without

        return family.fold(self.functions.false, self.functions.true, union)


def _behind(unrolled: UnrolledModel, jumps: MarkovJumps, order: Sequence[Place]) -> list[Place]:
    """Return an order of the independent variables, each in the place of its first leaf."""
    chances, numbers = unrolled.chances, unrolled.leaves.numbers
    starts = sorted((first, leaf) for leaf, first in enumerate(chances.firsts))
    behind = defaultdict(list)
    for variable in range(len(chances.variables)):
        if share := chances.shares.get(variable):
            for member in share.members:
                behind[numbers[member, None]].append(variable)
        else:
            behind[starts[max(bisect(starts, (variable + 1,)) - 1, 0)][1]].append(variable)
    places = (
        (variable, step if isinstance(jumps.variables[variable], FailureTime) else None)
        for leaf, step in order
        for variable in jumps.draws.get(leaf, behind[leaf])
    )
    return list(dict.fromkeys(places))

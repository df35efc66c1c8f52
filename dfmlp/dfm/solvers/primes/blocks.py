"""Turns maximal boxes into prime implicants, one block of dependent leaves at a time.

Within a block, it drops the boxes that are impossible or imply another (Tyrväinen, paper I,
definition 4), and adds the common causes (paper III). `core/implicants/dependent_blocks.py` has the
set operations.
"""

from collections.abc import Callable, Iterable
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import EMPTY
from dfmlp.core.diagrams.variables import FailureTime, Span
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.dependent_blocks import rejoined, thinned
from dfmlp.core.implicants.family_algebra import FamilyAlgebra
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.solvers.common_causes import (
    Box,
    CommonCauseFailure,
    Part,
    as_box,
    contains,
    paper_probability,
    spans_in,
    with_common_causes,
)
from dfmlp.dfm.solvers.primes.events import ImplicantEvents
from dfmlp.dfm.solvers.primes.top_diagram import Block, TopDiagram
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel


class BlockResolver:
    """Makes implicants prime within one block of dependent leaves, and adds its common causes.

    `events` is called only if a box's probability needs a diagram.
    """

    def __init__(
        self,
        unrolled: UnrolledModel,
        diagram: TopDiagram,
        block: Block,
        events: Callable[[], ImplicantEvents],
    ) -> None:
        self._leaves, self._watch = unrolled.leaves, unrolled.watch
        self._diagram, self._block, self._events = diagram, block, events
        self._within = cache(diagram.coins.within)
        self.is_free = block.possible == diagram.coins.functions.true

    def resolve(self, algebra: FamilyAlgebra, root: int, common_causes: bool) -> int:
        """Keep the products that are prime as far as this block goes, and add its common causes."""
        parts = algebra.split(root, self._block.variables)
        rests = {as_box(box): rest for box, rest in parts.items() if self._is_possible(box)}
        if not self.is_free:
            rests = thinned(algebra, rests, self._implies, self._preference, self._watch)
        for group in self._block.groups if common_causes else ():
            grown: dict[Box, int] = {}
            for box, rest in rests.items():
                for variant in with_common_causes(box, group, self._leaves, self._watch):
                    if self._is_possible(variant):
                        grown[variant] = algebra.merged(grown.get(variant, EMPTY), rest)
            rests = thinned(algebra, grown, self._implies, self._preference, self._watch)
        weigh = self._paper_weight if common_causes and self._block.groups else self._weight
        return rejoined(algebra, rests, self._implies, weigh, self._watch)

    def can_widen(self, spans: Iterable[Span]) -> bool:
        """Whether an implicant implies a wider one, which differs from it in this block alone.

        The search is confined to the literals that the implicant implies, so it is small.
        """
        coins, spans = self._diagram.coins, list(spans)
        own = self._function(s for s in spans if s.variable in self._block.variables)
        others = coins.all_of(
            self._within(s) for s in spans if s.variable not in self._block.variables
        )

        def cost(span: Span) -> float:
            return float(own & self._within(span) != own)

        def is_confined(number: int) -> bool:
            variable = coins.variables[number]
            widest = [(value, value) for value in range(variable.size)]
            if isinstance(variable, FailureTime):
                widest = [(0, variable.steps - 1), (1, variable.steps)]
            return not all(cost(Span(number, *each)) for each in widest)

        confined = set(filter(is_confined, self._block.variables))
        enough = coins.whatever_else(self._diagram.target | ~others, confined)
        wider = (self._function(box) for box, _ in ranked(coins.primes(enough, CostBound(cost, 0))))
        return any(each != own and each & own == own for each in wider)

    def _function(self, spans: Iterable[Span]) -> Function:
        self._watch.step()
        return self._diagram.coins.all_of(map(self._within, spans)) & self._block.possible

    def _is_possible(self, box: Box) -> bool:
        return self.is_free or self._function(spans_in(box)).satisfiable()

    def _implies(self, box: Box) -> Callable[[Part], bool]:
        spans = None if self.is_free else self._function(p for p in box if isinstance(p, Span))

        def implied(part: Part) -> bool:
            if spans is None or isinstance(part, CommonCauseFailure):
                return any(contains(part, own) for own in box)
            return spans & self._within(part) == spans

        return implied

    def _order(self, box: Box) -> int:
        variables = self._leaves.variables
        return sum(
            variables[p.variable].order(p.first, p.last) if isinstance(p, Span) else 1 for p in box
        )

    def _preference(self, box: Box) -> tuple[int, ...]:
        """Rank equivalent boxes: the shortest, then the widest, then by a fixed order."""
        spans = spans_in(box)
        width = sum(span.last - span.first for span in spans)
        return self._order(box), -width, *(number for span in spans for number in span)

    def _weight(self, box: Box) -> tuple[int, float | None]:
        self._watch.step()
        events = self._events()
        return self._order(box), events.probability(events.box(box, by_cause=False))

    def _paper_weight(self, box: Box) -> tuple[int, float | None]:
        leaves, groups = self._leaves, self._block.groups
        self._watch.step()
        members = {member for group in groups for member in group.members}
        own = tuple(
            p
            for p in box
            if isinstance(p, CommonCauseFailure) or leaves.keys[p.variable][0] in members
        )
        prior = paper_probability(own, groups, leaves)
        if self.is_free and own == box:
            return self._order(box), prior
        # The paper has no conditions. They scale its figure as they scale the exact one.
        events = self._events()
        before = events.prior(events.box(own, by_cause=True))
        after = events.probability(events.box(box, by_cause=True))
        if prior is None or before is None or after is None:
            return self._order(box), None
        return self._order(box), min(prior * after / before, 1.0) if before else after

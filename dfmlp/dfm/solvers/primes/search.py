"""The prime implicants of a case: under its constraints, and with its common causes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import EMPTY, Family, Product
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.dependent_blocks import connected, rejoined, thinned
from dfmlp.core.implicants.family_algebra import FamilyAlgebra
from dfmlp.core.implicants.interval_primes import prime_implicants
from dfmlp.core.probability.ccf_groups import Group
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
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.independent_leaves import IndependentLeafSolver, independent, suits
from dfmlp.dfm.solvers.primes.events import ImplicantEvents


def primes_of(conditioned: ConditionedModel, common_causes: bool = True) -> Family:
    """All the prime implicants, with probabilities that are conditional on the case."""
    if quick := quick_way(conditioned):
        return quick.events.primes(quick.top)
    blocks = _blocks(conditioned, common_causes)
    family = _maximal_boxes(conditioned, blocks)
    if not blocks:
        return family
    algebra = FamilyAlgebra(family.variables, conditioned.unrolled.watch)
    root = algebra.load(family)
    for block in blocks:
        root = block.resolve(algebra, root)
    return algebra.export(root)


@lru_cache(1)
def quick_way(conditioned: ConditionedModel) -> IndependentLeafSolver | None:
    """Return the diagram of coins, if the model suits it."""
    unrolled = conditioned.unrolled
    return independent(unrolled) if suits(unrolled) and not conditioned.conditions else None


def maximal_boxes(conditioned: ConditionedModel) -> Family:
    """The widest products that cause the top event or break a constraint."""
    return _maximal_boxes(conditioned, _blocks(conditioned, common_causes=False))


def box_of(family: Family, product: Product) -> Box:
    """A product of `primes_of`, with its blocks taken apart again."""
    return as_box(part for span in product for part in family.parts(span))


def _maximal_boxes(conditioned: ConditionedModel, blocks: Sequence["_Block"]) -> Family:
    unrolled = conditioned.unrolled
    possible = unrolled.functions.all_of(block.possible for block in blocks)
    return prime_implicants(unrolled.logic.top | ~possible, unrolled.functions, unrolled.watch)


def _blocks(conditioned: ConditionedModel, common_causes: bool) -> list["_Block"]:
    """The sets of dependent variables that the top event has to do with."""
    unrolled = conditioned.unrolled
    functions, leaves = unrolled.functions, unrolled.leaves
    ties: list[tuple[set[int], Function | Group | None]] = [
        (functions.support([constraint]), constraint) for constraint in conditioned.constraints
    ]
    for node, time in leaves.moves():  # its steps depend on each other even if any move is allowed
        steps = [(node.name, time - 1), (node.name, time)]
        ties.append(({leaves.numbers[key] for key in steps if key in leaves.numbers}, None))
    for group in unrolled.model.groups:
        if common_causes and (group.members[0], None) in leaves.numbers:
            ties.append(({leaves.numbers[member, None] for member in group.members}, group))
    if not ties:
        return []
    relevant = functions.support([unrolled.logic.top])
    blocks = []
    for positions in connected([variables for variables, _ in ties]):
        variables = {variable for position in positions for variable in ties[position][0]}
        if not variables.isdisjoint(relevant):
            causes = [ties[position][1] for position in positions]
            possible = functions.all_of(c for c in causes if isinstance(c, Function))
            groups = [cause for cause in causes if isinstance(cause, Group)]
            blocks.append(_Block(conditioned, variables, possible, groups))
    return blocks


@dataclass
class _Block:
    """Variables that constraints, a Markov node or common causes tie together."""

    conditioned: ConditionedModel
    variables: set[int]
    possible: Function
    groups: list[Group]

    def resolve(self, algebra: FamilyAlgebra, root: int) -> int:
        """Keep the products that are prime as far as this block goes, and add its common causes."""
        leaves, watch = self.conditioned.unrolled.leaves, self.conditioned.unrolled.watch
        parts = algebra.split(root, self.variables)
        rests = {as_box(box): rest for box, rest in parts.items() if self._is_possible(box)}
        rests = thinned(algebra, rests, self._implies, self._preference, watch)
        for group in self.groups:
            grown: dict[Box, int] = {}
            for box, rest in rests.items():
                for variant in with_common_causes(box, group, leaves, watch):
                    if self._is_possible(variant):
                        grown[variant] = algebra.merged(grown.get(variant, EMPTY), rest)
            rests = thinned(algebra, grown, self._implies, self._preference, watch)
        return rejoined(algebra, rests, self._implies, self._weigh, watch)

    @cached_property
    def _events(self) -> ImplicantEvents:
        return ImplicantEvents(self.conditioned, by_cause=bool(self.groups))

    @cached_property
    def _is_free(self) -> bool:
        return self.possible == self.conditioned.unrolled.functions.true

    @cached_property
    def _within(self) -> Callable[[Span], Function]:
        return cache(self.conditioned.unrolled.functions.within)

    def _function(self, spans: Iterable[Span]) -> Function:
        return self.conditioned.unrolled.functions.all_of(map(self._within, spans)) & self.possible

    def _is_possible(self, box: Box) -> bool:
        self.conditioned.unrolled.watch.step()
        return self._is_free or self._function(spans_in(box)).satisfiable()

    def _implies(self, box: Box) -> Callable[[Part], bool]:
        spans = None if self._is_free else self._function(p for p in box if isinstance(p, Span))

        def implied(part: Part) -> bool:
            if spans is None or isinstance(part, CommonCauseFailure):
                return any(contains(part, own) for own in box)
            return spans & self._within(part) == spans

        return implied

    def _order(self, box: Box) -> int:
        variables = self.conditioned.unrolled.leaves.variables
        return sum(
            variables[p.variable].order(p.first, p.last) if isinstance(p, Span) else 1 for p in box
        )

    def _preference(self, box: Box) -> tuple[int, ...]:
        """The shortest, then the widest, then a fixed order."""
        spans = spans_in(box)
        width = sum(span.last - span.first for span in spans)
        return self._order(box), -width, *(number for span in spans for number in span)

    def _weigh(self, box: Box) -> tuple[int, float | None]:
        conditioned, leaves = self.conditioned, self.conditioned.unrolled.leaves
        if not self.groups:
            return self._order(box), conditioned.measure.of(self._events.box(box))
        members = {member for group in self.groups for member in group.members}
        own = tuple(
            p
            for p in box
            if isinstance(p, CommonCauseFailure) or leaves.keys[p.variable][0] in members
        )
        prior = paper_probability(own, self.groups, leaves)
        if self._is_free and own == box:
            return self._order(box), prior
        # The paper has no conditions. They scale its figure as they scale the exact one.
        before, after = (
            conditioned.unrolled.prior.of(self._events.box(own)),
            conditioned.measure.of(self._events.box(box)),
        )
        if prior is None or before is None or after is None:
            return self._order(box), None
        return self._order(box), min(prior * after / before, 1.0) if before else after

"""Drops implicants, and computes the probabilities that rest on them."""

import math
from collections.abc import Collection
from functools import cache

from dfmlp.analysis.case import Case
from dfmlp.analysis.common_causes import spans_in
from dfmlp.analysis.options import Options
from dfmlp.analysis.primes import box_of
from dfmlp.display import amount
from dfmlp.logic.family import Family
from dfmlp.logic.inclusion_exclusion import MAX_SUBSETS, inclusion_exclusion
from dfmlp.logic.ranking import ranked
from dfmlp.logic.truncation import truncated
from dfmlp.logic.variables import Span

MAX_DEPENDENT_SUBSETS = 100_000  # each costs a pass over a diagram


def kept(case: Case, primes: Family, options: Options, notes: list[str]) -> Family:
    """The primes that the cutoff and the maximum order leave."""
    if not options.truncates:
        return primes
    watch = case.system.watch
    watch.begin("dropping implicants", "Raise --cutoff, or leave it out and use --limit.")
    left = truncated(primes, options.cutoff, options.max_order, watch)
    if dropped := primes.count - left.count:
        notes.append(
            f"The cutoff or maximum order dropped {amount(dropped)} of {amount(primes.count)} "
            "prime implicants. Only the exact probability still covers them."
        )
    return left


def by_inclusion_exclusion(case: Case, primes: Family) -> float:
    """The probability of the union of some primes."""
    system = case.system
    system.watch.begin(
        "summing by inclusion-exclusion", "Use --method exact: it gives the same value."
    )
    boxes = (tuple(spans_in(box_of(primes, product))) for product, _ in ranked(primes))

    @cache
    def weight(span: Span) -> float:
        return system.leaves.variables[span.variable].probability(span.first, span.last) or 0.0

    def independent(spans: Collection[Span]) -> float:
        return math.prod(map(weight, spans))

    def dependent(spans: Collection[Span]) -> float:
        return case.measure.of(system.chance.box(spans)) or 0.0

    if system.chances.are_leaves and not case.conditions:
        return inclusion_exclusion(boxes, independent, system.watch, MAX_SUBSETS)
    return inclusion_exclusion(boxes, dependent, system.watch, MAX_DEPENDENT_SUBSETS)

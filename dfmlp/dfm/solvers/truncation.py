"""Drops implicants, and computes the probabilities that rest on them."""

import math
from collections.abc import Collection
from contextlib import suppress
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.equations import Events
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.implicants.time_ordered_primes import PrimeCutoff
from dfmlp.core.implicants.truncation import truncated
from dfmlp.core.probability.inclusion_exclusion import MAX_SUBSETS, inclusion_exclusion
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.common_causes import as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes import box_of, primes_of
from dfmlp.support.results.summary import amount

MAX_DEPENDENT_SUBSETS = 100_000  # each costs a pass over a diagram
_CHEAP_SUBPROBLEMS = 100_000  # within these, all the primes are built, so that they can be counted


def kept_primes(
    conditioned: ConditionedModel, options: DfmOptions, notes: list[str], common_causes: bool = True
) -> Family:
    """The primes that the cutoff and the maximum order leave. They are not all built if many."""
    if not options.truncates:
        return primes_of(conditioned, common_causes)
    quick, watch = conditioned.independent, conditioned.unrolled.watch
    primes = None if quick else primes_of(conditioned, common_causes)
    if quick and quick.top.node_count() * -conditioned.unrolled.model.start < _CHEAP_SUBPROBLEMS:
        with suppress(MemoryError):
            primes = quick.events.primes(quick.top, most=_CHEAP_SUBPROBLEMS)
    total = primes.count if primes else None
    if primes is None:
        assert quick
        watch.begin("finding the likeliest primes", "Raise --cutoff, or lower --max-order.")
        primes = quick.primes_within(PrimeCutoff(options.cutoff, options.max_order))
    watch.begin("dropping implicants", "Raise --cutoff, or leave it out and use --limit.")
    left = truncated(primes, options.cutoff, options.max_order, watch)
    if total is None:
        notes.append("No other prime implicants were counted. The exact probability covers all.")
    elif total != left.count:
        notes.append(
            f"The cutoff or maximum order dropped {amount(total - left.count)} of {amount(total)} "
            "prime implicants. Only the exact probability still covers them."
        )
    return left


def left_out(conditioned: ConditionedModel, primes: Family) -> float | None:
    """The probability that the top event happens, and none of some primes holds."""
    unrolled, quick = conditioned.unrolled, conditioned.independent
    unrolled.watch.begin("weighing what was dropped", "Raise --cutoff, or lower --max-order.")
    events: Events[Function] = quick.events if quick else unrolled.chance.events
    holds = {
        span: events.all_of(map(events.within, spans_in(as_box(primes.parts(span)))))
        for span in primes.orders
    }

    def union(span: Span, within: Function, without: Function) -> Function:
        unrolled.watch.step()
        return (holds[span] & within) | without

    covered = primes.fold(events.any_of([]), events.all_of([]), union)[primes.root]
    if quick:
        return quick.measure.of(quick.top & ~covered)
    return conditioned.measure.of(unrolled.chance.top & ~covered)


def by_inclusion_exclusion(conditioned: ConditionedModel, primes: Family) -> float:
    """The probability of the union of some primes."""
    unrolled = conditioned.unrolled
    unrolled.watch.begin(
        "summing by inclusion-exclusion", "Use --method exact: it gives the same value."
    )
    boxes = (tuple(spans_in(box_of(primes, product))) for product, _ in ranked(primes))

    @cache
    def weight(span: Span) -> float:
        return unrolled.leaves.variables[span.variable].probability(span.first, span.last) or 0.0

    def independent(spans: Collection[Span]) -> float:
        return math.prod(map(weight, spans))

    def dependent(spans: Collection[Span]) -> float:
        return conditioned.measure.of(unrolled.chance.box(spans)) or 0.0

    if unrolled.chances.are_leaves and not conditioned.conditions:
        return inclusion_exclusion(boxes, independent, unrolled.watch, MAX_SUBSETS)
    return inclusion_exclusion(boxes, dependent, unrolled.watch, MAX_DEPENDENT_SUBSETS)

"""Drops implicants, and computes the probabilities that rest on them."""

import math
from collections.abc import Collection
from contextlib import suppress
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.implicants.time_ordered_primes import PrimeCutoff
from dfmlp.core.implicants.truncation import truncated
from dfmlp.core.probability.inclusion_exclusion import MAX_SUBSETS, inclusion_exclusion
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.events import ImplicantEvents
from dfmlp.dfm.solvers.primes.search import box_of, primes_of, quick_way
from dfmlp.support.results.summary import amount

MAX_DEPENDENT_SUBSETS = 100_000  # each costs a pass over a diagram
_CHEAP_SUBPROBLEMS = 100_000  # within these, all the primes are built, so that they can be counted


class _Truncated(Family):
    """Prime implicants of which others were dropped, or may have been."""


def lacks_some(primes: Family) -> bool:
    """Whether `kept_primes` dropped any, or may have.

    If it did, the cause that a literal names matters: the same failures by another cause may be an
    implicant that was dropped. If not, the primes cover the top event whatever the causes are.
    """
    return isinstance(primes, _Truncated)


def kept_primes(
    conditioned: ConditionedModel, options: DfmOptions, notes: list[str], common_causes: bool = True
) -> Family:
    """The primes that the cutoff and the maximum order leave. They are not all built if many."""
    if not options.truncates:
        return primes_of(conditioned, common_causes)
    quick, watch = quick_way(conditioned), conditioned.unrolled.watch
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
    return left if total == left.count else _Truncated(left.variables, left.nodes, left.root)


def left_out(conditioned: ConditionedModel, primes: Family) -> float | None:
    """The probability that the top event happens, and none of some primes holds."""
    unrolled, quick = conditioned.unrolled, quick_way(conditioned)
    unrolled.watch.begin("weighing what was dropped", "Raise --cutoff, or lower --max-order.")
    if not lacks_some(primes):
        return 0.0
    if quick:

        def union(span: Span, within: Function, without: Function) -> Function:
            unrolled.watch.step()
            return (quick.events.within(span) & within) | without

        functions = quick.events.functions
        covered = primes.fold(functions.false, functions.true, union)[primes.root]
        return quick.measure.of(quick.top & ~covered)
    events = ImplicantEvents(conditioned, by_cause=True)
    covered = events.unions(primes, events.of_spans(primes))[primes.root]
    return events.probability(events.top & ~covered)


def by_inclusion_exclusion(conditioned: ConditionedModel, primes: Family) -> float:
    """The probability of the union of some primes."""
    unrolled = conditioned.unrolled
    unrolled.watch.begin(
        "summing by inclusion-exclusion", "Use --method exact: it gives the same value."
    )
    events = ImplicantEvents(conditioned, by_cause=lacks_some(primes))
    boxes = (events.claims(box_of(primes, product)) for product, _ in ranked(primes))

    @cache
    def weight(span: Span) -> float:
        return unrolled.leaves.variables[span.variable].probability(span.first, span.last) or 0.0

    def independent(spans: Collection[Span]) -> float:
        return math.prod(map(weight, spans))

    def dependent(spans: Collection[Span]) -> float:
        return events.probability(events.all_of(spans)) or 0.0

    if unrolled.chances.are_leaves and not conditioned.conditions:
        return inclusion_exclusion(boxes, independent, unrolled.watch, MAX_SUBSETS)
    return inclusion_exclusion(boxes, dependent, unrolled.watch, MAX_DEPENDENT_SUBSETS)

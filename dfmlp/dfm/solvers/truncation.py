"""The prime implicants that the options keep, and the probabilities that rest on those."""

import math
from collections.abc import Collection
from functools import cache

from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.probability.inclusion_exclusion import MAX_SUBSETS, inclusion_exclusion
from dfmlp.dfm.model.nodes import FailureNode
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.search import box_of, finder_of
from dfmlp.support.results.summary import amount

MAX_DEPENDENT_SUBSETS = 100_000  # each costs a pass over a diagram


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
    """Return the primes that the cutoff and the maximum order keep, and note what they lack."""
    model, finder = conditioned.unrolled.model, finder_of(conditioned)
    conditioned.unrolled.watch.begin("finding prime implicants", _way_out(options))
    notes += [
        f"The members of {group.name} have modes or repair, so the prime implicants have no "
        "literals of that group. Their probabilities take each failure from whatever cause."
        for group in model.groups
        if not isinstance(model.nodes[group.members[0]], FailureNode)
    ]
    if not options.truncates:
        return finder.primes(common_causes)
    kept, total = finder.kept(options.cutoff, options.max_order, common_causes)
    if total == kept.count:
        return kept
    if total is None:
        notes.append("No other prime implicants were counted. The exact probability covers all.")
    else:
        notes.append(
            f"The cutoff or maximum order dropped {amount(total - kept.count)} of {amount(total)} "
            "prime implicants. Only the exact probability still covers them."
        )
    return _Truncated(kept.variables, kept.nodes, kept.root)


def _way_out(options: DfmOptions) -> str:
    """Return advice for a search that is too big. It names no option that is in use."""
    without = ["--method exact"] * (options.method != "exact")
    without += ["--no-implicants"] * options.implicants
    unused = ["--cutoff"] * (not options.cutoff) + ["--max-order"] * (options.max_order is None)
    fewer = f"ask for fewer with {' or '.join(unused)}" if unused else "ask for still fewer"
    skip = f"{' with '.join(without)} does without them. Or else " if without else "Try to "
    return f"{skip}{fewer}, or take a shorter horizon."


def left_out(conditioned: ConditionedModel, primes: Family) -> float | None:
    """Return the probability that the top event happens, and none of the kept primes holds."""
    if not lacks_some(primes):
        return 0.0
    advice = "Ask for fewer implicants, or take a shorter horizon."
    conditioned.unrolled.watch.begin("weighing what was dropped", advice)
    events = finder_of(conditioned).events
    covered = events.unions(primes, events.of_spans(primes, by_cause=True))[primes.root]
    return events.probability(events.top & ~covered)


def by_inclusion_exclusion(conditioned: ConditionedModel, primes: Family) -> float:
    """Return the probability of the union of the kept primes."""
    unrolled, events, by_cause = (
        conditioned.unrolled,
        finder_of(conditioned).events,
        lacks_some(primes),
    )
    advice = f"Use --method exact: {'less what is left out, ' * by_cause}it gives the same value."
    unrolled.watch.begin("summing by inclusion-exclusion", advice)
    boxes = (events.claims(box_of(primes, product), by_cause) for product, _ in ranked(primes))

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

"""The probability of a union by inclusion-exclusion (Karanta 2013, section 5.3, figure 2).

As there, a subset that holds two inconsistent implicants is never made. Two things differ. The
empty subset adds 0. And a conjunction intersects spans, where the paper multiplies literals,
because "has failed by -2" and "has failed by -1" are neither independent nor exclusive.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from dfmlp.core.diagrams.family import Product
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.dependent_blocks import members
from dfmlp.support.watch import Watch

MAX_SUBSETS = 2_000_000
MAX_IMPLICANTS = 2_000  # every pair is compared first

Joint = Callable[[Collection[Span]], float]
"""The probability that spans of different variables all hold."""


def inclusion_exclusion(
    products: Iterable[Product], joint: Joint, watch: Watch, most: int = MAX_SUBSETS
) -> float:
    """Return the probability that one of the products holds, from at most so many subsets."""
    return min(max(math.fsum(terms(products, joint, watch, most)), 0.0), 1.0)


def terms(primes: Iterable[Product], joint: Joint, watch: Watch, most: int) -> Iterator[float]:
    """Yield the signed probability of each consistent, non-empty subset of the products."""
    products = list(itertools.islice(primes, MAX_IMPLICANTS + 1))
    if len(products) > MAX_IMPLICANTS:
        raise watch.limit_error(f"there are over {MAX_IMPLICANTS:,} implicants")
    partners = _later_partners(products, watch)
    _refuse_if_long(partners, most, watch)

    def extend(subset: dict[int, Span], candidates: int, sign: int) -> Iterator[float]:
        for index in members(candidates):
            watch.step()
            joined = dict(subset)
            for span in products[index]:
                other = subset.get(span.variable, span)
                if other != span:
                    first, last = max(span.first, other.first), min(span.last, other.last)
                    span = Span(span.variable, first, last)
                joined[span.variable] = span
            yield sign * joint(joined.values())
            yield from extend(joined, candidates & partners[index], -sign)

    yield from extend({}, (1 << len(products)) - 1, 1)


def _later_partners(products: Sequence[Product], watch: Watch) -> list[int]:
    """Return, for each product, the later ones that are consistent with it, as bits.

    Pairs are enough: intervals that overlap in pairs all share a point.
    """
    holders: dict[int, dict[Span, int]] = {}
    for index, product in enumerate(products):
        for span in product:
            rivals = holders.setdefault(span.variable, {})
            rivals[span] = rivals.get(span, 0) | 1 << index
    partners = []
    for index, product in enumerate(products):
        watch.step()
        later = (1 << len(products)) - (2 << index)
        for span in product:
            for other, bits in holders[span.variable].items():
                if other.last < span.first or span.last < other.first:
                    later &= ~bits
        partners.append(later)
    return partners


def _refuse_if_long(partners: Sequence[int], most: int, watch: Watch) -> None:
    """Raise LimitError if there are too many subsets. Counting is far quicker than weighing."""
    subsets = 0
    pending = [((1 << len(partners)) - 1, 1)]
    while pending:
        watch.step()
        candidates, size = pending.pop()
        subsets += candidates.bit_count()
        # Every part of a consistent subset is consistent too.
        if max(subsets, 2**size - 1) > most:
            raise watch.limit_error(f"there are over {most:,} consistent subsets")
        for index in members(candidates):
            if rest := candidates & partners[index]:
                pending.append((rest, size + 1))

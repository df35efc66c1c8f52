"""The probability of a union by inclusion-exclusion (Karanta 2013, section 5.3, figure 2).

As there, a subset that holds two inconsistent implicants is never made. Two things differ. The
empty subset adds 0. And a conjunction intersects spans, where the paper multiplies literals,
because "has failed by -2" and "has failed by -1" are neither independent nor exclusive.
"""

import math
from collections.abc import Iterator, Sequence

from dfmlp.logic.family import Family, Product
from dfmlp.logic.ranking import ranked
from dfmlp.logic.variables import Span
from dfmlp.watch import Watch

MAX_SUBSETS = 2_000_000
MAX_IMPLICANTS = 2_000  # every pair is compared first


def inclusion_exclusion(primes: Family, watch: Watch) -> float:
    """The probability that one of the products holds. Every probability must be known."""
    return min(max(math.fsum(terms(primes, watch)), 0.0), 1.0)


def terms(primes: Family, watch: Watch) -> Iterator[float]:
    """The signed probability of each consistent, non-empty subset of the products."""
    if primes.count > MAX_IMPLICANTS:
        raise watch.limit_error(f"there are over {MAX_IMPLICANTS:,} implicants")
    products = [product for product, _ in ranked(primes)]
    partners = _later_partners(products, watch)
    _refuse_if_long(partners, watch)

    def extend(
        subset: dict[int, tuple[Span, float]], candidates: int, sign: int
    ) -> Iterator[float]:
        for index in _members(candidates):
            watch.step()
            joined = dict(subset)
            for span in products[index]:
                if span.variable in subset:
                    other = subset[span.variable][0]
                    if span.first <= other.first and other.last <= span.last:
                        continue
                    span = Span(
                        span.variable, max(span.first, other.first), min(span.last, other.last)
                    )
                weight = primes.variables[span.variable].probability(span.first, span.last)
                joined[span.variable] = span, weight or 0.0
            yield sign * math.prod([weight for _, weight in joined.values()])
            yield from extend(joined, candidates & partners[index], -sign)

    yield from extend({}, (1 << len(products)) - 1, 1)


def _later_partners(products: Sequence[Product], watch: Watch) -> list[int]:
    """For each product, the later ones that are consistent with it, as bits.

    Pairs are enough: intervals that overlap two by two all share a point.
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


def _refuse_if_long(partners: Sequence[int], watch: Watch) -> None:
    """Count the subsets first, which is far quicker than weighing them."""
    subsets = 0
    pending = [((1 << len(partners)) - 1, 1)]
    while pending:
        watch.step()
        candidates, size = pending.pop()
        subsets += candidates.bit_count()
        # Every part of a consistent subset is consistent too.
        if max(subsets, 2**size - 1) > MAX_SUBSETS:
            raise watch.limit_error(f"there are over {MAX_SUBSETS:,} consistent subsets")
        for index in _members(candidates):
            if rest := candidates & partners[index]:
                pending.append((rest, size + 1))


def _members(bits: int) -> Iterator[int]:
    while bits:
        index = bits.bit_length() - 1
        yield index
        bits ^= 1 << index

"""Lists a family's products lazily, the most probable first, as shortest paths in its diagram."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import TypeAlias

from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, Product
from dfmlp.core.diagrams.variables import Span

# A product's cost is the sum of its spans' costs. Integers add exactly, so equal products tie and
# the later fields decide. From the most significant: literals of unknown probability, spans of
# probability 0, minus the logarithm of the probability, and literals.
_UNKNOWN, _ZERO, _LOGARITHM = 1 << 160, 1 << 128, 1 << 32
_LOG_RESOLUTION = 1 << 52

_Prefix: TypeAlias = "tuple[Span, _Prefix] | None"
"""The spans so far, last first, as a linked list, so that paths share their beginnings."""
_Turning: TypeAlias = tuple[float, int, int, _Prefix]
"""A branch left for later: its least cost, its order of arrival, its node, and the way there."""


def ranked(family: Family) -> Iterator[tuple[Product, float | None]]:
    """Yield each product with its probability. Ties and unknown probabilities go shortest first.

    After one pass over the diagram, each product costs about one path through it.
    """
    if family.root == EMPTY:
        return
    costs = {span: _cost(family, span) for span in family.orders}
    cheapest = family.fold(
        math.inf, 0, lambda span, within, without: min(costs[span] + within, without)
    )
    arrival = itertools.count()
    frontier: list[_Turning] = [(cheapest[family.root], -1, family.root, None)]
    side: _Turning
    ceiling = 1.0
    while frontier:
        total, _, node, prefix = heapq.heappop(frontier)
        while node != UNIT:
            # Follow the cheapest path down, and leave each side turning for later.
            span, within, without = family.nodes[node]
            spent, longer = total - cheapest[node], (span, prefix)
            if cheapest[without] == cheapest[node]:
                side = (spent + costs[span] + cheapest[within], next(arrival), within, longer)
                node = without
            else:
                side = (spent + cheapest[without], next(arrival), without, prefix)
                node, prefix = within, longer
            if side[2] != EMPTY:
                heapq.heappush(frontier, side)
        product = tuple(_spans(prefix))[::-1]
        if total >= _UNKNOWN:
            yield product, None
        else:
            # The ceiling keeps a tie from rising in its last bit.
            ceiling = min(ceiling, math.prod(family.probabilities[span] for span in product))
            yield product, ceiling


def _spans(prefix: _Prefix) -> Iterator[Span]:
    while prefix:
        span, prefix = prefix
        yield span


def _cost(family: Family, span: Span) -> int:
    probability, order = family.probabilities.get(span), family.orders[span]
    if probability is None:
        return order * _UNKNOWN + order
    if probability == 0:
        return _ZERO + order
    return round(-math.log(probability) * _LOG_RESOLUTION) * _LOGARITHM + order

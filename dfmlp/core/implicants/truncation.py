"""Drops the long or the unlikely products of a family."""

import math
from collections.abc import Container, Generator, Mapping

from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

_ROUNDING = 1e-12  # a product that equals the cutoff on paper stays

_Demand = tuple[int, float, float]
"""A node, the least probability that its products need, and the most literals they may have."""


def truncated(family: Family, cutoff: float | None, max_order: int | None, watch: Watch) -> Family:
    """Return the products of at least this probability and at most this many literals.

    A cutoff needs every probability to be known.
    """
    weights = family.probabilities if cutoff else dict.fromkeys(family.orders, 1.0)
    return _kept(family, weights, cutoff, max_order, watch)


def within_bound(family: Family, bound: CostBound, watch: Watch) -> Family:
    """Return the products that are within a bound."""
    if bound.total == math.inf:
        return family
    scale = 1 / max(bound.total, 1.0)  # no weight that matters can underflow
    weights = {span: 2 ** (-bound.cost(span) * scale) for span in family.orders}
    return _kept(family, weights, 2 ** (-bound.total * scale), None, watch)


def _kept(
    family: Family,
    weights: Mapping[Span, float],
    cutoff: float | None,
    max_order: int | None,
    watch: Watch,
) -> Family:
    orders = family.orders
    likeliest = family.weigh(weights, max)
    # weigh() starts from 0 for "no product", which would win every minimum.
    rarest = family.fold(
        math.inf, 1.0, lambda span, within, without: min(weights[span] * within, without)
    )
    builder = FamilyBuilder(family.variables)

    def kept(demand: _Demand) -> Generator[_Demand, int, int]:
        node, least, room = demand
        if node == EMPTY or room < 0 or likeliest[node] < least:
            return EMPTY
        if node == UNIT:
            return UNIT
        if 0 < least <= rarest[node]:
            return (yield node, 0.0, room)  # no longer binding, so subproblems can be shared
        span, within, without = family.nodes[node]
        rest = (least / weights[span] if weights[span] else math.inf) if least else 0.0
        return builder.node(
            span, (yield within, rest, room - orders[span]), (yield without, least, room)
        )

    least = (cutoff or 0.0) * (1 - _ROUNDING)
    room = math.inf if max_order is None else max_order
    return builder.family(recurse(kept, (family.root, least, room), watch))


def without_spans(family: Family, unwanted: Container[Span]) -> Family:
    """Return the products that hold none of some spans."""
    builder = FamilyBuilder(family.variables)
    kept = family.fold(
        EMPTY, UNIT, lambda span, on, off: off if span in unwanted else builder.node(span, on, off)
    )
    return builder.family(kept[family.root])

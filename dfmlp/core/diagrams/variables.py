"""Independent variables with values 0, 1, 2, ..., and spans, which are ranges of those values.

A product, also called a box, is a conjunction of spans of different variables. An implicant is one.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple


class Span(NamedTuple):
    """The claim that a variable has one of the values from `first` to `last`."""

    variable: int
    first: int
    last: int


@dataclass(frozen=True)
class Choice:
    """A variable of unordered values. A product names one of them, or leaves it free."""

    size: int
    weights: tuple[float, ...] | None

    def probability(self, first: int, last: int) -> float | None:
        """Return the probability of a span of values, if it is known."""
        return None if self.weights is None else math.fsum(self.weights[first : last + 1])

    def order(self, first: int, last: int) -> int:
        """Return how many literals it takes to state a span."""
        return 1


@dataclass(frozen=True)
class FailureTime:
    """How many steps a part survives; `steps` if it never fails. A product names an interval.

    One variable for all times makes "once failed, always failed" hold by construction.
    """

    steps: int
    rate: float | None

    @property
    def size(self) -> int:
        """The number of values."""
        return self.steps + 1

    def probability(self, first: int, last: int) -> float | None:
        """Return the probability of a span of values, if it is known."""
        if self.rate is None:
            return None
        if self.rate == 1:
            return float(first == 0)
        # log1p and expm1 keep the digits of a rate such as 1e-20.
        log_survival = math.log1p(-self.rate)
        survives = math.exp(first * log_survival)
        if last == self.steps:
            return survives
        return survives * abs(math.expm1((last + 1 - first) * log_survival))

    def order(self, first: int, last: int) -> int:
        """Return how many literals it takes to state a span: "works at" and "has failed by"."""
        return (first > 0) + (last < self.steps)


@dataclass(frozen=True)
class Compound:
    """Several dependent variables as one. A value is a box of them, with its order and probability.

    Unlike the values of other variables, these can overlap. So it occurs in families only.
    """

    boxes: tuple[tuple[Hashable, ...], ...]
    weights: tuple[tuple[int, float | None], ...]

    @property
    def size(self) -> int:
        """The number of values."""
        return len(self.boxes)

    def probability(self, first: int, last: int) -> float | None:
        """Return the probability of one value, if it is known."""
        return self.weights[first][1]

    def order(self, first: int, last: int) -> int:
        """Return how many literals it takes to state one value."""
        return self.weights[first][0]


Variable = Choice | FailureTime | Compound

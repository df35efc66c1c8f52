"""A cutoff or a maximum order as a bound on cost, by which a search for primes turns back early."""

import math
from collections.abc import Callable, Container, Generator, Iterator
from functools import cache
from typing import NamedTuple

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import FailureTime, Span
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch


class CostBound(NamedTuple):
    """A limit on a search: only primes whose spans cost at most `total` together are wanted.

    A span costs its number of literals, or minus the logarithm of its probability, or anything
    less; a wider span must cost no more than a narrower one. With a `grade`, what is left to spend
    is rounded up to a multiple of it, so that more subproblems are shared.
    """

    cost: Callable[[Span], float]
    total: float
    grade: float = 0.0


class Spending:
    """Tells a search how much of a bound is left, and the least that an implicant can cost.

    Of the variables `only_true`, just the value 1 is charged.
    """

    def __init__(
        self, functions: Functions, bound: CostBound, only_true: Container[int], watch: Watch
    ) -> None:
        self._functions, self._only_true, self._watch = functions, only_true, watch
        self._cost, self._grade = cache(bound.cost), bound.grade
        self._floors = {functions.false: math.inf, functions.true: 0.0}

    def after(self, left: float, span: Span) -> float:
        """Return what is left to spend after a span; a negative amount if it costs too much."""
        cost = self._cost(span)
        if cost > left or cost == math.inf:
            return -1.0
        if self._grade and left < math.inf:
            return min(math.ceil((left - cost) / self._grade) * self._grade, left)
        return left - cost

    def floor(self, function: Function) -> float:
        """Return a lower bound on the cost of every implicant of a function."""
        known = self._floors.get(function)
        return recurse(self._floor, function, self._watch, self._floors) if known is None else known

    def _floor(self, function: Function) -> Generator[Function, float, float]:
        variable, runs = self._functions.split(function) or (0, [])
        below = []
        for _, _, cofactor in runs:
            below.append((yield cofactor))
        if variable in self._only_true:
            return min(below[0], self._cost(Span(variable, 1, 1)) + below[1])
        least = max(below)  # with the variable left free
        for (first, last, _), rest in zip(runs, below, strict=True):
            if rest < least:
                least = min(least, rest + min(map(self._cost, self._widest(variable, first, last))))
        return least

    def _widest(self, variable: int, first: int, last: int) -> Iterator[Span]:
        """Yield the widest spans that can confine a variable, and meet some of its values."""
        kind = self._functions.variables[variable]
        if not isinstance(kind, FailureTime):
            yield from (Span(variable, value, value) for value in range(first, last + 1))
            return
        if last < kind.steps:
            yield Span(variable, 0, last)
        if first > 0:
            yield Span(variable, first, kind.steps)

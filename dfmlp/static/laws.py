"""The functions of Open-PSA's stochastic layer. A random deviate stands for its mean."""

import functools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple


class Unfit(Exception):
    """Arguments that a function is not defined for. The message says what it needs."""


class Law(NamedTuple):
    """A function, with the least and the most arguments that it takes."""

    function: Callable[..., float]
    least: int
    most: int | None


def _require(holds: bool, need: str) -> None:
    if not holds:
        raise Unfit(need)


def _exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0, "a rate and a time from 0 up")
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    _require(0 <= on_demand <= 1, "a probability first")
    _require(min(rate, repair, time) >= 0, "rates and a time from 0 up")
    both = rate + repair
    settled = rate / both * _exponential(both, time) if both else 0.0
    return on_demand * math.exp(-both * time) + settled


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(min(scale, shape) > 0, "a positive scale and shape")
    _require(min(shift, time) >= 0, "a shift and a time from 0 up")
    return -math.expm1(-((max(time - shift, 0) / scale) ** shape))


def _periodic_test(rate: float, interval: float, first: float, time: float, *more: float) -> float:
    _require(not more, "4 arguments: the forms with repair times are not supported")
    _require(interval > 0 and first >= 0, "a positive interval, and a first test from 0 up")
    # At the very time of a test, the part has not been renewed yet.
    return _exponential(rate, time if time <= first else (time - first) % interval or interval)


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    if level is None:
        # Some tools mean (mean, error factor) by two arguments, and a mean is never negative.
        _require(first <= 0 < second, "(mean, error factor, level), or (mu, sigma) with mu <= 0")
        return math.exp(first + second**2 / 2)
    _require(first > 0 and second >= 1, "a positive mean, and an error factor from 1 up")
    _require(0 < level < 1, "a confidence level between 0 and 1")
    return first


def _uniform(low: float, high: float) -> float:
    _require(low <= high, "the lower bound first")
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    _require(deviation >= 0, "a standard deviation from 0 up")
    return mean


def _gamma(shape: float, scale: float) -> float:
    _require(min(shape, scale) > 0, "two positive numbers")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    _require(min(alpha, beta) > 0, "two positive numbers")
    return alpha / (alpha + beta)


def _histogram(lowest: float, *bins: float) -> float:
    """Each bin is its upper bound, and then its weight."""
    bounds, weights = [lowest, *bins[::2]], bins[1::2]
    _require(bounds == sorted(bounds) and min(weights) >= 0, "rising bounds, and weights from 0 up")
    middles = map(_uniform, bounds, bounds[1:])
    return math.fsum(map(operator.mul, middles, weights)) / math.fsum(weights)


def _folded(operation: Callable[[float, float], float]) -> Law:
    return Law(lambda *values: functools.reduce(operation, values), 1, None)


_UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

DEVIATES = {
    "uniform-deviate": Law(_uniform, 2, 2),
    "normal-deviate": Law(_normal, 2, 2),
    "lognormal-deviate": Law(_lognormal, 2, 3),
    "gamma-deviate": Law(_gamma, 2, 2),
    "beta-deviate": Law(_beta, 2, 2),
    "histogram": Law(_histogram, 2, None),
}
LAWS = {
    "exponential": Law(_exponential, 2, 2),
    "GLM": Law(_glm, 4, 4),
    "Weibull": Law(_weibull, 4, 4),
    "periodic-test": Law(_periodic_test, 4, None),
    **DEVIATES,
    "pi": Law(lambda: math.pi, 0, 0),
    "neg": Law(operator.neg, 1, 1),
    "abs": Law(abs, 1, 1),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(operator.truediv),
    "min": _folded(min),
    "max": _folded(max),
    "mean": Law(lambda *values: math.fsum(values) / len(values), 1, None),
    "mod": Law(math.fmod, 2, 2),
    "pow": Law(math.pow, 2, 2),
    "not": Law(operator.not_, 1, 1),
    "and": Law(lambda *values: all(values), 1, None),
    "or": Law(lambda *values: any(values), 1, None),
    **{name: Law(getattr(math, name), 1, 1) for name in _UNARY.split()},
    **{name: Law(getattr(operator, own), 2, 2) for name, own in _COMPARISONS.items()},
}

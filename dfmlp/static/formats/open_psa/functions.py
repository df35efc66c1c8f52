"""The functions of Open-PSA's stochastic layer. A random deviate stands for its mean."""

import functools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple


class DomainError(Exception):
    """Arguments that a function is not defined for. The message says what it needs."""


class ExpressionFunction(NamedTuple):
    """A function, with the least and the most arguments that it takes."""

    function: Callable[..., float]
    least: int
    most: int | None


def _require(holds: bool, need: str) -> None:
    if not holds:
        raise DomainError(need)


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


def _folded(operation: Callable[[float, float], float]) -> ExpressionFunction:
    return ExpressionFunction(lambda *values: functools.reduce(operation, values), 1, None)


_UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

DEVIATES = {
    "uniform-deviate": ExpressionFunction(_uniform, 2, 2),
    "normal-deviate": ExpressionFunction(_normal, 2, 2),
    "lognormal-deviate": ExpressionFunction(_lognormal, 2, 3),
    "gamma-deviate": ExpressionFunction(_gamma, 2, 2),
    "beta-deviate": ExpressionFunction(_beta, 2, 2),
    "histogram": ExpressionFunction(_histogram, 2, None),
}
LAWS = {
    "exponential": ExpressionFunction(_exponential, 2, 2),
    "GLM": ExpressionFunction(_glm, 4, 4),
    "Weibull": ExpressionFunction(_weibull, 4, 4),
    "periodic-test": ExpressionFunction(_periodic_test, 4, None),
    **DEVIATES,
    "pi": ExpressionFunction(lambda: math.pi, 0, 0),
    "neg": ExpressionFunction(operator.neg, 1, 1),
    "abs": ExpressionFunction(abs, 1, 1),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(operator.truediv),
    "min": _folded(min),
    "max": _folded(max),
    "mean": ExpressionFunction(lambda *values: math.fsum(values) / len(values), 1, None),
    "mod": ExpressionFunction(math.fmod, 2, 2),
    "pow": ExpressionFunction(math.pow, 2, 2),
    "not": ExpressionFunction(operator.not_, 1, 1),
    "and": ExpressionFunction(lambda *values: all(values), 1, None),
    "or": ExpressionFunction(lambda *values: any(values), 1, None),
    **{name: ExpressionFunction(getattr(math, name), 1, 1) for name in _UNARY.split()},
    **{
        name: ExpressionFunction(getattr(operator, own), 2, 2) for name, own in _COMPARISONS.items()
    },
}

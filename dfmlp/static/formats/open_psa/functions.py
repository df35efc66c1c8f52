"""The operators and built-in distributions of Open-PSA's stochastic layer, by their tags."""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

from dfmlp.static.formats import deviates
from dfmlp.static.formats.open_psa.periodic_test import periodic_test
from dfmlp.static.model.arithmetic import Arithmetic, Value


class ExpressionFunction(NamedTuple):
    """A function of an Arithmetic and some arguments, with the least and the most that it takes."""

    function: Callable[..., Value]
    least: int
    most: int | None


def _exponential(on: Arithmetic, rate: Value, time: Value) -> Value:
    rate, time = (on.within(v, 0, math.inf, "a rate and a time from 0 up") for v in (rate, time))
    return -on.library.expm1(-rate * time)


def _glm(on: Arithmetic, on_demand: Value, *others: Value) -> Value:
    """Return the unavailability of a repairable part that fails on demand or at a rate."""
    on_demand = on.within(on_demand, 0, 1, "a probability first")
    rate, repair, time = (on.within(v, 0, math.inf, "rates and a time from 0 up") for v in others)
    both = rate + repair
    settled = rate / on.where(both > 0, both, 1) * _exponential(on, both, time)
    return on_demand * on.library.exp(-both * time) + settled


def _weibull(on: Arithmetic, scale: Value, shape: Value, *others: Value) -> Value:
    on.require((scale > 0) & (shape > 0), "a positive scale and shape")
    shift, time = (on.within(v, 0, math.inf, "a shift and a time from 0 up") for v in others)
    return -on.library.expm1(-((on.where(time > shift, time - shift, 0) / scale) ** shape))


def _scram_histogram(on: Arithmetic, lowest: Value, *bins: Value) -> Value:
    """Return a histogram whose bins are (upper bound, weight), uniform within each."""
    ranges, need = _ranges(on, lowest, bins), "rising bounds, and weights from 0 up"
    weights = [on.within(weight, 0, math.inf, need) for weight in bins[1::2]]
    return on.mixture(weights, [deviates.uniform(on, *ends) for ends in ranges])


def _standard_histogram(on: Arithmetic, lowest: Value, *bins: Value) -> Value:
    """Return a histogram whose bins are (upper bound, value), each as likely as it is wide."""
    return on.mixture([high - low for low, high in _ranges(on, lowest, bins)], bins[1::2])


def _ranges(on: Arithmetic, lowest: Value, bins: tuple[Value, ...]) -> list[tuple[Value, Value]]:
    ranges = list(itertools.pairwise([lowest, *bins[::2]]))
    for low, high in ranges:
        on.require(low <= high, "rising bounds")
    return ranges


def _operator(operation: Callable[..., Value], arguments: int) -> ExpressionFunction:
    return ExpressionFunction(lambda _, *values: operation(*values), arguments, arguments)


def _folded(operation: Callable[[Value, Value], Value]) -> ExpressionFunction:
    return ExpressionFunction(lambda _, *values: functools.reduce(operation, values), 1, None)


def _from_library(name: str, arguments: int) -> ExpressionFunction:
    return ExpressionFunction(lambda on, *v: getattr(on.library, name)(*v), arguments, arguments)


def _extreme(beats: Callable[[Value, Value], Value]) -> ExpressionFunction:
    def extreme(on: Arithmetic, *values: Value) -> Value:
        return functools.reduce(lambda best, new: on.where(beats(new, best), new, best), values)

    return ExpressionFunction(extreme, 1, None)


_UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

HISTOGRAMS = {
    "scram": ExpressionFunction(_scram_histogram, 2, None),
    "standard": ExpressionFunction(_standard_histogram, 2, None),
}
DEVIATES = {
    "uniform-deviate": ExpressionFunction(deviates.uniform, 2, 2),
    "normal-deviate": ExpressionFunction(deviates.normal, 2, 2),
    "lognormal-deviate": ExpressionFunction(deviates.lognormal, 2, 3),
    "gamma-deviate": ExpressionFunction(deviates.gamma, 2, 2),
    "beta-deviate": ExpressionFunction(deviates.beta, 2, 2),
    "histogram": HISTOGRAMS["scram"],
}
FUNCTIONS = {
    "exponential": ExpressionFunction(_exponential, 2, 2),
    "GLM": ExpressionFunction(_glm, 4, 4),
    "Weibull": ExpressionFunction(_weibull, 4, 4),
    "periodic-test": ExpressionFunction(periodic_test, 4, 11),
    **DEVIATES,
    "pi": _operator(lambda: math.pi, 0),
    "neg": _operator(operator.neg, 1),
    "abs": _operator(abs, 1),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(operator.truediv),
    "min": _extreme(operator.lt),
    "max": _extreme(operator.gt),
    "mean": ExpressionFunction(lambda _, *values: sum(values) / len(values), 1, None),
    "mod": _from_library("fmod", 2),
    "pow": _from_library("pow", 2),
    "not": _operator(lambda value: value == 0, 1),
    "and": ExpressionFunction(lambda _, *values: sum(v == 0 for v in values) == 0, 1, None),
    "or": ExpressionFunction(lambda _, *values: sum(v != 0 for v in values) > 0, 1, None),
    **{name: _from_library(name, 1) for name in _UNARY.split()},
    **{name: _operator(getattr(operator, own), 2) for name, own in _COMPARISONS.items()},
}

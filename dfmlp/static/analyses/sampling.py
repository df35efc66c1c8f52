"""Monte Carlo sampling of a top event's probability, for `uncertainty`.

The model's expressions are worked out on arrays of samples. The decision diagrams are built once,
and each of their layers is then evaluated for many samples at a time.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.probability.flat_diagram import FlatDiagram
from dfmlp.static.analyses.solver import FaultTreeSolver
from dfmlp.static.model.arithmetic import Arithmetic, Value

Floats = NDArray[np.float64]

_DRAWN_CELLS = 10_000_000  # values of expressions times samples, held at one time
_LEAST_DIFFERENCE = 1e-6  # a smaller 1 - p has lost too many digits, and is summed directly


class SampleArithmetic(Arithmetic):
    """Arithmetic on arrays of `size` samples. A sample for which a function is undefined is NaN."""

    library = np

    def __init__(self, size: int, random: np.random.Generator) -> None:
        self._size, self._random = size, random
        self._defined: Value = True
        self.moved = np.zeros(size, np.bool_)  # the samples in which a value was out of its range

    def apply(self, function: Callable[..., Value], arguments: Sequence[Value]) -> Value:
        arguments = [np.float64(v) if np.ndim(v) == 0 else v for v in arguments]
        self._defined = functools.reduce(np.logical_and, map(np.isfinite, arguments), True)
        value = function(self, *arguments)
        return np.where(self._defined & np.isfinite(value), value, np.nan)[()]

    def where(self, condition: Value, if_true: Value, if_false: Value) -> Value:
        chosen: Value = np.where(condition, if_true, if_false)
        return chosen[()]

    def anywhere(self, condition: Value) -> bool:
        return bool(np.any(condition))

    def require(self, holds: Value, need: str) -> None:
        self._defined = self._defined & holds

    def within(self, value: Value, low: float, high: float, need: str) -> Value:
        self.moved |= (value < low) | (value > high)
        return np.clip(value, low, high)

    def deviate(self, distribution: str, mean: Value, first: Value, second: Value) -> Value:
        self.require(np.isfinite(first + second), "")
        # numpy refuses all the samples for one bad parameter, so 1 stands in for those.
        first, second = (np.where(self._defined, value, 1.0) for value in (first, second))
        return getattr(self._random, distribution)(first, second, self._size)

    def mixture(self, weights: Sequence[Value], values: Sequence[Value]) -> Value:
        total = sum(weights)
        self.require(total > 0, "")
        left, chosen = self._random.random(self._size) * total, values[0]
        for weight, value in zip(weights, values, strict=True):
            chosen, left = np.where((left >= 0) & (weight > 0), value, chosen), left - weight
        return chosen


class Samples(NamedTuple):
    """The top event's probability in each sample that has one.

    `moved` counts the samples in which a value was clipped to its range, and `undefined` those
    that are left out.
    """

    values: Floats
    moved: int
    undefined: int
    is_random: bool


def sample(solver: FaultTreeSolver, samples: int, seed: int) -> Samples:
    """Sample the probability of a solved top event. Call it under the solver's watch."""
    inputs, solved, watch = solver.model._random, solver.solved, solver.watch
    needed = set(solver.quantified.support())
    events = {v: name for v, name in solver.names.items() if solver.nodes[name] in needed}
    random = np.random.default_rng(seed)
    batch = max(1, _DRAWN_CELLS // (1 + 2 * len(solved.nodes) + (inputs.size if inputs else 0)))
    parts, moved, is_random = [], 0, False
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        arithmetic = SampleArithmetic(size, random)
        with np.errstate(all="ignore"):
            drawn = inputs.probabilities(arithmetic, list(events.values())) if inputs else {}
        odds: dict[int, tuple[Value, Value]] = defaultdict(lambda: (np.nan, np.nan))
        for variable, name in events.items():
            odds[variable] = solver.odds[name]
            if np.ndim(drawn.get(name, 0.0)):
                probability, is_random = arithmetic.within(drawn[name], 0, 1, ""), True
                odds[variable] = 1 - probability, probability
        for variable, module in solved.modules.items():
            on = _weigh(module.layers, odds, size)
            off = 1 - on
            if (off < _LEAST_DIFFERENCE).any():
                off = _weigh(FlatDiagram([~module.function], module.functions, watch), odds, size)
            odds[variable] = off, on
        parts.append(np.minimum(_weigh(solved.top.layers, odds, size), 1.0))
        moved += int(arithmetic.moved.sum())
    values = np.concatenate(parts)
    kept = values[~np.isnan(values)]
    return Samples(kept, moved, samples - len(kept), is_random)


def _weigh(diagram: FlatDiagram, odds: Mapping[int, tuple[Value, Value]], size: int) -> Floats:
    """Return the probability of a diagram's function in each of `size` samples."""

    def weights(variable: int, part: slice) -> list[Value]:
        return [each[part] if np.ndim(each) else each for each in odds[variable]]

    probabilities: Floats = diagram.weigh_columns(weights, size)[0]
    return probabilities

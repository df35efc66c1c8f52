"""Monte Carlo sampling of a top event's probability, for `uncertainty`.

The model's expressions are worked out on arrays of samples. The decision diagrams are built once,
and each of their layers is then evaluated for many samples at a time.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.circuits.flat_diagram import FlatDiagram
from dfmlp.static.analyses.solver import FaultTreeSolver
from dfmlp.static.model.arithmetic import Arithmetic, Value
from dfmlp.support.watch import Watch

Floats = NDArray[np.float64]

_DRAWN_CELLS = 10_000_000  # values of expressions times samples, held at one time
_DIAGRAM_CELLS = 2_000_000  # nodes times samples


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
    """The top event's probability in each sample that has one, and how many were moved or lost."""

    values: Floats
    moved: int
    undefined: int
    is_random: bool


def sample(solver: FaultTreeSolver, samples: int, seed: int) -> Samples:
    """Sample the probability of a solved top event. Call it under the solver's watch."""
    inputs, solved, watch = solver.model._random, solver.solved, solver.watch
    needed = set(solver.quantified.support())
    events = {v: name for v, name in solver.names.items() if solver.nodes[name] in needed}
    modules = {v: _Layers(module.layers, watch) for v, module in solved.modules.items()}
    top, random = _Layers(solved.top.layers, watch), np.random.default_rng(seed)
    held = 2 * len(solved.nodes) + (inputs.size if inputs else 0)
    parts, moved, is_random = [], 0, False
    for size in _batches(samples, _DRAWN_CELLS // max(held, 1)):
        arithmetic = SampleArithmetic(size, random)
        with np.errstate(all="ignore"):
            drawn = inputs.probabilities(arithmetic, list(events.values())) if inputs else {}
        odds: dict[int, tuple[Value, Value]] = defaultdict(lambda: (np.nan, np.nan))
        for variable, name in events.items():
            odds[variable] = solver.odds[name]
            if np.ndim(drawn.get(name, 0.0)):
                probability, is_random = arithmetic.within(drawn[name], 0, 1, ""), True
                odds[variable] = 1 - probability, probability
        for variable, module in modules.items():
            odds[variable] = module.weigh(odds, size, False), module.weigh(odds, size, True)
        parts.append(np.minimum(top.weigh(odds, size, True), 1.0))
        moved += int(arithmetic.moved.sum())
    values = np.concatenate(parts)
    kept = values[~np.isnan(values)]
    return Samples(kept, moved, samples - len(kept), is_random)


def _batches(total: int, most: int) -> Iterator[int]:
    most = max(most, 1)
    return (min(most, total - done) for done in range(0, total, most))


class _Layers:
    """A diagram as arrays: for each variable from the bottom up, its nodes' two children."""

    def __init__(self, diagram: FlatDiagram, watch: Watch) -> None:
        self._watch, self._size = watch, 2
        children: dict[int, list[tuple[int, int]]] = defaultdict(list)

        def number(variable: int, low: int, high: int) -> int:
            children[variable].append((low, high))
            self._size += 1
            return self._size - 1

        self._root = diagram.fold(0, 1, number)
        self._layers = {variable: np.array(pairs).T for variable, pairs in children.items()}

    def weigh(self, odds: Mapping[int, tuple[Value, Value]], size: int, value: bool) -> Floats:
        """Return the probability that the function has a value, in each of `size` samples."""
        result, done = np.empty(size), 0
        for count in _batches(size, _DIAGRAM_CELLS // self._size):
            part, row = slice(done, done + count), 2
            table = np.empty((self._size, count))
            table[0], table[1] = not value, value
            for variable, (lows, highs) in self._layers.items():
                self._watch.step()
                off, on = (each[part] if np.ndim(each) else each for each in odds[variable])
                table[row : row + len(lows)] = table[lows] * off + table[highs] * on
                row += len(lows)
            result[part], done = table[self._root], done + count
        return result

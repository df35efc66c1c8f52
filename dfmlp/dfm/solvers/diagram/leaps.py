"""Advances a local chain of `walks.py` by many steps with numpy, if it has many states."""

from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

import numpy as np

from dfmlp.support.watch import Watch

K = TypeVar("K", bound=Hashable)


def leap(
    vector: Mapping[K, float], row: Callable[[K], Mapping[K, float]], steps: int, watch: Watch
) -> dict[K, float]:
    """Return the weights after some steps. `row` gives the weights of one step from a key."""
    keys, numbers = list(vector), {key: number for number, key in enumerate(vector)}
    sources: list[int] = []
    targets: list[int] = []
    factors: list[float] = []
    for source, key in enumerate(keys):  # which grows as further keys are reached
        moves = row(key)
        for after in moves:
            if after not in numbers:
                numbers[after] = len(keys)
                keys.append(after)
        sources += [source] * len(moves)
        targets += map(numbers.__getitem__, moves)
        factors += moves.values()
    befores, afters, chances = np.array(sources, int), np.array(targets, int), np.array(factors)
    weights = np.zeros(len(keys))
    weights[: len(vector)] = list(vector.values())
    for _ in range(steps):
        watch.step()
        held = weights[befores]
        # Where there is no weight, the chances may be unknown (NaN).
        weights = np.bincount(afters, np.where(held == 0, 0, held * chances), len(keys)).astype(
            float
        )
    return {key: weight for key, weight in zip(keys, weights.tolist(), strict=True) if weight}

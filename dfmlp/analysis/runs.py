"""Many runs of a model at once: an event is an array with a bit for each run."""

import functools
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from dfmlp.analysis.system import System
from dfmlp.logic.variables import Span
from dfmlp.model.nodes import MarkovNode

Bits = NDArray[np.uint8]

_MOST_BYTES = 200_000_000  # of one batch
_LARGEST_BATCH = 1 << 17  # beyond this the arrays leave the processor's cache


def batch_size(system: System) -> int:
    """How many runs to make at once."""
    each = len(system.equations.definitions) / 8 + 4 * len(system.chances.variables)
    return max(64, min(_LARGEST_BATCH, int(_MOST_BYTES / each)))


def thresholds(system: System) -> dict[int, NDArray[np.float64]]:
    """For each variable with a known distribution, where its values part the range from 0 to 1.

    A condition on one variable alone narrows its distribution, so it costs no runs however rare.
    """
    allowed = _allowed_values(system)
    parted = {}
    for number, variable in enumerate(system.chances.variables):
        system.watch.step()
        values = range(variable.size)
        kept = allowed.get(number, values)
        weights = [
            (1.0 if len(kept) == 1 else variable.probability(v, v)) if v in kept else 0.0
            for v in values
        ]
        if None not in weights:
            sums = np.cumsum(np.array(weights, dtype=float))
            parted[number] = sums[:-1] / (sums[-1] or 1.0)
    return parted


def _allowed_values(system: System) -> dict[int, set[int]]:
    leaves, chances, start = system.leaves, system.chances, system.model.start
    allowed: dict[int, set[int]] = {}
    for condition in system.conditions:
        claim = condition.claims[0]
        leaf = leaves.numbers.get((claim.node, claim.time), leaves.numbers.get((claim.node, None)))
        moved = isinstance(system.model.nodes[claim.node], MarkovNode) and claim.time > start
        if leaf is None or len(condition.claims) > 1 or moved or claim.node in chances.shocks:
            continue
        spans = [leaves.span(literal) for literal in claim.literals]
        if all(isinstance(span, Span) for span in spans):
            held = {v for s in spans if isinstance(s, Span) for v in range(s.first, s.last + 1)}
            every = set(range(leaves.variables[leaf].size))
            values = allowed.setdefault(chances.firsts[leaf], every)
            values &= every - held if condition.forbidden else held
    return allowed


class Runs:
    """One batch. A variable is drawn when it is first needed, from a stream of its own."""

    def __init__(
        self, parted: Mapping[int, NDArray[np.float64]], size: int, seed: tuple[int, int]
    ) -> None:
        self.unknown: set[int] = set()  # variables that were needed, and have no distribution
        self._parted = parted
        self._size = size
        self._seed = seed
        self._values: dict[int, NDArray[np.uint32]] = {}
        self._all = np.packbits(np.ones(size, dtype=bool))

    def within(self, span: Span) -> Bits:
        """The runs in which a variable has a value in the span. An unknown one has none."""
        if span.variable not in self._parted:
            self.unknown.add(span.variable)
            return self.any_of([])
        if span.variable not in self._values:
            uniform = np.random.default_rng([*self._seed, span.variable]).random(self._size)
            drawn = np.searchsorted(self._parted[span.variable], uniform, side="right")
            self._values[span.variable] = drawn.astype(np.uint32)
        values = self._values[span.variable]
        return np.packbits((values >= span.first) & (values <= span.last))

    def all_of(self, factors: Iterable[Bits]) -> Bits:
        """The runs in all the events."""
        return functools.reduce(np.bitwise_and, factors, self._all)

    def any_of(self, terms: Iterable[Bits]) -> Bits:
        """The runs in any of the events."""
        return functools.reduce(np.bitwise_or, terms, np.zeros_like(self._all))

    @staticmethod
    def count(event: Bits) -> int:
        """How many runs are in an event."""
        return int(np.bitwise_count(event).sum())

    @staticmethod
    def first(event: Bits) -> Bits:
        """An event's first run alone."""
        bits = np.unpackbits(event)
        bits[bits.argmax() + 1 :] = 0
        return np.packbits(bits)

"""Many runs of a model at once: an event is an array with a bit for each run."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.solvers.independent_variables import LeafEvents
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel, every_literal
from dfmlp.support.errors import InputError
from dfmlp.support.jobs import Stop
from dfmlp.support.watch import Watch

Bits = NDArray[np.uint8]

_MOST_JOBS = 256
_MOST_BYTES = 50_000_000  # of one batch
_LARGEST_BATCH = 1 << 17  # beyond this the arrays leave the processor's cache


class Tally(NamedTuple):
    """What some runs came to. `shown` has the literals of the first hit, or else of any run."""

    accepted: int
    hits: int
    counts: Counter[Literal]
    shown: frozenset[Literal]

    @staticmethod
    def total(parts: Iterable["Tally"]) -> "Tally":
        """The parts must come in the order of their runs."""
        whole = Tally(0, 0, Counter(), frozenset())
        for part in parts:
            whole.counts.update(part.counts)
            is_better = (part.hits and not whole.hits) or not whole.accepted
            shown = part.shown if is_better else whole.shown
            whole = Tally(
                whole.accepted + part.accepted, whole.hits + part.hits, whole.counts, shown
            )
        return whole


def batch_jobs(
    unrolled: UnrolledModel, runs: int, seed: int, states: bool
) -> list[Callable[[Stop], Tally]]:
    """Each batch has its own random streams, so the result does not depend on who runs it."""
    parted, size = _thresholds(unrolled), _batch_size(unrolled)
    literals = list(every_literal(unrolled.model)) if states else []
    portable = replace(unrolled, watch=Watch())
    begins = range(0, runs, size)
    each = -(-len(begins) // _MOST_JOBS)
    return [
        functools.partial(
            _run_batches, portable, parted, literals, begins[k : k + each], runs, seed
        )
        for k in range(0, len(begins), each)
    ]


def _run_batches(
    unrolled: UnrolledModel,
    parted: Mapping[int, NDArray[np.float64]],
    literals: list[Literal],
    begins: range,
    runs: int,
    seed: int,
    stop: Stop,
) -> Tally:
    def tally(begin: int) -> Tally:
        stop()
        batch = Runs(parted, min(begins.step, runs - begin), (seed, begin))
        meanings = LiteralEvents(unrolled, LeafEvents(unrolled.chances, batch))
        met = batch.all_of(
            ~meanings.claims(c) if c.forbidden else meanings.claims(c) for c in unrolled.conditions
        )
        hit = meanings.top & met
        if batch.unknown:
            lacking = unrolled.chances.lacking(batch.unknown)
            raise InputError(f"a simulation needs probabilities, and the model lacks {lacking}")
        counts = Counter({each: batch.count(meanings.literal(each) & met) for each in literals})
        run = batch.first(hit if hit.any() else met)
        shown = frozenset(each for each in literals if (meanings.literal(each) & run).any())
        return Tally(batch.count(met), batch.count(hit), counts, shown)

    return Tally.total(map(tally, begins))


def _batch_size(unrolled: UnrolledModel) -> int:
    each = len(unrolled.equations.definitions) / 8 + 4 * len(unrolled.chances.variables)
    return max(64, min(_LARGEST_BATCH, int(_MOST_BYTES / each)))


def _thresholds(unrolled: UnrolledModel) -> dict[int, NDArray[np.float64]]:
    """For each variable with a known distribution, where its values part the range from 0 to 1.

    A condition on one variable alone narrows its distribution, so it costs no runs however rare.
    """
    allowed = _allowed_values(unrolled)
    parted = {}
    for number, variable in enumerate(unrolled.chances.variables):
        unrolled.watch.step()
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


def _allowed_values(unrolled: UnrolledModel) -> dict[int, set[int]]:
    leaves, chances, start = unrolled.leaves, unrolled.chances, unrolled.model.start
    allowed: dict[int, set[int]] = {}
    for condition in unrolled.conditions:
        claim = condition.claims[0]
        leaf = leaves.numbers.get((claim.node, claim.time), leaves.numbers.get((claim.node, None)))
        moved = isinstance(unrolled.model.nodes[claim.node], MarkovNode) and claim.time > start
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

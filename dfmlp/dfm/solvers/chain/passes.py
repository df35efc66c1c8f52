"""The forward and backward passes over a chain, as for a hidden Markov model.

The forward vector of a time has each state's probability with all the bans up to then. The
backward vector has the probability of avoiding all later bans from each state. A further
supposition only needs the steps between its first ban and its last: it starts from the forward
vector and ends at the backward one. Only positive terms are added.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from dfmlp.core.markov.arrays import Floats
from dfmlp.core.markov.checkpoints import in_reverse
from dfmlp.core.markov.scaled import Scaled, flushed, totals
from dfmlp.core.markov.strides import Strides
from dfmlp.dfm.solvers.chain.chain import Chain
from dfmlp.dfm.solvers.chain.masks import Ban, Bans
from dfmlp.dfm.solvers.interface import TooCostlyError
from dfmlp.support.watch import Watch

Columns: TypeAlias = tuple[tuple[Ban, ...], ...]
"""The bans of one time, for each of some columns."""

MAX_WORK = 10**12  # entries multiplied in one sweep: a quarter of an hour
_TIDY_STEPS = 16


class Window(NamedTuple):
    """Further conditions, one set in each column, over the `length` steps after the time `first`.

    `bans` has their bans by offset from `first`.
    """

    first: int
    length: int
    bans: Mapping[int, Columns]


class Passes:
    """The forward and backward passes for an event under conditions.

    They have two columns: the runs that meet the conditions and have the event, and all that meet
    them. One column stands for both until the event's first ban, and if there is no event.
    """

    def __init__(self, chain: Chain, conditions: Bans, event: Bans | None, watch: Watch) -> None:
        self.chain = chain
        self._watch = watch
        self._leaks = bool(conditions.barred)
        self._bans: dict[int, Columns] = {time: (bans,) for time, bans in conditions.at.items()}
        for time, bans in event.at.items() if event else ():
            known = conditions.at.get(time, ())
            self._bans[time] = (known + bans, known)

    def forward(self) -> Iterator[tuple[int, Scaled]]:
        """Yield each time with its forward vectors."""
        chain = self.chain
        chain.matrix.expect(-chain.start)
        vectors = self._masked(Scaled.of(chain.first), chain.start)
        yield chain.start, vectors
        for time in range(chain.start + 1, 1):
            vectors = self._step(vectors, time)
            yield time, vectors

    def last(self) -> Scaled:
        """Return the forward vectors of time 0."""
        chain = self.chain
        time, vectors = chain.start, self._masked(Scaled.of(chain.first), chain.start)
        for stop in sorted({*self._bans, 0}):
            steps = stop - time - 1
            if not self._leaks and (strides := Strides.planned(chain.matrix, steps)):
                time += steps
                vectors = vectors._replace(values=strides.forward(vectors.values, steps))
            chain.matrix.expect(stop - time)
            while time < stop:
                time += 1
                vectors = self._step(vectors, time)
        return vectors

    def readings(self, tests: Floats, count: int) -> Floats:
        """Return `tests @ forward vector` at the first `count` times. There must be no bans."""
        chain = self.chain
        if strides := Strides.planned(chain.matrix, count):
            return strides.readings(chain.first[:, None], tests, count)
        return np.hstack([tests @ each.values for _, each in islice(self.forward(), count)]).T

    def sweep(self, windows: Sequence[Window]) -> list[Scaled]:
        """Return, for each window, the weight of each column (down) with each supposition."""
        chain = self.chain
        products = sum(w.length * len(w.bans[0]) for w in windows) - 2 * chain.start
        if products * chain.matrix.work > MAX_WORK:
            raise TooCostlyError("the chain has too many suppositions to follow")
        chain.matrix.expect(products)
        opening = defaultdict(list)
        for number, window in enumerate(windows):
            opening[window.first].append(number)
        ends = sorted({window.first + window.length for window in windows})
        backward = self._backward(ends)
        open_now: dict[int, Scaled] = {}
        weights: dict[int, Scaled] = {}
        for time, vectors in self.forward():
            open_now = {number: self._step(own, time) for number, own in open_now.items()}
            fresh = Scaled(vectors.values[..., None], vectors.exponents[:, None])
            open_now |= dict.fromkeys(opening[time], fresh)
            future = None
            for number, own in list(open_now.items()):
                first, length, bans = windows[number]
                if time - first in bans:
                    values = own.values * chain.allowed(bans[time - first])[:, None]
                    own = Scaled(values, own.exponents)
                    own = open_now[number] = own.normalised() if length > 1 else own
                if time == first + length:
                    future = future or next(backward)
                    weights[number] = _inner(open_now.pop(number), future)
            if len(weights) == len(windows):
                break
        return [weights[number] for number in range(len(windows))]

    def _backward(self, times: Sequence[int]) -> Iterator[Scaled]:
        """Yield the backward vectors of some times, which are in ascending order."""
        later = [0, *reversed(times)]

        def earlier(vectors: Scaled, index: int) -> Scaled:
            for time in range(later[index], later[index + 1], -1):
                self._watch.step()
                vectors = self._masked(vectors, time)
                vectors = Scaled(self.chain.matrix.backward(vectors.values), vectors.exponents)
            return vectors

        ones = Scaled.of(np.ones(self.chain.count))
        return in_reverse(ones, earlier, len(times), 2 * ones.values.nbytes, self._watch)

    def _step(self, vectors: Scaled, time: int) -> Scaled:
        self._watch.step()
        values = vectors.values
        moved = self.chain.matrix.forward(values.reshape(len(values), -1)).reshape(values.shape)
        return self._masked(Scaled(moved, vectors.exponents), time)

    def _masked(self, vectors: Scaled, time: int) -> Scaled:
        values, exponents = vectors
        if time in self._bans:
            mask = self.chain.allowed(self._bans[time])
            masked = values * (mask if values.ndim == mask.ndim else mask[..., None])
            vectors = Scaled(masked, exponents).normalised()
        elif self._leaks:
            vectors = vectors.normalised()
        if time % _TIDY_STEPS == 0:
            return vectors._replace(values=flushed(vectors.values))
        return vectors


def _inner(past: Scaled, future: Scaled) -> Scaled:
    values: Floats = np.matmul(future.values.T[:, None], past.values.transpose(1, 0, 2))[:, 0]
    exponents = past.exponents + future.exponents[:, None]
    return Scaled(values, np.broadcast_to(exponents, values.shape))


def weights_of(vectors: Scaled) -> Scaled:
    """Return the total weight of each column."""
    return Scaled(totals(vectors.values), vectors.exponents)


def shares(weights: Scaled, whole: Scaled | None = None) -> list[float | None]:
    """Return the first row of weights over the last, or over a whole; None where that is 0."""
    quotients = np.minimum(weights.part(0).over(whole or weights.part(-1)), 1.0)
    return [None if share != share else share for share in quotients.ravel().tolist()]

"""Tosses the coins of a batch of runs, and weighs the runs if the coins were biased.

Each run follows one of several proposals, which are other probabilities for the coins. Its weight
is its own probability over that under the whole mixture (the balance heuristic of Veach and Guibas,
1995). The model's own probabilities always keep a share (the defensive mixture of Hesterberg,
1995), which bounds every weight.

A coin of probability p comes up in the runs that a Poisson process of rate -log(1 - p) hits. So a
toss takes time in proportion to the coins that come up, not to the runs.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.dfm.solvers.monte_carlo.draws import Draws

Array = NDArray[Any]
Tosses = dict[int, Array]
"""For each coin that came up at one time, the runs in which it did. A run may be named twice."""

_FREQUENT = 0.02  # a coin as likely as this is counted by period, not listed by time
_MOST_EXPONENT = 600.0


class Periods:
    """Divides the times into periods, within which a proposal does not change.

    They double in length back from the last toss that matters, since what fades, such as a demand
    or a fault that is repaired, matters most near the end. `tosses[coin, period]` counts tosses.
    """

    def __init__(self, draws: Draws, marked: Sequence[int]) -> None:
        self.first = first = draws.first
        biased = (t for t, coins in draws.tossed.items() if draws.is_biased[coins].any())
        self.last = last = max(biased, default=first)
        edges = {last + 1 - 2**k for k in range((last - first).bit_length())}
        edges |= {first, first + 1, *marked, *(time + 1 for time in marked)}
        self.starts = np.array(sorted(edge for edge in edges if edge >= first))
        self.tosses = np.zeros((len(draws.probabilities), len(self.starts)))
        for time, coins in draws.tossed.items():
            self.tosses[coins, self.of(time)] += 1
        expected = draws.probabilities * self.tosses.sum(axis=1)
        self.is_frequent = (draws.probabilities >= _FREQUENT) & (expected >= 1)

    def of(self, times: Any) -> Any:
        """Return the period of a time, or of each in an array."""
        return self.starts.searchsorted(times, "right") - 1


class Burst(NamedTuple):
    """A window of time, placed at random for each run, in which coins get further Poisson `rates`.

    The places are the tiles of `width` steps that cover the times from `origin` on.
    """

    rates: Array
    width: int
    origin: int
    tiles: int


class Proposal(NamedTuple):
    """A Poisson rate for each coin and period, and perhaps a burst on top."""

    rates: Array
    burst: Burst | None = None


class Heads(NamedTuple):
    """How often each biased coin came up in each of some runs, which are numbered from 0.

    The arrays are columns of one table. A frequent coin has a row for each period, at its start.
    """

    size: int
    runs: Array
    coins: Array
    times: Array
    counts: Array


class Mixture(NamedTuple):
    """Some proposals, with the share of the runs that each gets. The first is the model's own."""

    draws: Draws
    periods: Periods
    proposals: Sequence[Proposal]
    shares: Array

    @staticmethod
    def unbiased(draws: Draws, marked: Sequence[int]) -> "Mixture":
        """Return the model's own probabilities. The `marked` times get periods of their own."""
        periods = Periods(draws, marked)
        rates = -np.log1p(-draws.probabilities)[:, None].repeat(len(periods.starts), axis=1)
        return Mixture(draws, periods, [Proposal(rates)], np.ones(1))

    @property
    def is_biased(self) -> bool:
        """Whether the runs need weights."""
        return len(self.proposals) > 1

    def ratios(self, heads: Heads) -> Array:
        """Return each run's likelihood ratio: its probability under each proposal over the true."""
        own, tosses = self.proposals[0].rates, self.periods.tosses
        cells = heads.coins, self.periods.of(heads.times)
        rows = []
        for rates, burst in self.proposals:
            odds = (_log_odds(rates) - _log_odds(own))[cells]
            exponent = np.bincount(heads.runs, odds * heads.counts, heads.size)
            exponent = exponent - ((rates - own) * tosses).sum()
            if burst:
                exponent += np.log(self._burst_ratios(burst, rates[cells], heads))
            rows.append(np.exp(np.minimum(exponent, _MOST_EXPONENT)))
        return np.array(rows)

    def _burst_ratios(self, burst: Burst, base: Array, heads: Heads) -> Array:
        """Return the mean over the tiles of the factor by which a burst there favours each run."""
        times = [time for time in self.draws.tossed if burst.origin <= time <= self.periods.last]
        totals = [burst.rates[self.draws.tossed[time]].sum() for time in times]
        tiles = (np.array(times) - burst.origin) // burst.width
        quiet = np.exp(-np.bincount(tiles, totals, burst.tiles))  # if no coin comes up there
        rows = np.flatnonzero(burst.rates[heads.coins])
        odds = _log_odds(base[rows] + burst.rates[heads.coins[rows]]) - _log_odds(base[rows])
        keys = heads.runs[rows] * burst.tiles + (heads.times[rows] - burst.origin) // burst.width
        keys, places = np.unique(keys, return_inverse=True)
        gains = np.expm1(np.minimum(np.bincount(places, odds), _MOST_EXPONENT))
        more = np.bincount(keys // burst.tiles, gains * quiet[keys % burst.tiles], heads.size)
        means: Array = (quiet.sum() + more) / burst.tiles
        return means.clip(1e-300)

    def weights(self, heads: Heads) -> Array:
        """Return each run's importance weight: its true probability over that in the mixture."""
        weights: Array = 1 / (self.shares @ self.ratios(heads))
        return weights


def _log_odds(rates: Array) -> Array:
    odds: Array = np.log(np.expm1(rates))
    return odds


class Batch:
    """Tosses the coins of `size` runs. The same seed gives the same tosses."""

    def __init__(self, mixture: Mixture, size: int, seed: Sequence[int]) -> None:
        self.size, self.random, self._mixture = size, np.random.default_rng(seed), mixture
        sizes = self.random.multinomial(size, mixture.shares)
        self._bounds = np.r_[0, sizes.cumsum()]
        self._rates = np.array([proposal.rates for proposal in mixture.proposals])
        self._bursts = [
            (burst, first + np.r_[0, self._shared_out(own, burst.tiles).cumsum()])
            for (_, burst), first, own in zip(mixture.proposals, self._bounds, sizes, strict=False)
            if burst
        ]
        self._listed: list[Array] = []  # a key for each rare coin that came up
        self._counted: dict[tuple[int, int], Array] = {}  # by frequent coin and period

    def _shared_out(self, runs: int, tiles: int) -> Array:
        return self.random.multinomial(runs, np.full(tiles, 1 / tiles))

    def toss(self, time: int) -> Tosses:
        """Toss the coins of a time."""
        mixture = self._mixture
        coins = mixture.draws.tossed.get(time)
        if coins is None:
            return {}
        period = mixture.periods.of(time)
        rates, firsts, stops = (
            [self._rates[:, coins, period]],
            [*self._bounds[:-1]],
            [*self._bounds[1:]],
        )
        for burst, bounds in self._bursts:
            if burst.origin <= time <= mixture.periods.last:
                tile = (time - burst.origin) // burst.width
                rates.append(burst.rates[None, coins])
                firsts.append(bounds[tile])
                stops.append(bounds[tile + 1])
        sizes = np.subtract(stops, firsts)
        counts = self.random.poisson(np.concatenate(rates).T * sizes)
        if len(firsts) == 1:
            runs = self.random.integers(self.size, size=counts.sum())
        else:
            low, width = (np.tile(each, len(coins)).repeat(counts.flat) for each in (firsts, sizes))
            runs = low + (self.random.random(len(low)) * width).astype(np.intp)
        ends = itertools.pairwise([0, *counts.sum(axis=1).cumsum().tolist()])
        tosses = {c: runs[a:b] for c, (a, b) in zip(coins.tolist(), ends, strict=True) if a < b}
        if mixture.is_biased:
            self._record(tosses, time, period)
        return tosses

    def _record(self, tosses: Tosses, time: int, period: int) -> None:
        draws, periods = self._mixture.draws, self._mixture.periods
        for coin, runs in tosses.items():
            if not draws.is_biased[coin]:
                continue
            if not periods.is_frequent[coin]:
                cell = (time - draws.first) * len(draws.probabilities) + coin
                self._listed.append(cell * self.size + runs)
                continue
            if (coin, period) not in self._counted:
                kind = np.min_scalar_type(int(periods.tosses[coin, period]))
                self._counted[coin, period] = np.zeros(self.size, kind)
            self._counted[coin, period][runs] += 1  # once, however often a run is named

    def heads(self, wanted: Array) -> Heads:
        """Return what came up in the runs that a mask picks."""
        columns = zip(*self._rows(wanted), strict=True)
        return Heads(int(wanted.sum()), *map(np.concatenate, columns))

    def _rows(self, wanted: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        draws, periods, numbers = self._mixture.draws, self._mixture.periods, wanted.cumsum() - 1
        keys = np.concatenate([np.zeros(0, np.intp), *self._listed])
        keys = np.sort(keys[wanted[keys % self.size]])
        cells, runs = np.divmod(keys[np.diff(keys, prepend=-1) > 0], self.size)
        times, coins = np.divmod(cells, max(len(draws.probabilities), 1))
        yield numbers[runs], coins, times + draws.first, np.ones(len(runs))
        for (coin, period), counted in self._counted.items():
            counts = counted[wanted]
            runs = np.flatnonzero(counts)
            times = np.full(len(runs), periods.starts[period])
            yield runs, np.full(len(runs), coin), times, counts[runs]

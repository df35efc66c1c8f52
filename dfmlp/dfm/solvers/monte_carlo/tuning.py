"""Chooses the bias for importance sampling, from a few rounds of pilot runs.

The first round tries proposals that know nothing of the model: every rare coin is made about
equally likely (balanced failure biasing), at several strengths, over the whole mission, near its
end, or in a burst at any time. Each round then fits one more proposal to the runs that had the top
event (the cross-entropy method; Rubinstein and Kroese, 2004), and shares the runs out by what each
proposal explains. The pilot runs are not counted in the estimate, so they cannot bias it.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from dfmlp.dfm.solvers.monte_carlo.intervals import OWN_SHARE
from dfmlp.dfm.solvers.monte_carlo.mixture import Array, Burst, Heads, Mixture, Proposal

Pilot = Callable[[Mixture, int], tuple[Heads, list[Array]]]
"""Makes the runs of a round. It returns some of them, and a mask for each event to be estimated."""

_ROUNDS = 4
_FITS = 3  # in a round
_USELESS_SHARE = 0.01
_BLIND_SHARE = 0.2  # at least, for the first round's proposals, which find what a fit has missed
_STRONGEST = 4.0  # the Poisson rate at which a coin comes up 98 times in 100
_FACTORS = (0.25, 2, 4)  # for the rates of the coins that often come up anyway
_WINDOWS = (2, 8, 32, 128)  # steps
_LEAST_EFFECTIVE = 50  # weights are flattened until they are worth so many runs
_ENOUGH_EFFECTIVE = 500
_SIGNIFICANT = 3.5  # standard errors


def tuned(unbiased: Mixture, pilot: Pilot) -> Mixture:
    """Return a mixture under which the events come up often, with even weights."""
    blind = list(_blind_proposals(unbiased))
    if not blind:
        return unbiased
    least = np.r_[OWN_SHARE, np.full(len(blind), _BLIND_SHARE / len(blind))]
    shares = np.r_[OWN_SHARE, np.full(len(blind), (1 - OWN_SHARE) / len(blind))]
    mixture = unbiased._replace(proposals=[*unbiased.proposals, *blind], shares=shares)
    for number in range(_ROUNDS):
        heads, events = pilot(mixture, number)
        ratios = mixture.ratios(heads)
        weights = 1 / (mixture.shares @ ratios)
        found = [weights * event for event in events if (weights * event).any()]
        if not found:
            continue
        # How much each run adds to the relative variances, before the mixture divides it.
        rarest = min(each.sum() for each in found)
        stakes = np.sum([each / each.sum() * (rarest / each.sum()) for each in found], axis=0)
        proposals, targets = list(mixture.proposals), found
        for _ in range(_FITS):
            fitted = [_fitted(unbiased, heads, _flattened(target)) for target in targets]
            proposals += fitted
            more = unbiased._replace(proposals=[proposals[0], *fitted]).ratios(heads)[1:]
            ratios = np.concatenate([ratios, more])
            shares = _shares(ratios, stakes, np.r_[least, np.zeros(len(proposals) - len(least))])
            targets = [stakes / (shares @ ratios)]  # the runs that are still served worst
        # A pilot can miss the longer bursts, so those share in what the shorter ones have earned.
        bursts = [k for k, proposal in enumerate(proposals) if proposal.burst]
        shares[bursts] = (shares[bursts] + 2 * shares[bursts].sum() / max(len(bursts), 1)) / 3
        kept = np.flatnonzero((shares > _USELESS_SHARE) | (np.arange(len(shares)) < len(least)))
        shares = shares[kept] / shares[kept].sum()
        mixture = mixture._replace(proposals=[proposals[k] for k in kept], shares=shares)
        if len(found) == len(events) and min(map(_effective, found)) > _ENOUGH_EFFECTIVE:
            break
    return mixture


def _blind_proposals(unbiased: Mixture) -> Iterator[Proposal]:
    draws, periods, own = unbiased.draws, unbiased.periods, unbiased.proposals[0].rates
    tosses = periods.tosses * draws.is_biased[:, None]
    counts, steps = tosses.sum(axis=1), periods.last - periods.first
    if not counts.any():
        return

    def raised(each: float, where: Array) -> Array:
        """Return rates at which each coin comes up at least so often among some of its tosses."""
        rates: Array = np.maximum(
            own, (where > 0) * each / where.sum(axis=1, keepdims=True).clip(1)
        )
        return rates

    strengths = [min(2 / np.count_nonzero(counts), 1.0)]  # how often each coin comes up in a run
    while strengths[-1] < _STRONGEST:
        strengths.append(min(3 * strengths[-1], _STRONGEST))
    yield from (Proposal(raised(each, tosses)) for each in strengths)
    is_frequent = (periods.is_frequent & draws.is_biased)[:, None]
    for factor in _FACTORS if is_frequent.any() else ():
        yield Proposal(np.where(is_frequent, own * factor, raised(strengths[0], tosses)))
    is_repeated = counts > 1
    is_rare = is_repeated & ~periods.is_frequent
    for width in (each for each in _WINDOWS if is_repeated.any() and each < steps):
        is_late = (periods.starts > periods.last - width) | ~is_repeated[:, None]
        yield from (Proposal(raised(each, tosses * is_late)) for each in strengths[::2])
        if is_rare.any() and 2 * width < steps:
            once = raised(strengths[0], tosses * ~is_repeated[:, None])
            rates = is_rare * min(4 / is_rare.sum(), 2) / width
            for origin in periods.first + 1, periods.first + 1 - width // 2:
                tiles = (periods.last - origin) // width + 1
                yield Proposal(once, Burst(rates, width, origin, tiles))


def _effective(weights: Array) -> float:
    """Return how many runs of equal weight some weighted runs are worth."""
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled**2).sum())


def _flattened(weights: Array) -> Array:
    """Return a root of some weights, with the sum 1, so that a few runs cannot decide a fit."""
    enough = min(_LEAST_EFFECTIVE, np.count_nonzero(weights) / 2)
    weights = weights / weights.max()
    while _effective(weights) < enough:
        weights = weights**0.8
    flattened: Array = weights / weights.sum()
    return flattened


def _fitted(unbiased: Mixture, heads: Heads, weights: Array) -> Proposal:
    """Return the proposal under which each coin comes up as often as in some weighted runs.

    Noise in a fit would spread the weights. So a period keeps the coin's mean rate, and a coin its
    own rate, unless the runs differ from that significantly.
    """
    periods, own = unbiased.periods, unbiased.proposals[0].rates
    tosses, error = periods.tosses, _SIGNIFICANT / math.sqrt(_effective(weights))
    seen = np.zeros(tosses.shape)
    np.add.at(seen, (heads.coins, periods.of(heads.times)), weights[heads.runs] * heads.counts)

    def mean(where: Array) -> tuple[Array, Array]:
        number = (tosses * where).sum(axis=1, keepdims=True).clip(1)
        return (seen * where).sum(axis=1, keepdims=True) / number, number

    expected = mean(tosses > 0)[0] * tosses
    stands_out = abs(seen - expected) > error * np.sqrt(np.maximum(seen, expected))
    pooled, number = mean(~stands_out)
    usual = unbiased.draws.probabilities[:, None]
    pooled = np.where(abs(pooled - usual) > error * np.sqrt(usual / number), pooled, usual)
    chances = np.where(stands_out, seen / tosses.clip(1), pooled)
    rates = -np.log1p(-chances.clip(0, -math.expm1(-_STRONGEST)))
    lowest = np.where(usual * tosses.sum(axis=1, keepdims=True) < 0.1, own, own / 20)
    return Proposal(np.where(unbiased.draws.is_biased[:, None], np.maximum(rates, lowest), own))


def _shares(ratios: Array, stakes: Array, least: Array) -> Array:
    """Return the shares, none under the least, that minimise the sum of stakes over densities."""
    scales = ratios.max(axis=0)
    ratios, stakes = ratios / scales, stakes / scales
    stakes, room = stakes / stakes.max(), 1 - least.sum()
    free = np.full(len(least), room / len(least))
    for _ in range(25):
        free *= np.sqrt(ratios @ (stakes / ((least + free) @ ratios) ** 2))
        free *= room / free.sum()
    shares: Array = least + free
    return shares

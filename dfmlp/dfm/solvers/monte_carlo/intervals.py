"""Confidence intervals for a simulated probability, and when not to trust one."""

import math
from statistics import NormalDist
from typing import NamedTuple

CONFIDENCE = 0.95
OWN_SHARE = 0.1  # at least so many of the runs are not biased, so no weight passes its inverse
LEAST_EFFECTIVE = 100  # hits that weighted runs must be worth
LARGEST_SHARE = 0.03  # of the whole weight, that one run may have

_Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)


class Weights(NamedTuple):
    """The number of some runs, and their weights' sum, sum of squares and maximum."""

    runs: int = 0
    total: float = 0.0
    squares: float = 0.0
    largest: float = 0.0

    def plus(self, other: "Weights") -> "Weights":
        """Return the totals of these runs and some others together."""
        return Weights(
            self.runs + other.runs,
            self.total + other.total,
            self.squares + other.squares,
            max(self.largest, other.largest),
        )

    @property
    def effective(self) -> float:
        """How many runs of equal weight they are worth (Kish's effective sample size)."""
        return self.total**2 / self.squares if self.squares else 0.0

    @property
    def are_even(self) -> bool:
        """Whether enough runs carry the weight for their variance to be believed."""
        return self.effective >= LEAST_EFFECTIVE and self.largest <= LARGEST_SHARE * self.total


def wilson_interval(hits: int, runs: int) -> tuple[float, float]:
    """Return Wilson's score interval, which is still usable when there are few hits or none."""
    centre = (hits + _Z**2 / 2) / (runs + _Z**2)
    half = _Z * math.sqrt(hits * (runs - hits) / runs + _Z**2 / 4) / (runs + _Z**2)
    return centre - half if hits else 0.0, centre + half if hits < runs else 1.0


def weighted_estimate(
    hits: Weights, accepted: Weights, discards: bool
) -> tuple[float, tuple[float, float]]:
    """Return the probability from weighted runs, and its interval.

    It is the mean weight of the hits. If conditions can discard runs, or the top event is likely,
    it is the hits' share of all the weight instead, with the variance by the delta method.

    The interval is the gamma interval of Fay and Feuer (1997). It is skewed as sums of weights are,
    and allows for one more hit as heavy as the heaviest; or, with none, as heavy as any can be.
    """
    share, heaviest = min(hits.total / accepted.total, 1.0), 1 / OWN_SHARE
    if discards or share > 0.5:
        total = accepted.total
        spread = hits.squares * (1 - 2 * share) + accepted.squares * share**2
    else:
        total, share = accepted.runs, min(hits.total / accepted.runs, 1.0)
        spread = hits.squares - total * share**2
    variance = max(spread, 0.0) / total**2
    if share > 0.5:
        unseen = accepted.largest if hits.runs < accepted.runs else heaviest
        low, high = _gamma_interval(1 - share, variance, unseen / total)
        return share, (1 - high, 1 - low)
    return share, _gamma_interval(share, variance, (hits.largest or heaviest) / total)


def _gamma_interval(mean: float, variance: float, unseen: float) -> tuple[float, float]:
    def quantile(mean: float, variance: float, z: float) -> float:
        """Return a gamma distribution's quantile, by Wilson and Hilferty's approximation."""
        spread = math.sqrt(variance) / mean / 3 if mean else 0.0
        return mean * max(1 - spread**2 + z * spread, 0.0) ** 3

    high = max(quantile(mean + unseen, variance + unseen**2, _Z), mean + _Z * math.sqrt(variance))
    return quantile(mean, variance, -_Z), min(high, 1.0)

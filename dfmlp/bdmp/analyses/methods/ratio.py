"""A ratio of two sample means, with the confidence interval of the delta method."""

import numpy as np
from scipy.special import ndtri

from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.options import CONFIDENCE
from dfmlp.core.markov.arrays import Floats

_LEAST_ERROR = 1e-6  # a smaller variance is lost in the rounding of the squares


class Ratio:
    """The ratio of the means of pairs of positive samples, known to be at most `ceiling`."""

    def __init__(self, ceiling: float) -> None:
        self.runs, self._ceiling = 0, ceiling
        self._scales = np.ones(2)  # keep the squares within range
        self._sums, self._products = np.zeros(2), np.zeros((2, 2))

    def add(self, above: Floats, below: Floats) -> None:
        """Count some more pairs."""
        pairs = np.array([above, below])
        first_seen = (self._sums == 0) & pairs.any(axis=1)
        self._scales[first_seen] = pairs.max(axis=1)[first_seen]
        pairs /= self._scales[:, None]
        self._sums += pairs.sum(axis=1)
        self._products += pairs @ pairs.T
        self.runs += len(above)

    def estimate(self, more_error: float) -> Estimate:
        """Return the ratio so far. Its interval is widened by a share `more_error` of it."""
        weights = np.array([1, -1]) / self._sums
        deviation = np.sqrt(abs(weights @ self._products @ weights))
        error = max(_LEAST_ERROR, ndtri((1 + CONFIDENCE) / 2) * deviation + more_error)
        ratio = np.divide(*(self._sums * self._scales))
        ends = (ratio * np.array([[1], [1 - error], [1 + error]])).clip(0, self._ceiling)
        return Estimate("simulation", self.runs, *ends)

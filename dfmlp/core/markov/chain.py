"""A finite continuous-time Markov chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from dfmlp.core.markov.arrays import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Chain:
    """A chain's transition `rates`, its `start` state, and the states in which it is `down`.

    `rates` has a row for each source, and no diagonal. `depth` grows along most transitions that
    are not repairs. It only speeds up the solvers.
    """

    rates: csr_array
    start: int
    down: Mask
    depth: Indices

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.down)

    @cached_property
    def exit_rates(self) -> Floats:
        """The total rate out of each state."""
        return np.asarray(self.rates.sum(axis=1), np.float64)

    def initial(self) -> Floats:
        """Return the distribution at time 0."""
        distribution = np.zeros(self.size)
        distribution[self.start] = 1.0
        return distribution

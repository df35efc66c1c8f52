"""Block Gaussian elimination for the linear system of `sojourns`, for small or narrow chains.

As in the method of Grassmann, Taksar and Heyman, each pivot is a sum of rates, never a difference.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from dfmlp.core.markov.arrays import Floats
from dfmlp.support.watch import Watch

_MOST_CELLS = 15_000_000
_WIDTHS = (64, 1200)


class Elimination:
    """A direct solver. It orders the states into blocks, so that transitions join only neighbours.

    `is_feasible` says whether the blocks are small enough to be solved.
    """

    def __init__(self, rates: csr_array, watch: Watch) -> None:
        self._watch = watch
        # Absorbing states are entered from everywhere, so they stay out of the band.
        self._absorbing = np.diff(rates.indptr) == 0
        self._rates, self._order = rates, np.flatnonzero(~self._absorbing)
        band = rates[self._order][:, self._order]
        width = 0
        if band.nnz:
            order = reverse_cuthill_mckee(band)
            self._order, band = self._order[order], band[order][:, order]
            width = int(abs(np.subtract(*band.nonzero())).max(initial=0))
        width = max(width, _WIDTHS[0])
        self.is_feasible = width <= _WIDTHS[1] and width * len(self._order) <= _MOST_CELLS
        firsts = range(0, len(self._order) if self.is_feasible else 0, width)
        self._blocks = [slice(first, first + width) for first in firsts]
        self._within = [band[block, block] for block in self._blocks]
        self._forth = [band[a, b] for a, b in zip(self._blocks, self._blocks[1:], strict=False)]
        self._back = [band[b, a] for a, b in zip(self._blocks, self._blocks[1:], strict=False)]
        self._leak, self._inverses = np.zeros(0), list[Floats]()

    def solve(self, entries: Floats, leak: Floats) -> Floats:
        """Return the expected time in each state."""
        if not np.array_equal(leak, self._leak):
            self._factor(leak)
        blocks, x = self._blocks, entries[self._order]
        for at, forth in enumerate(self._forth):
            x[blocks[at + 1]] += forth.T @ (x[blocks[at]] @ self._inverses[at])
        for at in reversed(range(len(blocks))):
            if at < len(self._back):
                x[blocks[at]] += self._back[at].T @ x[blocks[at + 1]]
            x[blocks[at]] = x[blocks[at]] @ self._inverses[at]
        times = np.zeros(len(entries))
        times[self._order] = x
        np.divide(entries + times @ self._rates, leak, times, where=self._absorbing)
        return times

    def _factor(self, leak: Floats) -> None:
        self._leak, self._inverses = leak, []
        leak = (leak + self._rates @ self._absorbing.astype(np.float64))[self._order]
        for at, block in enumerate(self._blocks):
            self._watch.step()
            rates = self._within[at].toarray()
            if at:  # a detour through the earlier blocks becomes a transition, or a leak
                visits = self._back[at - 1] @ self._inverses[-1]
                rates += visits @ self._forth[at - 1]
                leak[block] += visits @ leak[self._blocks[at - 1]]
            onward = self._forth[at].sum(axis=1) if at < len(self._forth) else 0
            self._inverses.append(inverse(rates, leak[block] + onward))


def inverse(rates: Floats, leak: Floats) -> Floats:
    """Return the inverse of D - R as in `sojourns`, by halves. The diagonal is not read."""
    if len(leak) <= 1:
        return np.diag(1 / leak)
    a, b = slice(len(leak) // 2), slice(len(leak) // 2, None)
    within = inverse(rates[a, a], leak[a] + rates[a, b].sum(axis=1))
    exits, visits = within @ rates[a, b], rates[b, a] @ within
    whole = np.empty(rates.shape)
    whole[b, b] = inverse(rates[b, b] + rates[b, a] @ exits, leak[b] + visits @ leak[a])
    whole[a, b], whole[b, a] = exits @ whole[b, b], whole[b, b] @ visits
    whole[a, a] = within + whole[a, b] @ visits
    return whole

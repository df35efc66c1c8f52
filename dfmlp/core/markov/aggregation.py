"""Gauss-Seidel sweeps with multilevel aggregation, for the linear system of `sojourns`.

They solve the chains that are too large for `elimination`.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dfmlp.core.markov.arrays import Floats, Indices, sums
from dfmlp.core.markov.elimination import inverse

_COARSEST_STATES = 12
_MOST_BLOCKS = 200
_TINY = 1e-280  # keeps every weight positive


class Level:
    """One level of the aggregation: a chain whose matrix has a row per target, sorted by depth.

    The rates of a coarse level change from cycle to cycle.
    """

    def __init__(self, inward: csr_array, depth: Indices) -> None:
        self.inward, self._depth, size = inward, depth, len(depth)
        self._outward = inward.T @ np.ones(size)
        self._coarser: _Aggregation | None = None
        cuts = np.flatnonzero(np.diff(depth)) + 1
        self._blocks = []
        for first, end in pairwise([0, *cuts[:: 1 + len(cuts) // _MOST_BLOCKS], size]):
            cells = slice(inward.indptr[first], inward.indptr[end])
            block = csr_array((end - first, size))
            # Views, which the constructor would copy: a block must see its rates change.
            block.data, block.indices = inward.data[cells], inward.indices[cells]
            block.indptr = inward.indptr[first : end + 1] - cells.start
            self._blocks.append((slice(first, end), block))

    def set_rates(self, rates: Floats) -> None:
        """Replace the rates of the transitions, which stay where they are."""
        self.inward.data[:] = rates
        self._outward = sums(self.inward.indices, rates, len(self._depth))

    def cycle(self, x: Floats, entries: Floats, leak: Floats) -> Floats:
        """Improve x in place: sweep down, balance the groups of states, and sweep up."""
        if len(x) <= _COARSEST_STATES:
            return np.maximum(entries @ inverse(self.inward.toarray().T, leak), _TINY)
        out = self._outward + leak
        for rows, block in self._blocks:
            x[rows] = np.maximum((entries[rows] + block @ x) / out[rows], _TINY)
        self._coarser = self._coarser or _Aggregation(self.inward, self._depth)
        x = self._coarser.balance(x, entries, leak)
        for rows, block in reversed(self._blocks):
            x[rows] = np.maximum((entries[rows] + block @ x) / out[rows], _TINY)
        return x


class _Aggregation:
    """Groups each state with the target of its fastest transition.

    Sweeps are slow to move weight between sets of states that the chain seldom leaves. Such a set
    is closed under its fastest transitions, so a coarser level sees it whole.
    """

    def __init__(self, inward: csr_array, depth: Indices) -> None:
        self._inward, size = inward, len(depth)
        sources = inward.indices
        targets = np.repeat(np.arange(size, dtype=np.int32), np.diff(inward.indptr))
        fastest = np.zeros(size)
        np.maximum.at(fastest, sources, inward.data)
        chosen = inward.data == fastest[sources]
        partner = np.full(size, fastest.argmin())  # the states with no way on go together
        partner[sources[chosen]] = targets[chosen]
        links: csr_array = csr_array(
            (np.ones(size), partner, np.arange(size + 1)), shape=(size, size)
        )
        count, group = connected_components(links, directed=False)
        first_members = np.sort(np.unique(group, return_index=True)[1])
        self._group = np.argsort(group[first_members]).astype(np.int32)[group]

        crossing = np.flatnonzero(self._group[sources] != self._group[targets])
        self._crossing, self._sources = crossing.astype(sources.dtype), sources[crossing]
        keys = self._group[targets[crossing]] * np.int64(count) + self._group[self._sources]
        del targets, chosen, crossing
        pairs = np.unique(keys)
        self._pair = np.searchsorted(pairs, keys).astype(sources.dtype)
        starts = np.searchsorted(pairs, np.arange(count + 1) * count).astype(sources.dtype)
        columns = (pairs % count).astype(sources.dtype)
        coarse = csr_array((np.ones(len(pairs)), columns, starts), shape=(count, count))
        self._level = Level(coarse, depth[first_members])

    def balance(self, x: Floats, entries: Floats, leak: Floats) -> Floats:
        """Return x with each group's total solved on the coarser level, in the same proportions."""
        group, level = self._group, self._level
        totals = sums(group, x)
        share = x / totals[group]
        flows = self._inward.data[self._crossing] * share[self._sources]
        level.set_rates(sums(self._pair, flows, level.inward.nnz))
        totals = level.cycle(totals, sums(group, entries), sums(group, share * leak))
        balanced: Floats = share * totals[group]
        return balanced

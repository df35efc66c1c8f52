"""The expected time in each state of a chain that leaks, with small relative errors.

This is the linear system x (D - R) = b: R holds the rates, D each state's total rate out with its
leak, and b the entries from outside. Factoring it would fill in, and subtracting would lose the
rare failures. So small systems are solved as Grassmann, Taksar and Heyman do, without subtraction,
and large ones by Gauss-Seidel sweeps with multilevel aggregation, which only adds and multiplies.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dfmlp.bdmp.arrays import Floats, Indices, sums
from dfmlp.watch import Watch

PRECISION = 1e-12
DIRECT_STATES = 1200
_COARSEST_STATES = 12
_MOST_CYCLES = 3000
_MOST_BLOCKS = 200
_HISTORY = 8
_TINY = 1e-280  # keeps every weight positive


class NoConvergence(ArithmeticError):
    """An iteration did not settle, or its numbers left the range of floating point."""


class Sojourns:
    """Solves for one chain, again and again. From every state, the chain must leak in the end."""

    def __init__(self, rates: csr_array, depth: Indices, watch: Watch) -> None:
        self._watch = watch
        self._order = np.argsort(depth, kind="stable")
        inward = csr_array(rates[self._order].T)[self._order]
        self._level = _Level(inward, depth[self._order])
        self._inverse: tuple[Floats, Floats] | None = None

    def solve(
        self,
        entries: Floats,
        leak: Floats,
        precision: float = PRECISION,
        guess: Floats | None = None,
    ) -> Floats:
        """The expected time in each state."""
        order, level = self._order, self._level
        entries, leak = entries[order], leak[order]
        with np.errstate(all="ignore"):
            if len(order) <= DIRECT_STATES:
                if self._inverse is None or not np.array_equal(self._inverse[0], leak):
                    self._inverse = leak, _inverse(level.inward.toarray().T, leak)
                found = entries @ self._inverse[1]
            else:
                first = np.zeros(len(order)) if guess is None else guess[order]
                found = self._iterate(lambda x: level.cycle(x, entries, leak), first, precision)
        if not np.isfinite(found).all():
            raise NoConvergence
        sojourns = np.empty_like(found)
        sojourns[order] = found
        return sojourns

    def _iterate(self, cycle: Callable[[Floats], Floats], x: Floats, precision: float) -> Floats:
        """Anderson's acceleration, on logarithms so that every state counts alike."""
        x = cycle(x)
        steps, turns = np.zeros((2, _HISTORY, len(x)))
        gram = np.zeros((_HISTORY, _HISTORY))
        known, last_size = 0, np.inf
        last: tuple[Floats, Floats] | None = None
        for _ in range(_MOST_CYCLES):
            self._watch.step()
            better = cycle(x.copy())
            change = np.log(better / x)
            size = float(np.abs(change).max())
            if size <= precision:
                return better
            if not np.isfinite(size):
                break
            x = better
            if last is None or size > 1 or size > 4 * last_size:
                known = 0  # too far from the solution to extrapolate
            else:
                slot, known = known % _HISTORY, known + 1
                used = min(known, _HISTORY)
                turn = change - last[1]
                length = np.linalg.norm(turn) or 1.0
                turns[slot], steps[slot] = turn / length, np.log(better / last[0]) / length
                gram[slot, :used] = gram[:used, slot] = turns[:used] @ turns[slot]
                mix = np.linalg.lstsq(gram[:used, :used], turns[:used] @ change, rcond=1e-12)[0]
                x = better * np.exp(-(mix @ steps[:used]).clip(-1, 1))
            last, last_size = (better, change), size
        raise NoConvergence


class _Level:
    """A chain with a row for each target, sorted by depth. A coarse level's rates change."""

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
        self.inward.data[:] = rates
        self._outward = sums(self.inward.indices, rates, len(self._depth))

    def cycle(self, x: Floats, entries: Floats, leak: Floats) -> Floats:
        """Improve x in place: sweep down, balance the groups of states, and sweep up."""
        if len(x) <= _COARSEST_STATES:
            return np.maximum(entries @ _inverse(self.inward.toarray().T, leak), _TINY)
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
        self._level = _Level(coarse, depth[first_members])

    def balance(self, x: Floats, entries: Floats, leak: Floats) -> Floats:
        """Give each group its due, keeping the proportions within it."""
        group, level = self._group, self._level
        totals = sums(group, x)
        share = x / totals[group]
        flows = self._inward.data[self._crossing] * share[self._sources]
        level.set_rates(sums(self._pair, flows, level.inward.nnz))
        totals = level.cycle(totals, sums(group, entries), sums(group, share * leak))
        balanced: Floats = share * totals[group]
        return balanced


def _inverse(rates: Floats, leak: Floats) -> Floats:
    """The inverse of D - R, by halves. The diagonal of `rates` is not read."""
    if len(leak) <= 1:
        return np.diag(1 / leak)
    a, b = slice(len(leak) // 2), slice(len(leak) // 2, None)
    within = _inverse(rates[a, a], leak[a] + rates[a, b].sum(axis=1))
    exits, visits = within @ rates[a, b], rates[b, a] @ within
    whole = np.empty(rates.shape)
    whole[b, b] = _inverse(rates[b, b] + rates[b, a] @ exits, leak[b] + visits @ leak[a])
    whole[a, b], whole[b, a] = exits @ whole[b, b], whole[b, b] @ visits
    whole[a, a] = within + whole[a, b] @ visits
    return whole

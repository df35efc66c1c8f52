"""The expected time in each state of a chain until the chain is left, with small relative errors.

A state's leak is its rate out of the chain. The MTTF, the steady state and implicit time steps all
come down to these times. `elimination.py` solves small chains, and `aggregation.py` large ones.

This is the linear system x (D - R) = b: R holds the rates, D each state's total rate out with its
leak, and b the entries from outside. A library's LU factors would fill in, and its subtractions
would lose the rare failures. Both solvers here only add, multiply and divide.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.sparse import csr_array

from dfmlp.core.markov.aggregation import Level
from dfmlp.core.markov.arrays import Floats, Indices
from dfmlp.core.markov.elimination import Elimination
from dfmlp.support.watch import Watch

PRECISION = 1e-12
DIRECT_STATES = 1000
_USUAL_CYCLES, _MOST_CYCLES = 60, 3000
_HISTORY = 8


class NoConvergence(ArithmeticError):
    """An iteration did not settle, or its numbers left the range of floating point."""


class Sojourns:
    """Solves one chain's linear system for any entries and leaks. Each state must reach a leak."""

    def __init__(self, rates: csr_array, depth: Indices, watch: Watch) -> None:
        self._rates, self._watch = rates, watch
        self._order = np.argsort(depth, kind="stable")
        self._level = Level(csr_array(rates[self._order].T)[self._order], depth[self._order])
        self._direct = Elimination(rates, watch) if len(depth) <= DIRECT_STATES else None

    def solve(
        self,
        entries: Floats,
        leak: Floats,
        precision: float = PRECISION,
        guess: Floats | None = None,
    ) -> Floats:
        """Return the expected time in each state."""
        with np.errstate(all="ignore"):
            times = self._solve(entries, leak, precision, guess)
        if not np.isfinite(times).all():
            raise NoConvergence
        return times

    def _solve(
        self, entries: Floats, leak: Floats, precision: float, guess: Floats | None
    ) -> Floats:
        order = self._order
        first = np.zeros(len(order)) if guess is None else guess[order]
        iterates = self._iterates(first, entries[order], leak[order])
        for patience in (_USUAL_CYCLES, _MOST_CYCLES):
            if self._direct and self._direct.is_feasible:
                return self._direct.solve(entries, leak)
            for x, change in islice(iterates, patience):
                if change <= precision:
                    times = np.empty_like(x)
                    times[order] = x
                    return times
            # Sweeps are slow where paths are long, as in a large MULTI. Such a chain is narrow.
            self._direct = self._direct or Elimination(self._rates, self._watch)
        raise NoConvergence

    def _iterates(self, x: Floats, entries: Floats, leak: Floats) -> Iterator[tuple[Floats, float]]:
        """Yield ever better solutions, each with its largest relative change.

        This is Anderson's acceleration, on logarithms so that every state counts alike.
        """
        x = self._level.cycle(x, entries, leak)
        steps, turns = np.zeros((2, _HISTORY, len(x)))
        gram = np.zeros((_HISTORY, _HISTORY))
        known, last_size = 0, np.inf
        last: tuple[Floats, Floats] | None = None
        while True:
            self._watch.step()
            better = self._level.cycle(x.copy(), entries, leak)
            change = np.log(better / x)
            size = float(np.abs(change).max())
            if np.isnan(size):
                return
            yield better, size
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

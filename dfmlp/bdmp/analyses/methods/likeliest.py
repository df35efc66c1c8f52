"""Chooses the likeliest states of a chain, in rounds, for `bounds.py` and `head_start.py`."""

import numpy as np

from dfmlp.bdmp.analyses.options import BdmpOptions
from dfmlp.bdmp.analyses.states.explorer import Explorer
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov.arrays import Floats
from dfmlp.support.watch import Watch

FIRST_STATES = 200
_GROWTH = 1.5  # new states in a round, for each old one
_EXPANDED = -np.inf  # as a number of entries, which nothing added can raise


class LikeliestStates:
    """A growing set of the states that are entered most often.

    `forgetting` is the rate at which the future stops mattering: one over the mission time.
    """

    def __init__(self, rules: Rules, options: BdmpOptions, forgetting: float, watch: Watch) -> None:
        self.explorer = Explorer(rules, options.absorbing, options.memory_limit, watch)
        self._forgetting = forgetting
        self._expand(np.ones(self.explorer.found), FIRST_STATES)

    def grow(self, sojourns: Floats) -> None:
        """Add the states that are entered most, given the time in each state of the last chain."""
        explorer = self.explorer
        # The last round is cut to fit, since one that overflows gives nothing.
        growth = min(_GROWTH, 0.9 / explorer.fullness - 1)
        if growth < 0.1:
            raise explorer.out_of_memory()
        entries = explorer.inflow(sojourns)
        entries[explorer.expanded] = _EXPANDED
        self._expand(entries, 1 + int(growth * len(explorer.expanded)))

    def _expand(self, entries: Floats, quota: int) -> None:
        """Expand the best of the frontier, and follow on from it to states that are as good."""
        explorer, rank = self.explorer, quota // 2 + 1
        least = max(0.0, np.partition(entries, -rank)[-rank]) if rank < len(entries) else 0.0
        wave = np.flatnonzero(entries >= least)
        while quota and len(wave):
            wave = wave[np.argsort(-entries[wave], kind="stable")[:quota]]
            quota -= len(wave)
            weights, entries[wave] = entries[wave], _EXPANDED
            following = [wave[:0]]
            for first in range(0, len(wave), explorer.batch):
                batch = wave[first : first + explorer.batch]
                for source, target, share in explorer.expand(batch, self._forgetting):
                    if len(entries) < explorer.found:
                        entries = np.pad(entries, (0, explorer.found * 5 // 4 - len(entries)))
                    np.add.at(entries, target, weights[first + source] * share)
                    following.append(np.unique(target[entries[target] >= least]))
            wave = np.unique(np.concatenate(following))

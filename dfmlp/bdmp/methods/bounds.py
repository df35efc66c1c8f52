"""Bounds from the likeliest part of a chain.

Paths that stay within the part are followed exactly. Those that leave it count as up for the lower
bound and as down for the upper one, so the bounds hold whichever part is chosen.
"""

from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.arrays import Floats
from dfmlp.bdmp.markov.sojourns import Sojourns
from dfmlp.bdmp.markov.transient import ACCURACY, transient
from dfmlp.bdmp.methods.estimate import Estimate
from dfmlp.bdmp.options import Options
from dfmlp.bdmp.states.explorer import LOST, Explorer
from dfmlp.bdmp.states.predicates import Rules
from dfmlp.watch import Watch

FIRST_STATES = 200
_GROWTH = 1.5  # new states in a round, for each old one
_EXPANDED = -np.inf  # as a number of entries, which nothing added can raise


def bounds(rules: Rules, options: Options, watch: Watch) -> Iterator[Estimate]:
    """Ever tighter bounds, until they meet the tolerance."""
    times, way_out = np.array(options.times), options.way_out("simulation")
    forgetting = 1 / (options.times[-1] or 1e-100)
    watch.begin("exploring the likeliest states", way_out)
    explorer = Explorer(rules, options.absorbing, options.memory_limit, watch)
    entries, quota = np.ones(explorer.found), FIRST_STATES
    while True:
        _expand_likeliest(explorer, entries, quota, forgetting)
        chain, states = explorer.chain(), len(explorer.expanded)
        sets = np.array([chain.down, np.arange(chain.size) == chain.size + LOST], np.float64)
        accuracy = max(ACCURACY, options.tolerance / 100)
        readings, error = transient(chain, times, sets, accuracy, watch)
        down, either = readings[:, 0], readings.sum(axis=1)
        lows, highs = (down - error * either).clip(0, 1), (either * (1 + error)).clip(0, 1)
        estimate = Estimate("bounds", states, ((down + either) / 2).clip(lows, highs), lows, highs)
        yield estimate
        if estimate.meets(options.tolerance):
            return
        if states == explorer.found:
            raise watch.limit_error("too many inst leaves are tried at once")
        watch.begin(f"tightening the bounds {lows[-1]:.4g} to {highs[-1]:.4g}", way_out)
        # The last round is cut to fit, since one that overflows gives nothing.
        growth = min(_GROWTH, 0.9 / explorer.fullness - 1)
        if growth < 0.1:
            raise explorer.out_of_memory()
        quota = 1 + int(growth * states)
        # A rough ranking will do, so the mission is given an exponential length.
        solver = Sojourns(chain.rates, chain.depth, watch)
        entries = explorer.inflow(
            solver.solve(chain.initial(), np.full(chain.size, forgetting), 0.01)
        )
        entries[explorer.expanded] = _EXPANDED
        del chain, solver


def _expand_likeliest(explorer: Explorer, entries: Floats, quota: int, forgetting: float) -> None:
    """Expand the states that are entered most, and follow on from them while that still holds."""
    rank = quota // 2 + 1
    least = max(0.0, np.partition(entries, -rank)[-rank]) if rank < len(entries) else 0.0
    wave = np.flatnonzero(entries >= least)
    while quota and len(wave):
        wave = wave[np.argsort(-entries[wave], kind="stable")[:quota]]
        quota -= len(wave)
        weights, entries[wave] = entries[wave], _EXPANDED
        following = []
        for first in range(0, len(wave), explorer.batch):
            batch = slice(first, first + explorer.batch)
            source, target, rate = explorer.expand(wave[batch])
            if len(entries) < explorer.found:
                entries = np.pad(entries, (0, explorer.found * 5 // 4 - len(entries)))
            flow = weights[batch][source] * rate / (np.bincount(source, rate)[source] + forgetting)
            flow, target = flow[target >= 0], target[target >= 0]
            np.add.at(entries, target, flow)
            following.append(target[entries[target] >= least])
        wave = np.unique(np.concatenate(following))

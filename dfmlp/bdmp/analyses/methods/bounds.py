"""Bounds from the likeliest part of a Markov chain, used when the whole chain is too big.

Paths that stay within the part are followed exactly. Those that leave it count as up for the lower
bound and as down for the upper one, so the bounds hold whichever part is chosen.
"""

from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.methods.likeliest import LikeliestStates
from dfmlp.bdmp.analyses.options import BdmpOptions
from dfmlp.bdmp.analyses.states.explorer import LOST
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.bdmp.analyses.states.rounds import TOO_MANY_TRIALS
from dfmlp.core.markov.sojourns import Sojourns
from dfmlp.core.markov.transient import ACCURACY, transient
from dfmlp.support.watch import Watch


def bounds(rules: Rules, options: BdmpOptions, watch: Watch) -> Iterator[Estimate]:
    """Yield ever tighter bounds, until they meet the tolerance."""
    times, way_out = np.array(options.times), options.way_out("simulation")
    forgetting = 1 / (options.times[-1] or 1e-100)
    watch.begin("exploring the likeliest states", way_out)
    part = LikeliestStates(rules, options, forgetting, watch)
    explorer = part.explorer
    while True:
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
            raise watch.limit_error(TOO_MANY_TRIALS)
        watch.begin(f"tightening the bounds (so far {estimate.so_far})", way_out)
        # A rough ranking will do, so the mission is given an exponential length.
        leak = np.full(chain.size, forgetting)
        sojourns = Sojourns(chain.rates, chain.depth, watch).solve(chain.initial(), leak, 0.01)
        del chain
        part.grow(sojourns)

"""The exact method: builds the whole continuous-time Markov chain, and solves it numerically.

`auto` tries it first.
"""

import math
from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.options import TIMED_MEASURES, BdmpOptions
from dfmlp.bdmp.analyses.states.explorer import Explorer
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov.long_run import limiting_down, mean_time_to_down
from dfmlp.core.markov.transient import ACCURACY, expected_seconds, transient
from dfmlp.support.watch import Watch

# Past this many states, or this share of the time limit, bounds are the better use of the time.
AUTO_STATES, _AUTO_SHARE = 2_000_000, 0.2


def exact(rules: Rules, options: BdmpOptions, watch: Watch) -> Iterator[Estimate]:
    """Yield one estimate, whose range is a single point."""
    timed = options.measure in TIMED_MEASURES
    way_out = options.way_out("bounds or simulation" if timed else "simulation")
    watch.begin("building the Markov chain", way_out)
    explorer = Explorer(rules, options.absorbing, options.memory_limit, watch)
    may_bound = timed and options.method == "auto"
    explorer.expand_all(AUTO_STATES if may_bound else math.inf)
    chain, states = explorer.chain(), explorer.found
    del explorer
    watch.begin(f"solving a chain of {states:,} states", way_out)
    if timed:
        times, sets = np.array(options.times), np.array([chain.down], np.float64)
        if may_bound and expected_seconds(chain, times) > _AUTO_SHARE * options.time_limit:
            raise watch.limit_error("it would take too long")
        values = transient(chain, times, sets, ACCURACY, watch)[0].ravel().clip(0, 1)
    else:
        solve = mean_time_to_down if options.measure == "mttf" else limiting_down
        values = np.array([solve(chain, watch)])
    yield Estimate("exact", states, values, values, values)

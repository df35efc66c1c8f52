"""A measure from the whole Markov chain."""

import math
from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.markov.long_run import limiting_down, mean_time_to_down
from dfmlp.bdmp.markov.transient import ACCURACY, transient
from dfmlp.bdmp.methods.estimate import Estimate
from dfmlp.bdmp.options import TIMED_MEASURES, Options
from dfmlp.bdmp.states.explorer import Explorer
from dfmlp.bdmp.states.predicates import Rules
from dfmlp.watch import Watch

AUTO_STATES = 2_000_000  # past this, bounds are the better use of the time


def exact(rules: Rules, options: Options, watch: Watch) -> Iterator[Estimate]:
    """One estimate, whose range is a point."""
    timed = options.measure in TIMED_MEASURES
    way_out = options.way_out("bounds or simulation" if timed else "simulation")
    watch.begin("building the Markov chain", way_out)
    explorer = Explorer(rules, options.absorbing, options.memory_limit, watch)
    explorer.expand_all(AUTO_STATES if timed and options.method == "auto" else math.inf)
    chain, states = explorer.chain(), explorer.found + options.absorbing
    del explorer
    watch.begin(f"solving a chain of {states:,} states", way_out)
    if timed:
        sets = np.array([chain.down], np.float64)
        values = transient(chain, np.array(options.times), sets, ACCURACY, watch)[0].ravel()
        values = values.clip(0, 1)
    else:
        solve = mean_time_to_down if options.measure == "mttf" else limiting_down
        values = np.array([solve(chain, watch)])
    yield Estimate("exact", states, values, values, values)

"""Unreliability and unavailability by Monte Carlo simulation, the last method that `auto` tries."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betaincinv

from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.methods.walk import Walk
from dfmlp.bdmp.analyses.options import CONFIDENCE, BdmpOptions
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov.arrays import Floats, Indices
from dfmlp.support.watch import Watch


def simulation(rules: Rules, options: BdmpOptions, watch: Watch) -> Iterator[Estimate]:
    """Yield ever better estimates, until the runs are made or the tolerance is met."""
    way_out = options.way_out("bounds")
    watch.begin("simulating", way_out)
    walk, times = Walk(rules, options, watch), np.array(options.times)
    hits, runs = np.zeros(len(times), np.int64), 0
    for size in walk.batches():
        hits, runs = hits + _runs_down(walk, size, times, options.absorbing), runs + size
        estimate = Estimate("simulation", runs, hits / runs, *_clopper_pearson(hits, runs))
        yield estimate
        if options.runs is None and estimate.meets(options.tolerance):
            return
        watch.begin(f"simulating (so far {estimate.so_far})", way_out)


def _runs_down(walk: Walk, size: int, times: Floats, absorbing: bool) -> Indices:
    """Simulate some new runs, and return how many are down at each time."""
    states, down = walk.at_start(size)
    clock, changes = np.zeros(size), np.zeros(len(times) + 1, np.int64)
    while len(states):
        totals, move = walk.choose(states)
        moving = (totals > 0) & ~(down & absorbing)
        stay = np.full(len(states), np.inf)
        np.divide(walk.random.standard_exponential(len(states)), totals, stay, where=moving)
        leaves = clock + stay
        np.add.at(changes, np.searchsorted(times, clock[down]), 1)
        np.add.at(changes, np.searchsorted(times, leaves[down]), -1)
        runs, states, down = walk.advance(states, np.flatnonzero(leaves <= times[-1]), move)
        clock = leaves[runs]
    return np.cumsum(changes)[:-1]


def _clopper_pearson(hits: Indices, runs: int) -> tuple[Floats, Floats]:
    """Return the exact binomial interval, which is still right with few hits or none."""
    tail, misses = (1 - CONFIDENCE) / 2, runs - hits
    lows = np.where(hits > 0, betaincinv(np.maximum(hits, 1), misses + 1, tail), 0.0)
    highs = np.where(misses > 0, betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1.0)
    return lows, highs

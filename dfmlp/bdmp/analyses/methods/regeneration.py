"""Regenerative simulation of the MTTF and the steady state, used when the chain is too big.

A cycle runs from the initial state back to it. Cycles are independent, so each measure is a ratio
of two means: the length of a cycle over the chance that it ends down, and the time down over the
length. No warm-up biases them.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dfmlp.bdmp.analyses.methods.estimate import Estimate
from dfmlp.bdmp.analyses.methods.head_start import head_start
from dfmlp.bdmp.analyses.methods.ratio import Ratio
from dfmlp.bdmp.analyses.methods.simulation import simulation
from dfmlp.bdmp.analyses.methods.walk import Walk
from dfmlp.bdmp.analyses.options import BdmpOptions
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.bdmp.model.model import OnDemand
from dfmlp.core.markov.arrays import Floats, Mask, States
from dfmlp.core.markov.state_table import differ
from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch

# Rare long cycles weigh heavily, so the normal interval cannot be trusted on a small sample.
_FEWEST_FAILURES, _FEWEST_RUNS = 100, 10_000
_LONGEST_CYCLE = 100_000
_SLOWEST_REPAIR = 1e-9  # beside the fastest one; a slower repair ends no cycle that can be run


def regeneration(rules: Rules, options: BdmpOptions, watch: Watch) -> Iterator[Estimate]:
    """Yield ever better estimates, until the runs are made or the tolerance is met."""
    walk, way_out = Walk(rules, options, watch), options.way_out("exact")
    if not options.absorbing and _never_repaired(rules, walk):
        yield from simulation(rules, replace(options, times=(sys.float_info.max,)), watch)
        return
    watch.begin(f"simulating, until {_FEWEST_FAILURES} runs have failed", way_out)
    # If simulation is asked for, no part is solved exactly, so that it is an independent check.
    plain = options.method == "simulation" or options.runs or rules.graph.opening
    ahead = None if plain else head_start(rules, options, watch)
    ratio, failures = Ratio(math.inf if options.absorbing else 1.0), 0
    for size in walk.batches():
        states, down = ahead.draw(size, walk.random) if ahead else walk.at_start(size)
        cycles, stuck = _cycles(walk, states, down, options.absorbing, watch)
        if options.absorbing and (walk.starts_down or stuck):
            # One history that never fails proves the mean infinite.
            certain = np.array([0.0 if walk.starts_down else math.inf])
            yield Estimate("simulation", ratio.runs + size, certain, certain, certain)
            return
        if stuck:
            raise _no_return()
        failures += int(np.count_nonzero(cycles[1:].any(axis=0)))
        length, time_down, ends_down = ahead.completed(cycles) if ahead else cycles
        ratio.add(*((length, ends_down) if options.absorbing else (time_down, length)))
        # Until enough runs have failed, allow for that many more having been missed.
        doubt = 0.0 if failures >= _FEWEST_FAILURES else math.inf
        if doubt and ahead:
            doubt = ahead.weight_of_failures(
                cycles, options.absorbing, _FEWEST_FAILURES / ratio.runs
            )
        if doubt < 0.5:
            yield (estimate := ratio.estimate(doubt))
            is_enough = ratio.runs >= _FEWEST_RUNS and estimate.meets(options.tolerance)
            if is_enough and not options.runs:
                return
            watch.begin(f"simulating (so far {estimate.so_far})", way_out)
    if failures < _FEWEST_FAILURES:
        raise LimitError(
            f"Only {failures} of {ratio.runs:,} runs failed, and an interval needs "
            f"{_FEWEST_FAILURES}. Raise --runs, or try --method exact."
        )


def _never_repaired(rules: Rules, walk: Walk) -> bool:
    """Whether no leaf is repaired. Raises LimitError if only some are, as no cycle then ends."""
    leaves, moves = rules.layout.leaves, walk.moves.all
    failing = {move.leaf for move in moves if move.active is not None}
    failing |= {name for name, leaf in leaves.items() if isinstance(leaf, OnDemand) and leaf.gamma}
    repairs = {move.leaf: move.rate for move in moves if move.active is None}
    fastest = max((repairs.get(name, 0) for name in failing), default=0)
    if fastest and any(repairs.get(name, 0) < _SLOWEST_REPAIR * fastest for name in failing):
        raise _no_return()
    return not fastest


def _no_return() -> LimitError:
    return LimitError(
        "This model does not keep coming back to its initial state, so simulation cannot find its "
        "limit. Try --method exact, or --measure unavailability with a long --time."
    )


def _cycles(
    walk: Walk, states: States, down: Mask, absorbing: bool, watch: Watch
) -> tuple[Floats, bool]:
    """Run some cycles. Return each one's length, time down and end; and whether any got stuck."""
    length, time_down, ends_down = record = np.zeros((3, len(states)))
    ends_down[:] = down & absorbing
    cycle, stuck = np.flatnonzero(ends_down == 0), False
    states, down = states[cycle], down[cycle]
    for _ in range(_LONGEST_CYCLE):
        if not len(cycle):
            return record, stuck
        totals, move = walk.choose(states)
        moving = totals > 0
        stuck, ends_down[cycle[~moving]] = stuck or not moving.all(), down[~moving]
        stay = 1 / totals[moving]  # the mean serves as well as a draw, with less variance
        length[cycle[moving]] += stay
        time_down[cycle[moving]] += stay * down[moving]
        runs, states, down = walk.advance(states, np.flatnonzero(moving), move)
        ends_down[cycle[runs]] = down & absorbing
        going = differ(states, walk.start) & ~(down & absorbing)
        cycle, states, down = cycle[runs][going], states[going], down[going]
    raise watch.limit_error(f"a cycle has gone on for {_LONGEST_CYCLE:,} moves")

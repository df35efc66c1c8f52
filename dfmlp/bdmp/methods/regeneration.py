"""The MTTF and the steady state by simulation, in cycles from the initial state back to it.

Cycles are independent, so each measure is a ratio of two means: the length of a cycle over the
chance that it ends down, and the time down over the length. No warm-up biases them.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from dfmlp.bdmp.arrays import Floats
from dfmlp.bdmp.methods.estimate import Estimate
from dfmlp.bdmp.methods.walk import Walk
from dfmlp.bdmp.model import OnDemand, Phase
from dfmlp.bdmp.options import CONFIDENCE, Options
from dfmlp.bdmp.states.predicates import Rules
from dfmlp.bdmp.states.table import differ
from dfmlp.errors import LimitError
from dfmlp.watch import Watch

_FEWEST_FAILURES = 100  # with fewer, the normal interval cannot be trusted
_LONGEST_CYCLE = 100_000


def regeneration(rules: Rules, options: Options, watch: Watch) -> Iterator[Estimate]:
    """Ever better estimates, until the runs are made or the interval meets the tolerance."""
    way_out = options.way_out("exact")
    watch.begin(f"simulating, until {_FEWEST_FAILURES} cycles have failed", way_out)
    walk = Walk(rules, options, watch)
    to_the_end = not options.absorbing and _never_repaired(rules, walk)
    sums, products, runs, failures = np.zeros(2), np.zeros((2, 2)), 0, 0
    for size in walk.batches():
        length, time_down, ends_down, stuck = _cycles(walk, size, options.absorbing, watch)
        runs += size
        if options.absorbing and (walk.starts_down or stuck.any()):
            # One history that never fails proves the mean infinite.
            certain = np.array([0.0 if walk.starts_down else math.inf])
            yield Estimate("simulation", runs, certain, certain, certain)
            return
        if options.absorbing:
            pairs = np.array([length, ends_down])
        elif to_the_end:
            pairs = np.array([ends_down, np.ones(size)])
        elif stuck.any():
            raise _no_return()
        else:
            pairs = np.array([time_down, length])
        sums, products = sums + pairs.sum(axis=1), products + pairs @ pairs.T
        failures += int(np.count_nonzero(ends_down + time_down))
        if failures >= _FEWEST_FAILURES:
            estimate = _ratio(sums, products, runs, math.inf if options.absorbing else 1.0)
            yield estimate
            if options.runs is None and estimate.meets(options.tolerance):
                return
            so_far = f"{estimate.lows[0]:.4g} to {estimate.highs[0]:.4g} after {runs:,} runs"
            watch.begin(f"simulating: {so_far}", way_out)
    if failures < _FEWEST_FAILURES:
        raise LimitError(
            f"Only {failures} of {runs:,} runs failed, and an interval needs {_FEWEST_FAILURES}. "
            "Raise --runs, or try --method exact."
        )


def _never_repaired(rules: Rules, walk: Walk) -> bool:
    """Whether no leaf is repaired, as against all. A mixture has no cycles, and is refused."""
    leaves = rules.layout.leaves
    failing = {move.leaf for move in walk.moves.all if move.active is not None}
    failing |= {name for name, leaf in leaves.items() if isinstance(leaf, OnDemand) and leaf.gamma}
    repaired = {move.leaf for move in walk.moves.all if move.active is None}
    if failing - repaired and failing & repaired:
        raise _no_return()
    return not any(name in failing or not isinstance(leaves[name], Phase) for name in repaired)


def _no_return() -> LimitError:
    return LimitError(
        "This model does not keep coming back to its initial state, so simulation cannot find its "
        "limit. Try --method exact, or --measure unavailability with a long --time."
    )


def _cycles(walk: Walk, size: int, absorbing: bool, watch: Watch) -> Floats:
    """For each new cycle: its length, its time down, if it ends down, and if it gets stuck."""
    length, time_down, ends_down, stuck = record = np.zeros((4, size))
    states, down = walk.start.repeat(size, axis=0), np.full(size, walk.starts_down)
    cycle = np.arange(0 if absorbing and walk.starts_down else size)
    for _ in range(_LONGEST_CYCLE):
        if not len(cycle):
            return record
        totals, move = walk.choose(states)
        moving = totals > 0
        stuck[cycle[~moving]], ends_down[cycle[~moving]] = 1, down[~moving]
        stay = 1 / totals[moving]  # the mean serves as well as a draw, with less variance
        length[cycle[moving]] += stay
        time_down[cycle[moving]] += stay * down[moving]
        runs, states, down = walk.advance(states, np.flatnonzero(moving), move)
        ends_down[cycle[runs]] = down & absorbing
        going = differ(states, walk.start) & ~(down & absorbing)
        cycle, states, down = cycle[runs][going], states[going], down[going]
    raise _no_return()


def _ratio(sums: Floats, products: Floats, runs: int, ceiling: float) -> Estimate:
    """A ratio of two means, with the interval of the delta method."""
    value = sums[0] / sums[1]
    weights = np.array([1, -value])
    deviation = math.sqrt(max(0.0, weights @ products @ weights)) / sums[1]
    margin = ndtri((1 + CONFIDENCE) / 2) * deviation
    low, high = max(0.0, value - margin), min(ceiling, value + margin)
    return Estimate("simulation", runs, np.array([value]), np.array([low]), np.array([high]))

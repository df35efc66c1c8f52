"""The mean time to failure and the limiting unavailability of a continuous-time chain."""

import math

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from dfmlp.core.markov.arrays import Floats, Indices, Mask
from dfmlp.core.markov.chain import Chain
from dfmlp.core.markov.sojourns import PRECISION, Sojourns
from dfmlp.support.watch import Watch


def mean_time_to_down(chain: Chain, watch: Watch) -> float:
    """Return the expected time to the first down state, all of which must be absorbing."""
    if (closed_states(chain) & ~chain.down).any():
        return math.inf
    return float(time_within(chain, _reachable(chain) & ~chain.down, chain.initial(), watch).sum())


def limiting_down(chain: Chain, watch: Watch) -> float:
    """Return the limit of the probability of being down, over all the closed classes."""
    group, closed = _classes(chain)
    passing = time_within(chain, _reachable(chain) & ~closed, chain.initial(), watch)
    arrivals = (chain.initial() + passing @ chain.rates) * closed
    down_share = np.bincount(group, chain.down) / np.bincount(group)
    mixed = closed & (down_share[group] > 0) & (down_share[group] < 1)
    if mixed.any():
        weights = _stationary(chain, group, mixed, watch)
        totals = np.bincount(group, weights)
        np.divide(np.bincount(group, weights * chain.down), totals, down_share, where=totals > 0)
    return min(1.0, float(arrivals @ down_share[group]))


def closed_states(chain: Chain) -> Mask:
    """Return the states of the classes that the chain can enter, and then never leaves."""
    return _classes(chain)[1]


def _reachable(chain: Chain) -> Mask:
    reached = np.zeros(chain.size, np.bool_)
    reached[breadth_first_order(chain.rates, chain.start, return_predecessors=False)] = True
    return reached


def _classes(chain: Chain) -> tuple[Indices, Mask]:
    """Return each state's communicating class, and whether that is entered and never left."""
    count, group = connected_components(chain.rates, connection="strong")
    sources = np.repeat(group, np.diff(chain.rates.indptr))
    is_left = np.zeros(count, np.bool_)
    is_left[sources[sources != group[chain.rates.indices]]] = True
    return group, ~is_left[group] & _reachable(chain)


def _stationary(chain: Chain, group: Indices, states: Mask, watch: Watch) -> Floats:
    """Return long-run weights in closed classes: each state's time between visits to a home.

    The home is a heavy state, found by a rough solution, or else the weights could overflow.
    """
    slow_leak = 1e-30 * float(chain.exit_rates[states].max())
    rough = time_within(chain, states, np.where(states, slow_leak, 0.0), watch, slow_leak, 0.01)
    heaviest_first = np.argsort(-rough)[: np.count_nonzero(rough)]
    homes = np.zeros(chain.size)
    homes[heaviest_first[np.unique(group[heaviest_first], return_index=True)[1]]] = 1.0
    return homes + time_within(chain, states & (homes == 0), homes @ chain.rates, watch)


def time_within(
    chain: Chain,
    inside: Mask,
    entries: Floats,
    watch: Watch,
    more_leak: float = 0.0,
    precision: float = PRECISION,
) -> Floats:
    """Return the expected time in each state of a set, until the set is left."""
    times, kept = np.zeros(chain.size), np.flatnonzero(inside)
    if entries[kept].any():
        leak = (chain.rates @ (~inside).astype(np.float64))[kept] + more_leak
        solver = Sojourns(chain.rates[kept][:, kept], chain.depth[kept], watch)
        times[kept] = solver.solve(entries[kept], leak, precision)
    return times

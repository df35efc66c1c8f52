"""The probability of the likeliest path to failure from each state, by Dijkstra's algorithm.

The search for sequences uses it to prune.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dfmlp.bdmp.analyses.states.explorer import DOWN, Explorer
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov.arrays import Floats, States
from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch

MOST_STATES = 100_000
_NUDGE = 1e-300  # a weight of 0 would mean no transition


class Prospects:
    """Upper bounds on the probability of one path to failure: exact if states are few, else 1."""

    def __init__(self, rules: Rules, gigabytes: float, watch: Watch) -> None:
        explorer = Explorer(rules, True, min(gigabytes, 0.4), watch)
        self._known = None
        try:
            explorer.expand_all(MOST_STATES)
            chain = explorer.chain()
        except LimitError:
            return
        moves = chain.rates.tocoo()
        onward = moves.col != chain.start  # no sequence goes back there
        costs = np.log(chain.exit_rates[moves.row]) - np.log(moves.data)
        cells = np.maximum(costs, _NUDGE)[onward], (moves.col[onward], moves.row[onward])
        (distances,) = dijkstra(csr_array(cells, shape=moves.shape), indices=[chain.size + DOWN])
        # The states were expanded in the order of their numbers, so the chain has that order too.
        self._known = explorer.table, np.exp(-distances)

    def of(self, states: States) -> Floats:
        """Return the bound for each of some states that are up."""
        if self._known is None:
            return np.ones(len(states))
        table, chances = self._known
        ceilings: Floats = chances[table.number(states)]
        return ceilings

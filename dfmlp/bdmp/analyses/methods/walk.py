"""Simulates many random histories of a model side by side, for both kinds of simulation."""

from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.analyses.options import BdmpOptions
from dfmlp.bdmp.analyses.states.moves import Moves
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.bdmp.analyses.states.rounds import Rounds
from dfmlp.core.markov.arrays import Floats, Indices, Mask, States
from dfmlp.core.markov.state_table import StateTable
from dfmlp.support.watch import Watch

_FIRST_RUNS = 1000
_MOST_WORDS = 1 << 18  # of the states of one batch of runs


class Walk:
    """Draws the moves of many runs at once. The same seed gives the same histories."""

    def __init__(self, rules: Rules, options: BdmpOptions, watch: Watch) -> None:
        self.random = np.random.default_rng(options.seed)
        self.moves, self._rounds = Moves(rules), Rounds(rules, options.absorbing, watch)
        self._words, self._runs = rules.layout.words, options.runs
        self._opens = rules.graph.opening is not None  # then the first move takes no time
        start = self._rounds.start()
        self.start, self.starts_down = start.states, bool(start.down[0])

    def batches(self) -> Iterator[int]:
        """Yield how many runs to make at a time: few at first, so that a slow model shows some."""
        size, done = _FIRST_RUNS, 0
        while self._runs is None or done < self._runs:
            yield size if self._runs is None else min(size, self._runs - done)
            done += size
            size = min(2 * size, max(_FIRST_RUNS, _MOST_WORDS // max(4, self._words)))

    def at_start(self, size: int) -> tuple[States, Mask]:
        """Return the states of some new runs, and whether they are down."""
        states = self.start.repeat(size, axis=0)
        if self._opens:
            return self.advance(states, np.arange(size), self.choose(states)[1])[1:]
        return states, np.full(size, self.starts_down)

    def choose(self, states: States) -> tuple[Floats, Indices]:
        """Return the total rate out of each state, and a move drawn for it (void at rate 0)."""
        table = StateTable(self._words)  # most runs are in a few likely states
        numbers = table.number(states)
        totals, chosen = np.zeros(len(states)), np.zeros(len(states), np.intp)
        for first in range(0, len(table), self.moves.batch):
            distinct = table.states[first : first + self.moves.batch]
            state, move, rate = self.moves.enabled(distinct)
            if not len(state):
                continue
            total = np.bincount(state, rate, len(distinct))
            # Each state's moves share a stretch of length 1 on one line.
            ends = np.cumsum(rate / total[state])
            limits = np.searchsorted(state, np.arange(len(distinct) + 1))
            begins = np.concatenate([[0.0], ends])[limits]
            runs = np.flatnonzero((numbers >= first) & (numbers < first + len(distinct)))
            own = numbers[runs] - first
            drawn = np.searchsorted(ends, begins[own] + self.random.random(len(runs)), "right")
            totals[runs], chosen[runs] = total[own], move[np.minimum(drawn, limits[own + 1] - 1)]
        return totals, chosen

    def advance(self, states: States, runs: Indices, move: Indices) -> tuple[Indices, States, Mask]:
        """Make some runs' moves. Return those runs reordered, their states, and which are down."""
        found = self._rounds.sample(self.moves.make(states, runs, move[runs]), self.random)
        return runs[found.source], found.states, found.down

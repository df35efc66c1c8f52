"""The states of the nodes that chance decides, in a batch of runs, from one time to the next."""

import math

import numpy as np

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.solvers.monte_carlo.draws import STAYS, Choice, Draws, Evolution, Lifetime, Move
from dfmlp.dfm.solvers.monte_carlo.mixture import Array, Batch
from dfmlp.dfm.solvers.monte_carlo.tables import state_type


class ChanceNodes:
    """The present states of the nodes that chance decides, in each run of a batch.

    Call `advance` for each time in turn. An array that `state` returns is never changed.
    """

    def __init__(self, model: Model, draws: Draws, batch: Batch) -> None:
        self._model, self._draws, self._batch = model, draws, batch
        self._time, self._tosses = draws.first, batch.toss(draws.first)
        self._states: dict[str, Array] = {}
        self._fates: dict[str, tuple[Array, Array]] = {}  # the steps survived, and the mode
        self._moving = [each for each in draws.evolutions if not each.lifetimes]
        for evolution in draws.evolutions:
            for name, choice in zip(evolution.names, evolution.first, strict=True):
                self._states[name] = self._drawn(name, choice)
            for lifetime in evolution.lifetimes:
                self._add_cause(evolution, lifetime)

    def advance(self, time: int) -> None:
        """Go on to the next time."""
        self._time, self._tosses = time, self._batch.toss(time)
        for evolution in self._moving:
            if self._model.start < time <= evolution.last:
                before = [self._states[name] for name in evolution.names]
                moves = evolution.moves if time <= evolution.last_biased else evolution.later_moves
                for move in reversed(moves):  # so that the first to move a node has the last word
                    for member in move.members:
                        self._move(evolution.names[member], before[member], move)

    def state(self, name: str) -> Array:
        """Return a node's present state in each run."""
        if name in self._fates:
            survived, modes = self._fates[name]
            states: Array = modes * (survived < self._time - self._model.start)
            return states
        if name in self._states:
            return self._states[name]
        return self._drawn(name, self._draws.choices[name, self._time])

    def _drawn(self, name: str, choice: Choice) -> Array:
        states = np.full(self._batch.size, choice.usual, state_type(self._model.nodes[name]))
        for coin, state in choice.coins:
            if coin in self._tosses:
                states[self._tosses[coin]] = state
        return states

    def _add_cause(self, evolution: Evolution, lifetime: Lifetime) -> None:
        modes, never = self._drawn(evolution.names[0], lifetime.choice), -self._model.start
        runs, steps = np.flatnonzero(modes), lifetime.steps
        waits = np.zeros(len(runs))
        if lifetime.rate < 1 and len(runs):  # by the inverse of a truncated geometric distribution
            logarithm = math.log1p(-lifetime.rate)
            uniform = self._batch.random.random(len(runs))
            waits = np.log1p(uniform * math.expm1(len(steps) * logarithm)) / logarithm
        times = np.minimum(steps.start + waits.astype(int), steps.stop - 1)
        for name in (evolution.names[member] for member in lifetime.members):
            if name not in self._fates:
                lives = np.full(len(modes), never, np.min_scalar_type(-never - 1))
                self._fates[name] = lives, np.zeros_like(modes)
            survived, own = self._fates[name]
            survived[runs], own[runs] = np.minimum(survived[runs], times), modes[runs]

    def _move(self, name: str, before: Array, move: Move) -> None:
        (lowest, highest), choice = move.before, move.choice
        if choice.usual == STAYS or lowest == highest == choice.usual:
            for coin, state in choice.coins:
                if coin in self._tosses:
                    runs = self._tosses[coin]
                    old = before[runs]
                    self._set(name, before, runs[(lowest <= old) & (old <= highest)], state)
            return
        runs = np.flatnonzero((lowest <= before) & (before <= highest))
        drawn = self._drawn(name, choice)[runs]
        self._set(name, before, runs[drawn != STAYS], drawn[drawn != STAYS])

    def _set(self, name: str, before: Array, runs: Array, states: Array | int) -> None:
        if len(runs):
            if self._states[name] is before:
                self._states[name] = before.copy()
            self._states[name][runs] = states

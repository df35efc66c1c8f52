"""A state space with probabilities on its moves, and the masks that bans put on its states."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from dfmlp.core.markov.arrays import Floats, Indices, Mask
from dfmlp.core.markov.staged_matrix import Factor, StagedMatrix
from dfmlp.dfm.solvers.chain.masks import Ban
from dfmlp.dfm.solvers.chain.operations import Draw, OwnProbabilities
from dfmlp.dfm.solvers.chain.state_space import Moves, StateSpace

_KEPT_MASKS = 64


class Chain:
    """A discrete-time Markov chain: the distribution of the `first` state, and a step's `matrix`.

    `weights` has rows of other probabilities for the moves of each draw. The chain then has a copy
    of all the states for each row, one after another, so that one pass serves them all.
    """

    def __init__(self, space: StateSpace, weights: Mapping[Draw, Floats] | None = None) -> None:
        self.space = space
        self.start = space.program.definitions.model.start
        if weights is None:
            weights = {draw: draw.weights(OwnProbabilities()) for draw in space.draws()}
        self.copies = max(map(len, weights.values()), default=1)
        self.count = space.size * self.copies
        self.matrix = StagedMatrix([self._factor(moves, weights) for moves in space.step])
        first = np.ones((self.copies, 1))
        for moves in space.start:
            first = self._factor(moves, weights).push(first)
        self.first = first.ravel()
        self.allowed = lru_cache(_KEPT_MASKS)(self._allowed)

    def _factor(self, moves: Moves, weights: Mapping[Draw, Floats]) -> Factor:
        def copied(numbers: Indices, count: int) -> Indices:
            offsets = np.arange(self.copies, dtype=np.int32)[:, None] * count
            return numbers if self.copies == 1 else (numbers + offsets).ravel()

        table = weights[moves.draw] if moves.draw else np.ones((self.copies, 1))
        rows, columns = moves.shape
        return Factor(
            copied(moves.sources, rows),
            copied(moves.targets, columns),
            table.take(moves.moves, axis=1).ravel(),
            (rows * self.copies, columns * self.copies),
        )

    def _allowed(self, bans: tuple[tuple[Ban, ...], ...]) -> Mask:
        """Return a column for each list of bans, which is true for the states that avoid them."""
        return np.tile(np.column_stack([*map(self.space.allowed, bans)]), (self.copies, 1))

"""A chain without its probabilities: the states that were found, and the moves between them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dfmlp.core.markov.arrays import Indices, Mask
from dfmlp.dfm.solvers.chain.masks import Ban
from dfmlp.dfm.solvers.chain.operations import Column, Draw
from dfmlp.dfm.solvers.chain.program import Program, Slot


class Moves(NamedTuple):
    """The edges of a stage, sorted by source: between which numbered rows, and by which move."""

    sources: Indices
    targets: Indices
    moves: Indices
    shape: tuple[int, int]
    draw: Draw | None


class StateSpace(NamedTuple):
    """`size` states, whose observed slots are in `columns`. It took `work` moves to find them.

    The first stage of `start` has a single source. A state that cannot be reached before time 0
    has no moves.
    """

    program: Program
    size: int
    columns: Mapping[Slot, Column]
    start: Sequence[Moves]
    step: Sequence[Moves]
    work: float

    def draws(self) -> list[Draw]:
        """Return the draws of the start and of a step."""
        return [moves.draw for moves in [*self.start, *self.step] if moves.draw]

    def allowed(self, bans: Iterable[Ban]) -> Mask:
        """Return which states avoid some bans."""
        allowed = np.ones(self.size, bool)
        for ban in bans:
            banned = np.ones(self.size, bool)
            for slot, values in ban:
                is_in = np.zeros(self.program.definitions.size(slot[0]), bool)
                is_in[list(values)] = True
                banned &= is_in[self.columns[slot]]
            allowed &= ~banned
        return allowed

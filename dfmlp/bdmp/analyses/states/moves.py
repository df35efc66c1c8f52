"""The timed moves: failures in operation, repairs and the ends of phases."""

from typing import NamedTuple

import numpy as np

from dfmlp.bdmp.analyses.states.planes import to_masks
from dfmlp.bdmp.analyses.states.predicates import Predicates, Rules
from dfmlp.bdmp.model.model import Component, Multi
from dfmlp.core.markov.arrays import Floats, Indices, States

_CELLS = 1 << 20  # pairs of a state and a move that are looked at together


class Move(NamedTuple):
    """One leaf's failure, while it is active or on standby; or its repair, if `active` is None."""

    leaf: str
    active: bool | None
    rate: float


class Enabled(NamedTuple):
    """The moves that some states allow, in the order of the states."""

    state: Indices
    move: Indices
    rate: Floats


class Moves:
    """All the moves of a model. `batch` is how many states to ask about at a time."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._layout = rules, rules.layout
        moves = []
        for name, leaf in self._layout.leaves.items():
            if isinstance(leaf, Component):
                moves += [Move(name, True, leaf.active_rate), Move(name, False, leaf.standby_rate)]
            elif isinstance(leaf, Multi):
                moves.append(Move(name, True, leaf.rate))
            if not isinstance(leaf, Multi) or leaf.repairmen:
                moves.append(Move(name, None, leaf.mu))
        self.all = [move for move in moves if move.rate > 0]
        self.batch = max(16, _CELLS // max(16, len(self.all), len(rules.graph.nodes) // 16))
        units = [self._layout.unit(move.leaf) for move in self.all]
        self._rates = np.array([move.rate for move in self.all])
        self._words = np.array([word for word, _ in units], np.intp)
        self._changes = np.array([unit for _, unit in units], np.uint64)
        repairs = np.array([move.active is None for move in self.all], np.bool_)
        self._changes[repairs] = -self._changes[repairs]  # wraps round, as the addition will

    def enabled(self, states: States) -> Enabled:
        """Return the moves out of some stable states."""
        holds = Predicates(self._rules, states)
        allowed = to_masks([self._allowed(move, holds) for move in self.all], len(states))
        state, which = np.divmod(np.flatnonzero(allowed.T), max(1, len(self.all)))
        rates = self._rates[which]
        for number, move in enumerate(self.all):
            if isinstance(leaf := self._layout.leaves[move.leaf], Multi):
                at = np.flatnonzero(which == number)
                failed = self._layout.count(states, move.leaf)[state[at]]
                rates[at] *= leaf.items - failed if move.active else failed.clip(0, leaf.repairmen)
        return Enabled(state, which, rates)

    def _allowed(self, move: Move, holds: Predicates) -> int:
        if move.active is None:
            return holds.everywhere ^ holds.fewer_failed(move.leaf, 1)
        leaf = self._layout.leaves[move.leaf]
        working = holds.fewer_failed(move.leaf, leaf.items if isinstance(leaf, Multi) else 1)
        in_mode = holds.active[move.leaf] ^ (0 if move.active else holds.everywhere)
        if (opening := self._rules.graph.opening) and move.leaf != opening:
            working &= holds.failed[opening]
        return working & in_mode & holds.relevant[move.leaf]

    def make(self, states: States, state: Indices, move: Indices) -> States:
        """Return the states just after some moves, before their update."""
        moved = states.take(state, axis=0)
        cells = np.arange(len(state)) * states.shape[1] + self._words[move]
        moved.reshape(-1)[cells] += self._changes[move]
        return moved

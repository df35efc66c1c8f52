"""Builds a model's Markov chain a frontier at a time: all of it, or the part that is asked for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dfmlp.bdmp.analyses.states.moves import Moves
from dfmlp.bdmp.analyses.states.planes import to_masks
from dfmlp.bdmp.analyses.states.predicates import Predicates, Rules
from dfmlp.bdmp.analyses.states.rounds import TOO_MANY_TRIALS, Rounds
from dfmlp.core.markov.arrays import Floats, Indices, Mask, States, sums
from dfmlp.core.markov.chain import Chain
from dfmlp.core.markov.state_table import StateTable
from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch

DOWN, LOST = -2, -1
"""The absorbing states "has failed" and "not explored". As indices, the last two of a chain."""

# Peak bytes, measured with room to spare. The fixed part is for the libraries and one batch.
_FIXED_BYTES = 250_000_000
_FOUND_BYTES, _FOUND_WORD_BYTES, _FOUND_MOVE_BYTES = 48, 16, 17
_SOLVED_BYTES, _SOLVED_MOVE_BYTES = 450, 70
_MOST_STATES = 1 << 30  # numbers have 32 bits


class Transitions(NamedTuple):
    """Moves from state to state, by number."""

    source: Indices
    target: Indices
    rate: Floats


class _OpenedChain(Chain):
    """A chain whose `start` is left in no time, so that its moves are the initial distribution."""

    def initial(self) -> Floats:
        """Return the distribution at time 0."""
        moves: Floats = self.rates[[self.start]].toarray()[0]
        return moves / float(moves.sum())


class Explorer:
    """Explores a model's states. It holds those found, and the transitions of those expanded."""

    def __init__(self, rules: Rules, absorbing: bool, gigabytes: float, watch: Watch) -> None:
        self._rules, self._gigabytes, self._watch = rules, gigabytes, watch
        self._moves, self._rounds = Moves(rules), Rounds(rules, absorbing, watch)
        self.table = StateTable(rules.layout.words)
        self._expanded: list[Indices] = [np.zeros(0, np.int32)]
        self._transitions: list[Transitions] = []
        self._expanded_count = self._transition_count = 0
        self.batch = self._moves.batch
        self.dropped = False  # whether any outcome of a move was left out
        self.fullness = 0.0  # the share of the memory limit that the last step needed
        start = self._rounds.start()
        self._start = DOWN if absorbing and start.down[0] else self.table.number(start.states)[0]

    @property
    def found(self) -> int:
        """How many states have a number."""
        return len(self.table)

    @property
    def expanded(self) -> Indices:
        """The states whose transitions are known, in the order that `chain` has them."""
        self._expanded = [np.concatenate(self._expanded)]
        return self._expanded[0]

    def expand_all(self, most_states: float) -> None:
        """Expand every state, breadth first. Raises LimitError if there are too many."""
        while (first := self._expanded_count) < self.found:
            for _ in self.expand(np.arange(first, min(self.found, first + self.batch))):
                if self.dropped:
                    raise self._watch.limit_error(TOO_MANY_TRIALS)
                if self.found > most_states:
                    raise self._watch.limit_error(f"it has over {most_states:,} states")
                self._check_memory(self.found, self._transition_count)

    def expand(self, numbers: Indices, forgetting: float = 0.0) -> Iterator[Transitions]:
        """Yield the transitions out of up to `batch` states. The caller must take all of them.

        In them a source is a place in `numbers`, and a rate is a share of the source's total rate
        plus `forgetting`.
        """
        states, first = self.table.states.take(numbers, axis=0), self._expanded_count
        state, move, move_rate = self._moves.enabled(states)
        exit_rates = sums(state, move_rate) + forgetting
        self._expanded.append(numbers.astype(np.int32))
        self._expanded_count += len(numbers)
        for found in self._rounds.outcomes(self._moves.make(states, state, move)):
            source, rate = state[found.source], move_rate[found.source] * found.probability
            if found.dropped:
                lost = move_rate[found.source[:1]] * found.dropped
                self._record(source[:1] + first, np.full(1, LOST), lost)
                self.dropped = True
            ends = found.down & self._rounds.absorbing
            failing = sums(source[ends], rate[ends])  # one transition for all the ways down
            ending = np.flatnonzero(failing)
            self._record(ending + first, np.full(len(ending), DOWN), failing[ending])
            kept = np.flatnonzero(~ends)
            target = self.table.number(found.states.take(kept, axis=0))
            real = np.flatnonzero((numbers[source[kept]] != target) & (rate[kept] > 0))
            source, target, rate = source[kept[real]], target[real], rate[kept[real]]
            self._record(source + first, target, rate)
            yield Transitions(source, target, rate / exit_rates[source])

    def _record(self, source: Indices, target: Indices, rate: Floats) -> None:
        if len(rate):
            source, target = source.astype(np.int32), target.astype(np.int32)
            self._transitions.append(Transitions(source, target, rate))
            self._transition_count += len(rate)
            self._check_memory(0, 0)

    def _check_memory(self, solved_states: int, solved_moves: int) -> None:
        needed = (
            _FIXED_BYTES
            + self.found * (_FOUND_BYTES + _FOUND_WORD_BYTES * self._rules.layout.words)
            + self._transition_count * _FOUND_MOVE_BYTES
            + solved_states * _SOLVED_BYTES
            + solved_moves * _SOLVED_MOVE_BYTES
        )
        self.fullness = (needed - _FIXED_BYTES) / (self._gigabytes * 1e9 - _FIXED_BYTES)
        if self.fullness > 1 or self.found > _MOST_STATES:
            raise self.out_of_memory()

    def out_of_memory(self) -> LimitError:
        """Return the error for a chain that cannot grow."""
        limit = f"the memory limit of {self._gigabytes:g} GB (--memory-limit)"
        return self._watch.limit_error(f"{self.found:,} states fill {limit}")

    def chain(self) -> Chain:
        """Return the chain of the expanded states, then DOWN, then LOST for all the others."""
        expanded, size = self.expanded, self._expanded_count + 2
        position = np.full(self.found + 2, size + LOST, np.int32)
        position[expanded], position[DOWN] = np.arange(size - 2), size + DOWN
        parts, lost, inner = [], np.zeros(size), 0
        self._check_memory(size, 0)
        for source, target, rate in self._transitions:
            self._watch.step()
            target = position[target]
            outside = target == size + LOST
            np.add.at(lost, source[outside], rate[outside])
            parts.append((source[~outside], target[~outside], rate[~outside]))
            inner += len(parts[-1][0])
            self._check_memory(size, inner + size)
        leaving = np.flatnonzero(lost).astype(np.int32)
        parts.append((leaving, np.full_like(leaving, size + LOST), lost[leaving]))
        source, target, rate = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        states = self.table.states.take(expanded, axis=0)
        down = np.append(self.is_down(states), [True, False])
        depth = self._rules.layout.failures(states)
        depth = np.append(depth, [depth.max(initial=0) + 1] * 2)
        rates = csr_array((rate, (source, target)), shape=(size, size))
        kind = _OpenedChain if self._rules.graph.opening else Chain
        return kind(rates, int(position[self._start]), down, depth)

    def is_down(self, states: States) -> Mask:
        """Whether the top has failed, in each of some states that were found."""
        down = np.zeros(len(states), np.bool_)
        if self._rounds.absorbing:
            return down  # those that are down were given no number
        for first in range(0, len(states), self.batch):
            batch = states[first : first + self.batch]
            failed = Predicates(self._rules, batch).failed[self._rules.graph.top]
            down[first : first + self.batch] = to_masks([failed], len(batch))[0]
        return down

    def inflow(self, sojourns: Floats) -> Floats:
        """Return the entries to each state found, given the time in each state of the chain."""
        entries = np.zeros(self.found + 2)
        if self._rules.graph.opening:  # the first state is left once, by the first of the moves
            sojourns = np.append(1 / self._moves.all[0].rate, sojourns[1:])
        for source, target, rate in self._transitions:
            self._watch.step()
            np.add.at(entries, target, sojourns[source] * rate)
        return entries[:DOWN]

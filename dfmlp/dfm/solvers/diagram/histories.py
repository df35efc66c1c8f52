"""A small chain as one variable, whose values are its histories at the times that are read.

A failure node that is read at one time has two values, however long the mission is.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from dfmlp.core.probability.conditional import as_probability
from dfmlp.dfm.solvers.diagram.logic import Leaf, Place
from dfmlp.dfm.solvers.diagram.variables import Move, WeighedVariable
from dfmlp.dfm.solvers.diagram.walks import Key, LocalChain, State, Vector, Walk, summed
from dfmlp.dfm.solvers.diagram.weighings import Possibility, Weighing
from dfmlp.dfm.solvers.interface import Entry
from dfmlp.dfm.solvers.processes import AS_WRITTEN, within

History = tuple[tuple[int, State], ...]
"""Each reading that differs from the one before: its number, and the nodes' last states read."""

_UNREAD = -1
_TINY = 1e-200  # under this, floats give way to Decimals


class TooManyHistoriesError(Exception):
    """A chain has too many histories to be one variable."""


class HistoryVariable(WeighedVariable):
    """A variable with a value for each history of a small chain, as it is seen at some places.

    Raises TooManyHistoriesError if there are more than `most`.
    """

    def __init__(self, chain: LocalChain, places: Collection[Place], most: int) -> None:
        self.chain, self.places = chain, places
        slots: dict[int, list[int]] = defaultdict(list)
        for name, time in places:
            slots[time].append(chain.slots[name, 0])
        self.times = sorted(slots)
        self._slots = [slots[time] for time in self.times]
        self.is_masked = bool(chain.masks)
        self.has_independent_failures = not chain.masks and all(p.group for p in chain.processes)
        self._walks: dict[bool, Walk] = {}
        found: Iterable[History] = [()]
        if places:
            found = self._histories(Walk(chain, Possibility()), self.times, most)
        # In this order, a node that fails for good is in each state on one span of values.
        self.histories = sorted(found, key=lambda h: [(seen, -at) for at, seen in reversed(h)])
        self.values = {history: value for value, history in enumerate(self.histories)}
        self.size = max(len(self.histories), 1)

    @cached_property
    def failures(self) -> int:  # type: ignore[override]
        """The failures of its processes."""
        return sum(self.chain.bits[each] for p in self.chain.processes for each in p.failures)

    def _read(self, history: History, index: int, state: State) -> History:
        last = history[-1][1] if history else (_UNREAD,) * len(self.chain.nodes)
        seen = list(last)
        for slot in self._slots[index]:
            seen[slot] = state[slot]
        return history if tuple(seen) == last else (*history, (index, tuple(seen)))

    def _is_over(self, walk: Walk, history: History, key: Key, time: int) -> bool:
        """Whether a run can add nothing more to its history."""
        return bool(history) and history[-1][1] == key[0] and walk.rests(key, time)

    def _histories(
        self, walk: Walk, times: Sequence[int], most: float = math.inf
    ) -> dict[History, dict[int, Any]]:
        chain = self.chain
        time = times[0] if times else chain.start
        live: dict[History, Vector] = {(): walk.until(time)}
        over: list[tuple[History, Vector]] = []
        for index, later in enumerate(times):
            chain.watch.step()
            earlier, live = live, defaultdict(dict)
            for history, vector in earlier.items():
                for key, weight in walk.advance(vector, time, later).items():
                    longer = self._read(history, index, key[0])
                    if later != times[-1] and self._is_over(walk, longer, key, later):
                        over.append((longer, {key: weight}))
                    else:
                        live[longer][key] = weight
                if len(live) + len(over) > most:
                    raise TooManyHistoriesError
            time = later
        end = 0 if walk.weighing.sees_failures else chain.last_ruled
        over += [(history, walk.advance(vector, time, end)) for history, vector in live.items()]
        found: dict[History, dict[int, Any]] = defaultdict(dict)
        pairs = (((h, tag), weight) for h, vector in over for (_, tag), weight in vector.items())
        for (history, tag), weight in summed(pairs).items():
            found[history][tag] = weight
        return found

    def weigh(self, weighing: Weighing) -> list[dict[int, Any]]:
        """Return for each history the weight of each tag."""
        found = self._histories(Walk(self.chain, weighing), self.times)
        return [found.get(history, {}) for history in self.histories] or [{}]

    def _shares(self, weighing: Weighing) -> list[dict[int, float]]:
        weighing.wide = self._is_unlikely
        return super()._shares(weighing)

    @cached_property
    def _unscaled(self) -> list[float]:
        """The probability of each history together with passing the masks."""
        return [tags.get(0, 0.0) for tags in self.weigh(Weighing())]

    @cached_property
    def _is_unlikely(self) -> bool:
        return self.is_masked and sum(self._unscaled) < _TINY

    @cached_property
    def weights(self) -> Sequence[float]:
        """The probability of each history."""
        if self._is_unlikely:
            return [tags.get(0, 0.0) for tags in self._shares(Weighing())]
        return [weight / self.mass for weight in self._unscaled]

    @cached_property
    def mass(self) -> float:
        """The probability of passing the masks, raised to _TINY if it is positive and less."""
        if self._is_unlikely:
            return _TINY * any(self.weights)
        return sum(self._unscaled) if self.is_masked else 1.0

    def moved(self, move: Move) -> Sequence[float] | None:
        """Return the weights of the same histories at other times."""
        times = list(map(move, self.times))
        if times == self.times:
            return self.weights
        walk = self._walk(self._is_unlikely)
        found = {history: tags[0] for history, tags in self._histories(walk, times).items()}
        if not found.keys() <= self.values.keys():
            return None
        total = sum(found.values()) if self.is_masked else 1
        return [float(found.get(history, 0) / (total or 1)) for history in self.histories]

    @cached_property
    def likeness(self) -> Hashable:
        """A key shared by variables that have the same weights, to whatever times they move."""
        if self.is_masked:
            return self
        draws = (
            (draw.members, tuple(draw.before), tuple(each[:2] for each in draw.outcomes))
            for process in self.chain.processes
            for draw in [*process.first(AS_WRITTEN), *process.draws(AS_WRITTEN)]
        )
        return *draws, *self.times, *map(frozenset, self._slots)

    def _walk(self, wide: bool) -> Walk:
        if wide not in self._walks:
            self._walks[wide] = Walk(self.chain, Weighing(wide=wide))
        return self._walks[wide]

    def lacking(self) -> set[tuple[str, str]]:
        """Return the keys of those draws of its processes that have no probabilities."""
        if not any(map(math.isnan, self.weights)):
            return set()
        return {
            draw.need
            for process in self.chain.processes
            for draw in [*process.first(AS_WRITTEN), *process.draws(AS_WRITTEN)]
            if any(math.isnan(outcome.probability) for outcome in draw.outcomes)
        }

    @cached_property
    def value_sets(self) -> dict[Leaf, int]:
        """For each state at each place that is read, the values that have it, as bits."""
        changes = defaultdict(list)
        for value, history in enumerate(self.histories):
            last = (_UNREAD,) * len(self.chain.nodes)
            for index, seen in history:
                changes[index].append((1 << value, last, seen))
                last = seen
        current: dict[tuple[int, int], int] = defaultdict(int)
        sets: dict[Leaf, int] = {}
        for index, time in enumerate(self.times):
            for slot in self._slots[index]:
                for bit, last, seen in changes[index]:
                    current[slot, last[slot]] &= ~bit
                    current[slot, seen[slot]] |= bit
                node = self.chain.nodes[slot]
                sets |= {(node.name, time, s): current[slot, s] for s in range(len(node.states))}
        return sets

    def states_in(self, value: int) -> dict[Place, int]:
        """Return the state at each place that is read, in one history."""
        changes = dict(self.histories[value])
        states: dict[Place, int] = {}
        seen: State = ()
        for index, time in enumerate(self.times):
            seen = changes.get(index, seen)
            states |= {(self.chain.nodes[k].name, time): seen[k] for k in self._slots[index]}
        return states

    def value_with(self, states: Mapping[Place, int]) -> int:
        """Return the value whose history has these states."""
        history: History = ()
        for index, time in enumerate(self.times):
            state = tuple(states.get((node.name, time), _UNREAD) for node in self.chain.nodes)
            history = self._read(history, index, state)
        return self.values[history]

    def failing_after(self, time: int, rate: float) -> list[float]:
        """Return the weights of a failure node that works until a time, and then has a rate."""
        weights, lasted = [0.0] * self.size, 1.0
        works: History = ((0, (0,)),) if self.times else ()
        for index, read in enumerate(self.times):
            if read > time:
                spared, came = within(rate, read - time)
                weights[self.values[(*works[:index], (index, (1,)))]] = lasted * came
                time, lasted = read, lasted * spared
        weights[self.values[works]] = lasted
        return weights

    def after_entries(
        self, entries: Sequence[Entry], joint: Sequence[float], met: Sequence[float]
    ) -> list[list[float | None]]:
        """Return the top event's probability given each entry at each step after the start.

        For each value, `joint` has the probability of the top event and the conditions given it,
        and `met` that of the conditions. This is the forward-backward algorithm.
        """
        walk, number = self._walk(False), float
        forward = list(self._forward(walk))
        if any(weight < _TINY for vector in forward for weight in vector.values()):
            walk, number = self._walk(True), Decimal  # type: ignore[assignment]
            forward = list(self._forward(walk))
        ends = [(number(a), number(b)) for a, b in zip(joint, met, strict=True)]
        entered, indices = self._entered(entries), {t: k for k, t in enumerate(self.times)}
        rows: list[list[float | None]] = [[] for _ in entries]
        later: dict[tuple[History, Key], tuple[Any, Any]] = {}
        for time, vector in zip(range(0, self.chain.start, -1), reversed(forward), strict=True):
            self.chain.watch.step()
            index, sums, values = indices.get(time), [[0, 0] for _ in entries], {}
            for (history, key), weight in vector.items():
                both = alone = 0
                for after, factor in walk.row(key, time).items():
                    longer = history if index is None else self._read(history, index, after[0])
                    first, second = later.get((longer, after)) or ends[self.values[longer]]
                    first, second = factor * first, factor * second
                    both, alone = both + first, alone + second
                    for entry in entered(key[0], after[0]):
                        sums[entry][0] += weight * first
                        sums[entry][1] += weight * second
                values[history, key] = both, alone
            later = values
            for row, (both, alone) in zip(rows, sums, strict=True):
                row.append(as_probability(float(both / alone)) if alone else None)
        return [row[::-1] for row in rows]

    def _forward(self, walk: Walk) -> Iterator[dict[tuple[History, Key], Any]]:
        """Yield the weights at each time before 0, of the runs that are not yet over."""
        indices = {time: index for index, time in enumerate(self.times)}
        terms = [((), key, weight) for key, weight in walk.until(self.chain.start).items()]
        for time in range(self.chain.start, 0):
            self.chain.watch.step()
            index = indices.get(time)
            vector = summed(
                ((history if index is None else self._read(history, index, key[0]), key), weight)
                for history, key, weight in terms
            )
            if index is not None:
                vector = {
                    (h, k): w for (h, k), w in vector.items() if not self._is_over(walk, h, k, time)
                }
            yield vector
            terms = [
                (history, after, weight * factor)
                for (history, key), weight in vector.items()
                for after, factor in walk.row(key, time + 1).items()
            ]

    def _entered(self, entries: Sequence[Entry]) -> Callable[[State, State], list[int]]:
        """Return the function that tells which entries a move is."""
        chain, known = self.chain, {}
        afresh = {process.nodes[0].name for process in chain.processes if process.is_random}
        tests = [
            [
                (
                    slot := chain.slots[name, 0],
                    chain.nodes[slot].states.index(state),
                    name in afresh,
                )
                for name, state in entry
            ]
            for entry in entries
        ]

        def entered(before: State, after: State) -> list[int]:
            if (before, after) not in known:
                known[before, after] = [
                    number
                    for number, test in enumerate(tests)
                    if all(after[k] == s and (fresh or before[k] != s) for k, s, fresh in test)
                ]
            return known[before, after]

        return entered

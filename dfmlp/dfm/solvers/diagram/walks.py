"""The small Markov chain of a few processes under their masks, and walks along it.

A walk crosses the steps between two times in one leap: by a closed form where all that can happen
is to fail for good, by squaring the transition matrix if that is small, and otherwise step by step.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any

from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.diagram.logic import Place
from dfmlp.dfm.solvers.diagram.masks import Mask, PlacedMask
from dfmlp.dfm.solvers.diagram.weighings import Weighing
from dfmlp.dfm.solvers.processes import CauseProcess, Draw, Process
from dfmlp.support.watch import Watch

State = tuple[int, ...]
"""The number of each node's state, and after them the earlier states that masks read."""
Key = tuple[State, int]
"""A state, and the tag of the failures on the way to it."""
Vector = dict[Key, Any]
_Rule = tuple[frozenset[Mask], frozenset[tuple[str, int]]]
"""The masks of a step, and the nodes whose next state is pinned."""

_NO_RULE: _Rule = frozenset(), frozenset()
_DENSE_STATES = 16
_ARRAY_STATES = 16
_ARRAY_STEPS = 24  # from so many states and steps on, a leap is worth importing numpy for
_SETTLING_STEPS = 64


class LocalChain:
    """The joint Markov chain of a few processes, from the start to 0. `bits` numbers failures."""

    def __init__(
        self,
        processes: Sequence[Process],
        masks: Sequence[PlacedMask],
        pins: Mapping[Place, int],
        bits: Mapping[Failure | None, int],
        start: int,
        watch: Watch,
    ) -> None:
        self.processes, self.masks, self.bits = processes, masks, bits
        self.start, self.watch = start, watch
        self.nodes = [node for process in processes for node in process.nodes]
        depths = {node.name: 0 for node in self.nodes}
        by_time: dict[int, tuple[set[Mask], set[tuple[str, int]]]]
        by_time = defaultdict(lambda: (set(), set()))
        for time, mask in masks:
            by_time[time][0].add(mask)
        for name, lag in {read for _, mask in masks for read in mask.reads}:
            depths[name] = max(depths[name], lag)
        for (name, time), state in pins.items():
            if name in depths:
                by_time[time][1].add((name, state))
        past = [(name, lag) for name, depth in depths.items() for lag in range(1, depth + 1)]
        self.slots = {slot: k for k, slot in enumerate([*((n, 0) for n in depths), *past])}
        self.shifts = [self.slots[name, lag - 1] for name, lag in past]
        sizes = {node.name: len(node.states) for node in self.nodes}
        self.states = math.prod(sizes[name] for name, _ in self.slots)
        rules = {time: (frozenset(m), frozenset(p)) for time, (m, p) in by_time.items()}
        self.last_ruled = max(rules, default=start)
        self._times: list[int] = []  # at which the rule changes
        self._rules: list[_Rule] = []
        for time in sorted({start, *rules, *(time + 1 for time in rules)}):
            rule = rules.get(time, _NO_RULE)
            if not self._rules or rule != self._rules[-1]:
                self._times.append(time)
                self._rules.append(rule)

    def stretch(self, time: int) -> tuple[_Rule, int]:
        """Return the rule of the step to a time, and the last time up to which it holds."""
        index = bisect_right(self._times, time)
        return self._rules[index - 1], self._times[index] - 1 if index < len(self._times) else 0


class Walk:
    """Pushes weights along a LocalChain, in one `Weighing`. It caches the matrix's rows."""

    def __init__(self, chain: LocalChain, weighing: Weighing) -> None:
        self.chain, self.weighing = chain, weighing
        self._lumps = weighing.lumps and not chain.shifts and all(p.lumps for p in chain.processes)
        # A group's coins are still tossed when all have failed, which a likeliest run must count.
        self._can_rest = not any(
            process.is_random
            or (not weighing.lumps and (process.group or isinstance(process, CauseProcess)))
            for process in chain.processes
        )
        self._rows: dict[tuple[_Rule, int, Key], Vector] = {}
        self._draws: dict[tuple[int, int], list[Draw]] = {}
        self._moves: dict[object, Vector] = {}
        self._reached: tuple[int, Vector] | None = None

    def until(self, time: int) -> Vector:
        """Return the weight of each key at a time. Asking in the order of time is quickest."""
        chain = self.chain
        if self._reached is None or self._reached[0] > time:
            nowhere = (0,) * len(chain.slots)
            self._reached = chain.start, self._step(chain.stretch(chain.start)[0], 0, (nowhere, 0))
        self._reached = time, self.advance(self._reached[1], self._reached[0], time)
        return self._reached[1]

    def advance(self, vector: Vector, time: int, until: int) -> Vector:
        """Return the weights at a later time."""
        while time < until:
            rule, last = self.chain.stretch(time + 1)
            steps = min(last, until) - time
            vector, time = self._leap(vector, rule, steps), time + steps
        return vector

    def _leap(self, vector: Vector, rule: _Rule, steps: int) -> Vector:
        if steps == 1 or self._has_closed_form(rule):
            return self._product(vector, rule, steps)
        if self.weighing.settles:
            for taken in range(1, min(steps, _SETTLING_STEPS) + 1):
                earlier, vector = vector, self._product(vector, rule, 1)
                if vector == earlier or taken == steps:
                    return vector
            steps -= _SETTLING_STEPS
        is_large = self.chain.states >= _ARRAY_STATES and steps >= _ARRAY_STEPS
        if is_large and self.weighing.has_floats and find_spec("numpy"):
            from dfmlp.dfm.solvers.diagram.leaps import leap

            return leap(vector, partial(self._row, rule, 1), steps, self.chain.watch)
        # Squaring fills the matrix, which is worth it only for a long leap.
        if self.chain.states <= max(_DENSE_STATES, math.isqrt(steps)):
            return self._product(vector, rule, steps)
        for _ in range(steps):
            self.chain.watch.step()
            vector = self._product(vector, rule, 1)
        return vector

    def _has_closed_form(self, rule: _Rule) -> bool:
        # The closed form is in floats, which would underflow where wide weights are needed.
        return self._lumps and rule == _NO_RULE and not self.weighing.wide

    def row(self, key: Key, time: int) -> Vector:
        """Return the weights of the step from a key to a time."""
        return self._row(self.chain.stretch(time)[0], 1, key)

    def rests(self, key: Key, time: int) -> bool:
        """Whether nothing more can happen after a time."""
        if time < self.chain.last_ruled or not self._can_rest:
            return False
        row = self._row(_NO_RULE, 1, key)
        return len(row) == 1 and key in row

    def _product(self, vector: Vector, rule: _Rule, steps: int) -> Vector:
        found: Vector = {}
        for key, weight in vector.items():
            for after, factor in self._row(rule, steps, key).items():
                term = weight * factor
                found[after] = found[after] + term if after in found else term
        return found

    def _row(self, rule: _Rule, steps: int, key: Key) -> Vector:
        row = self._rows.get((rule, steps, key))
        if row is None:
            self.chain.watch.step()
            if steps == 1 or self._has_closed_form(rule):
                row = self._step(rule, steps, key)
            else:
                row = self._product(self._row(rule, steps // 2, key), rule, steps - steps // 2)
            self._rows[rule, steps, key] = row
        return row

    def _step(self, rule: _Rule, steps: int, key: Key) -> Vector:
        """Return the row of one leap. A leap of no steps draws the states at the start."""
        chain, before, (masks, pins) = self.chain, key[0], rule
        tagged = self.weighing.tagged
        if key[1] and self.weighing.lumps:
            fresh = self._row(rule, steps, (before, 0))
            return summed(((now, tagged(key[1], seen)), w) for (now, seen), w in fresh.items())
        joint: Vector = {((), key[1]): self.weighing.one}
        for index, process in enumerate(chain.processes):
            first = chain.slots[process.nodes[0].name, 0]
            own = before[first : first + len(process.nodes)]
            pin = dict(pins).get(process.nodes[0].name) if pins else None
            joint = summed(
                ((states + more, tagged(tag, seen)), weight * factor)
                for (more, seen), factor in self._moves_of(index, steps, own, pin).items()
                for (states, tag), weight in joint.items()
            )
        row = {}
        for (now, tag), weight in joint.items():
            state = now
            for slot in chain.shifts:
                state += (before[slot] if steps else state[slot],)
            if all(m.allows([state[chain.slots[read]] for read in m.reads]) for m in masks):
                row[state, tag] = self.weighing.of_step(weight, now)
        return row

    def _moves_of(self, index: int, steps: int, before: State, pin: int | None) -> Vector:
        """Return where one process can go, by making its draws one after another."""
        if (known := self._moves.get((index, steps, before, pin))) is not None:
            return known
        weighing, bits, process = self.weighing, self.chain.bits, self.chain.processes[index]
        if (index, steps) not in self._draws:
            numbers = weighing.numbers
            draws = process.draws(numbers, steps) if steps else process.first(numbers)
            self._draws[index, steps] = draws
        moves: Vector = {(before, 0): weighing.one}
        for draw in self._draws[index, steps]:
            members = [member for member in draw.members if before[member] in draw.before]
            if not members and not (draw.is_cause and weighing.sees_failures):
                continue
            terms = []
            for probability, state, failure in draw.pinned(pin).outcomes:
                factor = weighing.weight(probability, bit := bits[failure])
                for (now, seen), weight in moves.items() if factor is not None else ():
                    after = list(now)
                    for member in members:
                        if state is not None and now[member] == before[member]:
                            after[member] = state
                    terms.append(((tuple(after), weighing.tagged(seen, bit)), weight * factor))
            moves = summed(terms)
        self._moves[index, steps, before, pin] = moves
        return moves


def summed(terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """Return the sum of the weights of each key."""
    sums: dict[Any, Any] = {}
    for key, weight in terms:
        sums[key] = sums[key] + weight if key in sums else weight
    return sums

"""One chain for an event under conditions, and the probabilities that passes over it give."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dfmlp.core.markov.arrays import Floats
from dfmlp.core.markov.scaled import Scaled
from dfmlp.dfm.solvers.chain.chain import Chain
from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.exploration import explore
from dfmlp.dfm.solvers.chain.masks import Ban, Bans
from dfmlp.dfm.solvers.chain.passes import Columns, Passes, Window, shares, weights_of
from dfmlp.dfm.solvers.chain.program import Program, Slot
from dfmlp.support.watch import Watch


@dataclass(frozen=True)
class Question:
    """An event in a model, and the conditions under which its probability is wanted."""

    definitions: Definitions
    event: Bans
    conditions: Bans
    watch: Watch

    def program(self, observed: Iterable[Slot] = (), whole_start: bool = False) -> Program:
        """Return the program that follows the event, the conditions, and some more slots."""
        slots = dict.fromkeys([*self.event.slots(), *self.conditions.slots(), *observed])
        return Program(self.definitions, slots, self.watch, whole_start)

    def bans_at(self, time: int) -> tuple[Ban, ...]:
        """Return the bans of a time that a run with the event and the conditions avoids."""
        return self.conditions.at.get(time, ()) + self.event.at.get(time, ())

    def emptied(self) -> "Question":
        """Return the question with no event and no conditions, for what is independent of them."""
        return replace(self, event=Bans(self.definitions), conditions=Bans(self.definitions))


class Inference:
    """The probabilities for one question. It explores at once, and makes each pass on demand.

    Where the model lacks probabilities, stand-ins are used: `is_known` tells if a result has none.
    """

    def __init__(
        self,
        question: Question,
        observed: Iterable[Slot],
        max_states: int | None,
        max_failures: int | None = None,
    ) -> None:
        self.question = question
        self.program = question.program(observed)
        barred = question.conditions.barred
        self.space = explore(self.program, barred, max_states, question.watch, max_failures)

    @cached_property
    def passes(self) -> Passes:
        question = self.question
        return Passes(Chain(self.space), question.conditions, question.event, question.watch)

    @cached_property
    def last(self) -> Scaled:
        """The forward vectors of time 0."""
        return self.passes.last()

    @cached_property
    def endings(self) -> Floats:
        """For each state, the probability of the event and of ending there."""
        last = self.last
        return Scaled(last.values[:, 0], last.exponents[:1]).over(weights_of(last).part(-1))

    @cached_property
    def is_known(self) -> bool:
        """Whether the model has every probability that the event and the conditions depend on."""
        return self.knows(self.question.event) and self.knows(self.question.conditions)

    def knows(self, bans: Bans, shift: int = 0) -> bool:
        """Whether the model has every probability that some bans need, `shift` steps later."""
        program = self.program
        return program.is_complete or all(program.is_known(s, t + shift) for s, t in bans.reads())

    @cached_property
    def probability(self) -> float | None:
        """The probability of the event, given the conditions."""
        if not self.is_known or not self.space.size:
            return None
        # Without conditions the curve comes from the same pass.
        from_curve = None if self.question.conditions else self.curve[-1]
        return shares(weights_of(self.last))[0] if from_curve is None else from_curve

    @cached_property
    def curve(self) -> list[float | None]:
        """The event's probability if its time 0 is moved to each step."""
        event, conditions = self.question.event, self.question.conditions
        start = self.question.definitions.model.start
        first, last = min(event.at, default=0), max(event.at, default=0)
        is_early = any(lag for _, lag in event.slots())
        if is_early or not self.space.size or not self.knows(conditions):
            return [None] * (1 - start)
        passes = Passes(self.passes.chain, conditions, None, self.question.watch)
        bans: dict[int, Columns] = {0: ((),)} | {t - first: (b,) for t, b in event.at.items()}
        times = range(start, first + 1)
        if conditions:
            windows = [Window(time, last - first, bans) for time in times]
            whole = weights_of(self.last).part(-1)
            values = [shares(weights, whole)[0] for weights in passes.sweep(windows)]
        else:
            values = self._unconditional(passes, bans, len(times))
        if not self.program.is_complete:
            moved = enumerate(values, start - first)
            values = [p if self.knows(event, shift) else None for shift, p in moved]
        return [None] * -first + values

    def _unconditional(
        self, passes: Passes, bans: Mapping[int, Columns], count: int
    ) -> list[float | None]:
        """Return the probability of avoiding some bans that begin at each of the first times."""
        chain, length = passes.chain, max(bans)
        chain.matrix.expect(length)
        chances = np.ones((chain.count, 1))
        for offset in range(length, -1, -1):
            self.question.watch.step()
            chances = chances * chain.allowed(bans[offset]) if offset in bans else chances
            chances = chain.matrix.backward(chances) if offset else chances
        tests = np.vstack([chances.T, np.ones(chain.count)])
        parts, wholes = passes.readings(tests, count).T
        return list(np.minimum(parts / wholes, 1.0).tolist())

    def ending_with(self, flags: Sequence[Slot]) -> float | None:
        """Return the probability of the event with some observed signals all 1 at time 0."""
        if not all(self.program.is_known(flag, 0) for flag in flags):
            return None
        allowed = self.space.allowed(((flag, frozenset({0})),) for flag in flags)
        return min(float(self.endings[allowed].sum()), 1.0)

    def supposing(self, suppositions: Sequence[Bans]) -> list[float | None]:
        """Return the event's probability given each supposition, whose slots must be observed."""
        if not self.space.size:
            return [None] * len(suppositions)
        spans = defaultdict(list)
        for number, bans in enumerate(suppositions):
            spans[min(bans.at), max(bans.at)].append(number)
        windows = []
        for (first, last), numbers in spans.items():
            own = [suppositions[number].at for number in numbers]
            bans_at = {t - first: tuple(each.get(t, ()) for each in own) for t in set().union(*own)}
            windows.append(Window(first, last - first, bans_at))
        results: dict[int, float | None] = {}
        for numbers, weights in zip(spans.values(), self.passes.sweep(windows), strict=True):
            results |= zip(numbers, shares(weights), strict=True)
        return [results[number] for number in range(len(suppositions))]

    def at_each_step(
        self, patterns: Sequence[tuple[tuple[Ban, ...], tuple[Ban, ...]]]
    ) -> list[Sequence[float | None]]:
        """Return the event's probability given each pair of bans, on two steps in a row.

        There is a value for each time after the start, which is that of the second step.
        """
        times = range(self.question.definitions.model.start, 0)
        if not self.space.size:
            return [[None] * len(times)] * len(patterns)
        bans = dict(enumerate(zip(*patterns, strict=True)))
        weights = self.passes.sweep([Window(time, 1, bans) for time in times])
        return list(zip(*map(shares, weights), strict=True))

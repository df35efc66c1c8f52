"""A process as a variable for each draw of each step, where its histories are too many for one."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import TypeVar

from dfmlp.core.diagrams.equations import Connectives
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.variables import DrawVariable, Indicator, Move, Variable
from dfmlp.dfm.solvers.processes import AS_WRITTEN, Draw, Numbers, Process, moved

T = TypeVar("T")


class Stepwise:
    """The draws of a group, a failure node or a Markov node, up to the last of some times.

    With `lump`, a process that only fails for good has one draw from each of the times to the next.
    With `tracking` the draws go on to time 0, and `indicators` say which failures have happened.
    """

    def __init__(
        self, process: Process, times: Collection[int], chances: Chances, lump: bool, tracking: bool
    ) -> None:
        self.process, self._chances = process, chances
        start = chances.model.start
        last = 0 if tracking else max(times, default=start)
        self._lumps = lump and process.lumps
        self.times = sorted({start, *times, last} if self._lumps else range(start, last + 1))
        self._made: dict[tuple[Numbers, int], list[Draw]] = {}
        self.steps = [
            [self._variable(index, before, after) for index in range(count)]
            for before, after in pairwise([start, *self.times])
            for count in [len(self._draws(AS_WRITTEN, after - before))]
        ]
        bounds: dict[int, float] = defaultdict(float)
        for variable in self._variables() if tracking else ():
            for probability, state, failure in variable.draw.outcomes:
                stays = tuple(variable.draw.before) == (state,)
                bounds[chances.bits[failure]] += 0.0 if stays else probability
        self.indicators = [
            Indicator(bit, 1.0 if math.isnan(bound) else min(bound, 1.0), process)
            for bit, bound in bounds.items()
            if bit
        ]

    def _variables(self) -> Iterator[DrawVariable]:
        return (variable for step in self.steps for variable in step)

    def _draws(self, numbers: Numbers, steps: int) -> list[Draw]:
        if (numbers, steps) not in self._made:
            process = self.process
            draws = process.draws(numbers, steps) if steps else process.first(numbers)
            self._made[numbers, steps] = draws
        return self._made[numbers, steps]

    def _variable(self, index: int, before: int, after: int) -> DrawVariable:
        self._chances.watch.step()
        start, pins = self._chances.model.start, self._chances.pins

        def drawn(numbers: Numbers, move: Move) -> tuple[Draw, None] | None:
            first, last = move(before), move(after)
            if last != after and not self._lumps:
                return None
            pin = pins.get((self.process.nodes[0].name, last))
            return self._draws(numbers, last - first if after > start else 0)[index].pinned(
                pin
            ), None

        return DrawVariable(drawn)

    def timed(self) -> Iterator[tuple[Variable, int]]:
        """Yield each variable with the time that it leads to."""
        for time, step in zip(self.times, self.steps, strict=True):
            yield from ((variable, time) for variable in step if variable.size > 1)
        yield from ((indicator, 1) for indicator in self.indicators)

    def states(
        self, events: Connectives[T], has: Callable[[Variable, int], T]
    ) -> Iterator[tuple[int, list[list[T]]]]:
        """Yield each time, with the event of each state of each node then.

        `has` gives the event that a variable has a value.
        """
        true, false = events.all_of([]), events.any_of([])
        states = [[true] + [false] * (len(node.states) - 1) for node in self.process.nodes]
        for time, step in zip(self.times, self.steps, strict=True):
            self._chances.watch.step()
            drawn = [
                (v.draw, [has(v, value) for value in range(v.size)] if v.size > 1 else [true])
                for v in step
            ]
            states = [moved(events, member, own, drawn) for member, own in enumerate(states)]
            yield time, states

    def happenings(
        self, has: Callable[[Variable, int], T], states: dict[int, list[list[T]]]
    ) -> dict[int, list[T]]:
        """Return for each failure's bit the events of which one holds if it has happened."""
        found = defaultdict(list)
        for time, step in zip(self.times, self.steps, strict=True):
            for variable in step:
                for value, (_, state, failure) in enumerate(variable.draw.outcomes):
                    if failure and state is not None:
                        event = (
                            has(variable, value)
                            if variable.draw.is_cause
                            else states[time][0][state]
                        )
                        found[self._chances.bits[failure]].append(event)
        return found

"""Puts the operations of the start, and those of one step, in order and into stages.

A state of the chain has a *slot* for each value that a later step reads or a question asks about.
A stage has one draw, and every table that can be looked up by then. Values that are no longer
needed are dropped between stages, so a step never lists all combinations of its draws.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.operations import Draw, Operation, Variable
from dfmlp.dfm.solvers.interface import TooCostlyError
from dfmlp.support.watch import Watch

Slot: TypeAlias = tuple[Hashable, int]
"""A node or a signal, and how many steps ago it had the value."""

NOW = 1 << 40  # the time of the typical step, from which no lag reaches back to the start
MAX_SLOTS = 2_000


class Stage(NamedTuple):
    """Operations of which at most one is a draw, and the variables that are `kept` after them."""

    operations: Sequence[tuple[Variable, Operation]]
    kept: Sequence[Variable]

    @property
    def draw(self) -> Draw | None:
        return next((each for _, each in self.operations if isinstance(each, Draw)), None)


class Program:
    """A model as stages of operations: to the first state (`start`), and on to the next (`step`).

    The last stage of each keeps the values of the `slots`, in their order. A step reads them as
    the variables `before`. With `whole_start`, the start gives every node of the step a value.
    """

    def __init__(
        self,
        definitions: Definitions,
        observed: Collection[Slot],
        watch: Watch,
        whole_start: bool = False,
    ) -> None:
        self.definitions = definitions
        self.observed = frozenset(observed)
        self._watch = watch
        depths: dict[Hashable, int] = {}
        for name, lag in observed:
            depths[name] = max(depths.get(name, 0), lag + 1)
        operations = self._step_operations(depths)
        if sum(depths.values()) > MAX_SLOTS:
            raise TooCostlyError(f"a state of the chain has over {MAX_SLOTS:,} values")
        self.slots: list[Slot] = [(name, lag) for name in depths for lag in range(depths[name])]
        self.before = [(name, NOW - 1 - lag) for name, lag in self.slots]
        self.step = self._stages(operations, [(name, NOW - lag) for name, lag in self.slots])
        self.names = [name for name, _ in operations]
        self.nodes = [name for name in definitions.model.nodes if (name, NOW) in operations]
        start = definitions.model.start
        first = [(name, start - lag) for name, lag in self.slots]
        operations = {}
        for root in [*first, *((name, start) for name in self.nodes if whole_start)]:
            self._add(root, operations)
        self.start = self._stages(operations, first)
        self.is_complete = all(each.draw.is_known for each in self.start + self.step if each.draw)

    def _step_operations(self, depths: dict[Hashable, int]) -> dict[Variable, Operation]:
        """Return what one step must compute, and add to `depths` what it must remember."""
        operations: dict[Variable, Operation] = {}
        # All that one observed slot needs comes before the next, so that a flag does not draw a
        # coin long before the tables that read it.
        for observed in list(depths):
            pending, met = [observed], {observed}
            for root in pending:
                for name, time in self._add((root, NOW), operations):
                    depths[name] = max(depths.get(name, 0), NOW - time)
                    if name not in met:
                        met.add(name)
                        pending.append(name)
        return operations

    def _add(self, root: Variable, operations: dict[Variable, Operation]) -> list[Variable]:
        """Add a variable's operation after those of its inputs. Return what earlier steps give."""
        remembered = []
        pending = [(root, False)]
        while pending:
            self._watch.step()
            variable, is_ready = pending.pop()
            if 0 < variable[1] < NOW:
                remembered.append(variable)
            elif is_ready:
                operations[variable] = self.definitions.operation(variable)
            elif variable not in operations:
                inputs = self.definitions.operation(variable).inputs
                pending += [(variable, True), *((each, False) for each in reversed(inputs))]
        return remembered

    def _stages(
        self, operations: dict[Variable, Operation], results: Sequence[Variable]
    ) -> list[Stage]:
        draws: defaultdict[Hashable, list[Variable]] = defaultdict(list)
        coins = self.definitions.coins
        for variable, operation in operations.items():
            if isinstance(operation, Draw):
                draws[coins[variable[0]][0] if variable[0] in coins else variable].append(variable)
        # A group's coins act in their order, so one that was drawn early would have to be kept.
        order = [
            v for own in draws.values() for v in sorted(own, key=lambda v: coins.get(v[0], ()))
        ]
        return _staged(operations, order, results)

    def is_known(self, slot: Slot, time: int) -> bool:
        """Whether the model has all the probabilities that a slot depends on at a time."""
        return self.is_complete or slot not in self._unknown[time - self.definitions.model.start]

    @cached_property
    def _unknown(self) -> list[frozenset[Slot]]:
        """For each time, the slots that depend on a lacking probability."""

        def spread(stages: Sequence[Stage], unknown: set[Variable]) -> frozenset[Slot]:
            for variable, operation in operations_of(stages):
                is_lacking = isinstance(operation, Draw) and not operation.is_known
                if is_lacking or not unknown.isdisjoint(operation.inputs):
                    unknown.add(variable)
            pairs = zip(self.slots, stages[-1].kept, strict=True)
            return frozenset(slot for slot, variable in pairs if variable in unknown)

        times = [spread(self.start, set())]
        following: dict[frozenset[Slot], frozenset[Slot]] = {}
        for _ in range(-self.definitions.model.start):
            self._watch.step()
            last = times[-1]
            if last not in following:
                following[last] = spread(self.step, {(n, NOW - 1 - lag) for n, lag in last})
            times.append(following[last])
        return times


def operations_of(stages: Iterable[Stage]) -> Iterator[tuple[Variable, Operation]]:
    """Yield each variable that some stages compute, with its operation, in order."""
    for stage in stages:
        yield from stage.operations


def _staged(
    operations: dict[Variable, Operation], draws: Sequence[Variable], results: Sequence[Variable]
) -> list[Stage]:
    """Return the draws in their order, each table as soon as its inputs are there."""
    places = {variable: place for place, variable in enumerate(draws)}
    by_place = defaultdict(list)
    for variable, operation in operations.items():
        if variable not in places:
            places[variable] = max((places.get(each, 0) for each in operation.inputs), default=0)
        by_place[places[variable]].append((variable, operation))
    stages = []
    needed = dict.fromkeys(results)
    for place in reversed(range(max(len(draws), 1))):
        stages.append(Stage(by_place[place], list(needed)))
        for variable, operation in reversed(by_place[place]):
            needed.pop(variable, None)
            needed |= dict.fromkeys(operation.inputs)
    return stages[::-1]

"""Builds the diagram of some events under the conditions, in the first order that proves to fit."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from dfmlp.core.diagrams.decision_diagrams import Functions, capacity
from dfmlp.core.diagrams.variables import Choice
from dfmlp.core.probability.conditional import LEAST_CONDITION, as_probability
from dfmlp.core.probability.flat_diagram import FlatDiagram
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.encoding import Style
from dfmlp.dfm.solvers.diagram.evaluation import Evaluation
from dfmlp.dfm.solvers.diagram.layouts import Layout, layouts
from dfmlp.dfm.solvers.diagram.masks import Constraints, PlacedMask
from dfmlp.dfm.solvers.diagram.variables import Variable
from dfmlp.dfm.solvers.diagram.weighings import Counts, Some

Case = Mapping[int, Sequence[float]]
"""Other weights for some variables."""

# The limit on nodes starts low and grows. A good order fits a low one, and a bad one fails quickly.
_FIRST_ROOM = 1 << 17
_ROOM_PER_GATE = 16
_GROWTH = 8
_LARGE_ROOM = 1 << 22  # from here on, only the orders that came furthest are tried
_LAST_TRIES = 2
_FAIR_RANK = 3
_FULL_TRIES = 4  # under a budget, all the tries together get so many times its room
_ROOM_PER_NODE = 16  # the diagram library makes so many nodes in the time that copying one takes


class Compiled:
    """The decision diagram of some events under the conditions, ready to be weighed.

    It has a root for each event together with the conditions, and a last for the conditions alone.

    The events are literals of the logic's circuit, and `supposed` adds to the model's conditions.
    `variables` are in the diagram's order. Raises MemoryError past `most` nodes.
    """

    def __init__(
        self,
        chances: Chances,
        events: Sequence[int],
        supposed: Constraints | None = None,
        style: Style | None = None,
        most: int | None = None,
    ) -> None:
        self.chances, self._events, self._most = chances, list(events), most
        both = [chances.constraints, supposed or Constraints()]
        self._others = [chances.logic.condition(c) for each in both for c in each.others]
        masks = [placed for each in both for placed in each.masks]
        layout, self.flat = self._search(masks, style or Style())
        is_first = not layout.number and layout.room <= _FIRST_ROOM
        if self._events and not (is_first or chances.proven_layout):
            chances.proven_layout = layout.number, layout.room
        self.encoding, self.variables = layout.encoding, layout.order
        self.numbers = {variable: number for number, variable in enumerate(self.variables)}
        circuit, places = chances.logic.circuit, chances.logic.places
        conditions = circuit.cone([*self._others, *self.encoding.released])
        self.condition_times = {time for _, time in places(conditions)}

    def _search(self, masks: Sequence[PlacedMask], style: Style) -> tuple[Layout, FlatDiagram]:
        watch = self.chances.watch
        literals = [*self._events, *self._others]
        cone = self.chances.logic.circuit.cone(literals)
        limit = capacity(watch)
        if self._most:
            limit = min(limit, max(_ROOM_PER_NODE * self._most, _FIRST_ROOM))
        allowance = _ROOM_PER_NODE * _FULL_TRIES * self._most if self._most else math.inf

        def attempt(layout: Layout, room: int) -> FlatDiagram | None:
            nonlocal allowance
            if allowance <= 0:
                raise MemoryError
            layout.room = limit if 2 * room > limit else room
            allowance -= layout.room
            return self._attempt(layout, layout.room, layout.room == limit and not self._most)

        candidates = layouts(self.chances, literals, masks, style)
        if self._events and self.chances.proven_layout:
            # Later diagrams are mostly the top event with little more, and so fit where that did.
            number, room = self.chances.proven_layout
            candidates, ahead = itertools.tee(candidates)
            proven = next((each for each in ahead if each.number >= number), None)
            if proven and (flat := attempt(proven, 2 * room)):
                return proven, flat
        tried: list[Layout] = []
        for layout in candidates:
            if flat := attempt(layout, max(_FIRST_ROOM, _ROOM_PER_GATE * len(cone))):
                return layout, flat
            tried.append(layout)
        while True:
            # Each gets about half the room of the one that has come further.
            tried.sort(key=lambda layout: -layout.progress)
            waiting = [
                (each.room << min(rank, _FAIR_RANK), rank)
                for rank, each in enumerate(tried)
                if each.room < limit and (rank < _LAST_TRIES or each.room * _GROWTH < _LARGE_ROOM)
            ]
            if not waiting:
                raise MemoryError
            layout = tried[min(waiting)[1]]
            if flat := attempt(layout, layout.room * _GROWTH):
                return layout, flat

    def _attempt(self, layout: Layout, room: int, sweep: bool) -> FlatDiagram | None:
        logic, watch, order = self.chances.logic, self.chances.watch, layout.order
        if sum(variable.size.bit_length() for variable in order) > room // 2:
            return None
        functions = Functions([Choice(variable.size, None) for variable in order], watch, room)
        evaluation = Evaluation(logic.circuit, functions, watch, sweep)
        numbers = {variable: number for number, variable in enumerate(order)}
        literals = [*self._events, *self._others, *layout.encoding.released]
        try:
            leaf, ties = layout.encoding.functions(functions, numbers, evaluation.check)
            cone = logic.circuit.cone(literals)
            built = evaluation.of(literals, lambda node: leaf(logic.leaves[node]), cone)
            met = functions.all_of([*built[len(self._events) :], *ties])
            roots = [event & met for event in built[: len(self._events)]]
            return FlatDiagram([*roots, met], functions, watch, self._most)
        except MemoryError:
            layout.progress = max(layout.progress, evaluation.progress)
            return None

    def weights(self, variable: int) -> Sequence[float]:
        """Return the probabilities of a variable's values."""
        return self.variables[variable].weights

    @cached_property
    def values(self) -> list[float]:
        """The probability of every node."""
        return self.flat.weigh(self.weights, 0.0, 1.0)

    @cached_property
    def met(self) -> float:
        """The probability of the conditions, given the masks.

        It is NaN if it or a mask's probability is unknown, and 0 if it is too small to divide by.
        """
        masses = [variable.mass for variable in self.variables if variable.is_masked]
        met = self.values[self.flat.roots[-1]]
        if 0 in masses or met < LEAST_CONDITION:
            return 0.0
        return math.nan if any(map(math.isnan, masses)) else met

    def probabilities(self) -> list[float]:
        """Return each event's probability given the conditions; NaN if it has none."""
        return [self.values[root] / (self.met or math.nan) for root in self.flat.roots[:-1]]

    def in_cases(self, cases: Sequence[Case]) -> list[list[float]]:
        """Return the probabilities of the roots in each case."""
        return self.flat.weigh_cases(self.weights, cases)

    def total(
        self,
        weigh: Callable[[Variable], Sequence[Any]],
        zero: Any,
        one: Any,
        matters: Callable[[Variable], bool] = bool,
    ) -> list[Any]:
        """Return the roots' values in an arithmetic in which weights need not add up to one.

        They do for a variable of which `matters` is false.
        """
        read = set(self.flat.variables)
        weights: list[Sequence[Any]] = []
        totals: list[Any] = []
        for number, variable in enumerate(self.variables):
            self.chances.watch.step()
            weights.append(own := weigh(variable) if number in read or matters(variable) else ())
            totals.append(sum(own[1:], own[0]) if matters(variable) else None)
        values = self.flat.weigh(weights.__getitem__, zero, one, totals)
        return [values[root] for root in self.flat.roots]

    def by_failures(self) -> list[float]:
        """Return the first event's probability with 0, 1, 2, and more failures.

        The encoding must track every failure.
        """
        none, sure = Counts((0.0, 0.0, 0.0, 0.0)), Counts((1.0, 0.0, 0.0, 0.0))
        counts = self.total(lambda variable: variable.counts(), none, sure, _can_fail)[0]
        return [each / self.met for each in counts]

    def is_possible(self) -> bool:
        """Whether the model allows some run that meets the conditions."""

        def possible(variable: Variable) -> Sequence[Some]:
            return list(
                map(Some, variable.possible() if variable.is_masked else [1] * variable.size)
            )

        return bool(self.total(possible, Some(0), Some(1))[-1])


def _can_fail(variable: Variable) -> bool:
    return variable.failures != 0


def ratio(part: float, whole: float) -> float | None:
    """Return a conditional probability; None if the condition has next to none."""
    return as_probability(part / whole) if whole >= LEAST_CONDITION else None

"""Turns conditions into masks: tests of a few leaves, which a variable can apply by itself.

A condition that holds at every step would make the diagram read every step. As a mask it only
changes the weights. Its tables are worked out once, for one typical step.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.solvers.diagram.evaluation import Evaluation
from dfmlp.dfm.solvers.diagram.logic import Logic, Place

MAX_READS = 12
_MAX_BOXES = 256
_MAX_GATES = 5_000
_ROOM = 1 << 15
_FEW = 8  # conditions, which are each worked out as if the earlier ones held


class Mask(NamedTuple):
    """A condition on a few nodes, which allows the states that lie in one of its boxes.

    `reads` has each node with its lag, and a box has the allowed states of each.
    """

    reads: tuple[tuple[str, int], ...]
    boxes: tuple[tuple[frozenset[int], ...], ...]

    def allows(self, states: Sequence[int]) -> bool:
        """Whether the states, one for each read, pass."""
        return any(all(map(frozenset.__contains__, box, states)) for box in self.boxes)


class PlacedMask(NamedTuple):
    """A mask, and the time from which its lags are counted."""

    time: int
    mask: Mask

    @property
    def places(self) -> list[Place]:
        """The nodes and times that it reads."""
        return [(node, self.time - lag) for node, lag in self.mask.reads]

    def fixed(self) -> Iterator[tuple[Place, int]]:
        """Yield each place that is left just one state, with that state."""
        for index, place in enumerate(self.places):
            states = {state for box in self.mask.boxes for state in box[index]}
            if len(states) == 1:
                yield place, states.pop()

    def literal(self, logic: Logic) -> int:
        """Return the circuit's literal for passing."""
        circuit = logic.circuit
        return circuit.any_of(
            circuit.all_of(
                circuit.any_of(logic.input((*place, state)) for state in sorted(states))
                for place, states in zip(self.places, box, strict=True)
                if len(states) < len(logic.model.nodes[place[0]].states)
            )
            for box in self.mask.boxes
        )


class Constraints(NamedTuple):
    """Some conditions: those that became masks, and the others."""

    masks: tuple[PlacedMask, ...] = ()
    others: tuple[Condition, ...] = ()


class MaskMaker:
    """Makes the masks of one model's conditions, and remembers those of typical steps."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._typical: dict[object, PlacedMask | None] = {}

    def split(self, conditions: Sequence[Condition], together: bool = False) -> Constraints:
        """Return conditions with fixed times as masks, as far as they are small enough.

        With `together`, the mask of one need only be right where the others hold.
        """
        logic, masks, others = self._logic, [], []
        assumed: list[Claim] = []
        hopeless = set()
        few = together and 1 < len(conditions) <= _FEW
        if few:
            conditions = sorted(conditions, key=lambda c: max(map(logic.precedence, c.claims)))
        for condition in conditions:
            logic.watch.step()
            claims = condition.claims
            time = max(claim.time for claim in claims)
            shape = condition.forbidden, *((c.node, time - c.time, c.states) for c in claims)
            if assumed and any(logic.reads[claim.node] for claim in claims):
                placed = self._mask(condition, assumed)
            elif all(c.time - logic.memory([c.node]) >= logic.steady for c in claims):
                placed = self._typical_mask(condition, shape, time)
            elif shape in hopeless:
                placed = None
            elif (placed := self._mask(condition, ())) is None:
                hopeless.add(shape)
            if placed is None:
                others.append(condition)
            elif placed.mask.reads or not placed.mask.boxes:
                masks.append(placed)
            assumed += claims if few and not condition.forbidden else ()
        return Constraints(tuple(masks), tuple(others))

    def _typical_mask(self, condition: Condition, shape: object, time: int) -> PlacedMask | None:
        if shape not in self._typical:
            placed = self._mask(condition, ())
            self._typical[shape] = placed and PlacedMask(placed.time - time, placed.mask)
        typical = self._typical[shape]
        return typical and PlacedMask(typical.time + time, typical.mask)

    def _mask(self, condition: Condition, assumed: Sequence[Claim]) -> PlacedMask | None:
        logic = self._logic
        is_short = logic.memory(claim.node for claim in condition.claims) < math.inf
        root = logic.condition(condition, assumed if is_short else None)
        if (cone := _small_cone(logic.circuit, root)) is None:
            return None
        places = logic.places(cone)
        numbers = {place: number for number, place in enumerate(places)}
        sizes = [len(logic.model.nodes[node].states) for node, _ in places]
        functions = Functions([Choice(size, None) for size in sizes], logic.watch, _ROOM)

        def leaf(node: int) -> Function:
            name, time, state = logic.leaves[node]
            return functions.within(Span(numbers[name, time], state, state))

        with suppress(MemoryError):
            [function] = Evaluation(logic.circuit, functions, logic.watch).of([root], leaf, cone)
            support = sorted(functions.support([function]))
            if len(support) <= MAX_READS and (boxes := _boxes(function, functions)) is not None:
                time = max((places[v][1] for v in support), default=0)
                reads = tuple((places[v][0], time - places[v][1]) for v in support)
                full = tuple(
                    tuple(frozenset(box.get(v, range(sizes[v]))) for v in support) for box in boxes
                )
                return PlacedMask(time, Mask(reads, full))
        return None


def _small_cone(circuit: Circuit, root: int) -> list[int] | None:
    seen: dict[int, None] = {}
    pending = [root]
    while pending:
        node = abs(pending.pop())
        if node not in seen and node != TRUE:
            seen[node] = None
            pending += circuit.below(node)[::-1]
            if len(seen) > _MAX_GATES:
                return None
    return list(seen)


def _boxes(function: Function, functions: Functions) -> list[dict[int, list[int]]] | None:
    """Return the paths to true, each as the values that it allows; None if they are many."""
    boxes: list[dict[int, list[int]]] = []
    pending: list[tuple[Function, dict[int, list[int]]]] = [(function, {})]
    while pending and len(boxes) <= _MAX_BOXES:
        function, box = pending.pop()
        if split := functions.split(function):
            values: dict[Function, list[int]] = {}
            for first, last, child in split[1]:
                values.setdefault(child, []).extend(range(first, last + 1))
            pending += [(child, box | {split[0]: each}) for child, each in values.items()]
        elif function == functions.true:
            boxes.append(box)
    return None if pending else boxes

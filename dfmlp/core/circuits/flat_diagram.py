"""A diagram over two-valued variables as plain arrays, for passes over millions of nodes."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, localcontext
from typing import TypeVar

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.support.watch import Watch

T = TypeVar("T")
Number = TypeVar("Number", float, Decimal)

Odds = tuple[float, float]
"""The probabilities of false and of true. Both are kept, since 1 - p would lose digits."""

MAX_NODES = 12_000_000
_DIGITS = 80  # a slope is a difference of two probabilities, which may be far larger than it is


class FlatDiagram:
    """For each variable from the top down, its nodes with their false and true children."""

    def __init__(self, function: Function, functions: Functions, watch: Watch) -> None:
        self._watch = watch
        most = watch.scaled(MAX_NODES)
        numbers = {functions.false: 0, functions.true: 1}
        self._root = numbers.setdefault(function, 2)
        layers: dict[int, array[int]] = defaultdict(lambda: array("i"))
        pending = [(function, self._root)]
        while pending:
            function, node = pending.pop()
            if split := functions.split(function):
                watch.step()
                layer = layers[split[0]]
                layer.append(node)
                for _, _, child in split[1]:
                    fresh = len(numbers)
                    number = numbers.setdefault(child, fresh)
                    layer.append(number)
                    if number == fresh:
                        pending.append((child, number))
                if fresh > most:
                    raise MemoryError
        self._size = len(numbers)
        self._layers = {v: (a[::3], a[1::3], a[2::3]) for v, a in sorted(layers.items())}
        self.variables = list(self._layers)

    def probability(self, odds: Sequence[Odds], value: bool = True) -> float:
        """That the function has a value. Only positive terms are added."""
        return self._weigh(odds.__getitem__, float(not value), float(value))[self._root]

    def _weigh(
        self, weights: Callable[[int], tuple[Number, Number]], false: Number, true: Number
    ) -> list[Number]:
        values = [false] + [true] * (self._size - 1)
        for variable, layer in reversed(self._layers.items()):
            self._watch.step()
            off, on = weights(variable)
            for node, low, high in zip(*layer, strict=True):
                values[node] = off * values[low] + on * values[high]
        return values

    def sensitivities(
        self, odds: Sequence[Odds], false: float, true: float
    ) -> Mapping[int, tuple[float, float, float]]:
        """For each variable: the function's worth if it is false, and if true; and its slope.

        The function is worth `false` or `true` by its value. The slope is Birnbaum's: how its
        probability changes with the variable's. One sweep up and one down give them all.
        """
        worth = self._weigh(odds.__getitem__, false, true)
        ranks = [math.inf] * self._size
        for variable, (nodes, _, _) in self._layers.items():
            for node in nodes:
                ranks[node] = variable
        reach = [0.0] * self._size
        reach[self._root] = 1.0
        passing: dict[float, float] = defaultdict(float)  # by where they land, the edges under way
        found = {}
        with localcontext(prec=_DIGITS):
            exact = self._weigh(lambda variable: _exactly(odds[variable]), Decimal(0), Decimal(1))
            for variable, layer in self._layers.items():
                self._watch.step()
                passing.pop(variable, None)
                if_false = if_true = math.fsum(passing.values())
                (off, on), slope = odds[variable], 0.0
                for node, low, high in zip(*layer, strict=True):
                    here = reach[node]
                    if_false += here * worth[low]
                    if_true += here * worth[high]
                    slope += here * float(exact[high] - exact[low])
                    for child, share in (low, here * off), (high, here * on):
                        reach[child] += share
                        passing[ranks[child]] += share * worth[child]
                found[variable] = if_false, if_true, slope
        return found

    def fold(self, false: T, true: T, combine: Callable[[int, T, T], T]) -> T:
        """The root's value, if a node's comes from its variable and its children's values."""
        values = [false] + [true] * (self._size - 1)
        for variable, layer in reversed(self._layers.items()):
            known: dict[tuple[T, T], T] = {}
            for node, low, high in zip(*layer, strict=True):
                children = values[low], values[high]
                if (value := known.get(children)) is None:
                    self._watch.step()
                    value = known[children] = combine(variable, *children)
                values[node] = value
        return values[self._root]


def _exactly(odds: Odds) -> tuple[Decimal, Decimal]:
    """Odds that add up to 1, from the smaller of the two."""
    smaller = Decimal(min(odds))
    return (smaller, 1 - smaller) if odds[0] < odds[1] else (1 - smaller, smaller)

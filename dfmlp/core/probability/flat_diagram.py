"""A decision diagram copied into plain arrays, and the weighted passes over it.

The pass up gives each node the sum, over its paths to true, of the products of their weights.
With the pass down it gives the probability under each value of each variable, which is Darwiche's
differential approach to inference. Only positive terms are added, so tiny results keep their
digits.
"""

import math
import operator
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from importlib.util import find_spec
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.support.watch import Watch

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

T = TypeVar("T")

Samples: TypeAlias = "NDArray[np.float64]"
Weights: TypeAlias = Callable[[int], Sequence[Any]]
"""The weight of each value of a variable: numbers, or anything else that has `+` and `*`."""

MAX_NODES = 12_000_000
_MOST_CELLS = 10_000_000  # nodes times columns, held at one time
_PLAIN_CELLS = 200_000  # so many take less time than importing numpy
_NODES_PER_LAYER = 10  # that take as long as starting on a layer
_BINARY = ((0, 0), (1, 1))


class Layer(NamedTuple):
    """The nodes that split one variable into the same spans, with their children for each span."""

    variable: int
    spans: tuple[tuple[int, int], ...]
    nodes: Sequence[int]
    children: tuple[Sequence[int], ...]


class FlatDiagram:
    """Some functions as numbered nodes, in layers from the top down. 0 is false, and 1 is true.

    `roots` has the functions' nodes, and `variables` those that any of them depends on. Raises
    MemoryError past `most` nodes.
    """

    def __init__(
        self, roots: Sequence[Function], functions: Functions, watch: Watch, most: int | None = None
    ) -> None:
        self._watch = watch
        most = most or watch.scaled(MAX_NODES)
        numbers = {functions.false: 0, functions.true: 1}
        self.roots = [numbers.setdefault(root, len(numbers)) for root in roots]
        rows: dict[tuple[int, tuple[tuple[int, int], ...]], array[int]]
        rows = defaultdict(lambda: array("i"))
        binary = [variable.size == 2 for variable in functions.variables]
        pending = list(numbers.items())
        while pending:
            function, node = pending.pop()
            if split := functions.split(function):
                watch.step()
                variable, runs = split
                row = rows[variable, _BINARY if binary[variable] else tuple(r[:2] for r in runs)]
                row.append(node)
                for _, _, child in runs:
                    fresh = len(numbers)
                    number = numbers.setdefault(child, fresh)
                    row.append(number)
                    if number == fresh:
                        pending.append((child, number))
                if fresh > most:
                    raise MemoryError
        self.size = len(numbers)
        self.layers: list[Layer] = []
        for (variable, spans), row in sorted(rows.items()):
            nodes, *children = (row[k :: len(spans) + 1] for k in range(len(spans) + 1))
            self.layers.append(Layer(variable, spans, nodes, tuple(children)))
        self.variables = list(dict.fromkeys(layer.variable for layer in self.layers))
        self._bottom = len(functions.variables)

    @cached_property
    def _levels(self) -> list[int]:
        """Each node's variable. The constants lie under the last one."""
        levels = [self._bottom] * self.size
        for layer in self.layers:
            for node in layer.nodes:
                levels[node] = layer.variable
        return levels

    def weigh(self, weights: Weights, false: T, true: T, totals: Sequence[Any] = ()) -> list[T]:
        """Return the value of every node, from the values of the constants.

        A variable that a path skips counts as 1. Where its weights add up to something else, pass
        `totals`, with that sum or None for each variable; then only the roots' values have a
        meaning.
        """
        values: list[Any] = [false] + [true] * (self.size - 1)
        covered = list(self._levels) if totals else []

        def raise_to(level: int, node: int) -> None:
            for total in totals[level : covered[node]] if node else ():
                if total is not None:
                    values[node] = total * values[node]
            covered[node] = level

        for layer, terms in self._terms(weights):
            for child in set(chain(*layer.children)) if totals else ():
                raise_to(layer.variable + 1, child)
            if len(terms) == 2:
                (off, lows), (on, highs) = terms
                for node, low, high in zip(layer.nodes, lows, highs, strict=True):
                    values[node] = off * values[low] + on * values[high]
                continue
            (weight, children), *others = terms or [(0.0, [1] * len(layer.nodes))]
            for node, child in zip(layer.nodes, children, strict=True):
                values[node] = weight * values[child]
            for weight, children in others:
                for node, child in zip(layer.nodes, children, strict=True):
                    values[node] += weight * values[child]
        for root in self.roots if totals else ():
            raise_to(0, root)
        return values

    def _terms(self, weights: Weights) -> Iterator[tuple[Layer, list[tuple[Any, Sequence[int]]]]]:
        """Yield the layers from the bottom up, with each span's weight and children.

        A span of weight 0 is left out, since what lies under it may be unknown (NaN).
        """
        for variable, layers in groupby(reversed(self.layers), lambda layer: layer.variable):
            each, sums = weights(variable), {}
            for layer in layers:
                self._watch.step()
                terms = []
                for span, children in zip(layer.spans, layer.children, strict=True):
                    if span not in sums:
                        sums[span] = reduce(operator.add, each[span[0] : span[1] + 1])
                    if not isinstance(sums[span], float) or sums[span] != 0:
                        terms.append((sums[span], children))
                yield layer, terms

    def weigh_columns(self, weights: Callable[[int, slice], Sequence[Any]], count: int) -> Samples:
        """Return a row of probabilities for each root, with a column for each set of weights.

        `weights` gives a variable's in a slice of the columns, each as an array or a float.
        """
        import numpy as np

        chunk = max(1, _MOST_CELLS // self.size)
        results = np.empty((len(self.roots), count))
        for begin in range(0, count, chunk):
            part = slice(begin, min(begin + chunk, count))
            values = np.zeros((self.size, part.stop - begin))
            values[1] = 1
            for layer, terms in self._terms(lambda v: weights(v, part)):  # noqa: B023
                total: Any = 0.0
                for weight, children in terms:
                    term = values[np.asarray(children)] * weight
                    if not np.all(weight):
                        term[:, np.asarray(weight) == 0] = 0  # it may have been NaN
                    total += term
                values[np.asarray(layer.nodes)] = total
            results[:, part] = values[self.roots]
        return results

    def weigh_cases(
        self, usual: Weights, cases: Sequence[Mapping[int, Sequence[float]]]
    ) -> list[list[float]]:
        """Return the roots' probabilities in each case, which has other weights for some variables.

        Many cases are weighed as columns, where numpy is installed.
        """
        work = (self.size + _NODES_PER_LAYER * len(self.layers)) * len(cases)
        if work <= _PLAIN_CELLS or not find_spec("numpy"):
            found = []
            for case in cases:
                values = self.weigh(lambda v: case.get(v) or usual(v), 0.0, 1.0)  # noqa: B023
                found.append([values[root] for root in self.roots])
            return found
        import numpy as np

        changed = {variable for case in cases for variable in case}

        def weights(variable: int, part: slice) -> Sequence[Any]:
            own = usual(variable)
            if variable not in changed:
                return own
            return list(np.array([case.get(variable, own) for case in cases[part]]).T.copy())

        listed: list[list[float]] = self.weigh_columns(weights, len(cases)).T.tolist()
        return listed

    def reach(self, weights: Weights, root: int) -> list[float]:
        """Return, for every node, the probability that the path from a root passes through it."""
        reach = [0.0] * self.size
        reach[root] = 1.0
        for layer, terms in reversed(list(self._terms(weights))):
            for weight, children in terms:
                for node, child in zip(layer.nodes, children, strict=True):
                    reach[child] += reach[node] * weight
        return reach

    def conditionals(
        self, weights: Weights, worth: Sequence[float], reach: Sequence[float], root: int
    ) -> dict[int, list[float]]:
        """Return a root's probability given each value of each of `variables`.

        `worth` is from `weigh`, and `reach` is the root's own.
        """
        levels, found = self._levels, {}
        passing: dict[int, float] = defaultdict(float)  # the edges under way, by where they land
        passing[levels[root]] = worth[root]
        for variable, layers in groupby(self.layers, lambda layer: layer.variable):
            passing.pop(variable, None)
            each = weights(variable)
            given = found[variable] = [math.fsum(passing.values())] * len(each)
            sums: dict[tuple[int, int], float] = defaultdict(float)
            for layer in layers:
                self._watch.step()
                for (first, last), children in zip(layer.spans, layer.children, strict=True):
                    weight, total = sum(each[first : last + 1]), 0.0
                    for node, child in zip(layer.nodes, children, strict=True):
                        if here := reach[node]:
                            total += (share := here * worth[child])
                            passing[levels[child]] += weight and weight * share
                    sums[first, last] += total
            for (first, last), total in sums.items():
                given[first : last + 1] = [value + total for value in given[first : last + 1]]
        return found

    def fold(self, false: T, true: T, combine: Callable[..., T]) -> T:
        """Return the first root's value, if a node's is `combine(variable, *children's values)`."""
        values = [false] + [true] * (self.size - 1)
        for layer in reversed(self.layers):
            known: dict[tuple[T, ...], T] = {}
            below = zip(*(map(values.__getitem__, each) for each in layer.children), strict=True)
            for node, children in zip(layer.nodes, below, strict=True):
                if (value := known.get(children)) is None:
                    self._watch.step()
                    value = known[children] = combine(layer.variable, *children)
                values[node] = value
        return values[self.roots[0]]

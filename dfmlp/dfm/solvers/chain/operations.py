"""The two operations that a step is made of: a draw by chance, and a look-up in a table.

A variable's values are numbered from 0. Both operations work on many rows of values at once.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.markov.arrays import Floats, Indices
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.nodes import Distribution
from dfmlp.dfm.solvers.interface import ProbabilityColumns

Variable: TypeAlias = tuple[Hashable, int]
"""A node's name, or a signal that the solver adds, with a time."""
Column: TypeAlias = NDArray[np.unsignedinteger[Any]]
"""A variable's value in each row."""
Cells: TypeAlias = Mapping[Variable, Collection[int]]
"""The values that some inputs must have."""
Row: TypeAlias = tuple[Cells, int]
"""Some cells, and the result if they match."""
Weights: TypeAlias = Callable[[ProbabilityColumns], Sequence[Sequence[Any]]]
"""Gives a draw's distribution for each value of its selector."""

MAX_GRID_CELLS = 1 << 18
_WORD_BITS = 64


class OwnProbabilities:
    """The model's own probabilities, as a single column."""

    count = 1

    def value(self, probability: float) -> float:
        return probability

    def distribution(self, distribution: Distribution) -> Sequence[float]:
        return distribution

    def share(self, group: Group, size: int) -> float:
        return float(group.share(size))


class Draw:
    """Draws a value from a distribution, which the value of its one input may select.

    A *move* is a value of the selector with an outcome that has a positive probability. If the
    model lacks the probabilities, `is_known` is false, and the weights only say what is possible.
    """

    def __init__(self, weights: Weights, is_known: bool, selector: Variable | None = None) -> None:
        self.inputs = () if selector is None else (selector,)
        self.is_known = is_known
        self._weights = weights
        rows = weights(OwnProbabilities())
        self.size = len(rows[0])
        self.moves = [(i, j) for i, row in enumerate(rows) for j, p in enumerate(row) if p > 0]
        self.outcomes = np.array([j for _, j in self.moves], np.min_scalar_type(self.size))
        self.counts = np.bincount([i for i, _ in self.moves], minlength=len(rows))
        self._ends = self.counts.cumsum()
        self.rows: list[Row] = [(dict.fromkeys(self.inputs, (i,)), j) for i, j in self.moves]

    def weights(self, numbers: ProbabilityColumns) -> Floats:
        """Return the probability of each move (across) under each column of numbers (down)."""
        rows = self._weights(numbers)
        table = np.empty((numbers.count, len(self.moves)))
        for move, (selected, outcome) in enumerate(self.moves):
            table[:, move] = rows[selected][outcome]
        return table

    def branches(self, selector: Column) -> tuple[Indices, Indices]:
        """Return the row and the move of every way in which the draw can fall."""
        counts = self.counts[selector]
        rows = np.arange(len(selector)).repeat(counts)
        return rows, (self._ends[selector] - counts.cumsum())[rows] + np.arange(len(rows))


class Table:
    """A decision table, which gives the result of the matching row. It has no gap and no clash."""

    def __init__(self, size: int, rows: Iterable[Row], size_of: Callable[[Hashable], int]) -> None:
        self.size = size
        self.rows = list(rows)
        self.inputs = tuple(dict.fromkeys(each for cells, _ in self.rows for each in cells))
        self._sizes = [size_of(name) for name, _ in self.inputs]
        self._type = np.min_scalar_type(size)

    def look_up(self, columns: Sequence[Column], length: int) -> Column:
        """Return the result for each of `length` rows of inputs."""
        if not columns:
            return np.full(length, self.rows[0][1], self._type)
        if not self.has_grid:
            return self._match(columns, length)
        cell = columns[0].astype(np.intp)
        for column, size in zip(columns[1:], self._sizes[1:], strict=True):
            cell *= size
            cell += column
        return self._grid[cell]

    @property
    def has_grid(self) -> bool:
        """Whether the combinations of inputs are few enough to be listed."""
        return math.prod(max(size, 2) for size in self._sizes) <= MAX_GRID_CELLS

    def deciding_inputs(self, box: Sequence[Sequence[int]]) -> list[Variable]:
        """Return the inputs that can change the result, if each keeps to some values."""
        part = self._grid.reshape(self._sizes)[np.ix_(*box)]
        axes = enumerate(self.inputs)
        return [each for axis, each in axes if (part != part.take([0], axis)).any()]

    @cached_property
    def _grid(self) -> Column:
        """The result for every combination of inputs."""
        cells = math.prod(self._sizes)
        return self._match(list(np.indices(self._sizes, np.uint32).reshape(-1, cells)), cells)

    def _match(self, columns: Sequence[Column], length: int) -> Column:
        results = np.zeros(length, self._type)
        for result, accepted in self._bit_sets:
            matched = accepted[0][columns[0]]
            for bits, column in zip(accepted[1:], columns[1:], strict=True):
                matched &= bits[column]
            results[matched != 0] = result
        return results

    @cached_property
    def _bit_sets(self) -> list[tuple[int, list[NDArray[np.uint64]]]]:
        """For up to 64 rows of one result: those that accept each value of each input, as bits."""
        by_result = defaultdict(list)
        for cells, result in self.rows:
            if result:
                by_result[result].append(cells)
        sets = []
        for result, rows in by_result.items():
            for first in range(0, len(rows), _WORD_BITS):
                word = rows[first : first + _WORD_BITS]
                pairs = zip(self.inputs, self._sizes, strict=True)
                sets.append((result, [_accepting(word, each, size) for each, size in pairs]))
        return sets


def _accepting(rows: Sequence[Cells], variable: Variable, size: int) -> NDArray[np.uint64]:
    bits = [sum(1 << i for i, cells in enumerate(rows) if variable not in cells)] * size
    for i, cells in enumerate(rows):
        for value in cells.get(variable, ()):
            bits[value] |= 1 << i
    return np.array(bits, np.uint64)


Operation: TypeAlias = Draw | Table

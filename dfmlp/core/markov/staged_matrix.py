"""A step of a discrete-time chain, as a product of sparse matrices with no negative entry."""

import sys
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from dfmlp.core.markov.arrays import Floats, Indices, sums

MAX_DENSE_STATES = 200
_BLOCK_CELLS = 100_000  # multiplied at a time, so that they stay in the cache
SCIPY_WORK = 30_000_000  # numpy multiplies by so many entries in the time that scipy takes to load
_CALL_WORK = 1_500  # and by so many in the time that a call takes


class Factor(NamedTuple):
    """A sparse matrix with a row for each source. Entries at the same place add up."""

    sources: Indices
    targets: Indices
    weights: Floats
    shape: tuple[int, int]

    def push(self, vectors: Floats) -> Floats:
        """Return the weights at the targets, for each column of weights at the sources."""
        count, width = self.shape[1], vectors.shape[1]
        moved = vectors.take(self.sources, axis=0) * self.weights[:, None]
        cells = self.targets if width == 1 else np.add.outer(self.targets * width, range(width))
        return sums(cells.ravel(), moved.ravel(), count * width).reshape(count, width)

    def transposed(self) -> "Factor":
        """Return the matrix that leads from the targets to the sources."""
        return Factor(self.targets, self.sources, self.weights, (self.shape[1], self.shape[0]))


class StagedMatrix:
    """Multiplies columns of weights by a product of factors, in whichever way is the quickest.

    A small product becomes one dense matrix. A larger one is applied factor by factor: by numpy, or
    by scipy. Either is prepared only if the work that is expected repays it. `work` is that of one
    column, as a number of entries.
    """

    def __init__(self, factors: Sequence[Factor]) -> None:
        self._factors = factors
        self.size = factors[0].shape[0]
        self.work = sum(len(factor.weights) + _CALL_WORK for factor in factors)
        self._expected = 0

    def expect(self, products: int) -> None:
        """Announce that so many more columns will be multiplied."""
        self._expected += products

    def forward(self, vectors: Floats) -> Floats:
        """Return the weights of the states one step later."""
        if self._wants_dense():
            return self._dense @ vectors
        if self._wants_scipy():
            return _through(self._forward, vectors)
        return self._pushed(vectors)

    def backward(self, vectors: Floats) -> Floats:
        """Return the expected values one step earlier."""
        if self._wants_dense():
            return self._dense.T @ vectors
        if self._wants_scipy():
            return _through(self._backward, vectors)
        return reduce(lambda moved, f: f.transposed().push(moved), self._factors[::-1], vectors)

    def among(self, states: Indices) -> Floats:
        """Return the dense matrix of the moves among some states, with a column for each source."""
        matrix = np.empty((len(states), len(states)))
        width = max(1, _BLOCK_CELLS * len(self._factors) // self.work)
        for first in range(0, len(states), width):
            units = np.equal.outer(np.arange(self.size), states[first : first + width])
            matrix[:, first : first + width] = self._pushed(units.astype(float))[states]
        return matrix

    def _pushed(self, vectors: Floats) -> Floats:
        return reduce(lambda moved, factor: factor.push(moved), self._factors, vectors)

    @cached_property
    def _dense(self) -> Floats:
        return self.among(np.arange(self.size))

    def _wants_dense(self) -> bool:
        return self.size <= min(MAX_DENSE_STATES, self._expected)

    def _wants_scipy(self) -> bool:
        is_loaded = "scipy.sparse" in sys.modules
        return self._expected * self.work >= SCIPY_WORK / (20 if is_loaded else 1)

    @cached_property
    def _forward(self) -> list[Any]:
        """The transposed factors, with neighbours multiplied out where that saves work."""
        from scipy.sparse import csr_array

        matrices: list[Any] = []
        for sources, targets, weights, shape in self._factors:
            matrix = csr_array((weights, (targets, sources)), shape[::-1])
            if matrices:
                last = matrices[-1]
                paths = np.diff(last.indptr)[matrix.indices].sum()
                if paths <= last.nnz + matrix.nnz + 2 * shape[0] + 4 * _CALL_WORK:
                    matrix = matrix @ matrices.pop()
            matrices.append(matrix)
        return matrices

    @cached_property
    def _backward(self) -> list[Any]:
        return [matrix.T for matrix in reversed(self._forward)]


def _through(matrices: Sequence[Any], vectors: Floats) -> Floats:
    for matrix in matrices:
        vectors = matrix @ vectors
    return vectors

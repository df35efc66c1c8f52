"""Takes many steps of a small chain at once, with a dense power of its matrix.

Many states can only be reached from the odd combinations of the start. They are empty after a few
steps, and the power is taken without them.
"""

from typing import NamedTuple

import numpy as np

from dfmlp.core.markov.arrays import Floats, Indices
from dfmlp.core.markov.scaled import flushed
from dfmlp.core.markov.staged_matrix import SCIPY_WORK, StagedMatrix

MIN_STEPS = 100
MAX_STATES = 5_000  # no larger chain is likely to have few enough states that last
MAX_COST = 1  # as a share of that of single steps
_MAX_WARM_UP = 24
_DENSE_SPEED = 60  # multiplications of a dense product, in the time of one of a sparse one


class Strides(NamedTuple):
    """The dense matrices that take a chain forward by one step, and by many.

    After `warm_up` steps only the `lasting` states have weight. On them, `step` is the matrix
    that takes a column one step forward, and `stride` takes it `length` steps.
    """

    matrix: StagedMatrix
    warm_up: int
    lasting: Indices
    step: Floats
    stride: Floats
    length: int

    @classmethod
    def planned(cls, matrix: StagedMatrix, steps: int) -> "Strides | None":
        """Return the strides for so many steps; None if single steps are quicker."""
        if steps < MIN_STEPS or matrix.size > MAX_STATES:
            return None
        occupied, warm_up = np.ones((matrix.size, 1)), 0
        while warm_up < min(_MAX_WARM_UP, steps // 2):
            before, occupied = occupied, np.sign(matrix.forward(occupied))
            if np.array_equal(before, occupied):
                break
            warm_up += 1
        lasting = np.flatnonzero(occupied)
        squarings = (steps // max(len(lasting) // 8, 1)).bit_length()
        squarings = min(squarings, steps.bit_length() // 2 + 1)
        work = len(lasting) * matrix.work + (squarings + 1) * len(lasting) ** 3 / _DENSE_SPEED
        if work > MAX_COST * min(steps * matrix.work, SCIPY_WORK + steps * matrix.work / 4):
            return None
        stride = step = matrix.among(lasting)
        for _ in range(squarings):
            stride = flushed(stride @ stride)
        return cls(matrix, warm_up, lasting, step, stride, 1 << squarings)

    def forward(self, vectors: Floats, steps: int) -> Floats:
        """Return some columns of weights `steps` later. That must be at least `warm_up` steps."""
        for _ in range(self.warm_up):
            vectors = self.matrix.forward(vectors)
        strides, rest = divmod(steps - self.warm_up, self.length)
        moved = vectors[self.lasting]
        for power in [self.stride] * strides + [self.step] * rest:
            moved = flushed(power @ moved)
        vectors = np.zeros_like(vectors)
        vectors[self.lasting] = moved
        return vectors

    def readings(self, vector: Floats, tests: Floats, count: int) -> Floats:
        """Return `tests @ vector` at each of `count` times, as the vector moves forward."""
        readings = []
        for _ in range(self.warm_up):
            readings.append((tests @ vector).T)
            vector = self.matrix.forward(vector)
        ahead = [tests[:, self.lasting]]
        while len(ahead) < self.length:
            ahead.append(ahead[-1] @ self.step)
        within, vector = np.vstack(ahead), vector[self.lasting]
        for _ in range(self.warm_up, count, self.length):
            readings.append((within @ vector).reshape(self.length, -1))
            vector = flushed(self.stride @ vector)
        return np.vstack(readings)[:count]

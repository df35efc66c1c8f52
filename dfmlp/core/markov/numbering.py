"""Numbers the distinct rows of small integers that a search meets, many rows at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.markov.arrays import Indices, States
from dfmlp.core.markov.state_table import StateTable

WORD_VALUES = 1 << 64


class Numbering:
    """Gives each new row the next number. `sizes` has the number of values of each column.

    A row is packed into as few words as hold it.
    """

    def __init__(self, sizes: Sequence[int]) -> None:
        self.count = 0
        self._words: list[list[tuple[int, int]]] = [[]]
        values = 1
        for column, size in enumerate(sizes):
            if values * size > WORD_VALUES:
                self._words.append([])
                values = 1
            self._words[-1].append((column, size))
            values *= size
        self._table = StateTable(len(self._words))

    def add(self, columns: Sequence[NDArray[Any]], length: int) -> tuple[Indices, Indices]:
        """Return the number of each of `length` rows, and a row for each new number in turn."""
        known = self.count
        numbers = self._table.number(self._packed(columns, length))
        self.count = len(self._table)
        rows = np.empty(self.count - known, np.intp)
        new = np.flatnonzero(numbers >= known)
        rows[numbers[new] - known] = new
        return numbers, rows

    def _packed(self, columns: Sequence[NDArray[Any]], length: int) -> States:
        words = np.zeros((len(self._words), length), np.uint64)
        for word, parts in zip(words, self._words, strict=True):
            for column, size in parts:
                word *= size
                word += columns[column]
        return np.ascontiguousarray(words.T)

"""Numbers the distinct rows of small integers that a search meets, many rows at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.markov.arrays import Indices

WORD_VALUES = 1 << 64


class Numbering:
    """Gives each new row the next number. `sizes` has the number of values of each column.

    A row is packed into as few words as hold it, and the packed rows are kept sorted.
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
        self._keys = self._packed([np.empty(0, np.uint8)] * len(sizes), 0)
        self._numbers = np.empty(0, np.int32)

    def add(self, columns: Sequence[NDArray[Any]], length: int) -> tuple[Indices, Indices]:
        """Return the number of each of `length` rows, and a row for each new number in turn."""
        keys = self._packed(columns, length)
        order = keys.argsort()
        keys = keys[order]
        is_first = np.ones(length, bool)
        is_first[1:] = keys[1:] != keys[:-1]
        distinct = keys[is_first]
        places = self._keys.searchsorted(distinct)
        if self.count:
            numbers = self._numbers.take(places, mode="clip")
            new = np.flatnonzero(self._keys.take(places, mode="clip") != distinct)
        else:
            numbers, new = np.empty(len(distinct), np.int32), np.arange(len(distinct))
        if len(new):
            numbers[new] = np.arange(self.count, self.count + len(new))
            self._keys = np.insert(self._keys, places[new], distinct[new])
            self._numbers = np.insert(self._numbers, places[new], numbers[new])
            self.count += len(new)
        of_rows = np.empty(length, np.int32)
        of_rows[order] = numbers[is_first.cumsum() - 1]
        return of_rows, order[is_first][new]

    def _packed(self, columns: Sequence[NDArray[Any]], length: int) -> NDArray[Any]:
        words = np.zeros((len(self._words), length), np.uint64)
        for word, parts in zip(words, self._words, strict=True):
            for column, size in parts:
                word *= size
                word += columns[column]
        if len(words) == 1:
            return words.ravel()
        return np.ascontiguousarray(words.T).view(f"S{8 * len(words)}").ravel()

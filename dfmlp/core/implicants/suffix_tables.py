"""The tables by which `best_first_primes.py` knows whether a partial product can be completed.

For each level of a narrow `CoinDiagram`, they say what the literals below it can make true, and at
what cost. They are filled from the bottom up, by dynamic programming.

Between two levels, only a few nodes of such a diagram are alive: they are the cut. A suffix of a
product makes a set of them true. A row of a cut's table has a bit for each node of such a set, and
two for each failure: that the suffix waits for it, and that it ends its interval. Of the suffixes
with the same row, the table keeps the least cost and the latest ends, so it never overestimates.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.implicants.coin_diagram import CoinDiagram
from dfmlp.core.implicants.prime_recursion import ENDS, WAITS, TooMuchWorkError
from dfmlp.support.watch import Watch

MAX_BITS = 512  # of a row
MAX_BYTES = 1_000_000_000  # of all the tables

FALSE, TRUE, TOP = 0, 1, 2  # their places in a cut. Only the first cut has the top.

_Array = NDArray[Any]


class _Rows(NamedTuple):
    """The rows of one table. An open interval's last step is kept, as its length sets its cost."""

    bits: _Array
    costs: _Array
    lasts: _Array  # for each failure; -1 if no interval is open

    def only(self, which: _Array | slice) -> "_Rows":
        return _Rows(self.bits[which], self.costs[which], self.lasts[which])


class SuffixTables:
    """The table of each cut. `moves[level][value]` places each node's child in the next cut."""

    def __init__(
        self, diagram: CoinDiagram, top: Function, costs: list[list[float]], watch: Watch
    ) -> None:
        self._order, self._costs, self._watch = diagram.order, costs, watch
        variables = [variable for variable, step in diagram.order if step == 0]
        self.failures = {variable: index for index, variable in enumerate(variables)}
        self.moves = list(_moves(diagram.functions, top, watch))
        self._width = max([TOP + 1, *(len(moves[0]) for moves in self.moves)])
        self._words = math.ceil((self._width + 2 * len(variables)) / 64)
        # An interval that has begun ends as likely as one of the same length from the start.
        ends: list[list[float]] = [[] for _ in variables]
        for (variable, step), own in zip(diagram.order, costs, strict=True):
            if step is not None:
                ends[self.failures[variable]].append(own[ENDS])
        self.ends = [np.array([*own, 0.0]) for own in ends]
        self._tables: list[_Rows] = []

    def waits(self, failure: int) -> int:
        """Return the column of the first of a failure's two bits."""
        return self._width + 2 * failure

    def tabulate(self, total: float, most: float) -> int:
        """Fill the tables with the suffixes that cost at most `total`. Return the number of rows.

        Raises TooMuchWorkError past `most` rows, or past the memory limit.
        """
        lasts = np.full((1, len(self.failures)), -1, dtype=np.int16)
        rows = _Rows(np.arange(64 * self._words)[None] == TRUE, np.zeros(1), lasts)
        count = 0
        for level in range(len(self.moves), -1, -1):
            self._watch.step()
            if level < len(self.moves):
                rows = _Rows(*map(np.concatenate, zip(*self._prepended(level, rows), strict=True)))
                rows = _merged(
                    rows.only(self._whole_costs(rows, [0] * len(self.failures)) <= total)
                )
            self._tables.insert(0, rows._replace(bits=np.asfortranarray(_packed(rows.bits))))
            count += len(rows.costs)
            size = count * (8 * self._words + 8 + 2 * len(self.failures))
            if count > most or size > self._watch.scaled(MAX_BYTES):
                raise TooMuchWorkError
        return count

    def _whole_costs(self, rows: _Rows, firsts: Sequence[int]) -> _Array:
        costs = rows.costs.copy()
        for ends, lasts, first in zip(self.ends, rows.lasts.T, firsts, strict=True):
            costs += ends[np.maximum(lasts - first, -1)]
        return costs

    def _prepended(self, level: int, rows: _Rows) -> Iterator[_Rows]:
        """Yield the rows one level up: without a literal there, and with each that matters."""
        variable, step = self._order[level]
        flags = range(self._width, rows.bits.shape[1])
        given = [
            rows.bits.take([*places, *[FALSE] * (self._width - len(places)), *flags], axis=1)
            for places in self.moves[level]
        ]
        anyhow = rows._replace(bits=np.logical_and.reduce(given))
        matters = [(bits != anyhow.bits).any(axis=1) for bits in given]
        if step is None:
            yield anyhow
            for bits, cost, wanted in zip(given, self._costs[level], matters, strict=True):
                yield _Rows(bits, rows.costs + cost, rows.lasts).only(wanted)
            return
        failure = self.failures[variable]
        column = self.waits(failure)
        waits_later, ends_later = rows.bits[:, column], rows.bits[:, column + 1]
        yield anyhow.only(~waits_later)
        waiting = rows._replace(bits=given[WAITS]).only(matters[WAITS] | waits_later)
        length = np.maximum(waiting.lasts[:, failure] - (step + 1), -1)
        waiting.costs[:] += self._costs[level][WAITS] + self.ends[failure][length]
        waiting.bits[:, column], waiting.lasts[:, failure] = True, -1
        yield waiting
        ending = rows._replace(bits=given[ENDS]).only(matters[ENDS] & ~waits_later & ~ends_later)
        ending.bits[:, column + 1], ending.lasts[:, failure] = True, step
        yield ending

    def has(
        self,
        level: int,
        wanted: tuple[int, int],
        unwanted: Iterable[tuple[int, int]],
        firsts: Sequence[int],
        left: float,
    ) -> bool:
        """Whether a row within the cost fits one pattern, and none of some others.

        A pattern is the bits that are set and the bits that are clear. `firsts` are the earliest
        steps at which each failure's interval can begin.
        """
        rows = self._tables[level]
        rows = rows.only(slice(rows.costs.searchsorted(left, "right")))
        found = np.flatnonzero(self._fit(rows.bits, *wanted))
        for pattern in unwanted:
            if not len(found):
                return False
            found = found[~self._fit(rows.bits[found], *pattern)]
        return bool(len(found)) and bool(self._whole_costs(rows.only(found), firsts).min() <= left)

    def _fit(self, words: _Array, ones: int, zeros: int) -> _Array:
        fits = np.ones(len(words), dtype=bool)
        for index in range(self._words):
            wanted, mask = (bits >> 64 * index & (1 << 64) - 1 for bits in (ones, ones | zeros))
            if mask:
                fits &= words[:, index] & mask == wanted
        return fits


def _merged(rows: _Rows) -> _Rows:
    """Return each row once, the cheapest first."""
    words = _packed(rows.bits)
    order = np.lexsort(words.T)
    words, rows = words[order], rows.only(order)
    starts = np.flatnonzero(np.r_[True, (words[1:] != words[:-1]).any(axis=1)])
    costs = np.minimum.reduceat(rows.costs, starts)
    merged = _Rows(rows.bits[starts], costs, np.maximum.reduceat(rows.lasts, starts))
    return merged.only(np.argsort(costs))


def _packed(bits: _Array) -> _Array:
    return np.packbits(bits, axis=1, bitorder="little").view("<u8")


def is_narrow(diagram: CoinDiagram, top: Function, watch: Watch) -> bool:
    """Whether every cut of a function's diagram fits in a row."""
    room = MAX_BITS - 2 * sum(step == 0 for _, step in diagram.order)
    return all(len(moves[0]) <= room for moves in _moves(diagram.functions, top, watch))


def _moves(functions: Functions, top: Function, watch: Watch) -> Iterator[list[list[int]]]:
    """Yield, for each level and value, the place of each node's child in the next cut."""
    constants = [functions.false, functions.true]
    cut = [*constants, top]
    for level, variable in enumerate(functions.variables):
        watch.step()
        places = {constant: place for place, constant in enumerate(constants)}
        children = []
        for node in cut:
            tested, own = (None, []) if node in constants else functions.cofactors(node)
            own = own if tested == level else [node] * variable.size
            children.append([places.setdefault(child, len(places)) for child in own])
        yield [list(each) for each in zip(*children, strict=True)]
        cut = list(places)

"""Families of sets of which none contains another, for whole arrays of states at a time.

The chain solver of DFM models holds each state's minimal cut sets in this way.
"""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from dfmlp.core.markov.arrays import Indices
from dfmlp.support.watch import Watch

NO_SETS = 0  # the number of the empty family


class Antichains:
    """Numbers families of minimal sets. A set is an integer with a bit for each member.

    Many states have the same family, so each operation is worked out once for each distinct pair.
    Sets with more than `max_order` members are left out.
    """

    def __init__(self, max_order: int | None, watch: Watch) -> None:
        self.families: list[frozenset[int]] = [frozenset()]
        self.comparisons = 0
        self._numbers = {self.families[NO_SETS]: NO_SETS}
        self._max_order = max_order
        self._watch = watch
        self._known_unions = cache(self._union)
        self._known_additions = cache(self._addition)

    def number(self, sets: Iterable[int]) -> int:
        """Return the number of a family, whose sets must be minimal."""
        most = self._max_order
        family = frozenset(each for each in sets if most is None or each.bit_count() <= most)
        if family not in self._numbers:
            self._numbers[family] = len(self.families)
            self.families.append(family)
        return self._numbers[family]

    def united(self, these: Indices, those: Indices) -> Indices:
        """Return the minimal sets of each pair of families."""
        united = np.maximum(these, those)
        both = np.flatnonzero((these != those) & (np.minimum(these, those) != NO_SETS))
        united[both] = _for_pairs(self._known_unions, these[both], those[both])
        return united

    def added(self, families: Indices, members: Indices) -> Indices:
        """Return each family with a member put into all its sets. A negative member is none."""
        added = families.copy()
        some = np.flatnonzero((members >= 0) & (families != NO_SETS))
        added[some] = _for_pairs(self._known_additions, families[some], members[some])
        return added

    def _union(self, first: int, second: int) -> int:
        these, those = self.families[first], self.families[second]
        own, other = these - those, those - these
        return self.number([*these & those, *self._free(own, other), *self._free(other, own)])

    def _addition(self, number: int, member: int) -> int:
        family, bit = self.families[number], 1 << member
        having = frozenset(each for each in family if each & bit)
        return self.number([*having, *self._free([each | bit for each in family - having], having)])

    def _free(self, sets: Iterable[int], smaller: frozenset[int]) -> Iterable[int]:
        """Yield the sets that contain none of some others."""
        for each in sets:
            self._watch.step()
            self.comparisons += 1 + len(smaller)
            if all(other & each != other for other in smaller):
                yield each


def _for_pairs(function: Callable[[int, int], int], these: Indices, those: Indices) -> Indices:
    pairs, places = np.unique(these.astype(np.int64) << 32 | those, return_inverse=True)
    return np.array([function(*divmod(pair, 1 << 32)) for pair in pairs.tolist()], np.int32)[places]

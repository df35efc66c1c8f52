"""A hash table that numbers states, a whole array of them at a time."""

import numpy as np

from dfmlp.core.markov.arrays import Indices, Mask, States, enlarged

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_REHASH_BATCH = 1 << 18


class StateTable:
    """A table of states by number, with open addressing and linear probing."""

    def __init__(self, words: int) -> None:
        self._store: States = np.empty((64, words), "<u8")
        self._slots = np.full(128, -1, np.int32)
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def states(self) -> States:
        """All the states so far, by number."""
        return self._store[: self._count]

    def number(self, states: States) -> Indices:
        """Return each state's number. A new state takes the next."""
        self._make_room(self._count + len(states))
        numbers = np.empty(len(states), np.int32)
        pending, slot = np.arange(len(states), dtype=np.int32), self._first_slots(states)
        while len(pending):
            found = self._slots[slot]
            if len(free := np.flatnonzero(found < 0)):
                # Of the states that want one free slot, the one whose mark stays there has it.
                wanted = slot[free]
                self._slots[wanted] = free
                winners = free[self._slots[wanted] == free]
                end = self._count + len(winners)
                self._slots[slot[winners]] = np.arange(self._count, end)
                self._store[self._count : end] = states.take(winners, axis=0)
                self._count, found[free] = end, self._slots[wanted]
            numbers[pending] = found
            clash = np.flatnonzero(differ(self._store.take(found, axis=0), states))
            states, pending = states.take(clash, axis=0), pending[clash]
            slot = (slot[clash] + 1) & (len(self._slots) - 1)
        return numbers

    def _first_slots(self, states: States) -> Indices:
        mixed = np.zeros(len(states), np.uint64)
        for word in states.T:
            mixed = (mixed ^ word) * _MIXER
            mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
        return (mixed >> np.uint64(65 - len(self._slots).bit_length())).astype(np.intp)

    def _make_room(self, count: int) -> None:
        if count > len(self._store):
            self._store = enlarged(self._store, self._count, count)
        if 2 * count > len(self._slots):
            self._slots = np.full(1 << (2 * count).bit_length(), -1, np.int32)
            for first in range(0, self._count, _REHASH_BATCH):
                slot = self._first_slots(self.states[first : first + _REHASH_BATCH])
                pending = np.arange(first, first + len(slot))
                while len(pending):
                    free = self._slots[slot] < 0
                    self._slots[slot[free]] = pending[free]
                    left = self._slots[slot] != pending
                    pending, slot = pending[left], (slot[left] + 1) & (len(self._slots) - 1)


def differ(these: States, those: States) -> Mask:
    """Return, for each row of two arrays of states, whether they differ."""
    unlike: Mask = these[:, 0] != those[:, 0]
    for word in range(1, these.shape[1]):  # far quicker than any(axis=1) on short rows
        unlike |= these[:, word] != those[:, word]
    return unlike

"""Where each part of a state lies among its bits."""

import numpy as np

from dfmlp.bdmp.model.model import BdmpGraph, Leaf, Multi, OnDemand, Phase, PriorityAnd
from dfmlp.core.markov.arrays import Indices, States


class Layout:
    """The bits of a state. Each leaf has a count of failed items: one bit, but for a MULTI.

    `memory` is whether an INST is armed, or whether a PHASE was active. `was` is whether a PAND
    or one of its inputs had failed at the last update.
    """

    def __init__(self, graph: BdmpGraph) -> None:
        nodes = graph.nodes
        self.bits = 0
        self.leaves = {name: node for name, node in nodes.items() if isinstance(node, Leaf)}
        self.failed = {
            name: self._reserve(leaf.items.bit_length() if isinstance(leaf, Multi) else 1)
            for name, leaf in self.leaves.items()
        }
        self.memory = {
            name: self._reserve(1).start
            for name, leaf in self.leaves.items()
            if isinstance(leaf, OnDemand | Phase)
        }
        ordered = [(*n.inputs, name) for name, n in nodes.items() if isinstance(n, PriorityAnd)]
        remembered = dict.fromkeys(name for names in ordered for name in names)
        self.was = {name: self._reserve(1).start for name in remembered}
        self.words = max(1, (self.bits + 63) // 64)

    def _reserve(self, width: int) -> range:
        if self.bits % 64 + width > 64:  # a count stays in one word, so that a move is one addition
            self.bits += -self.bits % 64
        self.bits += width
        return range(self.bits - width, self.bits)

    def unit(self, leaf: str) -> tuple[int, np.uint64]:
        """Return the word that holds a leaf's count, and what one more failure adds to it."""
        return locate(self.failed[leaf].start)

    def count(self, states: States, leaf: str) -> Indices:
        """Return how many of a leaf's items have failed, in each state."""
        bits = self.failed[leaf]
        shifted = states[:, bits.start // 64] >> np.uint64(bits.start % 64)
        return (shifted & np.uint64((1 << len(bits)) - 1)).astype(np.int64)

    def failures(self, states: States) -> Indices:
        """Return how many leaves and items have failed, in each state."""
        total = np.zeros(len(states), np.int64)
        singles = np.zeros(self.words, np.uint64)
        for name, leaf in self.leaves.items():
            if isinstance(leaf, Multi):
                total += self.count(states, name)
            else:
                word, bit = self.unit(name)
                singles[word] |= bit
        for word, mask in enumerate(singles):
            total += np.bitwise_count(states[:, word] & mask)
        return total

    def initial(self) -> States:
        """Return the one state that the file describes, before its first update."""
        state = np.zeros((1, self.words), "<u8")
        for name, leaf in self.leaves.items():
            word, unit = self.unit(name)
            if isinstance(leaf, Multi):
                state[0, word] += unit * np.uint64(leaf.items - leaf.working)
            elif isinstance(leaf, Phase) and leaf.in_progress:
                state[0, word] += unit
        return state


def locate(bit: int) -> tuple[int, np.uint64]:
    """Return a bit's word, and its mask in that word."""
    return bit // 64, np.uint64(1 << bit % 64)

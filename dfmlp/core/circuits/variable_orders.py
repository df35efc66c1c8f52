"""Variable orders for a circuit. None suits every fault tree, so there are several to try."""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.core.circuits.loops import Block
from dfmlp.support.watch import Watch

_MOST_FOR_SUPPORTS = 20_000  # nodes; each has a bit for every other
_MOST_TO_RESORT = 100  # arguments of one gate
_FORCE_ROUNDS = 30
_FORCE_WORK = 200_000  # gates times rounds


class VariableOrders:
    """Ways to order the inputs under one literal. A loop is cut where it is first met again."""

    def __init__(self, circuit: Circuit, root: int, watch: Watch) -> None:
        self._root, self._watch = abs(root), watch
        self._below = {
            node: [abs(literal) for literal in circuit.below(node) if abs(literal) != TRUE]
            for node in sorted(circuit.cone([root]))
        }

    def as_written(self) -> list[int]:
        """Return the inputs depth first, from left to right."""
        return self._depth_first(lambda _: 0)

    def by_share(self) -> list[int]:
        """Put the heaviest argument first, if each gate splits its weight among its arguments."""
        shares = defaultdict(float, {self._root: 1.0})
        for node, below in reversed(self._below.items()):
            for other in below:
                shares[other] += shares[node] / len(below)
        return self._depth_first(lambda node: -shares[node])

    def largest_first(self) -> list[int]:
        """Put first the argument that would have the most leaves as a tree."""
        return self._depth_first(lambda node: -self._leaves[node])

    def fewest_new_first(self) -> list[int]:
        """Put first the argument that brings in the fewest inputs that have no place yet."""
        if len(self._below) > _MOST_FOR_SUPPORTS:
            return self._depth_first(self._leaves.__getitem__)
        supports: dict[int, int] = {}
        for index, (node, below) in enumerate(self._below.items()):
            under = (supports.get(other, 0) for other in below)
            supports[node] = functools.reduce(operator.or_, under, 0) or 1 << index
        unplaced = -1

        def place(node: int) -> None:
            nonlocal unplaced
            unplaced &= ~supports[node]

        return self._depth_first(lambda node: (supports[node] & unplaced).bit_count(), place)

    def by_force(self) -> list[int]:
        """Aloul, Markov and Sakallah's FORCE: move each node to the centre of its gates."""
        inputs = self.largest_first()
        places: dict[int, float] = {node: place for place, node in enumerate(inputs)}
        gates = [[node, *below] for node, below in self._below.items() if below]
        for node, *below in gates:
            places[node] = sum(places.get(other, 0) for other in below) / len(below)
        for _ in range(min(_FORCE_ROUNDS, _FORCE_WORK // len(gates)) if gates else 0):
            self._watch.step()
            pulls = defaultdict(list)
            for nodes in gates:
                centre = sum(map(places.__getitem__, nodes)) / len(nodes)
                for node in nodes:
                    pulls[node].append(centre)
            moved = sorted(self._below, key=lambda n: math.fsum(pulls[n]) / len(pulls[n]))
            places = {node: place for place, node in enumerate(moved)}
        return sorted(inputs, key=places.__getitem__)

    @functools.cached_property
    def _leaves(self) -> dict[int, float]:
        leaves: dict[int, float] = {}
        for node, below in self._below.items():
            leaves[node] = sum(leaves.get(other, 1.0) for other in below) or 1.0
        return leaves

    def _depth_first(
        self, key: Callable[[int], float], place: Callable[[int], None] | None = None
    ) -> list[int]:
        """Return the inputs depth first, by a key. `place` gets each, and may change the keys."""
        seen: dict[int, None] = {}
        pending = [[self._root]] if self._below else []
        while pending:
            self._watch.step()
            if place and len(pending[-1]) <= _MOST_TO_RESORT:
                pending[-1].sort(key=key, reverse=True)
            node = pending[-1].pop()
            if not pending[-1]:
                pending.pop()
            if node not in seen:
                seen[node] = None
                if self._below[node]:
                    pending.append(sorted(self._below[node], key=key)[::-1])
                elif place:
                    place(node)
        return [node for node in seen if not self._below[node]]


HEURISTICS = (
    VariableOrders.by_share,
    VariableOrders.largest_first,
    VariableOrders.fewest_new_first,
    VariableOrders.by_force,
    VariableOrders.as_written,
)


def along_loops(circuit: Circuit, roots: list[int], blocks: Mapping[int, Block]) -> list[int]:
    """Return inputs and unknowns depth first, but each block in the order of its clauses."""

    def swept(block: Block) -> Iterator[int]:
        for clause in block.clauses:
            yield from sorted(clause.unknowns)
            yield from circuit.signed_cone([clause.term], block.gates)

    seen: dict[int, None] = {TRUE: None}
    entered: set[Block] = set()
    pending = roots[::-1]
    while pending:
        node = abs(pending.pop())
        if node in blocks and blocks[node] not in entered:
            entered.add(blocks[node])
            pending += [n for n in swept(blocks[node]) if abs(n) not in blocks[node].gates][::-1]
        elif node not in seen:
            seen[node] = None
            pending += circuit.gates.get(node, ())[::-1]
    return [node for node in seen if node != TRUE and node not in circuit.gates]

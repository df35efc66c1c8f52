"""Proposes orders of the variables, for the diagram on which the primes are found.

Parts of a model that only meet near the top event go one after another. Within a part, the order of
time makes the diagram as wide as the part has states, which suits one train of components. With
more states, the nodes go one after another instead, each with all its times, and the diagram is as
wide as the histories that they pass to each other.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from dfmlp.core.implicants.coin_diagram import Place
from dfmlp.core.implicants.dependent_blocks import connected
from dfmlp.dfm.model.conditions import literals_in
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, Input, MarkovNode, inputs_of
from dfmlp.dfm.solvers.node_orders import node_ranks, open_loop, sources_of
from dfmlp.support.graphs import strong_components

_STATE_BITS = 14  # with a bit more for each step, what the order of time can bear
_FEW_TIMES = 3  # a node that is read at no more times passes on little of its history
_DEEPEST_LATCH = 8  # how far below the top event the parts may meet at every step

Order = list[Place]


class _Entry(NamedTuple):
    time: int
    is_draw: bool
    place: Place
    node: str


class VariableOrders:
    """Proposes orders of a model's leaves for its decision diagram."""

    def __init__(self, leaves: Leaves) -> None:
        self._leaves, self._model = leaves, leaves.model
        self._ranks = node_ranks(leaves.model)
        self._read_at = _times_read(leaves.model, self._ranks)

    @property
    def failures_read_often(self) -> int:
        """The number of failure nodes that the top event or a condition reads at many times."""
        keys = self._leaves.keys
        return sum(
            t is None and name in self._ranks and name not in self._read_at for name, t in keys
        )

    def candidates(self, coins: bool) -> list[list[Order]]:
        """Return groups of orders, the likeliest group first. In a group, the smallest should win.

        With `coins`, each failure time is split into its steps.
        """
        model, ranks, entries = self._model, self._ranks, self._entries(coins)

        def ordered(parts: Mapping[str, int], key: Callable[[_Entry], tuple[int, ...]]) -> Order:
            def rank(entry: _Entry) -> tuple[int, tuple[int, ...], _Entry]:
                return parts.get(entry.node, len(parts)), key(entry), entry

            return [entry.place for entry in sorted(entries, key=rank)]

        gates = {name for name in self._read_at if _inputs(model, name)}
        parts = self._parts(gates)
        by_time, bits = ordered(parts, lambda _: ()), self._widest(parts)
        if bits <= _STATE_BITS:
            return [[by_time]]
        latched = self._parts_under_latches(gates)
        narrow = [ordered(latched, lambda _: ())] if self._widest(latched) <= _STATE_BITS else []
        if bits <= _STATE_BITS - model.start:
            return [narrow, [by_time]] if narrow else [[by_time]]
        apart = open_loop(model, ranks)
        by_node = ordered(parts, lambda entry: (ranks.get(entry.node, len(ranks)),))
        apart_last = ordered(parts, lambda e: (e.node in apart, ranks.get(e.node, len(ranks))))
        first_use = ordered({}, lambda entry: (entry.place[0],))
        by_nodes = [by_node] + [apart_last] * (apart_last != by_node)
        return [*([narrow] if narrow else []), by_nodes, [first_use], [by_time]]

    def _entries(self, coins: bool) -> list[_Entry]:
        first, entries = self._model.start + 1, []
        for variable, (name, time) in enumerate(self._leaves.keys):
            if time is not None:
                entries.append(_Entry(time, True, (variable, None), name))
            elif coins:
                steps = enumerate(range(first, 1))
                entries += [_Entry(at, False, (variable, step), name) for step, at in steps]
            else:
                at = min(self._read_at.get(name) or [first])
                entries.append(_Entry(at, False, (variable, None), name))
        return entries

    def _parts(self, gates: Collection[str]) -> dict[str, int]:
        """Number the parts that the model falls into without some gates, in order of first use."""
        model = self._model
        names = [name for name in self._ranks if name not in gates]
        ties = [[name, *(each.node for each in _inputs(model, name))] for name in names]
        ties += [[claim.node for claim in each.claims] for each in model.conditions]
        ties += [list(group.members) for group in model.groups]
        numbers = {name: number for number, name in enumerate(model.nodes)}
        joined = connected([[numbers[name] for name in tie] for tie in ties])
        return {name: part for part, own in enumerate(joined) for k in own for name in ties[k]}

    def _parts_under_latches(self, gates: set[str]) -> dict[str, int]:
        """Return the parts if the nodes nearest the top are gates too, whatever they remember."""
        model, gates = self._model, set(gates)
        parts = self._parts(gates)
        loops = strong_components(self._ranks, lambda name: sources_of(model, name))
        for _ in range(_DEEPEST_LATCH):
            if self._widest(parts) <= _STATE_BITS:
                break
            left = [loop for loop in loops if loop[0] not in gates and _inputs(model, loop[0])]
            read = {s for loop in left for n in loop for s in sources_of(model, n) if s not in loop}
            latches = [loop for loop in left if len(loop) == 1 or model.helpers.issuperset(loop)]
            gates.update(name for loop in latches if read.isdisjoint(loop) for name in loop)
            parts = self._parts(gates)
        return parts

    def _widest(self, parts: Mapping[str, int]) -> float:
        """Return the most bits of state that one part carries from step to step."""
        model = self._model
        kept = {source for name in self._ranks for source, lag in _inputs(model, name) if lag}
        bits: defaultdict[int, float] = defaultdict(float)
        for name, part in parts.items():
            if name in kept or isinstance(model.nodes[name], FailureNode | MarkovNode):
                bits[part] += math.log2(len(model.nodes[name].states))
        return max(bits.values(), default=0.0)


def _inputs(model: Model, name: str) -> list[Input]:
    return [each for each in inputs_of(model.nodes[name]) if each.node in model.nodes]


def _times_read(model: Model, names: Iterable[str]) -> dict[str, set[int]]:
    """Return the times at which each node is read, for the nodes that are read at few times."""
    times: defaultdict[str, set[int]] = defaultdict(set)
    claims = [claim for condition in model.conditions for claim in condition.claims]
    often = {claim.node for claim in claims if claim.relative} if model.top else set(names)
    for each in [*model.top, *literals_in(model.conditions)]:
        times[each.node].add(each.time)
    for loop in reversed(strong_components(names, lambda name: sources_of(model, name))):
        for name in loop:
            is_loop = len(loop) > 1 or name in sources_of(model, name)
            if is_loop or name in often or len(times[name]) > _FEW_TIMES:
                often.update([name, *sources_of(model, name)])
            else:
                for source, lag in _inputs(model, name):
                    times[source].update(time - lag for time in times[name])
    return {name: own for name, own in times.items() if name not in often}

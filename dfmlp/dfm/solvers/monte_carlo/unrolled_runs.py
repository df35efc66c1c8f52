"""Follows a batch of runs through unrolled equations. An event is an array with a bit for each run.

It serves clause files, which can depend on the time in any way. It also serves a model that lacks
a probability, since the equations tell just which literals the top event needs.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.dfm.model.conditions import literals_in
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import shown_nodes
from dfmlp.dfm.model.nodes import Distribution
from dfmlp.dfm.solvers.monte_carlo.chance_nodes import ChanceNodes
from dfmlp.dfm.solvers.monte_carlo.draws import Draws, Place
from dfmlp.dfm.solvers.monte_carlo.mixture import Array, Batch
from dfmlp.dfm.solvers.monte_carlo.tables import state_type
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel
from dfmlp.support.errors import InputError
from dfmlp.support.jobs import Stop
from dfmlp.support.watch import Watch

TOP: Place = ("", 1)  # stands for the top event, which is 1 where it holds


class UnrolledRuns:
    """An unrolled model that is ready to be run."""

    def __init__(self, unrolled: UnrolledModel) -> None:
        self.model, leaves = unrolled.model, unrolled.leaves
        self._unrolled = replace(unrolled, watch=Watch())  # which another process can take
        needs: defaultdict[int, dict[str, Distribution | None]] = defaultdict(dict)
        for (name, at), variable in zip(leaves.keys, leaves.variables, strict=True):
            for time in range(self.model.start + 1, 1) if at is None else [at]:
                needs[time][name] = variable.weights if isinstance(variable, Choice) else None
        self._needs = dict(needs)
        self.draws = Draws(self.model, needs, needs, unrolled.conditions, unrolled.watch)
        self.bytes_a_run = len(unrolled.equations.definitions) // 8 + sum(map(len, needs.values()))

    def follow(self, batch: Batch, everything: bool, stop: Stop) -> Iterator[tuple[Place, Array]]:
        """Yield the top event, and the states at each place that a condition needs, or at all."""
        model, chance = self.model, ChanceNodes(self.model, self.draws, batch)
        drawn: dict[Place, Array] = {}
        for time in range(self.draws.first + 1, 1):
            stop()
            chance.advance(time)
            drawn |= {(name, time): chance.state(name) for name in self._needs.get(time, ())}
        bits = _Bits(self._unrolled.leaves, drawn, batch.size)
        events = LiteralEvents(self._unrolled, bits)
        yield TOP, np.unpackbits(events.top, count=batch.size)
        places: defaultdict[Place, set[str]] = defaultdict(set)
        for literal in literals_in(self._unrolled.conditions):
            events.literal(literal)
            places[literal.node, literal.time].add(literal.state)
        if bits.unknown:
            owners = {group.members[0]: group.members for group in model.groups}
            pairs = self.draws.lacking.items()
            lacking = {n: key for n, key in pairs if bits.unknown & {n, *owners.get(n, ())}}
            named = ", ".join(f"{lacking[n]} for {n}" for n in model.nodes if n in lacking)
            raise InputError(f"a simulation needs probabilities, and the model lacks {named}")
        for node in shown_nodes(model).values() if everything else ():
            places |= {(node.name, time): set(node.states) for time in range(model.start, 1)}
        for (name, time), wanted in places.items():
            stop()
            node = model.nodes[name]
            states = np.full(batch.size, len(node.states), state_type(node))
            for index, state in reversed(list(enumerate(node.states))):
                if state in wanted:
                    holds = events.literal(Literal(name, time, state))
                    states[np.unpackbits(holds, count=batch.size).view(bool)] = index
            yield (name, time), states


class _Bits:
    """The leaves' spans as events. `unknown` has the nodes that were needed, and had no state."""

    def __init__(self, leaves: Leaves, drawn: dict[Place, Array], size: int) -> None:
        self._leaves, self._drawn = leaves, drawn
        self._all = np.packbits(np.ones(size, dtype=bool))
        self.unknown: set[str] = set()

    def within(self, span: Span) -> Array:
        return self.all_of(map(self._literal, self._leaves.literals(span)))

    def _literal(self, literal: Literal) -> Array:
        states = self._leaves.model.nodes[literal.node].states
        drawn = self._drawn[literal.node, literal.time]
        if drawn.max() == len(states):
            self.unknown.add(literal.node)
        return np.packbits(drawn == states.index(literal.state))

    def all_of(self, factors: Iterable[Array]) -> Array:
        return functools.reduce(np.bitwise_and, factors, self._all)

    def any_of(self, terms: Iterable[Array]) -> Array:
        return functools.reduce(np.bitwise_or, terms, np.zeros_like(self._all))

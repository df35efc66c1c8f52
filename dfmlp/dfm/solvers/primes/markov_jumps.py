"""Markov nodes that are read at few times, as one draw from each of those times to the next.

A repairable part that is read only at the end of a mission then costs one variable, not two for
each step.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.equations import Events
from dfmlp.core.diagrams.variables import Choice, Span, Variable
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.solvers.independent_variables import IndependentVariables, LeafEvents
from dfmlp.support.watch import Watch

Spread = Sequence[float]
"""The probability of each state."""


def spreads_of(node: MarkovNode) -> tuple[Spread, list[Spread]] | None:
    """Return a node's distribution at the start and its rows; None if it lacks any of them."""
    first, rows = node.initial, [row for row in node.transitions if row is not None]
    if first is None or len(rows) < len(node.states):
        return None
    return [float(s == first) for s in node.states] if isinstance(first, str) else first, [*rows]


def certain_spreads(size: int) -> list[Spread]:
    """Return, for each of some states, the distribution in which it is certain."""
    return [[float(row == column) for column in range(size)] for row in range(size)]


def after_step(spread: Spread, rows: Sequence[Spread]) -> Spread:
    """Return a distribution one step later."""
    live = [(p, row) for p, row in zip(spread, rows, strict=True) if p]
    return [math.fsum(p * row[state] for p, row in live) for state in range(len(rows))]


class MarkovJumps:
    """The independent variables, with further ones for the nodes of which few leaves are `read`.

    `draws` has, for each leaf of such a node, its variables: one for each state at the time that
    was read before, and none if it is not read. `earlier` has the leaf of that time.
    """

    def __init__(self, chances: IndependentVariables, read: Collection[int], watch: Watch) -> None:
        self.variables: list[Variable] = list(chances.variables)
        self.draws: dict[int, range] = {}
        self.earlier: dict[int, int] = {}
        leaves, own = chances.leaves, defaultdict(list)
        for leaf, (name, _) in enumerate(leaves.keys):
            own[name].append(leaf)
        for name, process in chances.stepped.items():
            node = leaves.model.nodes[name]
            wanted = [leaf for leaf in own[name] if leaf in read]
            spreads = spreads_of(node) if isinstance(node, MarkovNode) else None
            if spreads and not process.group and 2 * len(wanted) < len(own[name]):
                self.draws |= dict.fromkeys(own[name], range(0))
                self._add_jumps(leaves, wanted, *spreads, watch)

    def _add_jumps(
        self, leaves: Leaves, wanted: Sequence[int], first: Spread, rows: list[Spread], watch: Watch
    ) -> None:
        spreads, before = [first], leaves.model.start
        for index, leaf in enumerate(wanted):
            time = leaves.keys[leaf][1] or 0
            for _ in range(before, time):
                watch.step()
                spreads = [after_step(spread, rows) for spread in spreads]
            self.draws[leaf] = range(len(self.variables), len(self.variables) + len(spreads))
            self.variables += [Choice(len(rows), tuple(spread)) for spread in spreads]
            self.earlier |= {leaf: wanted[index - 1]} if index else {}
            spreads, before = certain_spreads(len(rows)), time


class JumpEvents(LeafEvents[Function]):
    """Gives the event of each span of a leaf, as a function of the variables of `MarkovJumps`."""

    def __init__(
        self, chances: IndependentVariables, jumps: MarkovJumps, events: Events[Function]
    ) -> None:
        super().__init__(chances, events)
        self._jumped: dict[int, list[Function]] = {}
        for leaf, draws in jumps.draws.items():  # a node's leaves come in the order of time
            befores = (
                self._jumped[jumps.earlier[leaf]] if leaf in jumps.earlier else [self.all_of([])]
            )
            if draws:
                self._jumped[leaf] = [
                    self.any_of(
                        before & events.within(Span(draw, state, state))
                        for before, draw in zip(befores, draws, strict=True)
                    )
                    for state in range(jumps.variables[draws[0]].size)
                ]

    def within(self, span: Span) -> Function:
        """Return the event that a leaf has a value in the span."""
        if span.variable in self._jumped:
            return self.any_of(self._jumped[span.variable][span.first : span.last + 1])
        return super().within(span)

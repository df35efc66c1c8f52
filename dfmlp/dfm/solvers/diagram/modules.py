"""Finds the modules of a model that remember their past, and makes each a model of its own.

A module is a node, with all that it depends on, such that the rest of the model reads nothing of
it but that node at one time. It shares no chance with the rest, so it can be solved alone. Modules
without a memory are left in the diagram, where they take no more room than they would alone.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, Input, Node, Row, TableNode
from dfmlp.dfm.solvers.diagram.causes import (
    NO,
    TRUTH,
    YES,
    derived_table,
    unused_name,
    without_group,
)
from dfmlp.dfm.solvers.diagram.logic import Logic, Place


class Module(NamedTuple):
    """A part that can be solved alone: where it is read, and its nodes as a model with no top.

    `classes` has the states that the rest of the model can tell apart.
    """

    place: Place
    model: Model
    classes: Sequence[tuple[str, ...]]

    def asking(self, states: Sequence[str], failures: Sequence[Failure] = ()) -> Model:
        """Return the model whose top event is that one of some states holds, and the failures."""
        name, time = self.place
        model, top = self.model, [Literal(name, time, states[0])]
        if len(states) > 1:
            rows = [Row((s,), TRUTH[s in states]) for s in model.nodes[name].states]
            model = _with_helpers(
                model, derived_table(unused_name(model.nodes, "asked"), [Input(name, 0)], rows)
            )
            top = [Literal(list(model.nodes)[-1], time, YES)]
        causes: dict[tuple[str, ...], str] = {}
        for failure in failures:
            if group := next((g for g in model.groups if failure.nodes[0] in g.members), None):
                model, names = without_group(model, group)
                causes |= names
            node = causes.get(failure.nodes, failure.nodes[0])
            state = YES if failure.nodes in causes else failure.state
            model = _with_latch(model, node, state)
            top.append(Literal(list(model.nodes)[-1], 0, YES))
        return replace(model, top=tuple(top))

    @property
    def can_ask_failures(self) -> bool:
        """Whether `asking` takes all its failures: not those of a group with modes or repair."""
        members = (name for group in self.model.groups for name in group.members)
        return all(isinstance(self.model.nodes[name], FailureNode) for name in members)


class ModuleFinder:
    """Finds the smallest modules that hold the feedback loops under the top event."""

    def __init__(self, logic: Logic) -> None:
        self._logic, self._model = logic, logic.model
        self._tops = [literal.node for literal in logic.model.top]
        self._under_top = set(logic.cone(self._tops))
        self._sources = {name for name in self._under_top if not logic.reads[name]}

    def modules(self) -> list[Module]:
        """Return the modules. One that would be the whole problem is left out."""
        logic, times = self._logic, self._times()
        found: dict[str, set[str]] = {}
        covered: set[str] = set()
        for name in (name for names in logic.components for name in names if name in times):
            logic.watch.step()
            inputs = (other for other, _ in logic.reads[name] if logic.memory([other]) == math.inf)
            if name not in logic.looped and covered.issuperset(inputs):
                covered.add(name)
            elif len(times[name]) == 1 and (inside := self._inside(name)):
                covered.add(name)
                found[name] = inside
        modules: list[Module] = []
        taken: set[str] = set()
        for name in logic.cone(self._tops, found):
            if name in found and taken.isdisjoint(found[name]):
                taken |= found[name]
                modules.append(self._module((name, min(times[name])), found[name]))
        return modules

    def _times(self) -> dict[str, set[int]]:
        """Return the times at which names are read, down to the loops; empty under those."""
        logic = self._logic
        times: dict[str, set[int]] = defaultdict(set)
        for literal in self._model.top:
            times[literal.node].add(literal.time)
        beneath = set()
        for names in reversed(logic.components):
            for name in (name for name in names if name in self._under_top):
                for other, lag in logic.reads[name]:
                    if name not in logic.looped and name not in beneath:
                        # A module is read at one time only, so two are enough to rule it out.
                        times[other].update(time - lag for time in sorted(times[name])[:2])
                    elif other not in names:
                        beneath.add(other)
        return {
            name: own
            for name, own in times.items()
            if name not in beneath and min(own, default=0) > self._model.start
        }

    @cached_property
    def _ties(self) -> dict[str, list[list[str]]]:
        """For each name, the lists of names that a module must hold if it holds that."""
        model, ties = self._model, defaultdict(list)
        tied = [list(group.members) for group in model.groups]
        tied += [self._logic.cone([claim.node for claim in c.claims]) for c in model.conditions]
        for names in tied:
            for name in names:
                ties[name].append(names)
        for name, node in model.nodes.items():
            if isinstance(node, TableNode):
                ties[name].append([x.node for x in node.inputs] + [node.failure or name])
        return ties

    @cached_property
    def _readers(self) -> dict[str, list[str]]:
        readers = defaultdict(list)
        for name in self._under_top:
            for other, _ in self._logic.reads[name]:
                readers[other].append(name)
        return readers

    def _inside(self, name: str) -> set[str] | None:
        """Return the names in a node's module; None if it has none, or that is all there is."""
        reads = self._logic.reads
        inside, pending = {name}, [name]
        for each in pending:
            needed = {x for x, _ in reads[each]}.union(*self._ties.get(each, ())) - inside
            inside |= needed
            pending += needed
        is_closed = all(
            each not in self._tops and inside.issuperset(self._readers[each])
            for each in inside - {name}
        )
        is_part = not self._sources <= inside
        return inside if name in self._model.nodes and is_closed and is_part else None

    def _module(self, place: Place, inside: set[str]) -> Module:
        model = self._model
        own = Model(
            model.name,
            {name: node for name, node in model.nodes.items() if name in inside},
            model.start,
            (),
            model.initial_signals,
            (),
            tuple(c for c in model.conditions if any(x.node in inside for x in c.claims)),
            tuple(group for group in model.groups if group.members[0] in inside),
            helpers=model.helpers & inside,
        )
        return Module(place, own, self._classes(place[0], inside))

    def _classes(self, name: str, inside: set[str]) -> list[tuple[str, ...]]:
        """Return the node's states, with those together that stand in the same products."""
        uses: dict[str, set[object]] = {state: set() for state in self._model.nodes[name].states}
        for literal in self._model.top:
            if literal.node == name:
                uses[literal.state].add(literal)
        readers = set(self._readers[name]) - inside
        for head, products in self._logic.step.products.items():
            for product in products if head[0] in readers else ():
                for need in (need for need in product if need.node == name):
                    uses[need.state].add((head, frozenset(product) - {need}))
        classes = defaultdict(list)
        for state, own in uses.items():
            classes[frozenset(own)].append(state)
        return list(map(tuple, classes.values()))


def _with_helpers(model: Model, *helpers: Node) -> Model:
    added = {node.name: node for node in helpers}
    return replace(model, nodes={**model.nodes, **added}, helpers=model.helpers | added.keys())


def _with_latch(model: Model, node: str, state: str | None) -> Model:
    """Return the model with a last node that says whether a node has ever been in a state."""
    by_now, before = unused_name(model.nodes, "asked"), unused_name(model.nodes, "before")
    copies = [Row((each,), each) for each in TRUTH]
    earlier = replace(derived_table(before, [Input(by_now, 1)], copies), initial=NO, derived=False)
    rows = [Row((each, NO), TRUTH[each == state]) for each in model.nodes[node].states]
    latch = derived_table(
        by_now, [Input(node, 0), Input(before, 0)], [*rows, Row((None, YES), YES)]
    )
    return _with_helpers(model, earlier, latch)

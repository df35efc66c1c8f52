"""Failure, activation and relevance: the three predicates of a BDMP, as bit planes."""

from functools import cached_property

from dfmlp.bdmp.analyses.options import Trimming
from dfmlp.bdmp.analyses.states.layout import Layout
from dfmlp.bdmp.analyses.states.planes import at_least, below, to_planes
from dfmlp.bdmp.model.model import BdmpGraph, Constant, Multi, PriorityAnd, Vote, inputs_of
from dfmlp.core.markov.arrays import States


class Rules:
    """A model under one trimming mode, with its links also listed backwards."""

    def __init__(self, graph: BdmpGraph, trimming: Trimming) -> None:
        self.graph, self.trimming, self.layout = graph, trimming, Layout(graph)
        self.parents: dict[str, list[str]] = {name: [] for name in reversed(list(graph.nodes))}
        self.targets: dict[str, list[str]] = {name: [] for name in graph.nodes}
        for name, node in graph.nodes.items():
            for child in inputs_of(node):
                self.parents[child].append(name)
        for target, trigger in graph.triggers.items():
            self.targets[trigger.origin].append(target)


class Predicates:
    """What holds of each node, in each of some states. A predicate is found on first use."""

    def __init__(self, rules: Rules, states: States) -> None:
        self._rules = rules
        self.everywhere = (1 << len(states)) - 1
        self.bits = to_planes(states, rules.layout.bits)
        self.failed: dict[str, int] = {}
        for name, node in rules.graph.nodes.items():
            if isinstance(node, Vote):
                inputs = [self.failed[child] for child in node.inputs]
                plane = at_least(node.needed, inputs, self.everywhere)
            elif isinstance(node, PriorityAnd):
                plane = self._in_order(name, node)
            elif isinstance(node, Constant):
                plane = self.everywhere if node.failed else 0
            elif isinstance(node, Multi):
                plane = self.everywhere ^ self.fewer_failed(name, node.items - node.required + 1)
            else:
                plane = self.bits[rules.layout.failed[name].start]
            self.failed[name] = plane

    def fewer_failed(self, leaf: str, limit: int) -> int:
        """Return the plane where fewer than `limit` of a leaf's items have failed."""
        digits = [self.bits[bit] for bit in self._rules.layout.failed[leaf]]
        return below(digits, limit, self.everywhere)

    def _in_order(self, name: str, gate: PriorityAnd) -> int:
        first, second = (self.failed[child] for child in gate.inputs)
        was_first, was_second, was = (
            self.bits[self._rules.layout.was[each]] for each in (*gate.inputs, name)
        )
        holds = {"first": first, "second": second, "any": first & second, "all": first | second}
        in_order = ~was_second if gate.inclusive else was_first & ~was_second
        return (first & second & in_order) | (was & holds[gate.rule])

    @cached_property
    def active(self) -> dict[str, int]:
        """For each node, the plane of the states in which it is active."""
        graph, everywhere = self._rules.graph, self.everywhere
        active: dict[str, int] = {}
        for name, parents in self._rules.parents.items():
            plane = everywhere
            if parents and name != graph.top:
                plane = active[parents[0]]
                for parent in parents[1:]:
                    plane |= active[parent]
            if trigger := graph.triggers.get(name):
                fired = self.failed[trigger.origin] ^ (everywhere if trigger.inverted else 0)
                plane = plane & fired if trigger.needs_parent else fired
            if name in graph.forced_activation:
                plane = everywhere if graph.forced_activation[name] else 0
            active[name] = plane
        return active

    @cached_property
    def relevant(self) -> dict[str, int]:
        """For each node, the plane of the states in which it is relevant, and so not trimmed."""
        rules, everywhere = self._rules, self.everywhere
        forced = {n: everywhere if on else 0 for n, on in rules.graph.forced_relevance.items()}
        if rules.trimming == "none":
            return dict.fromkeys(rules.parents, everywhere) | forced
        working = {name: everywhere ^ plane for name, plane in self.failed.items()}
        relevant = dict.fromkeys(rules.parents, 0)
        matters = dict(relevant)  # relevant and not failed, so that its failure would matter
        of_target = matters if rules.trimming == "max" else working
        # The least fixed point. Only `max` reads ahead of the order, through triggers.
        again = True
        while again:
            again = False
            for name, parents in rules.parents.items():
                plane = working[name] if name == rules.graph.top else 0
                for parent in parents:
                    plane |= matters[parent]
                for target in rules.targets[name]:
                    plane |= of_target[target]
                plane = forced.get(name, plane)
                if plane != relevant[name]:
                    relevant[name], matters[name] = plane, plane & working[name]
                    again |= rules.trimming == "max" and name in rules.graph.triggers
        return relevant

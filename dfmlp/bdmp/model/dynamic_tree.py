"""A dynamic fault tree, and the BDMP that behaves as it does.

| In the tree | In the BDMP |
|---|---|
| A spare gate | An AND. Each spare is triggered by the failure of all the inputs before it |
| A PAND of several inputs | A chain of PANDs of two |
| An FDEP | Each dependent is an OR of its own failure, and a demand by the trigger that must fail |
| A leaf with `prob` | A demand at time 0, made by the graph's `opening` leaf |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dfmlp.bdmp.model.model import (
    BdmpGraph,
    Component,
    Node,
    OnDemand,
    PriorityAnd,
    Trigger,
    Vote,
)
from dfmlp.support.inputs.places import Place

SPARE_DORMANCY = {"csp": 0.0, "wsp": 1.0, "hsp": 1.0, "spare": 1.0}
"""The kinds of spare gate, each with the dormancy factor of a spare that states none."""


class BasicEvent(NamedTuple):
    """A leaf with a failure rate, or with the probability that it has failed from the start."""

    rate: float | None
    dormancy: float | None
    probability: float | None


class DynamicGate(NamedTuple):
    """A gate: "and", "or", "vote" with `needed`, "pand", "pand-excl", "fdep" or a spare gate."""

    kind: str
    inputs: tuple[str, ...]
    needed: int = 0


@dataclass(frozen=True)
class DynamicTree:
    """A checked tree. In `gates`, inputs come first. No two spare gates share a leaf."""

    top: str
    events: Mapping[str, BasicEvent]
    gates: Mapping[str, DynamicGate]
    places: Mapping[str, Place]


def as_bdmp(tree: DynamicTree) -> BdmpGraph:
    """Return the equivalent BDMP. What had to be assumed is noted at the tree's places."""
    return _Translation(tree).graph()


class _Translation:
    def __init__(self, tree: DynamicTree) -> None:
        self._tree = tree
        self._nodes: dict[str, Node] = {}
        self._triggers: dict[str, Trigger] = {}
        self._failure: dict[str, str] = {}  # for a dependent: the OR that stands for it in gates
        self._forced: dict[str, str] = {}  # for each demand of an FDEP: the tree's trigger

    def graph(self) -> BdmpGraph:
        tree = self._tree
        opening = self._add_leaves()
        self._add_dependencies()
        for name, gate in tree.gates.items():
            if gate.kind != "fdep":
                self._add_gate(name, gate)
        for demand, origin in self._forced.items():
            self._trigger(self._failure.get(origin, origin), demand)
        return BdmpGraph(
            self._failure.get(tree.top, tree.top),
            self._nodes,
            self._triggers,
            {},
            {},
            {opening: True} if opening else {},
            opening=opening,
            forced_failures=frozenset(self._forced),
            is_dynamic_tree=True,
        )

    def _add(self, name: str, node: Node) -> str:
        """Add a node that the tree does not have, under a name that is still free."""
        while name in self._nodes or name in self._tree.places:
            name += "'"
        self._nodes[name] = node
        return name

    def _trigger(self, origin: str, target: str) -> None:
        self._triggers[target] = Trigger(origin, inverted=False, needs_parent=False)

    def _add_leaves(self) -> str | None:
        """Add the leaves, and return the opening leaf if any of them needs one."""
        events, opening = self._tree.events, None
        if any(event.probability for event in events.values()):
            # No time passes in this move. Its rate only has to leave the chain no stiffer.
            rate = max(event.rate or 0 for event in events.values()) or 1.0
            opening = self._add("start", Component(rate, rate, 0.0))
        dormancy = self._dormancy_factors()
        for name, event in events.items():
            if opening and event.probability:
                self._nodes[name] = OnDemand(event.probability, 0.0)
                self._trigger(opening, name)
            else:
                rate = event.rate or 0.0
                self._nodes[name] = Component(rate, rate * dormancy.get(name, 0.0), 0.0)
        return opening

    def _dormancy_factors(self) -> dict[str, float]:
        """Return each spare's factor. Its own `dorm` comes before its gate's kind, as in Storm."""
        factors, tree = {}, self._tree
        for gate in tree.gates.values():
            for spare in gate.inputs[1:] if gate.kind in SPARE_DORMANCY else ():
                event, usual = tree.events[spare], SPARE_DORMANCY[gate.kind]
                factors[spare] = usual if event.dormancy is None else event.dormancy
                if event.rate and event.dormancy is None and gate.kind in ("wsp", "spare"):
                    tree.places[spare].note(f"{spare!r} has no dorm, so it is a hot spare (dorm=1)")
                elif event.rate and factors[spare] != usual and gate.kind in ("csp", "hsp"):
                    tree.places[spare].note(
                        f"{spare!r} keeps its dorm={factors[spare]:g}, in a {gate.kind} gate"
                    )
        return factors

    def _add_dependencies(self) -> None:
        gates = self._tree.gates
        demands: dict[str, list[str]] = {}
        for name, gate in gates.items():
            for dependent in gate.inputs[1:] if gate.kind == "fdep" else ():
                demand = self._add(f"{dependent} (by {name})", OnDemand(1.0, 0.0))
                demands.setdefault(dependent, []).append(demand)
                self._forced[demand] = gate.inputs[0]
        for dependent, own in demands.items():
            either = Vote((dependent, *own), 1)
            self._failure[dependent] = self._add(f"{dependent} (any cause)", either)
        pand = next((name for name, gate in gates.items() if gate.kind.startswith("pand")), None)
        if demands and pand:
            self._tree.places[pand].note(
                "for a pand gate, the dependents of an fdep fail together, just after its trigger"
            )

    def _add_gate(self, name: str, gate: DynamicGate) -> None:
        gates = self._tree.gates
        # Galileo hangs an FDEP under any gate, only so that it has a place in the drawing.
        children = [n for n in gate.inputs if n not in gates or gates[n].kind != "fdep"]
        inputs = tuple(self._failure.get(child, child) for child in children)
        if gate.kind.startswith("pand") and len(inputs) > 1:
            first, inclusive = inputs[0], gate.kind == "pand"
            for count, second in enumerate(inputs[1:-1], 2):
                pair = PriorityAnd((first, second), "all", inclusive)
                first = self._add(f"{name} (first {count})", pair)
            self._nodes[name] = PriorityAnd((first, inputs[-1]), "all", inclusive)
            return
        if gate.kind in SPARE_DORMANCY:
            before = inputs[0]
            for count, (spare, failure) in enumerate(zip(children, inputs, strict=True), 1):
                if count > 1 and isinstance(self._nodes[spare], Component):
                    self._trigger(before, spare)
                if 1 < count < len(inputs):
                    before = self._add(f"{name} (first {count})", Vote((before, failure), 2))
        self._nodes[name] = Vote(
            inputs, gate.needed if gate.kind in ("or", "vote") else len(inputs)
        )

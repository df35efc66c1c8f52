"""A checked BDMP: its gates, its leaves and the links between them."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass

RepairRule = typing.Literal["first", "second", "any", "all"]


@dataclass(frozen=True)
class Vote:
    """Has failed while at least `needed` inputs have. AND and OR are its two extremes."""

    inputs: tuple[str, ...]
    needed: int


@dataclass(frozen=True)
class PriorityAnd:
    """Fails when its second input fails after the first. `rule` says whose repair ends that."""

    inputs: tuple[str, ...]
    rule: RepairRule


@dataclass(frozen=True)
class Component:
    """A STDBY leaf; or an EXP leaf, whose standby rate is 0."""

    active_rate: float
    standby_rate: float
    mu: float


@dataclass(frozen=True)
class OnDemand:
    """An INST leaf."""

    gamma: float
    mu: float


@dataclass(frozen=True)
class Phase:
    """A PHASE leaf. It counts as failed while it is in progress."""

    mu: float
    in_progress: bool


@dataclass(frozen=True)
class Multi:
    """A MULTI leaf: like items, of which `required` must work."""

    rate: float
    mu: float
    items: int
    working: int
    required: int
    repairmen: int


@dataclass(frozen=True)
class Constant:
    """A house event."""

    failed: bool


Gate = Vote | PriorityAnd
Leaf = Component | OnDemand | Phase | Multi
Node = Gate | Leaf | Constant


@dataclass(frozen=True)
class Trigger:
    """Activates its target while the origin has failed or, if inverted, while it has not."""

    origin: str
    inverted: bool
    needs_parent: bool


@dataclass(frozen=True)
class BdmpGraph:
    """All that decides how a model behaves."""

    top: str
    nodes: Mapping[str, Node]  # inputs come before their gates
    triggers: Mapping[str, Trigger]  # by target
    before: Mapping[str, tuple[str, ...]]  # each INST's direct predecessors, which come first
    forced_activation: Mapping[str, bool]
    forced_relevance: Mapping[str, bool]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A BDMP that `load` has checked. `top` is the name of its `toplevel` node."""

    name: str
    top: str
    notes: tuple[str, ...]
    _graph: BdmpGraph

    def __repr__(self) -> str:
        return f"<dfmlp.bdmp.Model {self.name!r}: top={self.top!r}>"


def inputs_of(node: Node) -> tuple[str, ...]:
    """A gate's inputs; none for a leaf."""
    return node.inputs if isinstance(node, Gate) else ()

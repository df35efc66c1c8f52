"""A checked BDMP: its gates, its leaves and the links between them."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass

RepairRule = typing.Literal["first", "second", "any", "all"]


@dataclass(frozen=True)
class Vote:
    """A gate that has failed while at least `needed` inputs have. AND and OR are its extremes."""

    inputs: tuple[str, ...]
    needed: int


@dataclass(frozen=True)
class PriorityAnd:
    """A gate that fails if its second input fails after the first. `rule` says what repairs it.

    If it is `inclusive`, as in a dynamic fault tree, the two may also fail at the same moment.
    """

    inputs: tuple[str, ...]
    rule: RepairRule
    inclusive: bool = False


@dataclass(frozen=True)
class Component:
    """A leaf that fails at a rate: STDBY, or EXP, whose standby rate is 0. `mu` repairs it."""

    active_rate: float
    standby_rate: float
    mu: float


@dataclass(frozen=True)
class OnDemand:
    """An INST leaf, which fails with probability `gamma` when it is demanded."""

    gamma: float
    mu: float


@dataclass(frozen=True)
class Phase:
    """A PHASE leaf. It counts as failed while it is in progress."""

    mu: float
    in_progress: bool


@dataclass(frozen=True)
class Multi:
    """A MULTI leaf: identical `items`, of which `required` must work. `working` do at the start."""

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
    """A link that activates its target while the origin has failed; if inverted, while not."""

    origin: str
    inverted: bool
    needs_parent: bool


@dataclass(frozen=True)
class BdmpGraph:
    """A BDMP's nodes, triggers and flags. The last three fields serve dynamic fault trees.

    `opening` is a leaf that fails before all others and in no time, to draw the initial state.
    `forced_failures` are the INST leaves by which a trigger fails another leaf for certain.
    """

    top: str
    nodes: Mapping[str, Node]  # inputs come before their gates
    triggers: Mapping[str, Trigger]  # by target
    before: Mapping[str, tuple[str, ...]]  # each INST's direct predecessors, which come first
    forced_activation: Mapping[str, bool]
    forced_relevance: Mapping[str, bool]
    opening: str | None = None
    forced_failures: frozenset[str] = frozenset()
    is_dynamic_tree: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A BDMP or dynamic fault tree that `load` has checked. `top` names its `toplevel` node."""

    name: str
    top: str
    notes: tuple[str, ...]
    _graph: BdmpGraph

    def __repr__(self) -> str:
        return f"<dfmlp.bdmp.Model {self.name!r}: top={self.top!r}>"


def inputs_of(node: Node) -> tuple[str, ...]:
    """Return a gate's inputs; none for a leaf."""
    return node.inputs if isinstance(node, Gate) else ()

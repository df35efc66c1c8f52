"""A whole model, and what decides each node's state at each time."""

from collections.abc import Mapping
from dataclasses import dataclass

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.support.errors import Problem
from dfmlp.support.results.summary import Column, Summary, TableRow, counted


@dataclass(frozen=True)
class ClauseFile:
    """A clause file. `mistakes` are likely ones that do not keep it from running.

    `top` has the literals of its top_event/2. It is empty if that is no plain conjunction, and None
    if there is none.
    """

    file: str
    text: str
    top: tuple[Literal, ...] | None
    mistakes: tuple[Problem, ...]


@dataclass(frozen=True, repr=False)
class Model:
    """A checked DFM model with its top event. Get one from `load` or `ModelBuilder.build`."""

    name: str
    nodes: Mapping[str, Node]
    start: int
    top: tuple[Literal, ...]
    initial_signals: str
    notes: tuple[str, ...]
    conditions: tuple[Condition, ...] = ()
    groups: tuple[Group, ...] = ()
    program: ClauseFile | None = None
    helpers: frozenset[str] = frozenset()  # table nodes that dfmlp made, which no result shows

    def __repr__(self) -> str:
        return f"<dfmlp.Model {self.name!r}: {counted(len(self.nodes), 'node')}>"

    def __str__(self) -> str:
        return summarise(self).text()

    def _repr_html_(self) -> str:
        return summarise(self).html()


def is_derived(initial_signals: str, node: TableNode) -> bool:
    """Whether a node follows its table at the start too, and so has no initial value."""
    return initial_signals == "derived" and not any(lag for _, lag in node.inputs)


def follows_table(model: Model, node: TableNode, time: int) -> bool:
    """Whether a node's state at this time comes from its table."""
    return time > model.start or is_derived(model.initial_signals, node)


def source_of(
    model: Model, node: TableNode | RandomNode | MarkovNode, time: int
) -> str | Distribution | None:
    """Where no table decides: the node's constant state, or its distribution if one is given."""
    if isinstance(node, RandomNode) and (time > model.start or node.initial is None):
        return node.probabilities
    return node.initial


def describe_event(model: Model) -> list[tuple[str, str]]:
    """The facts that open every summary."""
    unlisted = "none" if model.program and model.program.top is None else "that of top_event/2"
    facts = [("Top event", " and ".join(map(str, model.top)) or unlisted)]
    for condition in model.conditions:
        claims = " and ".join(map(str, condition.claims))
        facts.append(("Never" if condition.forbidden else "Given", claims))
    if model.groups:
        facts.append(("Common causes", ", ".join(map(_describe_group, model.groups))))
    return [*facts, ("Time steps", f"{model.start} to 0")]


def _describe_group(group: Group) -> str:
    testing = f", {'' if group.staggered else 'non-'}staggered" if group.kind == "alpha" else ""
    return f"{group.name} ({group.kind}{testing})"


def summarise(model: Model) -> Summary:
    """The model's nodes, for a person."""
    rows = [TableRow([node.name, _kind(node)], node.states) for node in model.nodes.values()]
    columns = [Column("Node"), Column("Kind"), Column("States")]
    return Summary(model.name, describe_event(model), columns, rows, "", model.notes)


def _kind(node: Node) -> str:
    if isinstance(node, TableNode):
        return f"table of {counted(len(node.rows), 'row')}"
    return {FailureNode: "failure", RandomNode: "random", MarkovNode: "Markov"}.get(
        type(node), "clauses"
    )

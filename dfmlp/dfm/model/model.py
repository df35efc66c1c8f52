"""A whole model, and what decides each node's state at each time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.clock import Clock
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureNode,
    Input,
    MarkovNode,
    Node,
    RandomNode,
    TableNode,
    inputs_of,
    is_repaired,
)
from dfmlp.dfm.model.written import TopFormula, Written
from dfmlp.support.errors import Problem
from dfmlp.support.inputs.durations import Duration
from dfmlp.support.results.summary import Column, Summary, TableRow, counted


@dataclass(frozen=True)
class ClauseFile:
    """The clause file that a model was read from. Its likely `mistakes` do not stop it running.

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
    ccf_left_out: bool = False  # it had groups, and an analysis was asked to ignore them
    step: Duration | None = None
    description: str = ""
    descriptions: Mapping[str, str] = field(default_factory=dict)  # of the nodes that have one
    sets: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    tops: Mapping[str, str] = field(default_factory=dict)  # formulas, by name
    formula: TopFormula | None = None
    written: Written | None = field(default=None, compare=False)

    @property
    def clock(self) -> Clock:
        """The model's time, to put into words."""
        return Clock(self.start, self.step)

    @property
    def top_items(self) -> tuple[str, ...]:
        """The names, formulas or literals that together make the top event, as they were given."""
        if self.formula and self.formula.literals == self.top:
            return self.formula.items
        return tuple(map(str, self.top))

    @property
    def top_name(self) -> str | None:
        """The top event's name, if it is one of `tops`."""
        items = self.top_items
        return items[0] if len(items) == 1 and items[0] in self.tops else None

    def __repr__(self) -> str:
        return f"<dfmlp.Model {self.name!r}: {counted(len(shown_nodes(self)), 'node')}>"

    def __str__(self) -> str:
        return summarise(self).text()

    def _repr_html_(self) -> str:
        return summarise(self).html()


def is_derived(initial_signals: str, node: TableNode) -> bool:
    """Whether a node follows its table at the start too, and so has no initial value."""
    if node.derived is not None:
        return node.derived
    return initial_signals == "derived" and not any(lag for _, lag in node.inputs)


def follows_table(model: Model, node: TableNode, time: int) -> bool:
    """Whether a node's state at this time comes from its table."""
    return time > model.start or is_derived(model.initial_signals, node)


def source_of(
    model: Model, node: TableNode | RandomNode | MarkovNode, time: int
) -> str | Distribution | None:
    """Return a node's constant state or its distribution, at a time when no table decides it."""
    if isinstance(node, RandomNode) and (time > model.start or node.initial is None):
        return node.probabilities
    return node.initial


def shown_nodes(model: Model) -> dict[str, Node]:
    """Return the nodes that the user wrote, without the helpers."""
    return {name: node for name, node in model.nodes.items() if name not in model.helpers}


def shown_inputs(model: Model, node: Node) -> tuple[Input, ...]:
    """Return a node's inputs, with each helper replaced by the nodes that it reads."""
    found: dict[Input, None] = {}
    seen = {node.name}
    pending = list(reversed(inputs_of(node)))
    while pending:
        name, lag = column = pending.pop()
        if name not in model.helpers:
            found[column] = None
        elif name not in seen:
            seen.add(name)
            pending += [Input(n, lag + more) for n, more in reversed(inputs_of(model.nodes[name]))]
    return tuple(found)


def describe_top(model: Model) -> str:
    """Return the top event for a person: its name and formula, or its literals."""
    if model.top_name:
        return f"{model.top_name}: {_one_line(model.tops[model.top_name])}"
    items, literals = model.top_items, set(map(str, model.top))
    bare = [len(items) == 1 or item in literals or item in model.tops for item in items]
    texts = (_one_line(i if plain else f"({i})") for i, plain in zip(items, bare, strict=True))
    unlisted = "none" if model.program and model.program.top is None else "that of top_event/2"
    return " and ".join(texts) or unlisted


def _one_line(formula: str) -> str:
    return " ".join(line.strip() for line in formula.strip().splitlines())


def describe_event(model: Model) -> list[tuple[str, str]]:
    """Return the facts that open every summary. The last is the time that the model spans."""
    facts = [("Top event", describe_top(model))]
    facts += [("Never" if c.forbidden else "Given", _one_line(c.text)) for c in model.conditions]
    if model.groups:
        facts.append(("Common causes", ", ".join(map(_describe_group, model.groups))))
    elif model.ccf_left_out:
        facts.append(("Common causes", "left out (--no-ccf)"))
    if model.step:
        mission = model.clock.mission
        return [*facts, ("Mission", f"{mission}, in steps of {model.step} ({model.start} to 0)")]
    return [*facts, ("Time steps", f"{model.start} to 0")]


def event_json(model: Model) -> dict[str, Any]:
    """Return the JSON keys that say what was asked. `step` and `mission` are in `unit`."""
    top = list(map(str, model.top))
    if any(literal.node in model.helpers for literal in model.top):
        top = [_one_line(model.tops.get(item, item)) for item in model.top_items]
    return {
        "start": model.start,
        "top": top,
        "given": [condition.text for condition in model.conditions if not condition.forbidden],
        "top_name": model.top_name,
        "step": model.clock.elapsed(model.start + 1),
        "unit": model.clock.unit,
        "mission": model.clock.elapsed(0),
    }


def _describe_group(group: Group) -> str:
    testing = f", {'' if group.staggered else 'non-'}staggered" if group.kind == "alpha" else ""
    return f"{group.name} ({group.kind}{testing})"


def summarise(model: Model) -> Summary:
    """Return a table of the model's nodes, for a person."""
    nodes = shown_nodes(model).values()
    rows = [TableRow([node.name, _kind(model, node)], node.states) for node in nodes]
    columns = [Column("Node"), Column("Kind"), Column("States")]
    facts = describe_event(model)
    if others := [name for name in model.tops if name != model.top_name]:
        facts.insert(1, ("Other tops", ", ".join(others)))
    return Summary(model.name, facts, columns, rows, "", model.notes)


def _kind(model: Model, node: Node) -> str:
    if isinstance(node, TableNode) and any(name in model.helpers for name, _ in node.inputs):
        return f"rule over {counted(len(shown_inputs(model, node)), 'input')}"
    if isinstance(node, TableNode):
        return f"table of {counted(len(node.rows), 'row')}"
    if isinstance(node, MarkovNode) and node.process:
        return "failure, with repair" if is_repaired(node) else "failure"
    kinds = {FailureNode: "failure", RandomNode: "random", MarkovNode: "Markov"}
    return kinds.get(type(node), "clauses")

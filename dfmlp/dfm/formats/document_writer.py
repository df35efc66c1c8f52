"""Turns a model into the sections and keys of a model file, for the TOML and workbook writers."""

from collections.abc import Iterator, Sequence
from typing import Any

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.helpers import helpers_under
from dfmlp.dfm.model.model import Model, is_derived, shown_nodes
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureProcess,
    MarkovNode,
    Node,
    RandomNode,
    TableNode,
    is_repaired,
    process_of,
)
from dfmlp.dfm.model.parameters import numbers_of, parameters_of, parts_in
from dfmlp.dfm.model.written import WrittenSection
from dfmlp.support.inputs.probabilities import REST, UNKNOWN
from dfmlp.support.inputs.uncertain import Computed, Rest, Uncertain, name_of
from dfmlp.support.inputs.values import FORMAT

Heading = tuple[str, ...]
"""The heading of a section, such as ("nodes", "pump"), or () for the top of the file."""


def model_document(model: Model, lowered: bool = False) -> dict[Heading, dict[str, Any]]:
    """Return the sections of a model file. A table is a list of rows.

    Rules and repeated sections are as they were written, unless they are to be `lowered` to a
    plain table for each node.
    """
    kept = [] if lowered else _still_true(model)
    first: dict[str, list[WrittenSection]] = {}
    for section in kept:
        first.setdefault(section.members[0], []).append(section)
    covered = {name for section in kept for name in section.members}
    plain = [name for name in shown_nodes(model) if name not in covered]
    helpers = helpers_under(model, [*plain, *_named_by_literals(model)])
    sections: dict[Heading, dict[str, Any]] = {
        (): {"format": FORMAT, "name": model.name, "description": model.description or None},
        ("analysis",): dict(_analysis(model)),
        ("tops",): dict(model.tops),
        ("sets",): {name: list(members) for name, members in model.sets.items()},
        ("parameters",): parameter_keys(model, with_unused=bool(kept) or _has_formulas(model)),
    }
    for name, item in [*model.nodes.items(), *((group.name, group) for group in model.groups)]:
        sections |= {(each.kind, each.heading): dict(each.entries) for each in first.get(name, ())}
        if isinstance(item, Group) and name not in covered:
            sections["ccf", name] = group_keys(item)
        elif (
            not isinstance(item, Group)
            and name not in covered
            and (name in helpers or name not in model.helpers)
        ):
            sections["nodes", name] = node_keys(model, item)
    return {
        heading: {key: value for key, value in entries.items() if value is not None}
        for heading, entries in sections.items()
        if entries
    }


def _has_formulas(model: Model) -> bool:
    """Whether a number is written as a formula, which may use a second name of a parameter."""
    return any(isinstance(part, Computed) for part in parts_in(*numbers_of(model)))


def _still_true(model: Model) -> list[WrittenSection]:
    """Return the written sections, but for those whose nodes or groups have since been replaced."""
    if model.written is None:
        return []
    now: dict[str, object] = {**model.nodes, **{group.name: group for group in model.groups}}
    made, sections = model.written.made, model.written.sections
    changed = {name for name, item in made.items() if now.get(name) != item}
    if helpers := changed & model.helpers:
        changed |= {name for name in shown_nodes(model) if helpers_under(model, [name]) & helpers}
    while stale := [section for section in sections if not changed.isdisjoint(section.members)]:
        changed.update(name for section in stale for name in section.members)
        sections = tuple(section for section in sections if changed.isdisjoint(section.members))
    return list(sections)


def _named_by_literals(model: Model) -> list[str]:
    """Return the nodes that `[analysis]` names outside formulas."""
    items = set(model.top_items)
    claims = (claim for each in model.conditions if not each.formula for claim in each.claims)
    return [*(x.node for x in model.top if str(x) in items), *(claim.node for claim in claims)]


def _analysis(model: Model) -> Iterator[tuple[str, object]]:
    if model.step:
        yield from (("step", str(model.step)), ("mission", model.clock.mission))
    else:
        yield "start", model.start
    yield "top", model.top_name or list(model.top_items)
    yield "initial_signals", None if model.initial_signals == "free" else model.initial_signals
    yield "given", [each.text for each in model.conditions if not each.forbidden] or None
    yield "never", [list(map(str, c.claims)) for c in model.conditions if c.forbidden] or None


def parameter_keys(model: Model, with_unused: bool = False) -> dict[str, object]:
    """Return the model's parameters as they are written, each after those that it is made of."""
    keys = dict(model.written.parameters) if with_unused and model.written else {}
    for name, number in parameters_of(model).items():
        if isinstance(number, Uncertain):
            keys[name] = float(number) if number.law.kind == "fixed" else str(number.law)
        elif isinstance(number, Computed):
            keys[name] = number.text
    return keys


def group_keys(group: Group) -> dict[str, object]:
    """Return the keys of a common cause group."""
    factors = list(map(_number, group.factors))
    keys = {
        "members": list(group.members),
        group.kind: factors[0] if group.kind == "beta" else factors,
    }
    return keys | ({"testing": "staggered"} if group.staggered else {})


def node_keys(model: Model, node: Node) -> dict[str, Any]:
    """Return the keys of one node, with its numbers as written: {"rate": "pumps / 2 /h"}."""
    process = process_of(node)
    keys = _failure_keys(node, process) if process else _other_keys(model, node)
    pairs = [("description", model.descriptions.get(node.name)), *keys]
    return {key: value for key, value in pairs if value is not None}


def _failure_keys(node: Node, process: FailureProcess) -> Iterator[tuple[str, object]]:
    yield "states", None if process.has_modes else list(node.states)
    yield getattr(process.fails, "key", None) or "fails", _number(process.fails)
    yield "modes", _source(node.states[1:], process.shares) if process.has_modes else None
    if is_repaired(node):
        yield getattr(process.repairs, "key", None) or "repairs", _number(process.repairs)


def _other_keys(model: Model, node: Node) -> Iterator[tuple[str, object]]:
    states = node.states
    yield "states", list(states)
    if isinstance(node, RandomNode):
        yield "probabilities", _source(states, node.probabilities)
    if isinstance(node, RandomNode | TableNode | MarkovNode):
        # In a workbook, a distribution over one state would read as the name of a state.
        is_sure = node.initial is not None and len(states) == 1
        yield "initial", states[0] if is_sure else _source(states, node.initial)
    if isinstance(node, RandomNode) and node.failed:
        yield "failed", list(node.failed)
    if isinstance(node, MarkovNode):
        yield "failed", None if node.failed is None else list(node.failed)
        yield (
            "transitions",
            {
                state: {s: _number(row[states.index(s)]) for s in moves} if row else list(moves)
                for state, moves, row in zip(states, node.moves, node.transitions, strict=True)
            },
        )
    if isinstance(node, TableNode):
        yield from _table_keys(model, node)


def _table_keys(model: Model, node: TableNode) -> Iterator[tuple[str, object]]:
    is_helper, derived = node.name in model.helpers, is_derived(model.initial_signals, node)
    yield from (
        ("helper", is_helper or None),
        ("failure", node.failure),
        ("otherwise", node.otherwise),
    )
    grid = [[*map(str, node.inputs), node.name]]
    grid += ([cell or "*" for cell in (*row.cells, row.state)] for row in node.rows)
    would_be_derived = model.initial_signals == "derived" and not any(x.lag for x in node.inputs)
    if not node.inputs and derived:
        yield "initial", node.rows[0].state
    if not node.inputs or (would_be_derived and not derived and not is_helper):
        # A table needs an input, and one with a lag keeps its initial value.
        grid = [[f"{node.name}(-1)" if i == 0 else "*", *row] for i, row in enumerate(grid)]
    yield "table", grid


def _source(states: Sequence[str], value: str | Distribution | None) -> object:
    if isinstance(value, tuple):
        return dict(zip(states, map(_number, value), strict=True))
    return value


def _number(probability: float | None) -> object:
    if isinstance(probability, Rest):
        return REST
    if name := name_of(probability):
        return name
    if isinstance(probability, Uncertain):
        return str(probability.law)
    if isinstance(probability, Computed) and probability.text:
        return probability.text
    return UNKNOWN if probability is None else float(f"{probability:.15g}")

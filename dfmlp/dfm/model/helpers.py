"""Helper nodes, which dfmlp makes for rules and formulas: pruning them, and their equations."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model, follows_table, shown_nodes
from dfmlp.dfm.model.nodes import TableNode, inputs_of


def helpers_under(model: Model, names: Iterable[str]) -> set[str]:
    """Return the helpers among some nodes, and those that they read, directly or via helpers."""
    pending = list(names)
    found = set(pending) & model.helpers
    while pending:
        read = {source for source, _ in inputs_of(model.nodes[pending.pop()])}
        pending += (new := read & model.helpers - found)
        found |= new
    return found


def with_helpers(model: Model, new: Mapping[str, TableNode], wanted: Iterable[str] = ()) -> Model:
    """Return the model with some more helpers, and without those that nothing reads.

    Nodes that are `wanted` stay, and so do the helpers that a clause file defines itself.
    """
    whole = replace(model, nodes={**model.nodes, **new}, helpers=model.helpers | new.keys())
    roots = [
        *(name for name, node in whole.nodes.items() if not isinstance(node, TableNode)),
        *shown_nodes(whole),
        *(literal.node for literal in model.top),
        *(claim.node for condition in model.conditions for claim in condition.claims),
        *(name for name in wanted if name in whole.nodes),
    ]
    needed = frozenset(helpers_under(whole, roots))
    nodes = {n: node for n, node in whole.nodes.items() if n in needed or n not in whole.helpers}
    return replace(model, nodes=nodes, helpers=needed)


def helper_equations(model: Model, goals: Iterable[Literal]) -> dict[Literal, list[list[Literal]]]:
    """Return a sum of products for each literal of a helper's table that some goals lead to.

    This is how a formula is laid over a clause file, whose own literals only Prolog can prove.
    """
    equations: dict[Literal, list[list[Literal]]] = {}
    pending = list(goals)
    while pending:
        literal = pending.pop()
        node, time = model.nodes.get(literal.node), literal.time
        if literal in equations or literal.node not in model.helpers:
            continue
        if not isinstance(node, TableNode):
            continue
        if not follows_table(model, node, time):
            equations[literal] = [[]] if literal.state == node.initial else []
            continue
        equations[literal] = [
            [
                Literal(source, time - lag, cell)
                for (source, lag), cell in zip(node.inputs, row.cells, strict=True)
                if cell is not None
            ]
            for row in node.rows
            if row.state == literal.state
        ]
        pending += [factor for product in equations[literal] for factor in product]
    return equations


def with_helper_equations(
    proved: Equations, helpers: Mapping[Literal, list[list[Literal]]], model: Model
) -> Equations:
    """Return a clause file's equations with those of helpers, and the top event's on them too."""
    if not helpers:
        return proved
    top = [proved.top, *(literal for literal in model.top if literal in helpers)]
    definitions: dict[Hashable, Span | SumOfProducts] = {**proved.definitions, "formula": [top]}
    definitions.update(helpers.items())
    return Equations(proved.variables, definitions, "formula")

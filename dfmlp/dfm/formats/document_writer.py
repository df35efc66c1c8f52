"""A model as the sections and keys of a model file, whatever format then holds them."""

from collections.abc import Iterator
from typing import Any

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.support.inputs.probabilities import REST, UNKNOWN
from dfmlp.support.inputs.uncertain import Rest, Uncertain
from dfmlp.support.inputs.values import FORMAT

Heading = tuple[str, ...]
"""Such as ("nodes", "pump"), or () for the top of the file."""


def model_document(model: Model) -> dict[Heading, dict[str, Any]]:
    """The sections of a model file. A table is a list of rows."""
    parameters: dict[str, object] = {}

    def number(probability: float | None) -> object:
        if isinstance(probability, Rest):
            return REST
        if isinstance(probability, Uncertain) and probability.law.name:
            is_plain = probability.law.kind == "fixed"
            parameters[probability.law.name] = (
                float(probability) if is_plain else str(probability.law)
            )
            return probability.law.name
        if isinstance(probability, Uncertain):
            return str(probability.law)
        return UNKNOWN if probability is None else float(f"{probability:.15g}")

    def source(node: Node, value: str | Distribution | None) -> object:
        if isinstance(value, tuple):
            return dict(zip(node.states, map(number, value), strict=True))
        return value

    def keys(node: Node) -> Iterator[tuple[str, object]]:
        yield "states", list(node.states)
        if isinstance(node, FailureNode):
            yield "fails", number(node.fails)
        if isinstance(node, RandomNode):
            yield "probabilities", source(node, node.probabilities)
        if isinstance(node, RandomNode | TableNode | MarkovNode):
            # In a workbook, a distribution over one state would read as the name of a state.
            is_sure = node.initial is not None and len(node.states) == 1
            yield "initial", node.states[0] if is_sure else source(node, node.initial)
        if isinstance(node, RandomNode) and node.failed:
            yield "failed", list(node.failed)
        if isinstance(node, MarkovNode) and node.failed is not None:
            yield "failed", list(node.failed)
        if isinstance(node, TableNode):
            yield from (("failure", node.failure), ("otherwise", node.otherwise))
            rows = [[cell or "*" for cell in (*row.cells, row.state)] for row in node.rows]
            yield "table", [[*map(str, node.inputs), node.name], *rows]

    conditions = model.conditions
    sections: dict[Heading, dict[str, object]] = {
        (): {"format": FORMAT, "name": model.name},
        ("analysis",): {
            "start": model.start,
            "top": list(map(str, model.top)),
            "initial_signals": None if model.initial_signals == "free" else model.initial_signals,
            "given": [str(c.claims[0]) for c in conditions if not c.forbidden] or None,
            "never": [list(map(str, c.claims)) for c in conditions if c.forbidden] or None,
        },
        ("parameters",): parameters,
    }
    for name, node in model.nodes.items():
        sections["nodes", name] = dict(keys(node))
        if isinstance(node, MarkovNode):
            sections["nodes", name, "transitions"] = {
                state: {s: number(row[node.states.index(s)]) for s in moves} if row else list(moves)
                for state, moves, row in zip(node.states, node.moves, node.transitions, strict=True)
            }
    for group in model.groups:
        factors = list(map(number, group.factors))
        sections["ccf", group.name] = {
            "members": list(group.members),
            group.kind: factors[0] if group.kind == "beta" else factors,
            "testing": "staggered" if group.staggered else None,
        }
    return {
        heading: {key: value for key, value in entries.items() if value is not None}
        for heading, entries in sections.items()
        if entries
    }

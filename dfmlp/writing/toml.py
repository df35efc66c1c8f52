"""Writes a model as a model file."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from dfmlp.model.model import Model
from dfmlp.model.nodes import Distribution, FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.model.uncertain import Uncertain
from dfmlp.reading.document import FORMAT
from dfmlp.reading.probabilities import UNKNOWN

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# In a table written as text, these would be a border, an escape, the end, a comment or a rule.
_AWKWARD = re.compile(r'[|\\"]|^#|^:?-+:?$')


def model_document(model: Model) -> dict[str, dict[str, object]]:
    """The sections of a model file, by their headings. A table is a list of rows."""
    parameters: dict[str, object] = {}

    def number(probability: float | None) -> object:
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
            yield "initial", source(node, node.initial)
        if isinstance(node, TableNode):
            yield from (("failure", node.failure), ("otherwise", node.otherwise))
            rows = [[cell or "*" for cell in (*row.cells, row.state)] for row in node.rows]
            yield "table", [[*map(str, node.inputs), node.name], *rows]

    conditions = model.conditions
    sections: dict[str, dict[str, object]] = {
        "": {"format": FORMAT, "name": model.name},
        "analysis": {
            "start": model.start,
            "top": list(map(str, model.top)),
            "initial_signals": None if model.initial_signals == "free" else model.initial_signals,
            "given": [str(c.claims[0]) for c in conditions if not c.forbidden] or None,
            "never": [list(map(str, c.claims)) for c in conditions if c.forbidden] or None,
        },
        "parameters": parameters,
    }
    for name, node in model.nodes.items():
        sections[f"nodes.{_key(name)}"] = dict(keys(node))
        if isinstance(node, MarkovNode):
            sections[f"nodes.{_key(name)}.transitions"] = {
                state: {s: number(row[node.states.index(s)]) for s in moves} if row else list(moves)
                for state, moves, row in zip(node.states, node.moves, node.transitions, strict=True)
            }
    for group in model.groups:
        factors = list(map(number, group.factors))
        sections[f"ccf.{_key(group.name)}"] = {
            "members": list(group.members),
            group.kind: factors[0] if group.kind == "beta" else factors,
            "testing": "staggered" if group.staggered else None,
        }
    return {
        heading: {key: value for key, value in entries.items() if value is not None}
        for heading, entries in sections.items()
        if entries
    }


def toml_text(model: Model) -> str:
    """A file that loads as the same model."""
    blocks = []
    for heading, entries in model_document(model).items():
        lines = [f"[{heading}]"] if heading else []
        for key, value in entries.items():
            is_table = key == "table" and isinstance(value, list) and isinstance(value[0], list)
            lines.append(f"{_key(key)} = {_table(value) if is_table else toml_value(value)}")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks) + "\n"


def toml_value(value: object) -> str:
    """Text, a number, a list or a mapping, on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _key(text: str) -> str:
    return text if _BARE_KEY.fullmatch(text) else toml_value(text)


def _table(rows: object) -> str:
    assert isinstance(rows, list)
    grid: list[Sequence[str]] = rows
    if any(_AWKWARD.search(cell) for row in grid for cell in row):
        return "[\n" + "".join(f"    {toml_value(row)},\n" for row in grid) + "]"
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = (" | ".join(map(str.ljust, row, widths)).rstrip() for row in grid)
    return '"""\n' + "\n".join(lines) + '\n"""'

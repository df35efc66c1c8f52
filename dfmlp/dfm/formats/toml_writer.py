"""Writes a model as the text of a TOML model file."""

import json
import re
from collections.abc import Mapping, Sequence

from dfmlp.dfm.formats.document_writer import Heading, model_document
from dfmlp.dfm.model.model import Model

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# In a table written as text, these would be a border, an escape, the end, a comment or a rule.
_AWKWARD = re.compile(r'[|\\"]|^#|^:?-+:?$')


def toml_text(model: Model, lowered: bool = False) -> str:
    """Return a file that loads as the same model. If `lowered`, its rules are plain tables."""
    blocks = []
    for heading, entries in model_document(model, lowered).items():
        moves = entries.pop("transitions", None) if len(heading) == 2 else None
        blocks.append(_section(heading, entries))
        if moves:
            blocks.append(_section((*heading, "transitions"), moves))
    return "\n\n".join(blocks) + "\n"


def _section(heading: Heading, entries: Mapping[str, object]) -> str:
    lines = [f"[{'.'.join(map(_key, heading))}]"] if heading else []
    for key, value in entries.items():
        text = toml_value(value)
        if key == "table" and isinstance(value, list) and isinstance(value[0], list):
            text = _table(value)
        elif isinstance(value, str) and "\n" in value and not re.search(r'\\[^n]|"$', text[:-1]):
            text = f'"""\n{value.strip()}\n"""'
        lines.append(f"{_key(key)} = {text}")
    return "\n".join(lines)


def toml_value(value: object) -> str:
    """Return text, a number, a list or a mapping as TOML, on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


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

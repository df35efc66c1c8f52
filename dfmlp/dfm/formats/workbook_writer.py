"""Writes a model as an xlsx workbook."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from dfmlp.dfm.formats.document_writer import model_document
from dfmlp.dfm.formats.state_values import range_in
from dfmlp.dfm.formats.workbook_reader import NAMED_ROWS, NO_STATES, POSSIBLE
from dfmlp.dfm.model.model import Model
from dfmlp.support.files.xlsx_writer import xlsx_bytes
from dfmlp.support.inputs.names import Names


def model_workbook(model: Model) -> bytes:
    """Return a workbook that loads as the same model."""
    sections = model_document(model)
    analysis = dict(sections["analysis",])
    never = analysis.pop("never", [])
    sheets: dict[str, list[Sequence[object]]] = {
        "Model": [
            *(_row(key, value) for key, value in (sections[()] | analysis).items()),
            *(["never", *claims] for claims in never),
            *(
                [key, *_row(name, value)]
                for key, heading in NAMED_ROWS.items()
                for name, value in sections.get((heading,), {}).items()
            ),
        ]
    }
    written = model.written.sections if model.written else ()
    first_members = {section.heading: section.members[0] for section in written}
    bold = {}
    for heading, entries in sections.items():
        if len(heading) != 2:
            continue
        kind, name = heading
        title, node = _title(name, sheets), model.nodes.get(first_members.get(name, name))
        rows: list[Sequence[object]] = [["node" if kind == "nodes" else "group", name]]
        states = _states(entries, node.states if node else ())
        rows += _key_rows(entries, states)
        bold[title] = {0, len(rows) + 2}
        sheets[title] = [*rows, *_grid(entries, states)]
    return xlsx_bytes(sheets, bold)


def _states(entries: Mapping[str, Any], of_a_member: Sequence[str]) -> list[str]:
    listed = entries.get("states", of_a_member)
    return list(map(str, range_in(listed) or listed))


def _key_rows(entries: Mapping[str, Any], states: list[str]) -> Iterator[list[object]]:
    weighed = [key for key in ("probabilities", "initial") if isinstance(entries.get(key), dict)]
    if weighed:  # each probability stands under its state
        entries = {"states": states} | {k: v for k, v in entries.items() if k != "states"}
    for key, value in entries.items():
        if key == "modes":
            yield from ([key, *value], ["shares", *value.values()])
        elif key in weighed:
            yield [key, *(0 if cell is None else cell for cell in _under(states, value))]
        elif key not in ("table", "transitions"):
            yield _row(key, NO_STATES if value == [] else value)


def _grid(entries: Mapping[str, Any], states: list[str]) -> Iterator[Sequence[object]]:
    if "table" in entries:
        yield from ([], ["table"], *entries["table"])
    if "transitions" in entries:
        yield from ([], ["transitions"], ["from", *states])
        for state, row in entries["transitions"].items():
            moves = row if isinstance(row, dict) else dict.fromkeys(map(str, row), POSSIBLE)
            yield [state, *_under(states, moves)]


def _under(states: list[str], values: Mapping[str, object]) -> list[object]:
    """Return a cell for each state. The keys may spell the states in another way."""
    names = Names(states, "states")
    return list(map({names.find(key): value for key, value in values.items()}.get, states))


def _row(key: str, value: Any) -> list[object]:
    return [key, *value] if isinstance(value, list) else [key, value]


def _title(name: str, taken: Collection[str]) -> str:
    """Return a sheet's name, within Excel's rules on length and signs. Row 1 has the true name."""
    stem = re.sub(r"[\\/*?:\[\]']", "_", name)[:26]
    lowered = {"history", *(title.lower() for title in taken)}
    titles = (stem + f" ({n})" * (n > 1) for n in itertools.count(1))
    return next(title for title in titles if title.lower() not in lowered)

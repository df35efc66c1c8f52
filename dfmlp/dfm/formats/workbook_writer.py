"""Writes a model as an xlsx workbook."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import Any

from dfmlp.dfm.formats.document_writer import model_document
from dfmlp.dfm.formats.workbook_reader import POSSIBLE
from dfmlp.dfm.model.model import Model
from dfmlp.support.files.xlsx_writer import xlsx_bytes


def model_workbook(model: Model) -> bytes:
    """A workbook that loads as the same model."""
    sections = model_document(model)
    analysis = dict(sections["analysis",])
    never = analysis.pop("never", [])
    sheets: dict[str, list[Sequence[object]]] = {
        "Model": [
            *(_row(key, value) for key, value in (sections[()] | analysis).items()),
            *(["never", *claims] for claims in never),
            *(["parameter", *pair] for pair in sections.get(("parameters",), {}).items()),
        ]
    }
    bold = {}
    for heading, entries in sections.items():
        if len(heading) != 2:
            continue
        title = _title(heading[1], sheets)
        rows: list[Sequence[object]] = [["node" if heading[0] == "nodes" else "group", heading[1]]]
        rows += (_row(key, value) for key, value in entries.items() if key != "table")
        bold[title] = {0, len(rows) + 2}
        if "table" in entries:
            rows += [[], ["table"], *entries["table"]]
        if moves := sections.get((*heading, "transitions")):
            states = entries["states"]
            rows += [[], ["transitions"], ["from", *states]]
            for state, row in moves.items():
                weighed = row if isinstance(row, dict) else dict.fromkeys(row, POSSIBLE)
                rows.append([state, *map(weighed.get, states)])
        sheets[title] = rows
    return xlsx_bytes(sheets, bold)


def _row(key: str, value: Any) -> list[object]:
    if isinstance(value, dict):
        return [key, *value.values()]
    return [key, *value] if isinstance(value, list) else [key, value]


def _title(name: str, taken: Collection[str]) -> str:
    """A sheet's name has at most 31 characters, and some are barred. Row 1 has the true name."""
    stem = re.sub(r"[\\/*?:\[\]']", "_", name)[:26]
    lowered = {"history", *(title.lower() for title in taken)}
    titles = (stem + f" ({n})" * (n > 1) for n in itertools.count(1))
    return next(title for title in titles if title.lower() not in lowered)

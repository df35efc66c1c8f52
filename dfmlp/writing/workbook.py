"""Writes xlsx workbooks: any rows, or a whole model."""

import io
import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from dfmlp.model.model import Model
from dfmlp.reading.sheets import POSSIBLE
from dfmlp.writing.document import model_document

Rows = Sequence[Sequence[object]]

_BOLD = Font(bold=True)
_WIDEST, _SAMPLED = 60, 200  # characters of a column, and rows looked at to choose it


def xlsx_bytes(sheets: Mapping[str, Rows], bold: Mapping[str, Collection[int]]) -> bytes:
    """Text stays text, even if it begins with =. `bold` has the indexes of header rows."""
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, column in enumerate(itertools.zip_longest(*rows[:_SAMPLED], fillvalue=""), 1):
            width = min(_WIDEST, 3 + max(len(str(cell)) for cell in column))
            sheet.column_dimensions[get_column_letter(number)].width = width
        for index, row in enumerate(rows):
            cells = [WriteOnlyCell(sheet, value) for value in row]  # type: ignore[arg-type]
            for cell, value in zip(cells, row, strict=True):
                if isinstance(value, str):
                    cell.data_type = "s"
                if index in bold.get(title, ()):
                    cell.font = _BOLD
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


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

"""Writes rows as an xlsx workbook."""

import io
import itertools
from collections.abc import Collection, Mapping, Sequence

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

Rows = Sequence[Sequence[object]]

_BOLD = Font(bold=True)
_WIDEST, _SAMPLED = 60, 200  # characters of a column, and rows looked at to choose it


def xlsx_bytes(sheets: Mapping[str, Rows], bold: Mapping[str, Collection[int]]) -> bytes:
    """Return a workbook of some sheets. `bold` has the indexes of their header rows.

    Text stays text, even if it begins with =.
    """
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

"""Reads the cells of an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Sequence

import openpyxl
from openpyxl.utils import get_column_letter

from dfmlp.errors import LimitError
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

Rows = list[tuple[int, Sequence[object]]]


def read_sheet(data: bytes, node: str, place: Place) -> Rows | None:
    """The numbered rows of the sheet named after the node, or of the only sheet with cells."""
    sheets = read_sheets(data, place, node)
    if sheets is None:
        return None
    if len(sheets) > 1:
        place.error(f"there are several sheets ({', '.join(sheets)}). Name one of them {node}.")
        return None
    return next(iter(sheets.values()), [])


def read_sheets(data: bytes, place: Place, wanted: str = "") -> dict[str, Rows] | None:
    """The sheet of that name, or else all that have cells; None, with the reason recorded."""
    try:
        return _filled_sheets(data, wanted, place)
    except LimitError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        place.error(f"this is not a readable workbook ({error}). Save it again as .xlsx or CSV.")
        return None


def _filled_sheets(data: bytes, node: str, place: Place) -> dict[str, Rows]:
    too_big = LimitError(f"{place.file}: the workbook is too large. Save the table alone, as CSV.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_big
    sheets: dict[str, Rows] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        own = Names(book.sheetnames, "sheets").find(node)
        for sheet in [book[own]] if own else book.worksheets:
            sheet.reset_dimensions()  # some writers misstate them
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells += len(row) + 1
                if cells > MAX_CELLS:
                    raise too_big
                _refuse_dates(row, sheet.title, place.elsewhere(place.file, number))
                if any(cell is not None for cell in row):
                    sheets.setdefault(sheet.title, []).append((number, row))
    return sheets


def _refuse_dates(row: Sequence[object], sheet: str, place: Place) -> None:
    """A date alone in its row is a title."""
    for column, cell in enumerate(row, 1):
        if isinstance(cell, datetime.date | datetime.time) and len(row) - row.count(None) > 1:
            place.error(
                f"cell {get_column_letter(column)}{place.line} of the sheet {sheet} is a date. "
                "A spreadsheet makes one of 1/3 or 1-2: type =1/3, or '1-2."
            )

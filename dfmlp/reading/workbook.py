"""Reads the cells of one sheet of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Sequence

import openpyxl

from dfmlp.errors import LimitError
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

_Rows = list[tuple[int, Sequence[object]]]


def read_sheet(data: bytes, node: str, place: Place) -> _Rows | None:
    """The numbered rows of the sheet named after the node, or of the only sheet with cells."""
    try:
        sheets = _filled_sheets(data, node, place)
    except LimitError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        place.error(f"this is not a readable workbook ({error}). Save it again as .xlsx or CSV.")
        return None
    if len(sheets) > 1:
        place.error(f"there are several sheets ({', '.join(sheets)}). Name one of them {node}.")
        return None
    return next(iter(sheets.values()), [])


def _filled_sheets(data: bytes, node: str, place: Place) -> dict[str, _Rows]:
    too_big = LimitError(f"{place.file}: the workbook is too large. Save the table alone, as CSV.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_big
    sheets: dict[str, _Rows] = {}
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
                if any(cell is not None for cell in row):
                    sheets.setdefault(sheet.title, []).append((number, row))
    return sheets

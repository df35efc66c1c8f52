"""Reads the cells of an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils import get_column_letter

from dfmlp.support.errors import LimitError
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

Rows = list[tuple[int, Sequence[object]]]

_DATES = datetime.date | datetime.time | datetime.timedelta


class Unsaved(NamedTuple):
    """A formula whose value the file does not hold, as when a script wrote it."""

    formula: str


def read_sheet(data: bytes, node: str, place: Place) -> Rows | None:
    """The numbered rows of the sheet named after the node, or of the only sheet with cells."""
    sheets = read_sheets(data, place, node)
    if sheets is None:
        return None
    if len(sheets) > 1:
        place.error(f"there are several sheets ({', '.join(sheets)}). Name one of them {node}.")
        return None
    title, rows = next(iter(sheets.items()), ("", []))
    mistakes = len(place.problems)
    for number, row in rows:
        # A date with one word beside it is a title.
        if sum(cell is not None and not isinstance(cell, _DATES) for cell in row) > 1:
            refuse_unusable(row, title, place.elsewhere(place.file, number))
    return rows if len(place.problems) == mistakes else None


def refuse_unusable(row: Sequence[object], sheet: str, place: Place) -> None:
    """Record each cell that does not hold what its author typed or saw."""
    for column, cell in enumerate(row, 1):
        where = f"cell {get_column_letter(column)}{place.line} of the sheet {sheet}"
        if isinstance(cell, _DATES):
            mend = "A spreadsheet makes one of 1/3 or 1-2: type =1/3, or '1-2."
            place.error(f"{where} is a date. {mend}")
        elif isinstance(cell, Unsaved):
            mend = "Open the workbook in a spreadsheet and save it, or type the value."
            place.error(f"{where} has the formula {cell.formula}, but no value for it. {mend}")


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
        saved, typed = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        own = Names(saved.sheetnames, "sheets").find(node)
        for title in [own] if own else [sheet.title for sheet in saved.worksheets]:
            for number, row in enumerate(_values(saved[title], typed[title]), 1):
                cells += len(row) + 1
                if cells > MAX_CELLS:
                    raise too_big
                if any(cell is not None for cell in row):
                    sheets.setdefault(title, []).append((number, row))
    return sheets


def _values(saved: Any, typed: Any) -> Iterator[list[object]]:
    """openpyxl gives a sheet's formulas or their values, so it is read both ways."""
    for sheet in saved, typed:
        sheet.reset_dimensions()  # some writers misstate them
    for values, formulas in zip(saved.iter_rows(), typed.iter_rows(), strict=True):
        yield [
            # The type "str" marks a formula whose value is the empty text.
            Unsaved(str(formula.value))
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str"
            else cell.value
            for cell, formula in zip(values, formulas, strict=True)
        ]

"""Reads the cells of a workbook: .xlsx, .ods or .xls. A merged cell's value fills its range."""

import datetime
import io
import zipfile
from collections.abc import Callable, Sequence

from dfmlp.support.errors import LimitError
from dfmlp.support.files.cells import (
    MAX_UNPACKED_BYTES,
    CellBudget,
    RowTest,
    Sheet,
    TooLargeError,
    Unsaved,
    fill_merged,
    unspread,
)
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

__all__ = ["Rows", "Unsaved", "read_sheet", "read_sheets", "refuse_unusable"]

Rows = list[tuple[int, Sequence[object]]]
"""The rows that hold something, each with its number from 1. An empty cell is None."""

_Reader = Callable[[bytes, Callable[[list[str]], list[str]], CellBudget], dict[str, Sheet]]
_DATES = datetime.date | datetime.time | datetime.timedelta


def read_sheet(
    data: bytes,
    name: str,
    place: Place,
    is_header: RowTest | None = None,
    is_total: RowTest | None = None,
) -> Rows | None:
    """Return the rows of the sheet of that name, or of the only one with cells or with a header.

    In a row that `is_total`, a formula whose value was never saved becomes its text.
    """
    sheets = read_sheets(data, place, name)
    if sheets is None:
        return None
    if is_header and len(sheets) > 1:
        headed = [t for t, rows in sheets.items() if any(is_header(_texts(r)) for _, r in rows)]
        if len(headed) == 1:
            place.note(f"of the sheets, only {headed[0]} has the columns, and is read")
        sheets = {title: sheets[title] for title in headed} or sheets
    if len(sheets) > 1:
        place.error(f"there are several sheets ({', '.join(sheets)}). Name one of them {name}.")
        return None
    title, rows = next(iter(sheets.items()), ("", []))
    mistakes = len(place.problems)
    for index, (number, row) in enumerate(rows):
        if is_total and is_total(_texts(row)):
            row = [cell.formula if isinstance(cell, Unsaved) else cell for cell in row]
            rows[index] = number, row
        # A date with one word beside it is a title.
        if sum(cell is not None and not isinstance(cell, _DATES) for cell in unspread(row)) > 1:
            refuse_unusable(row, title, place.elsewhere(place.file, number))
    return rows if len(place.problems) == mistakes else None


def _texts(row: Sequence[object]) -> list[str]:
    return [cell.strip() for cell in row if isinstance(cell, str)]


def refuse_unusable(row: Sequence[object], sheet: str, place: Place) -> None:
    """Record each cell that does not hold what its author typed or saw."""
    for column, cell in enumerate(row, 1):
        if isinstance(cell, _DATES):
            fault = "is a date. A spreadsheet makes one of 1/3 or 1-2: type =1/3, or '1-2."
        elif isinstance(cell, Unsaved):
            mend = "Open the workbook in a spreadsheet and save it, or type the value."
            fault = f"has the formula {cell.formula}, but no value for it. {mend}"
        else:
            continue
        place.error(f"cell {_column_letters(column)}{place.line} of the sheet {sheet} {fault}")


def read_sheets(data: bytes, place: Place, wanted: str = "") -> dict[str, Rows] | None:
    """Return the `wanted` sheet, or else all that have cells; or None, with the reason recorded."""

    def choose(titles: list[str]) -> list[str]:
        own = Names(titles, "sheets").find(wanted)
        return [own] if own else titles

    budget = CellBudget()
    try:
        sheets = _reader_for(data)(data, choose, budget)
        for sheet in sheets.values():
            fill_merged(sheet, budget)
    except TooLargeError:
        way_out = "Save the table alone, as CSV."
        raise LimitError(f"{place.file}: the workbook is too large. {way_out}") from None
    except Exception as error:  # the libraries let the errors of zip, XML and their checks through
        place.error(f"this is not a readable workbook ({error}). Save it again as .xlsx or CSV.")
        return None
    return {
        title: [(index + 1, row) for index, row in sheet.rows.items()]
        for title, sheet in sheets.items()
        if sheet.rows
    }


def _reader_for(data: bytes) -> _Reader:
    """Import the reader that the content needs. Exporters often misname an .xlsx file as .xls."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):  # a compound document
        from dfmlp.support.files.xls_reader import read_xls

        return read_xls
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise TooLargeError
        if "content.xml" in archive.namelist():
            from dfmlp.support.files.ods_reader import read_ods

            return read_ods
    from dfmlp.support.files.xlsx_reader import read_xlsx

    return read_xlsx


def _column_letters(number: int) -> str:
    """Return A for 1, and AA for 27."""
    rest, last = divmod(number - 1, 26)
    return (_column_letters(rest) if rest else "") + chr(ord("A") + last)

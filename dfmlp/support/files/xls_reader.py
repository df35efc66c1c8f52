"""Reads the sheets of an .xls workbook (Excel 97 to 2003), with xlrd."""

import datetime
import io
from collections.abc import Callable

import xlrd
from xlrd.sheet import Cell

from dfmlp.support.files.cells import CellBudget, Merge, Sheet


def read_xls(
    data: bytes, choose: Callable[[list[str]], list[str]], budget: CellBudget
) -> dict[str, Sheet]:
    """Return the sheets that `choose` picks from the list of their titles."""
    sheets = {}
    # xlrd reads merged ranges only with the formatting, and prints its warnings to `logfile`.
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    ) as book:
        for title in choose(book.sheet_names()):
            sheet, rows = book.sheet_by_name(title), {}
            for index in range(sheet.nrows):
                budget.spend(sheet.row_len(index) + 1)
                row = list(map(_value, sheet.row(index)))
                if any(cell is not None for cell in row):
                    rows[index] = row
            merges = [Merge(range(*ends[:2]), range(*ends[2:])) for ends in sheet.merged_cells]
            sheets[title] = Sheet(rows, merges)
    return sheets


def _value(cell: Cell) -> object:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number = float(cell.value)
        return int(number) if number.is_integer() else number  # the state 1 is not "1.0"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return datetime.timedelta(days=float(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(int(cell.value), "#N/A")
    return cell.value or None

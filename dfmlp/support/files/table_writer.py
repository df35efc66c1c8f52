"""Writes rows for a spreadsheet, so that text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.saving import save_file

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Return rows as a CSV file for a spreadsheet.

    It has a byte-order mark for Excel, and an apostrophe before text that could be a formula.
    """
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def save_table(path: Path, rows: Sequence[Sequence[object]], force: bool) -> None:
    """Save a header and rows as .csv or .xlsx."""
    require_table_name(path)
    if path.suffix.lower() == ".csv":
        save_file(path, csv_bytes(rows), force)
    else:
        from dfmlp.support.files.xlsx_writer import xlsx_bytes  # openpyxl is slow to import

        save_file(path, xlsx_bytes({"Results": rows}, bold={"Results": {0}}), force)


def require_table_name(path: Path) -> None:
    """Raise InputError unless a file's name ends in .csv or .xlsx."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(Problem("the name must end in .csv or .xlsx", str(path)))


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value

"""Reads the sheets of an .xlsx workbook, with openpyxl."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from dfmlp.support.files.cells import CellBudget, Merge, Sheet, Unsaved

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref\s*=\s*[\"']([A-Za-z$0-9:]+)")
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14
_SILENCING = threading.Lock()  # two threads in catch_warnings would restore each other's filters


def read_xlsx(
    data: bytes, choose: Callable[[list[str]], list[str]], budget: CellBudget
) -> dict[str, Sheet]:
    """Return the sheets that `choose` picks from the list of their titles."""
    sheets = {}
    with _SILENCING, warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which do not matter
        saved, typed = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        for title in choose([sheet.title for sheet in saved.worksheets]):
            rows = {}
            for index, row in enumerate(_rows(saved[title], typed[title])):
                budget.spend(len(row) + 1)
                if any(cell is not None for cell in row):
                    rows[index] = row
            sheets[title] = Sheet(rows, list(_merges(saved[title], archive)))
    return sheets


def _rows(saved: Any, typed: Any) -> Iterator[list[object]]:
    """Yield a sheet's rows. It is read twice, since openpyxl gives either formulas or values."""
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


def _merges(sheet: Any, archive: zipfile.ZipFile) -> Iterator[Merge]:
    """Yield a sheet's merged ranges, which openpyxl leaves out when it streams a sheet."""
    for merge in _MERGE.finditer(archive.read(sheet._worksheet_path)):
        left, top, right, bottom = range_boundaries(merge[1].decode())
        yield Merge(
            range((top or 1) - 1, bottom or _LAST_ROW),
            range((left or 1) - 1, right or _LAST_COLUMN),
        )

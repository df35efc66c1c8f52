"""The cells of a sheet, in the form that the readers of xlsx, ods and xls files all give them."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from dfmlp.support.inputs.values import as_text

T = TypeVar("T")
RowTest = Callable[[list[str]], bool]
"""Tells a kind of row, such as a header, by the texts of its cells."""

MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 100_000_000


class Unsaved(NamedTuple):
    """A formula whose value the file does not hold, as when a script wrote it."""

    formula: str


class Spread(str):
    """A merged cell's value, as text, in a column of its range after the first."""


class Merge(NamedTuple):
    """The rows and columns that a merged cell covers, counted from 0."""

    rows: range
    columns: range


class TooLargeError(Exception):
    """The workbook has more cells or bytes than are read."""


class CellBudget:
    """Counts the cells of one workbook, since a small file can stand for billions."""

    def __init__(self) -> None:
        self._left = MAX_CELLS

    def spend(self, cells: int) -> None:
        """Count some cells, or raise TooLargeError."""
        self._left -= cells
        if self._left < 0:
            raise TooLargeError


class Sheet(NamedTuple):
    """A sheet's rows that hold something, by their index from 0, and its merged cells."""

    rows: dict[int, list[object]]
    merges: list[Merge]


def fill_merged(sheet: Sheet, budget: CellBudget) -> None:
    """Give each cell of a merged range the value that the range shows.

    A row with no cell of its own stays out: it only makes the row above taller, and a copy of that
    row would be a second edge of a network.
    """
    rows = sheet.rows
    width = max((i + 1 for row in rows.values() for i in _filled(row)[-1:]), default=0)
    height = max(rows, default=-1) + 1
    shown = []
    for merge in sheet.merges:
        down = range(merge.rows.start, min(merge.rows.stop, height))
        across = range(merge.columns.start, min(merge.columns.stop, width))
        budget.spend(len(down) * max(across.stop, 1))
        first = rows.get(down.start, [])[across.start : across.start + 1]
        covered = [index for index in down if index in rows and across]
        shown.append((first[0] if first else None, covered, across))
    # LibreOffice can keep old values under a merged cell, where nobody sees them.
    for value, covered, across in shown:
        for index in covered:
            row = rows[index]
            row += [None] * (across.stop - len(row))
            row[across.start : across.stop] = [None] * len(across)
        if covered and value is not None:
            rows[covered[0]][across.start] = value
    for index in [index for index, row in rows.items() if not _filled(row)]:
        del rows[index]
    for value, covered, across in shown:
        copy = Spread(as_text(value) or str(value).strip())
        for index in covered if value is not None else ():
            if index in rows:
                rows[index][across.start : across.stop] = [value, *[copy] * (len(across) - 1)]


def unspread(cells: Iterable[T]) -> list[T]:
    """Return a row with each merged cell once, as a title or a key's value is read."""
    return [cell for cell in cells if not isinstance(cell, Spread)]


def _filled(row: Sequence[object]) -> list[int]:
    return [index for index, cell in enumerate(row) if cell is not None]

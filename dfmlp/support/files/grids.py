"""Reads a table's cells from text, a CSV or TSV file, a workbook or lists, and finds its header."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dfmlp.support.files.cells import RowTest, Spread, unspread
from dfmlp.support.files.suffixes import is_workbook
from dfmlp.support.files.text import decode, read_bytes
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import as_text

_DELIMITERS = "|\t;,"
_SEP_LINE = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)  # Excel's way to name a delimiter
_FILE_NAME = re.compile(r".*\.\w{2,4}")
_NOT_PLAIN_TEXT = (b"PK", b"\xd0\xcf", b"<", b"\xef\xbb\xbf<")  # zip, xls and HTML
_HEADER_WITHIN = 50  # lines that are not empty


class Line(NamedTuple):
    """A row of trimmed cells, with no empty ones at its end."""

    cells: list[str]
    place: Place


def read_columns(
    path: Path, sheet: str, is_header: RowTest, place: Place, is_total: RowTest | None = None
) -> list[Line] | None:
    """Return the lines of a file of named columns, from its header on if it has one.

    In a row that `is_total`, a formula whose value was never saved is kept as its text.
    """
    lines = _read_file(path, sheet, place, is_header, is_total)
    if not lines:
        return lines
    header = next((i for i, line in enumerate(lines) if is_header(line.cells)), 0)
    return _without_doubled_columns(lines[header:])


def read_grid(value: object, node: str, folder: Path, place: Place) -> list[Line] | None:
    """Return a node's `table`, from its header on; or None, with the reason recorded."""
    lines: list[Line] | None
    if isinstance(value, list | tuple) and all(isinstance(row, list | tuple) for row in value):
        lines = _tidy((row, place / index) for index, row in enumerate(value))
    elif isinstance(value, Path) or (isinstance(value, str) and _names_a_file(value)):
        path = folder / str(value).strip().replace("\\", "/")
        lines = _read_file(path, node, place)
    elif isinstance(value, str):
        lines = _split(value, node, place, own_file=False)
    else:
        place.error(f"the table of {node} must be text with | between cells, or a file's name")
        return None
    return None if lines is None else _from_header(lines, node, place)


def _names_a_file(text: str) -> bool:
    return "|" not in text and _FILE_NAME.fullmatch(text.strip()) is not None


def _read_file(
    path: Path,
    node: str,
    named_at: Place,
    is_header: RowTest | None = None,
    is_total: RowTest | None = None,
) -> list[Line] | None:
    if path.suffix.lower() in (".numbers", ".xlsb"):
        named_at.error(f"cannot read {path.suffix} files. Save {path.name} as .xlsx or CSV.")
        return None
    data = read_bytes(path, named_at)
    if data is None:
        return None
    place = named_at.elsewhere(str(path))
    # Some programs export text under the name .xls, since Excel opens it.
    if is_workbook(path) and (path.suffix.lower() != ".xls" or data.startswith(_NOT_PLAIN_TEXT)):
        from dfmlp.support.files.workbook import read_sheet  # zipfile is slow to import

        rows = read_sheet(data, node, place, is_header, is_total)
        if rows is None:
            return None
        return _tidy((row, place.elsewhere(place.file, number)) for number, row in rows)
    text = decode(data, place)
    return None if text is None else _split(text, node, place, own_file=True, is_header=is_header)


def _split(
    text: str, node: str, place: Place, own_file: bool, is_header: RowTest | None = None
) -> list[Line] | None:
    """Split on the delimiter that makes a header of one of the first lines."""
    delimiters = _DELIMITERS
    if declared := _SEP_LINE.match(text):
        delimiters, text = declared[1], text[declared.end() - 1 :]

    def opening(delimiter: str) -> list[Line]:
        filled = (cells for _, cells in _rows(text, delimiter) if any(map(str.strip, cells)))
        return _tidy((cells, place) for cells in itertools.islice(filled, _HEADER_WITHIN))

    def fit(delimiter: str) -> tuple[bool, int]:
        lines = opening(delimiter)
        headed = (
            any(is_header(c) for c, _ in lines)
            if is_header
            else _header_index(lines, node) is not None
        )
        return headed, sum(len(c) > 1 for c, _ in lines)

    def at(index: int) -> Place:
        return place.elsewhere(place.file, index + 1) if own_file else place / index

    try:
        return _tidy((cells, at(index)) for index, cells in _rows(text, max(delimiters, key=fit)))
    except (csv.Error, ValueError) as error:
        place.error(f"cannot split the table of {node} into cells ({error}). Check its quotes.")
        return None


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its first line's index. Between bars, a quote is part of the name."""
    if delimiter == "|":
        yield from enumerate(line.split("|") for line in text.split("\n"))
        return
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    index = 0
    for cells in reader:
        yield index, cells
        index = reader.line_num


def _tidy(rows: Iterator[tuple[Sequence[object], Place]]) -> list[Line]:
    lines = []
    for values, place in rows:
        cells = list(map(_cell_text, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(Line(cells, place))
    return lines


def _cell_text(value: object) -> str:
    if isinstance(value, Spread):
        return value
    return "" if value is None else repr(value) if (text := as_text(value)) is None else text


def _count_filled(cells: list[str]) -> int:
    """Count the cells that hold something, a merged one once."""
    return sum(map(bool, unspread(cells)))


def _header_index(lines: list[Line], node: str) -> int | None:
    """Find the first line that ends in the node's name, and is no title above a fuller one."""
    name = fold(node)
    for index, (cells, _) in enumerate(lines[:_HEADER_WITHIN]):
        below = lines[index + 1].cells if index + 1 < len(lines) else []
        narrow = len(unspread(cells)) < len(unspread(below))
        titles_next = narrow and fold(below[-1]) == name
        if _count_filled(cells) > 1 and fold(cells[-1]) == name and not titles_next:
            return index
    return None


def _from_header(lines: list[Line], node: str, place: Place) -> list[Line] | None:
    """Drop titles above the header, a Markdown rule under it, and empty columns to its left."""
    index = _header_index(lines, node)
    if index is None:
        index = next((i for i, line in enumerate(lines) if _count_filled(line.cells) > 1), None)
    if index is None:
        place.error(f"the table of {node} needs a header: its inputs, then {node}, with | between")
        return None
    header, *rows = lines[index:]
    for cells, at in lines[:index]:
        if _count_filled(cells) == _count_filled(header.cells) and not cells[0].startswith("#"):
            at.note(f"passed over as a title, since it stands above the header of {node}")
    if rows and all(re.fullmatch(r"(:?-{2,}:?|:-:?|-:)?", cell) for cell in rows[0].cells):
        del rows[0]
    margin = next(i for i, cell in enumerate(header.cells) if cell)
    return _without_doubled_columns(
        [
            Line(cells if any(cells[:margin]) else cells[margin:], at)
            for cells, at in [header, *rows]
        ]
    )


def _without_doubled_columns(lines: list[Line]) -> list[Line]:
    """Drop each column whose cells are all merged into those on their left, or empty."""
    doubled = {index for index, cell in enumerate(lines[0].cells) if isinstance(cell, Spread)}
    for cells, _ in lines:
        doubled -= {i for i in doubled if i < len(cells) and unspread([cells[i]]) not in ([], [""])}
    return [
        Line([cell for index, cell in enumerate(cells) if index not in doubled], at)
        for cells, at in lines
    ]

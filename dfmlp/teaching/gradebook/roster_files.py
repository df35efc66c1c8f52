"""Reads a roster from a file, and tells which kind it is."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from dfmlp.support.files.grids import Line, read_columns
from dfmlp.support.files.suffixes import is_workbook
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.inputs.places import Place
from dfmlp.teaching.gradebook.canvas import as_canvas_export
from dfmlp.teaching.gradebook.moodle import as_worksheet
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.gradebook.roster import Entry, Roster
from dfmlp.teaching.gradebook.vocabulary import words

_HEADINGS = {
    "name": r"(student|full)?names?|students?",
    "given": r"(first|given|fore)names?|first",
    "family": r"(last|family|sur)name|last",
    "id": r"(student|user|sis|sisuser|sislogin|login)?(id|idnumber|number|no)|sid|identifier"
    r"|e?mail(address)?|username|login",
}
_ALSO_NAMES = ("Sid", "No", "First", "Last")  # so one of these alone makes no header
_ID = re.compile(r"\S*[@\d]\S*")


def read_roster(source: str | os.PathLike[str]) -> Roster:
    """Read a plain list, a table, Moodle's grading worksheet or Canvas's gradebook export."""
    path, place = Path(source), Place(str(source))
    lines = read_columns(path, "Students", _is_header, place) or []
    place.raise_problems()
    width = max((len(line.cells) for line in lines), default=0)
    rows = [[*line.cells, *[""] * (width - len(line.cells))] for line in lines]
    roster: Roster | None = None
    if rows:
        roster = as_canvas_export(str(path), rows) or as_worksheet(str(path), rows)
    if roster is None and rows and _is_header(lines[0].cells):
        roster = _table(str(path), rows, lines)
    if roster is None:
        lines = _plain_lines(path, lines, place)
        roster = _plain_list(str(path), lines)
    if not roster.entries:
        place.error("this lists no students. Write one name on each line.")
    seen: set[str] = set()
    for entry, label in zip(roster.entries, roster.labels, strict=True):
        if label.casefold() in seen:
            message = f"{label} is listed twice. If these are two students, add their numbers."
            lines[entry.row].place.error(message)
        seen.add(label.casefold())
    place.raise_problems()
    return roster


def _role(heading: str) -> str | None:
    key = "".join(words(heading))
    return next((role for role, form in _HEADINGS.items() if re.fullmatch(form, key)), None)


def _is_header(cells: list[str]) -> bool:
    headings = [cell for cell in cells if _role(cell)]
    is_clear = len(headings) > 1 or any(cell not in _ALSO_NAMES for cell in headings)
    return is_clear and not any(map(_ID.fullmatch, cells[:2]))


def _table(file: str, rows: Sequence[Sequence[str]], lines: Sequence[Line]) -> Roster:
    roles = list(map(_role, rows[0]))
    entries = []
    for index, row in enumerate(rows[1:], 1):
        cells = {
            role: [cell for cell, its in zip(row, roles, strict=True) if its == role and cell]
            for role in _HEADINGS
        }
        if roles == ["name", *[None] * (len(roles) - 1)] and not any(rows[0][1:]):
            cells["name"] = [", ".join(filter(None, row))]  # "Lee, Ann" under a lone heading
        parts = cells["given"] + cells["family"]
        if len(parts) == 1:  # "Name" then holds the other part
            parts = cells["given"] + cells["name"] + cells["family"]
        unnamed = [cell for cell, its in zip(row, roles, strict=True) if not its and cell]
        names = [" ".join(parts), *cells["name"], *cells["id"]]
        if name := next(filter(None, names), None):
            ids = [*cells["id"], *(cell for cell in unnamed if "@" in cell)]
            entries.append(Entry(Person(name, tuple(ids)), index))
        else:
            lines[index].place.error("this row has neither a name nor an ID")
    return Roster(file, rows, entries)


def _plain_lines(path: Path, lines: Sequence[Line], place: Place) -> list[Line]:
    """Return a header and each line whole, since a comma may be part of a name."""
    if is_workbook(path):
        whole = [Line([", ".join(filter(None, cells))], at) for cells, at in lines]
    else:
        text = decoded(read_bytes(path, place), place)
        whole = [
            Line([line.strip()], place.elsewhere(str(path), number))
            for number, line in enumerate(text.split("\n"), 1)
            if words(line) and not re.match(r'"?sep=.', line)
        ]
    return [Line(["Student"], place), *whole]


def _plain_list(file: str, lines: Sequence[Line]) -> Roster:
    """Return the roster of a list with one student on each line.

    A word with a digit or an @ is an ID, and the rest is the name.
    """
    entries = []
    for index, ([line], _) in enumerate(lines[1:], 1):
        pieces = re.findall(r'[^\s,;"<>()|]+|,', line)
        ids = tuple(piece for piece in pieces if _ID.fullmatch(piece) and len(piece) > 2)
        name = " ".join(piece for piece in pieces if piece not in ids).strip(" ,")
        entries.append(Entry(Person(name.replace(" ,", ",") or line, ids), index, label=line))
    return Roster(file, [line.cells for line in lines], entries)

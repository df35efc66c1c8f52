"""Canvas's gradebook export, which its gradebook also imports.

The format is that of Canvas's `lib/gradebook_exporter.rb` and `lib/gradebook_importer.rb`. The
importer takes no comments, and takes an empty cell as a grade to remove.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import printable
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.gradebook.platforms import CANVAS
from dfmlp.teaching.gradebook.roster import (
    Entry,
    Roster,
    as_downloaded,
    number_in,
    scaled,
    scaling_note,
)
from dfmlp.teaching.gradebook.vocabulary import stem, words
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marks import Submission

GRADEBOOK = "canvas-gradebook.csv"

_ASSIGNMENT = re.compile(r"(?s)(.*) \((\d+)\)")  # its title and its ID
_POINTS = "Points Possible"
_IDS = ("id", "sis user id", "sis login id", "integration id")
_NOT_TO_GRADE = ("EX", "N/A")  # excused, and not assigned


@dataclass(frozen=True)
class CanvasExport(Roster):
    """Canvas's gradebook export as a roster. `column` is the assignment that gets the marks."""

    column: int = 0

    @property
    def maximum(self) -> float | None:
        """The assignment's points, if the export has them."""
        return next((number_in(row[self.column]) for row in self.rows if _POINTS in row), None)

    def for_lab(self, lab: Lab, column: str | None) -> Roster:
        header = self.rows[0]
        titles = {i: m for i, cell in enumerate(header) if (m := _ASSIGNMENT.fullmatch(cell))}
        wanted = [column] if column else [lab.title, stem(lab.file or lab.title)]
        exact = [
            index
            for index, title in titles.items()
            if any(words(each) in map(words, title.group(0, 1, 2)) for each in wanted)
        ]
        near = [i for i, title in titles.items() if any(_has(title[1], each) for each in wanted)]
        found = exact or near
        if len(found) != 1:
            listed = "; ".join(header[index] for index in found or titles)
            problem = f"{column!r} does not name one assignment" if column else "which is this lab?"
            advice = f"Choose with --column from: {listed}"
            if not titles:
                problem, advice = "this has no assignments", "Publish one, and export it again"
            message = f"{problem}{'.' * (problem[-1] != '?')} {advice}."
            raise InputError(Problem(printable(message), self.file, 1))
        return replace(self, column=found[0])

    def filled(self, results: Mapping[int, Submission]) -> dict[str, bytes]:
        rows = [[f"    {_POINTS}" if row[0] == _POINTS else row[0], *row[1:]] for row in self.rows]
        for index, each in results.items():
            if not self._is_exempt(index):
                rows[self.entries[index].row][self.column] = scaled(each, self.maximum)
        # With a byte-order mark, the importer would not know a first column of "LastName".
        return {GRADEBOOK: as_downloaded(rows, "utf-8")}

    def notes(self, results: Mapping[int, Submission]) -> Iterator[str]:
        yield f"For Canvas, the marks go into the column {self.rows[0][self.column]}."
        yield from filter(None, [scaling_note(results, self.maximum, CANVAS)])
        for index in filter(self._is_exempt, results):
            name = self.entries[index].person.name
            yield f"{name} is excused or not assigned in Canvas, and that is left as it is."

    def _is_exempt(self, index: int) -> bool:
        return self.rows[self.entries[index].row][self.column].upper() in _NOT_TO_GRADE


def _has(title: str, part: str) -> bool:
    """Whether a title has these words in a row, so that `lab2` is in `Lab 2` and not `Lab 20`."""
    return f" {' '.join(words(part))} " in f" {' '.join(words(title))} "


def as_canvas_export(file: str, rows: Sequence[Sequence[str]]) -> CanvasExport | None:
    """Return the export that these rows are, if they are one."""
    at = {fold(heading): index for index, heading in enumerate(rows[0])}
    names = [at[heading] for heading in ("student", "lastname", "firstname") if heading in at]
    has_points = any(_POINTS in row for row in rows)
    if not (names and {"id", "section"} <= set(at) and (has_points or "sis login id" in at)):
        return None
    entries = []
    for index, row in enumerate(rows[1:], 1):
        name = ", ".join(filter(None, (row[column] for column in names)))
        # The rows above the students have no ID. The test student is Canvas's own.
        if row[at["id"]] and name not in ("Student, Test", "Test Student"):
            ids = (row[at[heading]] for heading in _IDS if heading in at)
            entries.append(Entry(Person(name, tuple(filter(None, ids))), index))
    return CanvasExport(file, rows, entries, platform=CANVAS)

"""The list of a class, which can be written back with marks.

A roster is Moodle's grading worksheet, Canvas's gradebook export, a table with a header, or a
plain list. `moodle.py` and `canvas.py` extend the class here, and `roster_files.py` reads them all.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from dfmlp.support.files.table_writer import csv_bytes
from dfmlp.support.inputs.names import plain_minus
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marks import Submission

FILLED_LIST = "roster.csv"


@dataclass(frozen=True)
class Entry:
    """A student on a roster: the row that is theirs, and their team if work is done in teams.

    `label` is what a plain list has on the student's line.
    """

    person: Person
    row: int
    team: str = ""
    label: str = ""


@dataclass(frozen=True)
class Roster:
    """A list of students, as rows of equal length under a header."""

    file: str
    rows: Sequence[Sequence[str]]
    entries: Sequence[Entry]
    platform: str = field(default="", kw_only=True)

    @property
    def labels(self) -> list[str]:
        """A name for each student, with an ID where two would be the same."""
        names = [entry.label or entry.person.name for entry in self.entries]
        uses = Counter(map(str.casefold, names))
        return [
            f"{name} ({entry.person.ids[0]})"
            if uses[name.casefold()] > 1 and entry.person.ids
            else name
            for name, entry in zip(names, self.entries, strict=True)
        ]

    def for_lab(self, lab: Lab, column: str | None) -> "Roster":
        """Return the roster with the column for this lab's marks chosen, or raise InputError."""
        return self

    def filled(self, results: Mapping[int, Submission]) -> dict[str, bytes]:
        """Return the files to upload, by name. `results` are by position in `entries`."""
        added: dict[int, list[object]] = {0: ["Score", "Out of", "Feedback"]}
        for index, each in results.items():
            total = each.max_score + each.unmarked
            added[self.entries[index].row] = [each.score, total, "\n".join(each.feedback)]
        rows = [[*row, *added.get(number, [""] * 3)] for number, row in enumerate(self.rows)]
        return {FILLED_LIST: csv_bytes(rows)}

    def notes(self, results: Mapping[int, Submission]) -> Iterator[str]:
        """Yield what the teacher should know before uploading."""
        yield from ()


def scaled(submission: Submission, maximum: float | None) -> str:
    """Return a score as a platform takes it: out of its own maximum, to two decimals."""
    total = submission.max_score + submission.unmarked
    score = submission.score * maximum / total if maximum and total else submission.score
    return f"{score:.2f}"


def scaling_note(results: Mapping[int, Submission], maximum: float | None, platform: str) -> str:
    """Return a note if the platform's maximum is not the lab's, and otherwise ""."""
    totals = {each.max_score + each.unmarked for each in results.values()} - {maximum}
    if not maximum or not totals:
        return ""
    return f"For {platform}, marks out of {max(totals):g} are scaled to its maximum of {maximum:g}."


def number_in(cell: str) -> float | None:
    """Return the number in a cell, which may have a decimal comma, or None if it holds none."""
    text = plain_minus(cell).strip()
    is_number = re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)", text)
    return float(text.replace(",", ".")) if is_number else None


def as_downloaded(rows: Sequence[Sequence[str]], encoding: str) -> bytes:
    """Return rows as CSV for a platform, with every cell as it is.

    `csv_bytes` would guard against formulas, and so change the "-" of an empty date.
    """
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(encoding, errors="replace")

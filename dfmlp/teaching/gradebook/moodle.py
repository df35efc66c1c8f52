"""Moodle's offline grading worksheet, and its zip of feedback files.

Both follow what Moodle's importers read: `mod/assign/feedback/offline/importgradeslib.php` and
`mod/assign/feedback/file/importziplib.php`. The order of the columns is that of
`mod/assign/gradingtable.php`.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.names import fold
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.gradebook.platforms import MOODLE, Account
from dfmlp.teaching.gradebook.roster import (
    Entry,
    Roster,
    as_downloaded,
    number_in,
    scaled,
    scaling_note,
)
from dfmlp.teaching.gradebook.vocabulary import file_name
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marks import Submission

WORKSHEET, FEEDBACK_ZIP = "moodle-worksheet.csv", "moodle-feedback.zip"

_PARTICIPANT = re.compile(r"\D+?(\d+)")  # "Participant 123", in the teacher's language
_ID = re.compile(r"(\S*[@\d]\S*)?")
_ID_COLUMNS = ("email address", "id number", "username")
_FEWEST_COLUMNS = 6


@dataclass(frozen=True)
class Worksheet(Roster):
    """Moodle's grading worksheet as a roster, with its columns for the grade and the comments.

    `maximum` is the assignment's, or None if it is graded on a scale of words.
    """

    grade: int
    comments: int | None
    maximum: float | None

    def for_lab(self, lab: Lab, column: str | None) -> Roster:
        if self.maximum is None:
            message = (
                "this assignment has no maximum grade. In Moodle, set its grade type to Point."
            )
            raise InputError(Problem(message, self.file))
        return self

    def filled(self, results: Mapping[int, Submission]) -> dict[str, bytes]:
        rows = list(map(list, self.rows))
        for index, each in results.items():
            row = rows[self.entries[index].row]
            # Moodle passes over a grade that is above the maximum.
            row[self.grade] = min(scaled(each, self.maximum), f"{self.maximum:.2f}", key=float)
            if self.comments is not None:  # which Moodle shows as HTML
                lines = html.escape(str(each), quote=False).split("\n")
                row[self.comments] = f"<p>{'<br>'.join(lines)}</p>"
        people = {index: self.entries[index].person for index in results}
        feedback = [(Account(MOODLE, p.name, p.ids[0]), results[i]) for i, p in people.items()]
        return {WORKSHEET: as_downloaded(rows, "utf-8-sig"), FEEDBACK_ZIP: feedback_zip(feedback)}

    def notes(self, results: Mapping[int, Submission]) -> Iterator[str]:
        yield from filter(None, [scaling_note(results, self.maximum, MOODLE)])
        if self.comments is None:
            yield "The worksheet has no column for feedback comments, so it holds only the marks."


def as_worksheet(file: str, rows: Sequence[Sequence[str]]) -> Worksheet | None:
    """Return the worksheet that these rows are, if they are one."""
    header = list(map(fold, rows[0]))
    at = {heading: index for index, heading in enumerate(header)}
    identifier = at.get("identifier", 0)
    numbers = {
        index: match[1]
        for index, row in enumerate(rows)
        if index and (match := _PARTICIPANT.fullmatch(row[identifier]))
    }
    if numbers and {"identifier", "grade"} <= set(at):
        grade, maximum = at["grade"], at.get("maximum grade")
        name, team, comments = at.get("full name"), at.get("group"), at.get("feedback comments")
        known = [at[heading] for heading in _ID_COLUMNS if heading in at]
    elif numbers and (grade := _grade_column([rows[index] for index in numbers])):
        maximum, name, team = grade + 1, 1 if grade > 2 else None, grade - 1
        # The comments come after "Last modified (grade)", which has brackets in translation too.
        comments = None if header[-1].endswith((")", "\uff09")) else len(header) - 1
        known = [i for i in range(2, grade) if all(_ID.fullmatch(rows[n][i]) for n in numbers)]
    else:
        return None
    entries = []
    for index, number in numbers.items():
        row = rows[index]
        ids = (number, *filter(None, (row[column] for column in known)))
        person = Person(row[identifier if name is None else name], ids)  # it may be anonymous
        entries.append(Entry(person, index, "" if team is None else row[team]))
    top = None if maximum is None else number_in(rows[entries[0].row][maximum])
    return Worksheet(file, rows, entries, grade, comments, top, platform=MOODLE)


def _grade_column(rows: Sequence[Sequence[str]]) -> int:
    """Find the grade in a translated worksheet: before the maximum, which is the same for all."""
    columns = list(zip(*rows, strict=True))
    for index in range(len(columns) - 3, 2, -1) if len(columns) >= _FEWEST_COLUMNS else ():
        (first, *others), is_changeable = set(columns[index]), columns[index + 1]
        if not others and number_in(first) and all(cell[:1].isalpha() for cell in is_changeable):
            return index - 1
    return 0


def feedback_zip(feedback: Iterable[tuple[Account, Submission]]) -> bytes:
    """Return a zip for "Upload multiple feedback files in a zip"."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for account, submission in feedback:
            # Moodle takes what stands between the first two underscores for the participant.
            name = file_name(account.name).replace("_", " ").strip()
            entry = zipfile.ZipInfo(f"{name}_{account.id}_assignsubmission_file_feedback.txt")
            text = f"{submission}\n".encode(errors="replace")
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()

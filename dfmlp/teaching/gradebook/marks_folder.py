"""Writes the folder of marks: the gradebook, each student's feedback, and the files to upload."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.saving import save_folder
from dfmlp.support.files.table_writer import csv_bytes
from dfmlp.teaching.gradebook import canvas, moodle
from dfmlp.teaching.gradebook.platforms import MOODLE, Account
from dfmlp.teaching.gradebook.register import Register
from dfmlp.teaching.gradebook.roster import FILLED_LIST
from dfmlp.teaching.gradebook.vocabulary import distinct_file_names
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marks import Submission

_FEEDBACK, _UPLOAD = "feedback", "upload"
_UPLOADS = (moodle.WORKSHEET, moodle.FEEDBACK_ZIP, canvas.GRADEBOOK, FILLED_LIST)
_OUR_FEEDBACK = re.compile(rb"[^\n]*\n[^\n]*: [\d.]+ of [\d.]+")


@dataclass(frozen=True)
class GradedClass:
    """A class as dfmlp marked it, before the teacher's marks. `accounts` go with `submissions`."""

    lab: Lab
    submissions: Sequence[Submission]
    accounts: Sequence[Account | None]
    register: Register | None
    notes: Sequence[str]

    def uploads(self, marked: Sequence[Submission]) -> dict[str, bytes]:
        """Return the files to upload, by name. A student not graded in full gets no mark there."""
        files = self.register.roster.filled(self._by_student(marked)) if self.register else {}
        uses = Counter(self.accounts)
        from_moodle = [
            (account, each)
            for account, each in zip(self.accounts, marked, strict=True)
            if account and account.platform == MOODLE and account.id and uses[account] == 1
            if not each.unchecked
        ]
        if from_moodle and moodle.FEEDBACK_ZIP not in files:
            files[moodle.FEEDBACK_ZIP] = moodle.feedback_zip(from_moodle)
        return files

    def upload_notes(self, marked: Sequence[Submission]) -> list[str]:
        """Return what the teacher should know of the files for the platform."""
        return list(self.register.roster.notes(self._by_student(marked))) if self.register else []

    def _by_student(self, marked: Sequence[Submission]) -> dict[int, Submission]:
        assert self.register
        own = ((student, marked[number]) for student, number in self.register.hand_in_of.items())
        return {student: each for student, each in own if not each.unchecked}


def save_marks(
    folder: Path, graded: GradedClass, marked: Sequence[Submission], first: Mapping[str, bytes]
) -> None:
    """Write the folder, and remove what an earlier grading wrote that no longer holds.

    The files in `first` are replaced first, so that a sheet which a spreadsheet has locked stops
    the writing before anything has changed.
    """
    files = {
        **first,
        "gradebook.csv": _gradebook(graded, marked),
        **dict(_feedback_files(graded.lab.title, marked)),
        **{f"{_UPLOAD}/{name}": data for name, data in graded.uploads(marked).items()},
    }
    save_folder(folder, files, force=True)
    try:
        written = {(folder / name).stat().st_ino for name in files}
        earlier = [
            *(p for p in folder.glob(f"{_FEEDBACK}/*.txt") if _OUR_FEEDBACK.match(p.read_bytes())),
            *(p for p in folder.glob(f"{_UPLOAD}/*") if p.name in _UPLOADS),
        ]
        for path in earlier:
            # Where case does not count, a file just written may be listed under an older name.
            is_new = path.relative_to(folder).as_posix() in files
            if not is_new and (path.stat().st_ino or -1) not in written:
                path.unlink()
    except OSError as error:
        message = f"cannot remove this old file: {error.strerror}"
        raise InputError(Problem(message, str(error.filename))) from None


def _gradebook(graded: GradedClass, marked: Sequence[Submission]) -> bytes:
    automatic = (mark.item for each in graded.submissions for mark in each.marks)
    written = (answer.item for each in marked for answer in each.written)
    items = list(dict.fromkeys([*automatic, *written, *(m.item for s in marked for m in s.marks)]))
    header = ["Student", "File", "Variant", "Score", "Out of", *items, "Unmarked", "Notes"]
    rows: list[Sequence[object]] = [header]
    for each in marked:
        scores = {mark.item: mark.score for mark in each.marks if mark.checked}
        notes = [*["Not graded in full."] * bool(each.unchecked), *each._notes]
        own = [each.student, each.file, each.variant, each.score, each.max_score]
        rows.append([*own, *map(scores.get, items), each.unmarked, " ".join(notes)])
    for student in graded.register.missing if graded.register else ():
        rows.append([student, *[""] * (len(header) - 2), "Nothing was handed in."])
    return csv_bytes(rows)


def _feedback_files(title: str, marked: Sequence[Submission]) -> Iterator[tuple[str, bytes]]:
    names = distinct_file_names(each.student for each in marked)
    for name, each in zip(names, marked, strict=True):
        yield f"{_FEEDBACK}/{name}.txt", f"{title}\n{each}\n".encode(errors="replace")

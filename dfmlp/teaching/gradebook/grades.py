"""The marks of a class: for a program, for the teacher, and as files."""

import os
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from dfmlp.support.files.saving import refuse_existing
from dfmlp.support.inputs.places import printable
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.results.summary import Column, Summary, TableRow, counted
from dfmlp.teaching.gradebook.marking_sheet import SHEET, read_marking_sheet
from dfmlp.teaching.gradebook.marks_folder import GradedClass, save_marks
from dfmlp.teaching.grading.marks import Submission

_COMMONEST = 10
_MARK_KEYS = ("item", "score", "max_score", "feedback", "line", "checked")
_UNCHECKED = {
    True: (
        "Time ran out for",
        "A busy machine can cause that. Try a larger --time-limit, or else mark",
    ),
    False: ("A limit of memory, output or work was reached for", "Look for a loop, and mark"),
}


@dataclass(frozen=True, repr=False)
class Grades:
    """The result of `grade`.

    Attributes:
        lab: the lab's title.
        submissions: one for each hand-in, in the order given.
        missing: the students on the roster who handed in nothing.
        not_graded: the clause files that were found and not graded.
        alike: groups of students whose work is the same but for layout and names.
    """

    lab: str
    submissions: tuple[Submission, ...]
    missing: tuple[str, ...]
    not_graded: tuple[str, ...]
    alike: tuple[tuple[str, ...], ...]
    _class: GradedClass
    _sheet_notes: Sequence[str] = ()
    _sheet: str | None = None

    @property
    def notes(self) -> list[str]:
        """What the teacher should look at before the marks go out."""
        own = [f"{each.student}: {note}" for each in self.submissions for note in each._notes]
        return list(map(printable, [*own, *self._class_notes()]))

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `dfmlp grade --json` prints."""
        submissions = [
            {
                "file": each.file,
                "student": each.student,
                "variant": each.variant,
                "score": each.score,
                "max_score": each.max_score,
                "unmarked": each.unmarked,
                "unchecked": each.unchecked,
                "feedback": each.feedback,
                "marks": [{key: getattr(m, key) for key in _MARK_KEYS} for m in each.marks],
                "written": list(map(asdict, each.written)),
            }
            for each in self.submissions
        ]
        common = [{"item": i, "mistake": m, "students": n} for (i, m), n in self._mistakes()]
        return {
            "format": JSON_FORMAT,
            "lab": self.lab,
            "submissions": submissions,
            "mistakes": common,
            "missing": list(self.missing),
            "not_graded": list(self.not_graded),
            "alike": list(map(list, self.alike)),
            "notes": self.notes,
        }

    def to_text(self, *, width: int = 100) -> str:
        """Return one submission's feedback, or else the summary of the class."""
        if len(self.submissions) > 1:
            return self._summary().text(width)
        (only,) = self.submissions
        own = [f"{only.student}: {note}" for note in only._notes if note not in only.remarks]
        notes = [f"Note: {printable(note)}" for note in [*own, *self._class_notes()]]
        return "\n\n".join(filter(None, [f"{self.lab}\n{only}", "\n".join(notes)]))

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> "Grades":
        """Write the gradebook, the marking sheet, the feedback and the files to upload.

        What the teacher has typed into the folder's marking sheet is kept, and counts in all that
        is written. Returns the grades with those marks.
        """
        path = Path(folder)
        refuse_existing(path, force)
        automatic = self._class.submissions
        sheet = read_marking_sheet(path, self._class.lab)
        marked = replace(
            self,
            submissions=tuple(sheet.applied(automatic)),
            _sheet_notes=list(sheet.notes(automatic)),
            _sheet=str(path / sheet.name),
        )
        files = {
            sheet.name: sheet.content(automatic),
            "summary.txt": f"{marked._summary().text()}\n".encode(errors="replace"),
        }
        save_marks(path, self._class, marked.submissions, files)
        return marked

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<dfmlp.Grades {self.lab!r}: {counted(len(self.submissions), 'submission')}>"

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _class_notes(self) -> list[str]:
        notes = [f"Nothing was handed in by: {'; '.join(self.missing)}."] * bool(self.missing)
        notes += [f"Not graded: {file}" for file in self.not_graded]
        for is_slow, (heading, advice) in _UNCHECKED.items():
            own = (s for s in self.submissions if s.unchecked and _ran_out_of_time(s) == is_slow)
            if names := "; ".join(each.student for each in own):
                notes.append(
                    f"{heading}: {names}. They are not graded in full, and no mark of theirs is "
                    f"written for upload. {advice} the items that are not checked in {SHEET}."
                )
        notes += [*self._class.notes, *self._class.upload_notes(self.submissions)]
        if waiting := sum(bool(w.answer) for each in self.submissions for w in each._waiting):
            way = (
                f"Fill in the column Mark of {self._sheet}, and grade again with --force."
                if self._sheet
                else f"-o FOLDER gathers them in {SHEET}."
            )
            notes.append(f"The scores lack {counted(waiting, 'written answer')}. {way}")
        return [*notes, *self._sheet_notes]

    def _mistakes(self) -> list[tuple[tuple[str, str], int]]:
        lost = (m for each in self.submissions for m in each.marks if m.score < m.max_score)
        told = ((m.item, m._mistake) for m in lost if m._mistake and m.checked)
        return Counter(told).most_common(_COMMONEST)

    def _summary(self) -> Summary:
        scores = [each.score for each in self.submissions]
        full = sum(each.score >= each.max_score for each in self.submissions)
        so_far = " so far" * any(each.unmarked for each in self.submissions)
        facts = [
            ("Submissions", f"{len(scores):,}, of which {full:,} with full marks{so_far}"),
            ("Score", f"mean {statistics.fmean(scores):.3g}, median {statistics.median(scores):g}"),
        ]
        rows = [
            TableRow(
                [printable(each.student), f"{each.score:g} of {each.max_score:g}"],
                _losses(each),
            )
            for each in self.submissions
        ]
        mistakes = [TableRow([str(n), item], [text]) for (item, text), n in self._mistakes()]
        columns = [Column("Students", True), Column("Item"), Column("Mistake")]
        common = [Summary("The commonest mistakes", [], columns, mistakes, "", [])] * bool(mistakes)
        columns = [Column("Student"), Column("Score", True), Column("Marks lost on")]
        return Summary(self.lab, facts, columns, rows, "", self.notes, common)


def _ran_out_of_time(submission: Submission) -> bool:
    return any("(--time-limit)" in mark._mistake for mark in submission.marks if not mark.checked)


def _losses(submission: Submission) -> list[str]:
    lost = [m.item for m in submission.marks if m.checked and m.score < m.max_score]
    return [*["not graded in full"] * bool(submission.unchecked), *lost] or [""]

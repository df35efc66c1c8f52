"""The marks of a class: for a program, for the teacher, and as files."""

import os
import re
import statistics
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dfmlp.support.files.saving import save_folder
from dfmlp.support.files.table_writer import csv_bytes
from dfmlp.support.inputs.places import printable
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.support.results.summary import Column, Summary, TableRow, counted
from dfmlp.teaching.grading.marks import Submission

_COMMONEST = 10


@dataclass(frozen=True, repr=False)
class Grades:
    """The outcome of `grade`. The submissions are in the order given."""

    lab: str
    submissions: tuple[Submission, ...]
    _is_per_student: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The object that `dfmlp grade --json` prints."""
        submissions = [
            {
                "file": each.file,
                "student": each.student,
                "variant": each.variant,
                "score": each.score,
                "max_score": each.max_score,
                "feedback": each.feedback,
                "marks": [
                    {
                        key: getattr(m, key)
                        for key in ("item", "score", "max_score", "feedback", "line")
                    }
                    for m in each.marks
                ],
            }
            for each in self.submissions
        ]
        common = [{"item": i, "mistake": m, "students": n} for (i, m), n in self._mistakes()]
        return {
            "format": JSON_FORMAT,
            "lab": self.lab,
            "submissions": submissions,
            "mistakes": common,
        }

    def to_text(self, *, width: int = 100) -> str:
        """One submission's feedback, or else the summary of the class."""
        if len(self.submissions) == 1:
            return f"{self.lab}\n{self.submissions[0]}"
        return self._summary().text(width)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write gradebook.csv, summary.txt, and each student's feedback under feedback/."""
        items = list(dict.fromkeys(mark.item for each in self.submissions for mark in each.marks))
        rows: list[list[object]] = [["Student", "File", "Variant", "Score", "Out of", *items]]
        files = {"summary.txt": f"{self._summary().text()}\n".encode()}
        taken: set[str] = set()
        for each in self.submissions:
            scores = {mark.item: mark.score for mark in each.marks}
            own = [each.student, each.file, each.variant, each.score, each.max_score]
            rows.append([*own, *map(scores.get, items)])
            stem = f"feedback/{file_name(each.student)}"
            names = (f"{stem}{f'-{n}' * (n > 1)}.txt" for n in range(1, len(files) + 2))
            name = next(name for name in names if name.casefold() not in taken)
            taken.add(name.casefold())
            files[name] = f"{self.lab}\n{each}\n".encode()
        save_folder(Path(folder), {"gradebook.csv": csv_bytes(rows), **files}, force)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<dfmlp.Grades {self.lab!r}: {counted(len(self.submissions), 'submission')}>"

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _mistakes(self) -> list[tuple[tuple[str, str], int]]:
        lost = (m for each in self.submissions for m in each.marks if m.score < m.max_score)
        return Counter((m.item, m._mistake) for m in lost if m._mistake).most_common(_COMMONEST)

    def _summary(self) -> Summary:
        scores = [each.score for each in self.submissions]
        full = sum(each.score == each.max_score for each in self.submissions)
        facts = [
            ("Submissions", f"{len(scores):,}, of which {full:,} with full marks"),
            ("Score", f"mean {statistics.fmean(scores):.3g}, median {statistics.median(scores):g}"),
        ]
        rows = [
            TableRow(
                [printable(each.student), f"{each.score:g} of {each.max_score:g}"],
                [m.item for m in each.marks if m.score < m.max_score] or [""],
            )
            for each in self.submissions
        ]
        mistakes = [TableRow([str(n), item], [text]) for (item, text), n in self._mistakes()]
        columns = [Column("Students", True), Column("Item"), Column("Mistake")]
        common = [Summary("The commonest mistakes", [], columns, mistakes, "", [])] * bool(mistakes)
        variants = Counter(each.variant for each in self.submissions if each.variant)
        notes = [
            f"{uses} submissions are for the variant {variant}."
            for variant, uses in variants.items()
            if uses > 1 and self._is_per_student
        ]
        notes += [f"{printable(s.student)}: {note}" for s in self.submissions for note in s._notes]
        columns = [Column("Student"), Column("Score", True), Column("Marks lost on")]
        return Summary(self.lab, facts, columns, rows, "", notes, common)


def file_name(text: str) -> str:
    """A person's name as the name of a file, on any system."""
    name = re.sub(r"[^\w ()-]+", "_", text).strip(" _")[:60] or "unnamed"
    return f"{name}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", name) else name

"""The sheet in which a teacher marks written answers, and overrides any other mark.

It has a row for each student and item. Grading again rewrites it, and keeps all that the teacher
typed: marks, comments, and columns of their own.
"""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.grids import read_columns
from dfmlp.support.files.table_writer import csv_bytes
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place, printable
from dfmlp.teaching.gradebook.roster import number_in
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marks import Mark, Submission

SHEET, WORKBOOK = "marking.csv", "marking.xlsx"
ADJUSTMENT = "Adjustment"

_STUDENT, _ITEM, _ANSWER = "Student", "Item", "Answer or feedback"
_AUTOMATIC, _OUT_OF, _MARK, _COMMENT = "Automatic", "Out of", "Mark", "Comment"
_CHECK, _KEY = "Check", "Key"
_COLUMNS = (_STUDENT, _ITEM, _ANSWER, _AUTOMATIC, _OUT_OF, _MARK, _COMMENT, _CHECK, _KEY)
_CHANGED = "changed since you marked it"
_KEY_FORM = re.compile(r"k(\w{4})-(\w{10})-(\w*)")  # digests of the lab, the student and the work
_LONGEST = 20_000  # characters of a cell. Excel holds 32,767.


@dataclass(frozen=True)
class _Row:
    """A row in which the teacher has typed something."""

    cells: Mapping[str, str]
    place: Place
    version: str

    @property
    def mark(self) -> float | None:
        return number_in(self.cells[_MARK])


@dataclass(frozen=True)
class MarkingSheet:
    """What the teacher has typed, by student and item. It is empty before the first grading."""

    lab: Lab
    name: str = SHEET
    typed: Mapping[tuple[str, str], _Row] = field(default_factory=dict)
    own_columns: Sequence[str] = ()

    def applied(self, submissions: Sequence[Submission]) -> list[Submission]:
        """Return the submissions with the teacher's marks and comments. Raises InputError."""
        begun = {item for (_, item), row in self.typed.items() if row.mark is not None}
        marked = [replace(each, marks=list(self._marks(each, begun))) for each in submissions]
        for row in self.typed.values():
            row.place.raise_problems()
        return marked

    def notes(self, submissions: Sequence[Submission]) -> Iterator[str]:
        """Yield a note on each typed row that needs another look."""
        for each in submissions:
            for item, version in _versions(each).items():
                if self._check(each, item, version):
                    yield (
                        f"{each.student}: the work has changed since you marked {item}. Your mark "
                        f"stands. Clear its {_CHECK} cell in {self.name} once you have looked."
                    )
        for row in self._unused(submissions):
            yield (
                f"{self.name} keeps what you typed for {row.cells[_STUDENT]}, {row.cells[_ITEM]}, "
                "but there is no such hand-in or item now."
            )

    def content(self, submissions: Sequence[Submission]) -> bytes:
        """Return the file, for submissions as dfmlp marked them. Written answers come first."""
        rows: list[Mapping[str, object]] = []
        for question in self.lab.written:
            item = f"Question {question.name}"
            guide = f"{question.text}\n\n{question.guide}".strip()
            rows.append({_ITEM: item, _ANSWER: guide, _OUT_OF: question.points})
            for each in submissions:
                for written in (w for w in each.written if w.item == item):
                    shown = {_ANSWER: written.answer, _OUT_OF: written.max_score}
                    rows.append(self._row(each, item, shown))
        for each in submissions:
            for mark in each.marks:
                score = mark.score if mark.checked else "not checked"
                shown = {_ANSWER: mark._mistake, _AUTOMATIC: score, _OUT_OF: mark.max_score}
                rows.append(self._row(each, mark.item, shown))
            rows.append(self._row(each, ADJUSTMENT, {}))
        rows += [row.cells for row in self._unused(submissions)]
        columns = [*_COLUMNS, *self.own_columns]
        table: list[Sequence[object]] = [columns]
        table += ([_cell(column, row.get(column, "")) for column in columns] for row in rows)
        if self.name == SHEET:
            return csv_bytes(table)
        from dfmlp.support.files.xlsx_writer import xlsx_bytes  # openpyxl is slow to import

        return xlsx_bytes({"marking": table}, bold={"marking": {0}})

    def _typed(self, submission: Submission, item: str) -> _Row | None:
        return self.typed.get((_student_key(submission.student), fold(item)))

    def _marks(self, submission: Submission, begun: set[str]) -> Iterator[Mark]:
        for mark in submission.marks:
            yield _overridden(mark, self._typed(submission, mark.item))
        for written in submission.written:
            row = self._typed(submission, written.item)
            if row and row.mark is not None:
                yield _overridden(Mark(written.item, 0, written.max_score), row, is_written=True)
            elif not written.answer and fold(written.item) in begun:
                unanswered = Mark(written.item, 0, written.max_score, "the file has no answer.")
                yield _overridden(unanswered, row)
        if row := self._typed(submission, ADJUSTMENT):
            comment = _one_line(row.cells[_COMMENT])
            yield from [Mark(ADJUSTMENT, row.mark or 0, 0, comment)] * bool(row.mark or comment)

    def _check(self, submission: Submission, item: str, version: str) -> str:
        row = self._typed(submission, item)
        if not row or row.mark is None:
            return ""
        return _CHANGED if row.version not in ("", version) else row.cells[_CHECK]

    def _row(self, each: Submission, item: str, shown: Mapping[str, object]) -> dict[str, object]:
        typed, version = self._typed(each, item), _versions(each)[item]
        kept = (_MARK, _COMMENT, *self.own_columns)
        return {
            **({column: typed.cells[column] for column in kept} if typed else {}),
            **shown,
            _STUDENT: each.student,
            _ITEM: item,
            _CHECK: self._check(each, item, version),
            _KEY: f"k{_lab_key(self.lab)}-{_student_key(each.student)}-{version}",
        }

    def _unused(self, submissions: Sequence[Submission]) -> list[_Row]:
        used = {(_student_key(s.student), fold(item)) for s in submissions for item in _versions(s)}
        return [row for key, row in self.typed.items() if key not in used]


def read_marking_sheet(folder: Path, lab: Lab) -> MarkingSheet:
    """Read the sheet in a folder of marks, if it has one. Raises InputError with each mistake."""
    paths = [folder / name for name in (SHEET, WORKBOOK, "marking.ods", "marking.xls")]
    paths = list(filter(os.path.isfile, paths))
    if not paths:
        return MarkingSheet(lab)
    if len(paths) > 1:
        names = " and ".join(path.name for path in paths)
        message = f"this has both {names}. Keep the one with your marks, and remove the other."
        raise InputError(Problem(message, str(folder)))
    place = Place(str(paths[0]))
    needed = {fold(column) for column in (_STUDENT, _ITEM, _MARK)}
    lines = read_columns(paths[0], "marking", lambda row: needed <= set(map(fold, row)), place)
    if lines is not None and not (lines and needed <= set(map(fold, lines[0].cells))):
        place.error(f"the header must have the columns {_STUDENT}, {_ITEM} and {_MARK}")
    place.raise_problems()
    assert lines
    known = {fold(column): column for column in _COLUMNS}
    width = max(len(line.cells) for line in lines)
    header: list[str] = []
    for number, cell in enumerate([*lines[0].cells, *[""] * width][:width], 1):
        name = known.get(fold(cell), cell)
        header.append(name if name and name not in header else f"Column {number}")
    own = [column for column in header if column not in _COLUMNS]

    typed: dict[tuple[str, str], _Row] = {}
    for values, at in lines[1:]:
        cells = dict.fromkeys([*_COLUMNS, *own], "")
        cells.update(zip(header, map(_unguarded, values), strict=False))
        is_guide = not (cells[_STUDENT] or cells[_KEY] or cells[_MARK] or cells[_COMMENT])
        if is_guide or not any(cells[column] for column in (_MARK, _COMMENT, *own)):
            continue
        # The key outlives a spreadsheet that drops accents or zeros from a student's name.
        key = _KEY_FORM.fullmatch(cells[_KEY].lower())
        if key and key[1] != _lab_key(lab):
            place.error("this holds your marks for another lab. Choose another folder for -o.")
        row = _Row(cells, at, key[3] if key else "")
        if cells[_MARK] and row.mark is None:
            at.error(f"the mark must be a number such as 1.5, not {cells[_MARK]!r}")
        whose = (key[2] if key else _student_key(cells[_STUDENT]), fold(cells[_ITEM]))
        if typed.setdefault(whose, row).cells != cells:
            at.error(f"{cells[_STUDENT]} has two rows for {cells[_ITEM]}. Remove one.")
    place.raise_problems()
    used = [c for c in own if c in lines[0].cells or any(r.cells[c] for r in typed.values())]
    return MarkingSheet(lab, paths[0].name, typed, used)


def _overridden(mark: Mark, row: _Row | None, is_written: bool = False) -> Mark:
    if row is None:
        return mark
    comment = _one_line(row.cells[_COMMENT])
    if row.mark is None or (row.mark == mark.score and mark.checked and not is_written):
        return replace(mark, feedback=f"{mark.feedback} {comment}".strip())
    if not 0 <= row.mark <= mark.max_score:
        row.place.error(
            f"{mark.item} is marked from 0 to {mark.max_score:g}, not {row.mark:g}. "
            f"A bonus or a penalty goes in the row {ADJUSTMENT}."
        )
    said = comment if is_written else f"your teacher set this mark. {comment}".strip()
    return Mark(mark.item, row.mark, mark.max_score, said)


def _versions(submission: Submission) -> dict[str, str]:
    """Return, for each item, a digest of the work that a mark for it rests on."""
    return {
        **{mark.item: submission._digest for mark in submission.marks},
        **{each.item: digest(" ".join(each.answer.split())) for each in submission.written},
        ADJUSTMENT: submission._digest,
    }


def digest(text: str, length: int = 8) -> str:
    """Return a short hash of a text."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]


def _student_key(student: str) -> str:
    return digest(student, 10)


def _lab_key(lab: Lab) -> str:
    return digest(lab.file or lab.title, 4)


def _one_line(comment: str) -> str:
    return printable(" ".join(comment.split()))


def _cell(column: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    if column in (_MARK, _AUTOMATIC, _OUT_OF) and (number := number_in(value)) is not None:
        return number
    text = "\n".join(map(printable, value.expandtabs(4).split("\n")))
    is_cut = column == _ANSWER and len(text) > _LONGEST
    return f"{text[:_LONGEST]} [the file has more]" if is_cut else text


def _unguarded(cell: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return re.sub(r"^'(?=[-=+@])", "", cell)

"""The marks of one submission."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Mark:
    """The score for one item of the rubric. `feedback` reveals as much as the teacher chose.

    If a limit stopped its check, it is not `checked`: it scores 0, but is not known to be wrong.
    """

    item: str
    score: float
    max_score: float
    feedback: str = ""
    line: int | None = None
    _mistake: str = field(default="", repr=False, compare=False)  # in full, for the teacher
    checked: bool = True

    def __str__(self) -> str:
        place = f" (line {self.line})" if self.line else ""
        said = f": {self.feedback}" if self.feedback else ""
        score = f"{self.score:g} of {self.max_score:g}" if self.max_score else f"{self.score:+g}"
        return f"{self.item}, {score}{place}{said}"


@dataclass(frozen=True)
class WrittenAnswer:
    """A student's answer to a question that the teacher marks. It is "" if there is none."""

    item: str
    answer: str
    max_score: float

    def __str__(self) -> str:
        state = "your teacher has yet to mark it" if self.answer else "the file has no answer to it"
        return f"{self.item}, worth {self.max_score:g}: {state}."


@dataclass(frozen=True)
class Submission:
    """One student's file, graded.

    `remarks` cost nothing. A written answer is among the `marks`, and so in `score` and
    `max_score`, only once the teacher has marked it.
    """

    file: str
    student: str
    marks: Sequence[Mark]
    remarks: Sequence[str]
    variant: str | None = None
    _notes: Sequence[str] = field(default=(), repr=False)  # for the teacher
    written: Sequence[WrittenAnswer] = ()
    _digest: str = field(default="", repr=False)  # of the file, to notice that it has changed

    @property
    def score(self) -> float:
        """The sum of the marks."""
        return max(0.0, round(sum(mark.score for mark in self.marks), 6))

    @property
    def max_score(self) -> float:
        """The most that the marks could add up to."""
        return round(sum(mark.max_score for mark in self.marks), 6)

    @property
    def unmarked(self) -> float:
        """What the written answers that still lack a mark are worth."""
        return round(sum((each.max_score for each in self._waiting), 0.0), 6)

    @property
    def unchecked(self) -> list[str]:
        """The items whose check a limit stopped. While there are any, the score is not final."""
        return [mark.item for mark in self.marks if not mark.checked]

    @property
    def feedback(self) -> list[str]:
        """A line for each item that has something to say, and then the remarks."""
        told = (m for m in self.marks if m.feedback or m.score != m.max_score)
        return [*map(str, told), *map(str, self._waiting), *self.remarks]

    @property
    def _waiting(self) -> list[WrittenAnswer]:
        marked = {mark.item for mark in self.marks}
        return [each for each in self.written if each.item not in marked]

    def __str__(self) -> str:
        head = f"{self.student}: {self.score:g} of {self.max_score:g}"
        head += f", with {self.unmarked:g} more still to be marked" * bool(self.unmarked)
        head += ", but not graded in full" * bool(self.unchecked)
        items = [*map(str, self.marks), *map(str, self._waiting)]
        return "\n".join([head, "", *items, *[""] * bool(self.remarks), *self.remarks])

"""The marks of one submission."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Mark:
    """One item of the rubric. `feedback` reveals as much as the teacher chose."""

    item: str
    score: float
    max_score: float
    feedback: str = ""
    line: int | None = None
    _mistake: str = field(default="", repr=False, compare=False)  # in full, for the teacher

    def __str__(self) -> str:
        place = f" (line {self.line})" if self.line else ""
        said = f": {self.feedback}" if self.feedback else ""
        return f"{self.item}, {self.score:g} of {self.max_score:g}{place}{said}"


@dataclass(frozen=True)
class Submission:
    """One student's file, graded. `remarks` cost nothing."""

    file: str
    student: str
    marks: Sequence[Mark]
    remarks: Sequence[str]
    variant: str | None = None
    _notes: Sequence[str] = field(default=(), repr=False)  # on which file was graded

    @property
    def score(self) -> float:
        """The sum of the marks."""
        return round(sum(mark.score for mark in self.marks), 6)

    @property
    def max_score(self) -> float:
        """The most that could be earned."""
        return round(sum(mark.max_score for mark in self.marks), 6)

    @property
    def feedback(self) -> list[str]:
        """A line for each mark that has something to say, and then the remarks."""
        told = (m for m in self.marks if m.feedback or m.score < m.max_score)
        return [*map(str, told), *self.remarks]

    def __str__(self) -> str:
        head = f"{self.student}: {self.score:g} of {self.max_score:g}"
        return "\n".join(
            [head, "", *map(str, self.marks), *[""] * bool(self.remarks), *self.remarks]
        )

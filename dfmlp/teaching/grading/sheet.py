"""The marks and remarks of one submission, while they are being given."""

from collections.abc import Mapping
from dataclasses import replace

from dfmlp.support.inputs.places import printable
from dfmlp.teaching.grading.comparison import Finding
from dfmlp.teaching.grading.marks import Mark

LONGEST = 600  # characters of one message, which can quote a student's text


class MarkSheet:
    """Collects a mark for each item of a rubric. `reveal` says how much their feedback shows."""

    def __init__(self, points: Mapping[str, float], reveal: str) -> None:
        self.points = points
        self.reveal = reveal
        self.marks: dict[str, Mark] = {}
        self.remarks: list[str] = []
        self.notes: list[str] = []  # for the teacher
        self._unexplained: dict[str, tuple[float, Finding, str]] = {}

    def award(
        self, item: str, share: float, finding: Finding | None = None, tally: str = ""
    ) -> None:
        """Give an item a share of its points, if the rubric has it. `tally` explains the share."""
        if item not in self.points:
            return
        points, told = self.points[item], finding or Finding(item, "")
        whole, hint = _sentence(told.hint + told.secret), _sentence(told.hint)
        shown = {"full": whole, "hints": hint}.get(self.reveal, "")
        shown = f"{shown} {tally}".rstrip() if shown else ""
        score = (
            points
            if share >= 1
            else max(0.0, min(round(share * points, 2), round(points - 0.01, 2)))
        )
        self.marks[item] = Mark(item, score, points, shown, told.line if shown else None, whole)
        if finding and share < 1:
            self._unexplained[item] = share, finding, tally

    def explain(self, item: str | None, cause: str, line: int | None) -> None:
        """Put a mistake in the file before the feedback of an item that lost marks, just once."""
        if item is None or item not in self._unexplained:
            return
        share, finding, tally = self._unexplained[item]
        if cause.rstrip(".") not in finding.hint:
            # An answer that cannot be read has nothing more to it.
            rest = "" if item.startswith("Question") else f" As it is, {finding.hint}"
            secret = finding.secret if rest else ""
            self.award(
                item,
                share,
                replace(finding, hint=_sentence(cause) + rest, secret=secret, line=line),
                tally,
            )
        del self._unexplained[item]

    def says(self, message: str) -> bool:
        """Whether some item's feedback has this message already."""
        return any(message.rstrip(".") in mark.feedback for mark in self.marks.values())

    def leave_unchecked(self, item: str) -> None:
        """Note that an item which lost marks is not known to be wrong."""
        if item in self.marks and self.marks[item].score < self.points[item]:
            self.marks[item] = replace(self.marks[item], checked=False)

    def stop(self, reason: str, line: int | None, *, at_limit: bool = False) -> None:
        """Score nothing for the items that are left. The first is told why, at any `reveal`."""
        left = [item for item in self.points if item not in self.marks]
        for item in left:
            self.marks[item] = Mark(item, 0.0, self.points[item], "not checked.")
        for item in left[:1]:
            said = _sentence(reason)
            self.marks[item] = Mark(item, 0.0, self.points[item], said, line, said)
        for item in left if at_limit else ():
            self.leave_unchecked(item)


def _sentence(text: str) -> str:
    plain = printable(text.rstrip("."))[:LONGEST]
    return plain + "." * (bool(text) and not plain.endswith("?"))

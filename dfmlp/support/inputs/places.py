"""Where a value came from, and the mistakes found so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dfmlp.support.errors import InputError, LimitError, Problem

Key = tuple[str | int, ...]
"""The way to a value in a document, such as ("nodes", "pump", "states", 0)."""


@dataclass(frozen=True)
class Place:
    """Where a value was read from: its file, line and key. Mistakes are recorded through it.

    All places made from one share its lists of problems and notes.
    """

    file: str | None = None
    line: int | None = None
    key: Key = ()
    lines: Mapping[Key, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheets: Mapping[Key, str] = field(default_factory=dict)  # the file name of a workbook's part

    def __truediv__(self, part: str | int) -> "Place":
        """Return the place of a key or item in this value; on this line, unless it has its own."""
        key = (*self.key, part)
        file, line = self.sheets.get(key, self.file), self.lines.get(key, self.line)
        return Place(file, line, key, self.lines, self.problems, self.notes, self.sheets)

    def elsewhere(self, file: str | None, line: int | None = None) -> "Place":
        """Return a place in another file, or in none, that shares these problems and notes."""
        return replace(self, file=file, line=line, key=(), lines={})

    def error(self, message: str) -> None:
        """Record a mistake here."""
        self.problems.append(Problem(printable(message), self.file, self.line))

    def note(self, message: str) -> None:
        """Record something that the user should know, though it is no mistake."""
        self.notes.append(str(Problem(printable(message), self.file, self.line)))

    def limit_error(self, message: str) -> LimitError:
        """Return the error for a limit that was passed here."""
        return LimitError(str(Problem(message, self.file, self.line)))

    def sorted(self) -> tuple[Problem, ...]:
        """Return the mistakes, each once, in the order of the lines."""
        problems = dict.fromkeys(self.problems)
        return tuple(
            sorted(problems, key=lambda p: (p.file != self.file, p.file or "", p.line or 0))
        )

    def raise_problems(self) -> None:
        """Raise InputError with all the mistakes recorded, if there are any."""
        if self.problems:
            raise InputError(*self.sorted())


def printable(message: str) -> str:
    """Escape control characters, so that quoted input cannot break a line or steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in message)

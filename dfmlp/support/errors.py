"""What dfmlp raises when it cannot give an answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One mistake in the input, with its place if it came from a file."""

    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class DfmlpError(Exception):
    """The base of dfmlp's errors. Raised as such only when SWI-Prolog breaks down."""


class InputError(DfmlpError):
    """The model or an option is wrong. `problems` holds every mistake that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class LimitError(DfmlpError):
    """A limit of time, memory or size was reached. The message names the way out."""

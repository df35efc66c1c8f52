"""What a report was asked for, and what each kind of model gives back."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dfmlp.bdmp.analyses.options import Trimming
from dfmlp.dfm.options import Backend
from dfmlp.reporting.figure import Figure
from dfmlp.support.errors import LimitError
from dfmlp.support.results.summary import Summary

T = TypeVar("T")

DEFAULT_ROWS = 500
DEFAULT_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `report`."""

    start: int | None = None
    top: Any = None
    given: Any = None
    ccf: bool = True
    backend: Backend | None = None
    cut_sets: bool = False
    mission_time: float | None = None
    source: Hashable | None = None
    target: Hashable | None = None
    directed: bool | None = None
    trimming: Trimming = "none"
    cutoff: float | None = None
    max_order: int | None = None
    limit: int = DEFAULT_ROWS
    time_limit: float = DEFAULT_SECONDS
    memory_limit: float | None = None
    progress: Callable[[str], None] | None = None

    def pick(self, *names: str) -> dict[str, Any]:
        """These arguments and the limits, for an analysis. One that is None keeps its default."""
        names += ("time_limit", "memory_limit", "progress")
        return {name: value for name in names if (value := getattr(self, name)) is not None}


@dataclass(frozen=True)
class Section:
    """A heading, a paragraph, figures, and last the table and the caption of a summary."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    table: Summary | None = None


@dataclass
class Findings:
    """A report in the making. `listing` is the model as text, where a file may not be all of it."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    sections: list[Section] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    listing: str | None = None

    def attempt(self, part: str, work: Callable[[], T]) -> T | None:
        """A part that reaches a limit is left out, with a note, and the others still appear."""
        try:
            return work()
        except LimitError as error:
            reason = str(error).partition(". ")[0]  # its way out is for another command
            self.notes.append(f"Left out: {part}. {reason}. Raise that limit, or shrink the job.")
            return None

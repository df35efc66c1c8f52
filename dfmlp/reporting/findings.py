"""What a report says, before it is laid out: a first screen, and sections."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from dfmlp.reporting.figure import Figure
from dfmlp.support.errors import LimitError
from dfmlp.support.results.summary import Summary

T = TypeVar("T")

LEADING = 5  # rows of each ranking on the first screen

Block = str | Figure | Summary
"""A paragraph, a figure, or the title, table and caption of a summary."""


class Entry(NamedTuple):
    """A row of a ranking. Its bar is as long as its `share` of the risk, if that is known."""

    label: str
    share: float | None
    description: str = ""


class Ranking(NamedTuple):
    """A short list on the first screen, with a remark that says what its shares are."""

    title: str
    entries: Sequence[Entry]
    remark: str


@dataclass
class Headline:
    """The first screen: the top event in words, how likely it is, its causes and its remedies.

    `about` describes what the event names. `qualifiers` are whatever changes the figure, such as
    conditions. `spread` says how sure it is. `alert` is a finding that stands before the rest.
    """

    event: str
    measure: str
    about: str = ""
    probability: float | None = None
    qualifiers: list[str] = field(default_factory=list)
    spread: str = ""
    alert: str = ""
    causes: Ranking | None = None
    remedies: Ranking | None = None

    @property
    def rankings(self) -> list[Ranking]:
        """The causes and the remedies, without a ranking that has no entries."""
        return [each for each in (self.causes, self.remedies) if each and each.entries]


def overdue(seconds: float) -> LimitError:
    """Return the error for a part that has used up its time."""
    return LimitError(f"It took over {seconds:g} s, and a higher --time-limit waits longer.")


class Section(NamedTuple):
    """A heading, and what stands under it."""

    title: str
    blocks: Sequence[Block]


@dataclass
class Findings:
    """All that a report says, gathered as its analyses run.

    `listing` is the model as text, for a kind of model whose file may not hold all of it.
    """

    title: str
    headline: Headline
    description: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    listing: str | None = None

    def add(self, title: str, blocks: Sequence[Block | None] | None) -> None:
        """Add a section, unless nothing is left of it."""
        if kept := [each for each in blocks or () if each]:
            self.sections.append(Section(title, kept))

    def attempt(self, part: str, work: Callable[[], T]) -> T | None:
        """Return the result of one part; or None, with a note, if it reaches a limit."""
        try:
            return work()
        except LimitError as error:
            # Only the first sentence is kept, since the advice after it is for another command.
            reason = str(error).partition(". ")[0].rstrip(".")
            self.notes.append(f"Left out: {part}. {reason}.")
            return None

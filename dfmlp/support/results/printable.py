"""What the results of all analyses share: their model, their notes, and how they are shown."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from dfmlp.support.results.summary import Summary

JSON_FORMAT = 1
DEFAULT_LIMIT = 50


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PrintableResult(ABC):
    """A result that prints as the command does, and shows as tables in a notebook."""

    notes: tuple[str, ...]
    _package: ClassVar[str] = "dfmlp"

    def to_dict(self, limit: int | None = DEFAULT_LIMIT) -> dict[str, Any]:
        """Return what the command prints with --json. `limit` shortens lists of implicants."""
        return {**self._opening(), "notes": list(self.notes), **self._json(limit)}

    def to_text(self, limit: int | None = DEFAULT_LIMIT, *, width: int = 100) -> str:
        """Return what the command prints. `limit` shortens ranked lists; None or 0 shows all."""
        return self._summary(limit).text(width)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return (
            f"<{self._package}.{type(self).__name__} {self._opening()['model']!r}: {self._gist()}>"
        )

    def _repr_html_(self) -> str:
        return self._summary(DEFAULT_LIMIT).html()

    @abstractmethod
    def _json(self, limit: int | None) -> dict[str, Any]: ...

    @abstractmethod
    def _summary(self, limit: int | None) -> Summary: ...

    @abstractmethod
    def _gist(self) -> str: ...

    @abstractmethod
    def _opening(self) -> dict[str, Any]: ...


def json_number(value: float | None) -> float | str | None:
    """Return a number for strict JSON, in which infinity is the text "inf"."""
    return "inf" if value == math.inf else value


def ratio(part: float | None, whole: float | None) -> float | None:
    """Return a quotient: None if a term is unknown or both are 0, and else infinity for x / 0."""
    if part is None or whole is None or part == whole == 0:
        return None
    return part / whole if whole else math.inf


def probabilities(method: str, value: float | None, exact: float | None) -> str:
    """Return the chosen method's figure for a headline, with the exact one beside it."""
    figures = {method: value, "exact": exact}
    known = [f"{each:.6g} ({name})" for name, each in figures.items() if each is not None]
    return ", ".join(known) or "unknown"


def figure(value: float | None, form: str = ".4g") -> str:
    """Format a number for a table."""
    return "unknown" if value is None else format(value, form)


def left_out(number: str) -> str:
    """Return the caption of a list that was shortened."""
    return f"Not shown: {number} more. A limit of 0 (--limit 0) lists all."

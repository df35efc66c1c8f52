"""What the results of all analyses share: their model, their notes, and how they are shown."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from dfmlp.display import Summary
from dfmlp.model.model import Model

JSON_FORMAT = 1
DEFAULT_LIMIT = 50


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Outcome(ABC):
    """A result that prints as the command does, and shows as tables in a notebook."""

    model: Model
    notes: tuple[str, ...]

    def to_dict(self, limit: int | None = DEFAULT_LIMIT) -> dict[str, Any]:
        """The object that the command prints with --json. `limit` shortens lists of implicants."""
        return {**describe_json(self.model), "notes": list(self.notes), **self._json(limit)}

    def to_text(self, limit: int | None = DEFAULT_LIMIT, *, width: int = 100) -> str:
        """What the command prints. `limit` shortens ranked lists; None or 0 shows all."""
        return self._summary(limit).text(width)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<dfmlp.{type(self).__name__} {self.model.name!r}: {self._gist()}>"

    def _repr_html_(self) -> str:
        return self._summary(DEFAULT_LIMIT).html()

    @abstractmethod
    def _json(self, limit: int | None) -> dict[str, Any]: ...

    @abstractmethod
    def _summary(self, limit: int | None) -> Summary: ...

    @abstractmethod
    def _gist(self) -> str: ...


def describe_json(model: Model) -> dict[str, Any]:
    """The keys that open the JSON object of every command on a model."""
    return {
        "format": JSON_FORMAT,
        "model": model.name,
        "start": model.start,
        "top": list(map(str, model.top)),
        "given": [str(c.claims[0]) for c in model.conditions if not c.forbidden],
    }


def json_number(value: float | None) -> float | str | None:
    """Strict JSON has no infinity."""
    return "inf" if value == math.inf else value


def figure(value: float | None, form: str = ".4g") -> str:
    """A number in a table."""
    return "unknown" if value is None else format(value, form)


def left_out(number: str) -> str:
    """The caption of a list that was shortened."""
    return f"Not shown: {number} more. A limit of 0 (--limit 0) lists all."

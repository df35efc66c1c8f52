"""What the results of all analyses share: their model, their notes, and how they are shown."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from dfmlp.display import Summary
from dfmlp.errors import InputError
from dfmlp.model.model import Model
from dfmlp.writing.sheets import save_table

JSON_FORMAT = 1
DEFAULT_LIMIT = 50


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Shown(ABC):
    """A result that prints as the command does, and shows as tables in a notebook."""

    notes: tuple[str, ...]
    _package: ClassVar[str] = "dfmlp"

    def to_dict(self, limit: int | None = DEFAULT_LIMIT) -> dict[str, Any]:
        """The object that the command prints with --json. `limit` shortens lists of implicants."""
        return {**self._opening(), "notes": list(self.notes), **self._json(limit)}

    def to_text(self, limit: int | None = DEFAULT_LIMIT, *, width: int = 100) -> str:
        """What the command prints. `limit` shortens ranked lists; None or 0 shows all."""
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


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Outcome(Shown):
    """A result on a DFM model."""

    model: Model

    def _opening(self) -> dict[str, Any]:
        return describe_json(self.model)


def describe_json(model: Model) -> dict[str, Any]:
    """The keys that open the JSON object of every command on a model."""
    return {
        "format": JSON_FORMAT,
        "model": model.name,
        "start": model.start,
        "top": list(map(str, model.top)),
        "given": [str(c.claims[0]) for c in model.conditions if not c.forbidden],
    }


def save_results(reply: Mapping[str, Any], path: Path, force: bool) -> None:
    """The table in a JSON reply. An implicant has a cell for each literal."""
    rows: list[Sequence[object]]
    if "results" in reply:
        raise InputError("a table holds one top event. Choose it with --top.")
    if "importance" in reply:
        keys = ["measure", "node", "state", "time", "value"]
        rows = [[*map(str.capitalize, keys), "Method"]]
        rows += ([*map(row.get, keys), reply.get("method", "exact")] for row in reply["importance"])
    elif "points" in reply:
        keys = ["probability", "mcub", "count"]
        rows = [["Start", *reply["points"][0]["parameters"], "Exact", "mcub", "Primes"]]
        rows += (
            [p["start"], *p["parameters"].values(), *map(p.get, keys)] for p in reply["points"]
        )
    elif reply.get("implicants") is None:
        mend = (
            "Add --paths, --cuts or --importance" if "source" in reply else "Drop --no-implicants"
        )
        raise InputError(f"there is no table to save. {mend}.")
    else:
        longest = max((len(each["literals"]) for each in reply["implicants"]), default=0)
        rows = [["Rank", "Probability", "Order", *(f"Literal {n + 1}" for n in range(longest))]]
        rows += (
            [rank, each["probability"], len(each["literals"]), *each["literals"]]
            for rank, each in enumerate(reply["implicants"], 1)
        )
    save_table(path, rows, force)


def json_number(value: float | None) -> float | str | None:
    """Strict JSON has no infinity."""
    return "inf" if value == math.inf else value


def ratio(part: float | None, whole: float | None) -> float | None:
    """None if it is undefined."""
    if part is None or whole is None or part == whole == 0:
        return None
    return part / whole if whole else math.inf


def probabilities(method: str, value: float | None, exact: float | None, mcub: float | None) -> str:
    """The chosen method's figure, and the two that always stand beside it."""
    figures = {method: value, "exact": exact, "mcub": mcub}
    known = [f"{each:.6g} ({name})" for name, each in figures.items() if each is not None]
    return ", ".join(known) or "unknown"


def figure(value: float | None, form: str = ".4g") -> str:
    """A number in a table."""
    return "unknown" if value is None else format(value, form)


def left_out(number: str) -> str:
    """The caption of a list that was shortened."""
    return f"Not shown: {number} more. A limit of 0 (--limit 0) lists all."

"""The results of one analysis for several top events of a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dfmlp.support.results.printable import JSON_FORMAT, PrintableResult
from dfmlp.support.results.summary import Summary, shortlist

_MOST_NAMED = 10


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SeveralResults(PrintableResult):
    """A result for each of `tops`, in the same order. `notes` are those on the model itself."""

    model: Any
    tops: Sequence[str]
    results: Sequence[PrintableResult]

    def _opening(self) -> dict[str, Any]:
        return {"format": JSON_FORMAT, "model": self.model.name}

    def _gist(self) -> str:
        return f"{len(self.results)} top events"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {"results": [result.to_dict(limit) for result in self.results]}

    def _summary(self, limit: int | None) -> Summary:
        own = [result._summary(limit) for result in self.results]
        more = [replace(each, notes=[n for n in each.notes if n not in self.notes]) for each in own]
        names = shortlist(self.tops, _MOST_NAMED)
        return Summary(self.model.name, [("Top events", names)], [], [], "", self.notes, more)

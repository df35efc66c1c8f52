"""The result of a BDMP analysis: as JSON, as text, and in a notebook."""

from dataclasses import dataclass
from typing import Any

from dfmlp.bdmp.analyses.result_fields import Point, ResultFields
from dfmlp.bdmp.analyses.summary import summarise
from dfmlp.support.results.printable import JSON_FORMAT, json_number


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(ResultFields):
    """The outcome of `analyse`."""

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `dfmlp bdmp --json` prints."""
        reply: dict[str, Any] = {
            "format": JSON_FORMAT,
            "model": self.model.name,
            "top": [self.model.top],
            "trimming": self.trimming,
            "measure": self.measure,
            "method": self.method,
            **_figures_json(self),
        }
        extras = {key: getattr(self, key) for key in ("converged", "states", "runs", "seed")}
        reply |= {key: value for key, value in extras.items() if value is not None}
        if self.interval is not None:
            reply["confidence"] = self.confidence
        if self.curve is not None:
            reply["curve"] = list(map(_figures_json, self.curve))
        if self.sequences is not None:
            reply["sequences"] = [
                {"events": list(each.events), "probability": each.probability}
                for each in self.sequences
            ]
        if self.cut_sets is not None:
            reply["count"] = self.count
            reply["implicants"] = [
                {"literals": list(names), "probability": None} for names in self.cut_sets
            ]
        return reply | {"notes": list(self.notes)}

    def to_text(self, *, width: int = 100) -> str:
        """Return what `dfmlp bdmp` prints."""
        return summarise(self).text(width)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        figures = f"measure={self.measure!r}, value={self.value}, method={self.method!r}"
        return f"<dfmlp.bdmp.Result {self.model.name!r}: {figures}>"

    def _repr_html_(self) -> str:
        return summarise(self).html()


def _figures_json(point: Point | Result) -> dict[str, Any]:
    ranges = {"bounds": point.bounds, "interval": point.interval}
    known = {key: list(map(json_number, ends)) for key, ends in ranges.items() if ends}
    return {"time": point.time, "value": json_number(point.value), **known}

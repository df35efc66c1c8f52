"""The result of `sweep`: a point for each horizon and each combination of values."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.model.clock import Clock
from dfmlp.dfm.model.model import describe_event
from dfmlp.support.results.printable import figure
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, amount


@dataclass(frozen=True)
class Point:
    """One analysis of a sweep. `count` and `mcub` are there if counting was asked for.

    All three figures are None if it reached a limit, and `notes` then says which.
    """

    start: int
    parameters: Mapping[str, float]
    probability: float | None
    mcub: float | None
    count: int | None
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sweep(DfmResult):
    """The result of `sweep`: a point for each combination, the last parameter changing fastest.

    `units` has the unit, such as "/h", of each parameter whose values have one.
    """

    points: tuple[Point, ...]
    units: Mapping[str, str] = field(default_factory=dict)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the points as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(), Path(path), force)

    def _gist(self) -> str:
        return f"{len(self.points)} points"

    def _json(self, limit: int | None) -> dict[str, Any]:
        points = [
            vars(point)
            | {
                "mission": Clock(point.start, self.model.step).elapsed(0),
                "parameters": dict(point.parameters),
                "notes": list(point.notes),
            }
            for point in self.points
        ]
        return {"units": dict(self.units), "points": points}

    def _summary(self, limit: int | None) -> Summary:
        counted, step = any(point.count is not None for point in self.points), self.model.step
        names = [
            f"{n} ({self.units[n]})" if n in self.units else n for n in self.points[0].parameters
        ]
        headings = ["Mission" if step else "Start", *names, "Exact", *["mcub", "Primes"] * counted]
        rows = []
        for point in self.points:
            cells = [Clock(point.start, step).instant(0) if step else str(point.start)]
            cells += (f"{value:g}" for value in point.parameters.values())
            cells.append(figure(point.probability, ".6g"))
            if counted:
                cells.append(figure(point.mcub, ".6g"))
                cells.append("unknown" if point.count is None else amount(point.count))
            rows.append(TableRow(cells))
        columns = [Column(heading, True) for heading in headings]
        facts = describe_event(self.model)[:-1]
        return Summary(self.model.name, facts, columns, rows, "", self.notes)

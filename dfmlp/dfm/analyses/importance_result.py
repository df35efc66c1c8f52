"""What `importance` found."""

import math
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.model.model import describe_event
from dfmlp.support.errors import InputError
from dfmlp.support.results.importance_row import ImportanceRow
from dfmlp.support.results.printable import figure, json_number, left_out
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, spread

_MOST_TIMES = 7  # columns of DFV in the text

_LEGEND = (
    "DFV: the share of the top event that has this state in its implicants by that time.\n"
    "DRIF and DRDF: how many times the risk grows if it always holds, and falls if it never does."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Importance(DfmResult):
    """The outcome of `importance`. The ratios are to `probability`, which is by `method`."""

    method: str
    probability: float | None
    rows: tuple[ImportanceRow, ...]

    def value(self, measure: str, node: str, state: str, time: int = 0) -> float | None:
        """One value. A failure state is "failed-STATE" of its component."""
        for row in self.rows:
            if (row.measure, row.node, row.state) == (measure, node, str(state)):  # noqa: SIM102
                if row.time in (None, time):
                    return row.value
        raise InputError(f"there is no {measure} for {node}={state} at time {time}")

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the rows as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(), Path(path), force)

    def _gist(self) -> str:
        return f"{len(self.rows)} rows, method={self.method!r}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        rows = [{**asdict(row), "value": json_number(row.value)} for row in self.rows]
        return {"method": self.method, "probability": self.probability, "importance": rows}

    def _summary(self, limit: int | None) -> Summary:
        values: dict[tuple[str, str], dict[tuple[str, int | None], float | None]] = {}
        for row in self.rows:
            values.setdefault((row.node, row.state), {})[row.measure, row.time] = row.value
        times = sorted({row.time for row in self.rows if row.time is not None})
        keys = [("drif", None), ("drdf", None), *(("dfv", t) for t in spread(times, _MOST_TIMES))]
        columns = [Column("Node"), Column("State")] + [
            Column(measure.upper() + ("" if t is None else f"({t})"), True) for measure, t in keys
        ]

        def weight(subject: tuple[str, str]) -> float:
            own = values[subject]
            dfv = [value or 0.0 for (measure, _), value in own.items() if measure == "dfv"]
            return -max(dfv, default=own["drif", None] or -math.inf)

        def cell(value: float | None) -> str:
            return "-" if value is None else figure(value, ".3g")

        rows = [
            TableRow([*subject, *(cell(values[subject].get(key)) for key in keys)])
            for subject in sorted(values, key=weight)[: limit or None]
        ]
        facts = [
            *describe_event(self.model),
            ("Probability", f"{figure(self.probability, '.6g')} ({self.method})"),
            ("Method", f"{self.method}. Other methods can rank the nodes differently."),
        ]
        caption = [left_out(f"{len(values) - len(rows):,}")] * (len(values) > len(rows))
        return Summary(
            self.model.name, facts, columns, rows, "\n".join([*caption, _LEGEND]), self.notes
        )

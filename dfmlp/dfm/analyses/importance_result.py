"""The result of `importance` on a DFM model."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.base_result import DfmResult, qualified
from dfmlp.dfm.model.model import describe_event
from dfmlp.support.errors import InputError
from dfmlp.support.results.importance_row import ImportanceRow
from dfmlp.support.results.printable import figure, json_number, left_out
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, spread

_MOST_TIMES = 7  # columns of DFV in the text

_Values = dict[tuple[str, int | None], float | None]
"""The values of one row of the text, by measure and time."""


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Importance(DfmResult):
    """The result of `importance`. The ratios are to `probability`, which is by `method`."""

    method: str
    probability: float | None
    rows: tuple[ImportanceRow, ...]
    _failures: frozenset[tuple[str, str]]
    _legends: Mapping[str, str]

    def value(self, measure: str, node: str, state: str, time: int = 0) -> float | None:
        """Return one value. A failure state is "failed-STATE" of its component."""
        wanted = (measure, node, str(state))
        for row in self.rows:
            if (row.measure, row.node, row.state) == wanted and row.time in (None, time):
                return row.value
        raise InputError(f"there is no {measure} for {node}={state} at time {time}")

    def is_failure(self, node: str, state: str) -> bool:
        """Whether a node and state are those of a failure, a failure state or a group."""
        return (node, str(state)) in self._failures

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the rows as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(), Path(path), force)

    def _gist(self) -> str:
        return f"{len(self.rows)} rows, method={self.method!r}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        rows = [{**vars(row), "value": json_number(row.value)} for row in self.rows]
        return {"method": self.method, "probability": self.probability, "importance": rows}

    def _summary(self, limit: int | None) -> Summary:
        values: dict[tuple[str, str], _Values] = {}
        for row in self.rows:
            values.setdefault((row.node, row.state), {})[row.measure, row.time] = row.value
        times = sorted({row.time for row in self.rows if row.time is not None})
        keys: list[tuple[str, int | None]] = [
            *dict.fromkeys((row.measure, None) for row in self.rows if row.time is None),
            *(("dfv", time) for time in spread(times, _MOST_TIMES)),
        ]
        instant = self.model.clock.instant
        columns = [Column("Node"), Column("State")] + [
            Column(measure.upper() + ("" if t is None else f"({instant(t)})"), True)
            for measure, t in keys
        ]
        ranked = sorted(values, key=lambda each: (each not in self._failures, _rank(values[each])))
        rows = [
            TableRow([*subject, *(_cell(values[subject].get(key)) for key in keys)])
            for subject in ranked[: limit or None]
        ]
        probability = f"{figure(self.probability, '.6g')} ({self.method})"
        facts = [
            *describe_event(self.model),
            ("Probability", qualified(self.model, probability)),
            ("Method", f"{self.method}. Other methods can rank the nodes differently."),
        ]
        caption = [left_out(f"{len(values) - len(rows):,}")] * (len(values) > len(rows))
        caption += ["Failures come first, and then the other states."] * bool(self._failures)
        measures = dict.fromkeys(measure for measure, _ in keys)
        caption += (f"{measure.upper()}: {self._legends[measure]}." for measure in measures)
        return Summary(self.model.name, facts, columns, rows, "\n".join(caption), self.notes)


def _rank(values: _Values) -> tuple[float, ...]:
    """Return a row's sort key: by DFV, then by what removing it would gain, then by DRIF."""
    dfv = max((v or 0.0 for (measure, _), v in values.items() if measure == "dfv"), default=0.0)
    others = (values.get((measure, None)) or 0.0 for measure in ("drdf", "drif"))
    # Rounded, so that equal values keep the model's order whatever their last digits.
    return tuple(-float(f"{v:.9g}") if v < math.inf else -v for v in (dfv, *others))


def _cell(value: float | None) -> str:
    return "-" if value is None else figure(value, ".3g")

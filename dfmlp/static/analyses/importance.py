"""The importance of each basic event: Birnbaum, Fussell-Vesely, RAW and RRW.

All four follow from the top event's probability with the event false and with it true.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from dfmlp.core.circuits.birnbaum import Sensitivity
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Choice
from dfmlp.static.analyses.query import Texts, read_question
from dfmlp.static.analyses.results import StaticResult, describe_truncation, event_facts
from dfmlp.static.analyses.solver import FaultTreeSolver, estimate
from dfmlp.static.formats.loading import Source, as_model
from dfmlp.support.errors import InputError
from dfmlp.support.options import Method, Options
from dfmlp.support.results.importance_row import ImportanceRow
from dfmlp.support.results.printable import figure, json_number, left_out, ratio
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow

_HEADINGS = {"birnbaum": "Birnbaum", "fv": "FV", "raw": "RAW", "rrw": "RRW"}
_LEGEND = (
    "Birnbaum: P(top | event) - P(top | not event). FV: 1 - P(top | not event) / P(top).\n"
    "RAW: P(top | event) / P(top). RRW: P(top) / P(top | not event)."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Importance(StaticResult):
    """The outcome of `importance`. The ratios are to `probability`, which is by `method`."""

    top: str
    given: tuple[str, ...]
    method: str
    probability: float
    rows: tuple[ImportanceRow, ...]
    _kept: str = ""

    def value(self, measure: str, event: str) -> float | None:
        """Return an event's "birnbaum", "fv", "raw" or "rrw". None means undefined."""
        for row in self.rows:
            if (row.measure, row.node) == (measure, event):
                return row.value
        raise InputError(f"there is no {measure} for {event}")

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the rows as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(), Path(path), force)

    def _gist(self) -> str:
        return f"{len(self.rows)} rows, method={self.method!r}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {
            "top": self.top,
            "given": list(self.given),
            "method": self.method,
            "probability": self.probability,
            "importance": [{**asdict(row), "value": json_number(row.value)} for row in self.rows],
        }

    def _summary(self, limit: int | None) -> Summary:
        values: dict[str, dict[str, float | None]] = {}
        for row in self.rows:
            values.setdefault(row.node, {})[row.measure] = row.value
        # Rounded, so that events that are equal on paper keep the model's order.
        events = sorted(values, key=lambda event: -float(f"{values[event]['fv'] or 0:.12g}"))
        rows = [
            TableRow([event, *("-" if v is None else figure(v) for v in values[event].values())])
            for event in events[: limit or None]
        ]
        facts = event_facts(self.top, self.given)
        facts.append(
            (
                "Probability",
                self._qualified(
                    f"{self.probability:.6g} ({self.method})",
                    self._kept and f"over the sets {self._kept}",
                ),
            )
        )
        columns = [Column("Event"), *(Column(heading, True) for heading in _HEADINGS.values())]
        caption = [left_out(f"{len(events) - len(rows):,}")] * (len(events) > len(rows))
        return Summary(
            self.model.name, facts, columns, rows, "\n".join([*caption, _LEGEND]), self.notes
        )


def importance(
    model: Source,
    *,
    top: Texts | None = None,
    given: Texts | None = None,
    cut_sets: bool = False,
    method: Method = "exact",
    cutoff: float | None = None,
    max_order: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Importance:
    """Rank the basic events by how much each matters. The arguments are those of `analyse`.

    Fussell-Vesely is the share by which the probability falls if the event never happens. Only
    "mcub" and "rare-event" rest on implicants, and so on `cut_sets`, `cutoff` and `max_order`.

    >>> from dfmlp.static import build
    >>> model = build(events={"a": 0.1, "b": 0.2}, equations={"top": "a & b"})
    >>> round(importance(model).value("raw", "a"), 6)
    10.0
    """
    options = Options(
        method, cutoff=cutoff, max_order=max_order, time_limit=time_limit, memory_limit=memory_limit
    )
    watch, loaded = options.watch(progress), as_model(model)
    question = read_question(loaded, top, given)
    return watch.run(
        lambda: importance_in(FaultTreeSolver(loaded, question, watch), options, cut_sets)
    )


def importance_in(solver: FaultTreeSolver, options: Options, cut_sets: bool = False) -> Importance:
    """Return the importance of each event of a solved top event. Call it under its watch."""
    whole, method, notes = solver.require_probability("importance"), options.method, solver.notes
    if method in ("mcub", "rare-event"):
        primes = solver.primes(
            options, cut_sets, way_out="Try --method exact, --cutoff or --max-order."
        )
        solver.watch.begin("computing importance", "Use --method exact.")
        whole, found = estimate(primes, method, solver.watch), _reweighed(solver, primes, method)
    else:
        if method != "exact":
            notes.append("Inclusion-exclusion has the exact values, so that method was used.")
        if cut_sets or options.truncates:
            notes.append("Exact importance rests on no implicants, so none were chosen or dropped.")
        solver.watch.begin("computing importance", "Take a gate lower down as --top.")
        method, found = "exact", solver.quantified.sensitivities()
    if not whole:
        notes.append("The top event has probability 0, so the ratios to it are undefined.")
    return Importance(
        model=solver.model,
        notes=tuple(notes),
        top=solver.question.top,
        given=solver.question.given_literals,
        method=method,
        probability=whole,
        rows=tuple(_rows(solver, found, whole, method != "mcub")),
        _kept="" if method == "exact" else describe_truncation(options),
    )


def _reweighed(solver: FaultTreeSolver, primes: Family, method: str) -> dict[int, Sensitivity]:
    """Return each event's sensitivity, by weighing the implicants with it at 0 and then at 1."""
    found = {}
    for variable in {span.variable for span in primes.orders}:
        figures = []
        for certain in (1.0, 0.0), (0.0, 1.0):
            solver.watch.step()
            variables = list(primes.variables)
            variables[variable] = Choice(2, certain)
            figures.append(estimate(replace(primes, variables=variables), method, solver.watch))
        if_false, if_true = figures
        found[solver.solved.nodes[variable]] = Sensitivity(if_false, if_true, if_true - if_false)
    return found


def _rows(
    solver: FaultTreeSolver, found: dict[int, Sensitivity], whole: float, linear: bool
) -> Iterator[ImportanceRow]:
    for name, node in solver.nodes.items():
        if name not in solver.question.given:
            if_false, if_true, slope = found.get(node, Sensitivity(whole, whole, 0.0))
            # Where the probability is linear in the event's, the product keeps more digits.
            drop = slope and (slope * solver.odds[name][1] if linear else whole - if_false)
            values = slope, ratio(drop, whole), ratio(if_true, whole), ratio(whole, if_false)
            for measure, value in zip(_HEADINGS, values, strict=True):
                yield ImportanceRow(measure, name, "true", None, value)

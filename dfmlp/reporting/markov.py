"""The sections of a report on a BDMP."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from dfmlp import bdmp
from dfmlp.bdmp.analyses.options import TIMED_MEASURES
from dfmlp.bdmp.analyses.summary import summarise
from dfmlp.reporting.charts import curves
from dfmlp.reporting.drawings import triggered_tree
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.request import Findings, Request, Section
from dfmlp.support.results.summary import Column, Summary, TableRow

OPTIONS = ("mission_time", "trimming")

_POINTS = 20
_MOST_SEQUENCES = 50  # each further one takes a longer search

_TRIMMINGS = {
    "none": "Every part goes on failing, whether or not that can matter.",
    "article": "A part stops failing while that cannot matter (trimming: article).",
    "max": "A part stops failing while that cannot matter (trimming: max).",
}


def findings(source: bdmp.Model | Path, request: Request) -> Findings:
    """All four measures, each by the best method that reaches it."""
    run = partial(bdmp.analyse, source, **request.pick("trimming"))
    first = run(time=request.mission_time, points=_POINTS)
    assumptions = ["Times to failure and to repair are exponential.", _TRIMMINGS[first.trimming]]
    found = Findings(first.model.name, summarise(first).facts, assumptions=assumptions)
    run = partial(bdmp.analyse, first.model, **request.pick("trimming"))
    others = [
        partial(run, measure="unavailability", time=first.time, points=_POINTS),
        partial(run, measure="steady-state-unavailability"),
        partial(run, measure="mttf"),
    ]
    attempts = (found.attempt(work.keywords["measure"], work) for work in others)
    results = [first, *filter(None, attempts)]
    found.sections.append(Section("Model", "", [triggered_tree(first.model)]))
    figures = [_curve(each) for each in results if each.measure in TIMED_MEASURES]
    found.sections.append(Section("Measures", "", figures, _table(results)))
    most = min(request.limit or _MOST_SEQUENCES, _MOST_SEQUENCES)
    for part, work in [
        ("the failure sequences", partial(_sequences, run, first.time, most)),
        ("the cut sets", partial(run, cut_sets=True, limit=request.limit)),
    ]:
        if result := found.attempt(part, work):
            [table] = summarise(result).more
            text = " ".join(f"{label}: {value}." for label, value in table.facts)
            found.sections.append(Section(table.title, text, (), table))
            results.append(result)
    found.notes += (note for result in results for note in result.notes)
    return found


def _sequences(run: partial[bdmp.Result], time: float | None, most: int) -> bdmp.Result:
    return replace(run(sequences=True, time=time, limit=most), curve=None)


def _curve(result: bdmp.Result) -> Figure:
    points, name = result.curve or (), result.measure or ""
    series = {result.method or "": [(point.time, point.value) for point in points]}
    for end, label in enumerate(["lower end", "upper end"]):
        ranges = [(point.time, point.interval or point.bounds) for point in points]
        if known := [(time, ends[end]) for time, ends in ranges if ends]:
            series[label] = known
    return curves(name, f"The {name} against time.", series, "Time", name.capitalize())


def _table(results: list[bdmp.Result]) -> Summary:
    rows = []
    for result in results:
        *facts, (_, method) = summarise(result).facts[3 if result.curve else 2 :]
        (label, value), *ranges = facts
        rows.append(TableRow([label, value, "; ".join(map(": ".join, ranges)), method]))
    columns = [Column("Measure"), Column("Value", True), Column("Range"), Column("Method")]
    return Summary("", [], columns, rows, "", ())

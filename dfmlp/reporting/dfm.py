"""The sections of a report on a DFM model."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.analyses.implicant import Implicant
from dfmlp.dfm.analyses.importance import importance
from dfmlp.dfm.analyses.importance_result import Importance
from dfmlp.dfm.analyses.loading import Source, load, prepared
from dfmlp.dfm.analyses.replay import replay
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.formats.event import MAX_STEPS
from dfmlp.dfm.formats.toml_writer import toml_text
from dfmlp.dfm.model.model import Model, summarise
from dfmlp.dfm.model.nodes import inputs_of
from dfmlp.dfm.options import DfmOptions
from dfmlp.reporting.charts import MOST_CURVES, bars, curves
from dfmlp.reporting.common import implicants_section, methods_section, solved
from dfmlp.reporting.drawings import flowgraph
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.request import Findings, Request, Section
from dfmlp.reporting.timeline import MOST_ROWS, timeline_svg
from dfmlp.support.errors import InputError
from dfmlp.support.results.summary import Column, Summary, TableRow, spread

OPTIONS = ("start", "top", "given", "ccf", "backend", "cutoff", "max_order")

_TIMELINES = 5
_HORIZONS = 12


def findings(source: Source, request: Request) -> Findings:
    """Without probabilities, the parts that need none still appear."""
    limits = DfmOptions(time_limit=request.time_limit)
    model = prepared(source, request.start, request.top, request.given, request.ccf, limits)
    found = Findings(model.name, assumptions=list(_assumptions(model)))
    found.listing = model.program.text if model.program else toml_text(model)
    run = partial(analyse, **request.pick("backend", "cutoff", "max_order"))
    result = solved(found, partial(run, model))
    found.sections.append(Section("Model", "", [flowgraph(model)], _nodes(model)))
    if result.exact is not None:
        horizon = _against_horizon(result, request, found)
        found.sections.append(methods_section(result, partial(run, model), found, horizon))
    if result.count is not None:
        found.sections.append(implicants_section(result, request.limit))
    if timelines := found.attempt("the timelines", lambda: list(_timelines(result, request))):
        text = (
            "What each leading implicant forces, step by step. A star on orange marks the "
            "implicant, and brackets on blue the top event. A dot is any state. Of the other "
            f"nodes, those whose state it decides are shown, up to {MOST_ROWS} rows."
        )
        found.sections.append(Section("How the failures unfold", text, timelines))
    if result.exact:
        rank = partial(importance, model, **request.pick("backend", "cutoff", "max_order"))
        ranked = found.attempt("DFV", rank) if result.count is not None else None
        ranked = ranked or found.attempt("importance", partial(rank, implicants=False))
        if ranked:
            found.sections.append(_importance(ranked, request.limit))
            found.notes += ranked.notes
    return found


def _nodes(model: Model) -> Summary:
    table = summarise(model)
    inputs = (", ".join(map(str, inputs_of(node))) for node in model.nodes.values())
    rows = [TableRow([*r.cells, own], r.phrases) for r, own in zip(table.rows, inputs, strict=True)]
    *first, states = table.columns
    return replace(table, columns=[*first, Column("Inputs"), states], rows=rows)


def _assumptions(model: Model) -> Iterator[str]:
    yield f"Time runs in whole steps from {model.start} to 0."
    if model.program:
        yield "The clause file means what SWI-Prolog proves from it."
    elif model.initial_signals == "derived":
        yield "At the start, a node without lagged inputs follows its table."
    else:
        yield "At the start, every table node has its initial value."
    yield "A failure node works at the start, and once it has failed it stays so."
    linked = ", but for the common cause groups" if model.groups else ""
    yield f"Random, failure and Markov nodes and initial values are independent{linked}."
    if model.groups:
        yield "In the exact probability, common causes are independent shocks in each step."
    if model.conditions:
        yield "All probabilities are conditional on what is given, and on what never holds."
    yield "A probability that has a distribution is taken at its mean."


def _against_horizon(result: Result, request: Request, found: Findings) -> list[Figure]:
    """Up to twice the model's horizon. mcub needs implicants, so it stops at the model's own."""
    model, end = result.model, time.monotonic() + request.time_limit
    steps = {*spread(range(1, min(MAX_STEPS, -2 * model.start) + 1), _HORIZONS), -model.start}
    series: dict[str, list[tuple[float, float]]] = {"exact": [], "mcub": []}
    for count in sorted(steps):
        point: Result | None = result
        if count != -model.start:
            if time.monotonic() > end:
                found.notes.append("Left out: some horizons. The time limit ran out.")
                continue
            primes = result.count is not None and count < -model.start
            options = request.pick("backend", *["cutoff", "max_order"] * primes)
            point = None
            with suppress(InputError):  # the top event or a condition needs a longer horizon
                work = partial(analyse, load(model, start=-count), implicants=primes, **options)
                point = found.attempt(f"the horizon of {count} steps", work)
        for name, value in [("exact", point.exact), ("mcub", point.mcub)] if point else ():
            series[name] += [] if value is None else [(count, value)]
    caption = f"The probability against the horizon. The model's own is {-model.start}."
    drawn = {name: points for name, points in series.items() if points}
    return [curves("horizon", caption, drawn, "Steps from the start to 0", "Probability")]


def _timelines(result: Result, request: Request) -> Iterator[Figure]:
    run = partial(replay, result.model, **request.pick("backend"))
    usual = cache(lambda: run(implicant=Implicant((), None, ())))
    for rank, implicant in enumerate(result.implicants(_TIMELINES), 1):
        caption = f"Rank {rank}: {implicant}"
        yield Figure(
            f"timeline-{rank}", caption, timeline_svg(caption, run(implicant=implicant), usual())
        )


def _importance(ranked: Importance, limit: int) -> Section:
    dfv: dict[str, list[tuple[float, float]]] = {}
    drif = {}
    for row in ranked.rows:
        if row.value is not None and row.time is not None:
            dfv.setdefault(f"{row.node}={row.state}", []).append((row.time, row.value))
        elif row.value is not None and row.measure == "drif":
            drif[f"{row.node}={row.state}"] = row.value
    # Like components have the same curve, and would hide each other.
    alike: dict[tuple[tuple[float, str], ...], list[str]] = {}
    peaks = {label: max(value for _, value in points) for label, points in dfv.items()}
    for label in sorted(filter(peaks.get, dfv), key=lambda label: -peaks[label]):
        alike.setdefault(tuple((t, f"{value:.9g}") for t, value in dfv[label]), []).append(label)
    leading = {
        first + f" and {len(others)} more" * bool(others): dfv[first]
        for first, *others in list(alike.values())[:MOST_CURVES]
    }
    figures = []
    if leading:
        caption = "DFV over time, for the states that matter most. Equal curves are drawn once."
        figures.append(curves("dfv", caption, leading, "Time", "DFV"))
    if drif:
        figures.append(bars("drif", "The largest risk increase factors.", drif, "DRIF"))
    text = "By the exact method. mcub, which the literature uses, can rank the nodes differently."
    return Section("Importance", text, figures, ranked._summary(limit))

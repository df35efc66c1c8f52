"""The sections of a report on a fault tree, equations or a network."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from dfmlp import static
from dfmlp.reporting import drawings
from dfmlp.reporting.charts import bars, curves
from dfmlp.reporting.common import implicants_section, methods_section, solved
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.request import Findings, Request, Section
from dfmlp.static.analyses.networks import read_connection
from dfmlp.static.analyses.query import read_question
from dfmlp.static.formats.loading import Source
from dfmlp.static.formats.open_psa.expressions import DEFAULT_MISSION_TIME
from dfmlp.support.errors import InputError

TREE_OPTIONS = ("top", "given", "ccf", "cut_sets", "mission_time", "cutoff", "max_order")
NETWORK_OPTIONS = ("source", "target", "directed", "cutoff", "max_order")

_TIMES = 8


def tree_findings(source: Source, request: Request) -> Findings:
    """For one top event."""
    if isinstance(source, static.Model):
        if request.mission_time is not None or not request.ccf:
            raise InputError("give `mission_time` and `ccf` to static.load, or give the files here")
        model = source
    else:
        model = static.load(source, mission_time=request.mission_time, ccf=request.ccf)
    assumptions = [
        "Basic events are independent. A common cause is a basic event of its own.",
        "Equations that loop mean their least solution.",
    ]
    found = Findings(model.name, assumptions=assumptions)
    run = partial(
        static.analyse, model, **request.pick("top", "given", "cut_sets", "cutoff", "max_order")
    )
    result = solved(found, run)
    top = read_question(model, request.top, None).formula
    found.sections.append(Section("Model", "", [drawings.tree(model, top)]))
    if result.exact is not None:
        figures = found.attempt("the mission times", lambda: _against_time(source, model, request))
        found.sections.append(methods_section(result, run, found, figures or ()))
    if result.count is not None:
        found.sections.append(implicants_section(result, request.limit))
    rank = partial(static.importance, model, **request.pick("top", "given"))
    if result.exact and (ranked := found.attempt("importance", rank)):
        found.sections.append(_importance(ranked, request.limit))
    return found


def network_findings(graph: Any, request: Request) -> Findings:
    """With the minimal cuts, since those are how a network fails."""
    if request.source is None or request.target is None:
        raise InputError("a network needs --source and --target")
    ends = request.source, request.target
    connection = read_connection(graph, *ends, request.directed)
    run = partial(static.network, graph, *ends, **request.pick("directed"))
    found = Findings(connection.graph.name, assumptions=["Edges and nodes fail independently."])
    seek = partial(run, find="cuts", **request.pick("cutoff", "max_order"))
    result = found.attempt("the minimal cuts", seek) or run()
    found.facts = result._summary(1).facts
    found.notes += result.notes
    found.sections.append(Section("Network", "", [drawings.network(connection)]))
    if result.count is not None:
        found.sections.append(implicants_section(result, request.limit))
    ranked = result.unreliability and found.attempt("importance", partial(run, find="importance"))
    if ranked and ranked.importance:
        found.sections.append(_importance(ranked.importance, request.limit))
    return found


def _against_time(source: Source, whole: static.Model, request: Request) -> list[Figure]:
    """Nothing, unless some probability depends on the mission time."""
    if not isinstance(source, list) or Path(source[0]).suffix.lower() != ".xml":
        return []
    last = DEFAULT_MISSION_TIME if request.mission_time is None else request.mission_time
    points = []
    for step in range(1, _TIMES + 1):
        with suppress(InputError):  # an expression may be out of range at another time
            model = static.load(source, mission_time=last * step / _TIMES, ccf=request.ccf)
            if step == 1 and model.events == whole.events:
                return []
            result = static.analyse(model, implicants=False, **request.pick("top", "given"))
            points.append((last * step / _TIMES, result.exact or 0.0))
    caption = "The probability against the mission time."
    return [curves("horizon", caption, {"exact": points}, "Mission time", "Probability")]


def _importance(ranked: static.Importance, limit: int) -> Section:
    figures = []
    for measure, name in ("fv", "Fussell-Vesely"), ("raw", "risk achievement worth"):
        rows = (row for row in ranked.rows if row.measure == measure)
        if values := {row.node: row.value for row in rows if row.value is not None}:
            figures.append(bars(measure, f"The largest values of {name}.", values, measure.upper()))
    return Section("Importance", "By the exact method.", figures, ranked._summary(limit))

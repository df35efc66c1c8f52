"""Gathers the findings on a BDMP or a dynamic fault tree, and orders their sections."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from dfmlp import bdmp
from dfmlp.bdmp.analyses import summary
from dfmlp.bdmp.analyses.options import TIMED_MEASURES
from dfmlp.bdmp.examples import MISSION_TIME, example_path
from dfmlp.bdmp.model.model import Component, Multi, Node, OnDemand, Phase, Vote
from dfmlp.reporting import graphs, shared, wording
from dfmlp.reporting.charts import curves
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.findings import Block, Findings, Headline
from dfmlp.reporting.markov_shares import add_rankings
from dfmlp.reporting.request import Request
from dfmlp.support.errors import InputError
from dfmlp.support.results.summary import TableRow, counted

OPTIONS = ("mission_time", "trimming")

_POINTS = 20
_MOST_SEQUENCES = 50  # each further one takes a longer search
_TRIMMINGS = {
    "none": "Every part goes on failing, whether or not that can matter.",
    "article": "A part stops failing while that cannot matter (trimming: article).",
    "max": "A part stops failing while that cannot matter (trimming: max).",
}


def findings(source: bdmp.Model | Path, request: Request) -> Findings:
    """Return the findings on the unreliability, with the other three measures after them."""
    model, mission = (
        source if isinstance(source, bdmp.Model) else bdmp.load(source),
        request.mission_time,
    )
    notes = list(model.notes)
    if mission is None and not isinstance(source, bdmp.Model) and example_path(source):
        mission = MISSION_TIME
        notes.append("The example's mission is a year, in hours. --time sets another.")
    if mission is None:
        raise InputError("a report on a BDMP needs the mission time: --time T (mission_time=)")
    headline = Headline(_in_words(model), f"Probability that it happens by time {mission:.12g}")
    headline.qualifiers += [_TRIMMINGS[request.trimming]] * (request.trimming in ("article", "max"))
    found = Findings(model.name, headline, notes=notes)
    found.facts += [("Top event", model.top), ("Mission time", f"{mission:.12g}")]
    run = partial(bdmp.analyse, model, **request.pick("trimming"))
    results = {}
    for measure in summary.LABELS:
        times = {"time": mission, "points": _POINTS} if measure in TIMED_MEASURES else {}
        if result := found.attempt(f"the {measure}", partial(run, measure=measure, **times)):
            results[measure] = result
            found.notes += result.notes
    found.assumptions += [
        "Times to failure and to repair are exponential.",
        _TRIMMINGS[request.trimming],
    ]
    figures = [_curve(each) for each in results.values() if each.curve]
    found.add("Risk over time", [*figures, _measures(results.values())] if results else None)
    most = min(request.limit or _MOST_SEQUENCES, _MOST_SEQUENCES)
    seek = partial(run, sequences=True, time=mission, limit=_MOST_SEQUENCES)
    sequences = found.attempt("the failure sequences", seek)
    cuts = found.attempt("the cut sets", partial(run, cut_sets=True, limit=request.limit))
    if sequences:
        found.notes += sequences.notes
        found.add("How the failures unfold", _sequences(sequences, most))
    if first := results.get("unreliability"):
        _put_first(first, found)
        add_rankings(found, first, sequences, request)
    found.add("Failure data", _failure_data(model))
    found.add("Minimal cut sets", _cut_sets(cuts) if cuts else None)
    draw = partial(graphs.triggered_tree, model, request.time_limit)
    found.add("Model", [found.attempt("the graph", draw)])
    return found


def _in_words(model: bdmp.Model) -> str:
    gate = model._graph.nodes[model.top]
    if not isinstance(gate, Vote) or len(gate.inputs) < 2:
        return f"{model.top} fails"
    if gate.needed == 1:
        return f"{model.top}: {wording.listing(gate.inputs, 'or')} fails"
    some = f"at least {gate.needed} of " * (gate.needed < len(gate.inputs))
    return f"{model.top}: {some}{wording.listing(gate.inputs)} are down together"


def _put_first(result: bdmp.Result, found: Findings) -> None:
    """Put the unreliability on the first screen, with how exactly it was computed."""
    headline = found.headline
    headline.probability, headline.spread = result.value, shared.NOTHING_UNCERTAIN
    if summary.is_only_bounded(result):
        assert result.bounds
        headline.probability = result.bounds[1]
        headline.qualifiers.append("This is only an upper bound.")
    if ends := _range(result):
        headline.spread = f"{ends}. That is the method's own error, with the inputs as given."
    found.facts.append(
        ("Unreliability", f"{summary.describe_value(result)} ({summary.describe_method(result)})")
    )


def _range(result: bdmp.Result) -> str:
    return "; ".join(map(": ".join, summary.describe_ranges(result)))


def _measures(results: Collection[bdmp.Result]) -> Block:
    rows = [
        TableRow(
            [
                summary.LABELS[x.measure or ""],
                summary.describe_value(x),
                _range(x),
                summary.describe_method(x),
            ]
        )
        for x in results
    ]
    caption = "MTTF is the mean time to the first failure, in the unit of the model's rates."
    return shared.table(["Measure", "Value", "Range", "Method"], rows, caption)


def _curve(result: bdmp.Result) -> Figure:
    points, name = result.curve or (), result.measure or ""
    series = {"": [(point.time, point.value) for point in points]}
    for end, label in enumerate(["lower end", "upper end"]):
        ranges = [(point.time, point.interval or point.bounds) for point in points]
        if known := [(time, ends[end]) for time, ends in ranges if ends]:
            series[label] = known
    meaning = "has happened by" if name == "unreliability" else "holds at"
    caption = f"The {name}: the probability that the top event {meaning} each time."
    return curves(name, caption, series, "Time", "Probability", linear=True)


def _sequences(result: bdmp.Result, most: int) -> list[Block]:
    rows = [
        TableRow([str(rank), f"{each.probability:.3e}"], each.events or ["down from the start"])
        for rank, each in enumerate((result.sequences or ())[:most], 1)
    ]
    text = (
        "The likeliest orders of events that end in the top event. Each probability is that just "
        "these events happen within the mission, from the start and with no others between."
    )
    return [text, shared.table(["#Rank", "#Probability", "Events in order"], rows)] if rows else []


def _cut_sets(result: bdmp.Result) -> list[Block]:
    rows = [
        TableRow([str(rank), str(len(names))], names or ["always"])
        for rank, names in enumerate(result.cut_sets or (), 1)
    ]
    count = result.count or 0
    text = (
        f"The fault tree under the model has {counted(count, 'minimal cut set')}, shortest first."
    )
    return [text, shared.table(["#Number", "#Order", "Leaves"], rows, total=count)]


def _failure_data(model: bdmp.Model) -> list[Block]:
    graph = model._graph
    rows = [
        TableRow([name, *cells])
        for name, node in graph.nodes.items()
        if name != graph.opening and name not in graph.forced_failures and (cells := _data(node))
    ]
    headings = ["Leaf", "Kind", "#Failure rate", "#On standby", "#On demand", "#Repair rate"]
    caption = (
        "Rates are per unit of time. On demand is a probability. A phase has its rate of ending."
    )
    return [shared.table(headings, rows, caption)] if rows else []


def _data(node: Node) -> list[str]:
    figures: tuple[float | None, ...]
    if isinstance(node, Component):
        kind, figures = "component", (node.active_rate, node.standby_rate or None, None, node.mu)
    elif isinstance(node, OnDemand):
        kind, figures = "on demand", (None, None, node.gamma, node.mu)
    elif isinstance(node, Multi):
        kind = f"{node.items} items, {node.required} needed, {node.repairmen} to repair them"
        figures = node.rate, None, None, node.mu
    elif isinstance(node, Phase):
        kind, figures = "phase", (None, None, None, node.mu)
    else:
        return []
    return [kind, *("" if each is None else wording.number(each, 6) for each in figures)]

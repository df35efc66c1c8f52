"""A result in words: the figures, then each list that was asked for."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from dfmlp.bdmp.analyses.options import CONFIDENCE
from dfmlp.bdmp.analyses.result_fields import Point, Range, ResultFields
from dfmlp.support.results.printable import left_out
from dfmlp.support.results.summary import Column, Summary, TableRow, amount, counted

LABELS = {
    "unreliability": "Unreliability",
    "unavailability": "Unavailability",
    "steady-state-unavailability": "Steady-state unavailability",
    "mttf": "MTTF",
}
_RANK = Column("Rank", numeric=True)


def summarise(result: ResultFields) -> Summary:
    """Return the summary that prints a whole result."""
    lists = [_sequences(result)] if result.sequences is not None else []
    lists += [_cut_sets(result)] if result.cut_sets is not None else []
    return replace(_figures(result), more=lists, notes=result.notes)


def _figures(result: ResultFields) -> Summary:
    harmless = ", which changes no figure here" * result.model._graph.is_dynamic_tree
    facts = [("Top event", result.top), ("Trimming", result.trimming + harmless)]
    columns, rows = [], []
    if result.measure is not None:
        label = LABELS[result.measure]
        if result.curve is not None:
            facts.append(("Mission time", f"{result.time:.12g}"))
        facts += [
            (label, describe_value(result)),
            *describe_ranges(result),
            ("Method", describe_method(result)),
        ]
        if result.curve and len(result.curve) > 1:
            headings = [label, *(heading for heading, _ in describe_ranges(result))]
            columns = [Column("Time", numeric=True), *map(Column, headings)]
            for point in result.curve:
                cells = [
                    f"{point.time:g}",
                    describe_value(point),
                    *(text for _, text in describe_ranges(point)),
                ]
                rows.append(TableRow(cells))
    return Summary(result.model.name, facts, columns, rows, "", ())


def is_only_bounded(point: Point | ResultFields) -> bool:
    """Whether the bounds are so far apart that their middle must not pass for an estimate."""
    return bool(point.bounds and not point.interval and point.bounds[1] > 2 * point.bounds[0])


def describe_value(point: Point | ResultFields) -> str:
    """Return a measure's value, to as many digits as its method supports."""
    if point.value == math.inf:
        return "infinite: the top event may never happen"
    if is_only_bounded(point):
        return "within the bounds"
    return f"{point.value:.4g}" if point.bounds or point.interval else f"{point.value:.6g}"


def describe_ranges(point: Point | ResultFields) -> list[tuple[str, str]]:
    """Return the bounds and the confidence interval that there are, each with its label."""
    ranges = {"Bounds": point.bounds, f"{CONFIDENCE:.0%} interval": point.interval}
    return [(label, _outwards(ends)) for label, ends in ranges.items() if ends]


def _outwards(ends: Range) -> str:
    """Return a range as text, rounded outwards so that it still holds the true one."""
    low = Context(6, ROUND_FLOOR).create_decimal_from_float(ends[0])
    high = Context(6, ROUND_CEILING).create_decimal_from_float(ends[1])
    return f"{float(low):.6g} to {float(high):.6g}"


def describe_method(result: ResultFields) -> str:
    """Return how a measure was computed, such as "exact, 54 states"."""
    if result.runs is not None:
        return f"simulation, {counted(result.runs, 'run')}, seed {result.seed}"
    states = counted(result.states or 0, "state")
    return f"exact, {states}" if result.method == "exact" else f"bounds, from {states}"


def _sequences(result: ResultFields) -> Summary:
    within = "" if result.time is None else f" by time {result.time:.12g}"
    facts = [("Probability", f"that just these events happen{within}, starting afresh")]
    columns = [_RANK, Column("Probability", numeric=True), Column("Events in order")]
    rows = [
        TableRow([str(rank), f"{each.probability:.3e}"], each.events or ["down from the start"])
        for rank, each in enumerate(result.sequences or (), 1)
    ]
    return Summary("Failure sequences", facts, columns, rows, "" if rows else "None found.", ())


def _cut_sets(result: ResultFields) -> Summary:
    count = result.count or 0
    rows = [
        TableRow([str(rank), str(len(names))], names or ["always"])
        for rank, names in enumerate(result.cut_sets or (), 1)
    ]
    left = count - len(rows)
    caption = left_out(amount(left)) if left else ""
    columns = [_RANK, Column("Order", numeric=True), Column("Leaves")]
    return Summary("Minimal cut sets", [("Count", amount(count))], columns, rows, caption, ())

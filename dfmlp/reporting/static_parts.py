"""The parts of a report that fault trees, equations and networks share."""

from collections import defaultdict
from collections.abc import Mapping

from dfmlp import static
from dfmlp.reporting import shared
from dfmlp.reporting.charts import bars
from dfmlp.reporting.findings import Block, Entry, Findings
from dfmlp.reporting.request import Request
from dfmlp.reporting.wording import listing, number, significant
from dfmlp.static.analyses.results import ImplicantResult
from dfmlp.support.results.listing import listed
from dfmlp.support.results.printable import figure, ratio
from dfmlp.support.results.summary import TableRow, amount, counted

_MEASURES = {"fv": "#FV", "raw": "#RAW", "rrw": "#RRW", "birnbaum": "#Birnbaum"}
_LEGEND = (
    "FV (Fussell-Vesely): the share of the risk that goes if the event never happens. RAW: how "
    "many times the risk grows if it is certain. RRW: how many times the risk falls without it. "
    "Birnbaum: P(top | event) - P(top | not event)."
)


def entry_of(implicant: static.Implicant, whole: float | None, labels: Mapping[str, str]) -> Entry:
    """Return an implicant as a row of a ranking, with its share of the probability `whole`."""
    share = ratio(implicant.probability, whole or None)
    described = [labels.get(name, name).rstrip(".") for name in implicant.literals]
    about = "; ".join(described) if any(name in labels for name in implicant.literals) else ""
    return Entry(str(implicant), share and min(share, 1), about)


def set_blocks(result: ImplicantResult, noun: str, request: Request) -> list[Block]:
    """Return the ranked table of some cut sets or implicants, under their count."""
    text = f"There are {counted(result.count or 0, noun)}{request.kept}"
    orders = [f"{amount(n)} of order {order}" for order, n in (result.orders or {}).items()]
    rows = [
        TableRow(
            [str(rank), figure(x.probability, ".3e"), str(len(x.literals))],
            x.literals or ["always"],
        )
        for rank, x in enumerate(listed(result.implicants, result.count, request.limit), 1)
    ]
    headings = ["#Rank", "#Probability", "#Order", noun.capitalize()]
    return [
        f"{text}: {listing(orders, most=12)}." if orders else f"{text}.",
        shared.table(headings, rows, total=result.count or 0),
    ]


def add_importance(
    found: Findings, ranked: static.Importance, limit: int, labels: Mapping[str, str]
) -> None:
    """Add the section on importance, and put the events to improve on the first screen."""
    values: defaultdict[str, dict[str, float | None]] = defaultdict(dict)
    for row in ranked.rows:
        values[row.node][row.measure] = row.value
    entries = (Entry(name, own["fv"], labels.get(name, "")) for name, own in values.items())
    found.headline.remedies = shared.remedies(entries)
    blocks: list[Block] = []
    for measure, caption in [
        ("fv", "FV: the share of the risk that goes if the event never happens."),
        ("raw", "RAW: how many times the risk grows if the event is certain."),
    ]:
        known = {name: x for name, own in values.items() if (x := own[measure]) is not None}
        blocks += [bars(measure, caption, known)] if known else []
    events = sorted(values, key=lambda name: -significant(values[name]["fv"] or 0))
    rows = [
        TableRow([name, *(number(values[name][measure]) for measure in _MEASURES)])
        for name in events[: limit or None]
    ]
    table = shared.table(["Event", *_MEASURES.values()], rows, _LEGEND, total=len(events))
    found.add("Importance", [*blocks, table] if rows else None)

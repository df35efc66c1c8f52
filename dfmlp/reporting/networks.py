"""Gathers the findings on a network, and orders their sections."""

from functools import partial
from typing import Any

from dfmlp import static
from dfmlp.reporting import graphs, shared
from dfmlp.reporting.findings import LEADING, Block, Findings, Headline
from dfmlp.reporting.request import Request
from dfmlp.reporting.static_parts import add_importance, entry_of, set_blocks
from dfmlp.static.analyses.networks import Connection, read_connection
from dfmlp.support.errors import InputError
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import TableRow

OPTIONS = ("source", "target", "directed", "cutoff", "max_order")


def findings(graph: Any, request: Request) -> Findings:
    """Return the findings on the loss of the connection, whose causes are the minimal cuts."""
    if request.source is None or request.target is None:
        raise InputError("a network needs --source and --target")
    connection = read_connection(graph, request.source, request.target, request.directed)
    route = f"from {connection.source} to {connection.target}"
    headline = Headline(f"No working path leads {route}", "Probability (the unreliability)")
    found = Findings(connection.graph.name, headline, notes=list(connection.notes))
    found.assumptions.append("Edges and nodes fail independently.")
    found.facts.append(("Connection", f"{route} ({'' if connection.directed else 'un'}directed)"))
    run = partial(static.network, graph, request.source, request.target, **request.pick("directed"))
    cuts = None
    if result := found.attempt("the reliability and all that rests on it", run):
        headline.probability = result.unreliability
        found.notes += result.notes
        found.facts.append(("Reliability", figure(result.reliability, ".10g")))
        found.facts.append(("Unreliability", figure(result.unreliability, ".6g")))
        seek = partial(run, find="cuts", **request.pick("cutoff", "max_order"))
        cuts = found.attempt("the minimal cuts", lambda: _cuts(seek(), request, found))
    if headline.probability:
        headline.spread = shared.NOTHING_UNCERTAIN
        ranked = found.attempt("importance", partial(run, find="importance"))
        if ranked and ranked.importance:
            add_importance(found, ranked.importance, request.limit, {})
    found.add("Failure data", _failure_data(connection))
    found.add("Minimal cuts", cuts)
    draw = partial(graphs.network, connection, request.time_limit)
    found.add("Network", [found.attempt("the graph", draw)])
    return found


def _cuts(result: static.Reliability, request: Request, found: Findings) -> list[Block]:
    leading = list(result.implicants(LEADING))
    if leading and not leading[0].literals:
        found.headline.alert = shared.NO_FAILURE
    else:
        entries = [entry_of(each, result.unreliability, {}) for each in leading]
        found.headline.causes = shared.causes(
            "minimal cut", entries, result.count or 0, request.kept
        )
    return set_blocks(result, "minimal cut", request)


def _failure_data(connection: Connection) -> list[Block]:
    rows = [
        TableRow([name, edge.start, edge.end, figure(edge.reliability, ".12g")])
        for name, edge in connection.edges.items()
    ]
    rows += (
        TableRow([f"node {name}", "", "", figure(reliability, ".12g")])
        for name, reliability in connection.graph.failing.items()
    )
    return [shared.table(["Part", "From", "To", "#Reliability"], rows)]

"""Which cut sets and leaves carry a BDMP's risk, found by solving it again with perfect leaves."""

import time
from collections.abc import Collection, Iterator
from dataclasses import replace

from dfmlp import bdmp
from dfmlp.bdmp.model.model import Component, Multi, Node, OnDemand
from dfmlp.reporting import shared
from dfmlp.reporting.findings import LEADING, Entry, Findings, Ranking, overdue
from dfmlp.reporting.request import Request
from dfmlp.reporting.wording import significant

_CANDIDATES = 10  # sets and leaves of the likeliest sequences, each of which is solved for
_TOLERANCE = 0.01  # of a figure that is not exact


def add_rankings(
    found: Findings, whole: bdmp.Result, sequences: bdmp.Result | None, request: Request
) -> None:
    """Put the causes and the remedies on the first screen, as far as the time limit allows."""
    if not (whole.value and sequences and sequences.sequences):
        return
    if not sequences.sequences[0].events:
        found.headline.alert = shared.NO_FAILURE
        return
    graph = whole.model._graph
    leaves = [
        name
        for name, node in graph.nodes.items()
        if _perfect(node) is not node
        and name != graph.opening
        and name not in graph.forced_failures
    ]
    sets: dict[frozenset[str], float] = {}
    for each in sequences.sequences:
        failed = frozenset(_failed(each.events, leaves))
        sets[failed] = sets.get(failed, 0) + each.probability
    weights = {name: sum(p for own, p in sets.items() if name in own) for name in leaves}
    least = [own for own in sets if not any(other < own for other in sets)]
    least.sort(key=lambda own: -sets[own])

    def causes() -> Ranking:
        risk = _Risks(whole, request)
        entries = [
            Entry(", ".join(sorted(own)) or "no failure", min(1, risk.without(set(leaves) - own)))
            for own in least[:_CANDIDATES]
        ]
        entries.sort(key=lambda each: -significant(each.share or 0, 6))
        remark = (
            "The cut sets of the likeliest sequences. Each has the share of the risk that would "
            "be left if nothing else could fail."
        )
        return Ranking("What causes it", entries[:LEADING], remark)

    def remedies() -> Ranking:
        risk = _Risks(whole, request)
        likeliest = sorted(filter(weights.get, leaves), key=lambda name: -weights[name])
        entries = [Entry(name, 1 - risk.without([name])) for name in likeliest[:_CANDIDATES]]
        remark = "The leaves of the likeliest sequences were tried."
        if whole.method != "exact":
            entries = [each for each in entries if (each.share or 0) > 3 * _TOLERANCE]
            remark += " These shares are estimates."
        return shared.remedies(entries, remark)

    if whole.converged is False:
        found.notes.append("Left out: the shares of the risk. The risk itself is too uncertain.")
        return
    found.headline.causes = found.attempt("the shares of the cut sets", causes)
    found.headline.remedies = found.attempt("what to improve", remedies)


def _failed(events: Collection[str], leaves: Collection[str]) -> Iterator[str]:
    """Yield the leaves that fail in a sequence, whose events are worded as "NAME fails"."""
    verbs = (
        "fails",
        "fails on standby",
        "fails on demand",
        "loses an item",
        "has failed from the start",
    )
    for name in leaves:
        if any(f"{name} {verb}" in events for verb in verbs):
            yield name


def _perfect(node: Node) -> Node:
    """Return a leaf that cannot fail in place of one that can, and any other node as it is."""
    if isinstance(node, Component):
        return replace(node, active_rate=0.0, standby_rate=0.0)
    if isinstance(node, OnDemand):
        return replace(node, gamma=0.0)
    return replace(node, rate=0.0) if isinstance(node, Multi) else node


class _Risks:
    """Solves variants of one model, all within one time limit."""

    def __init__(self, whole: bdmp.Result, request: Request) -> None:
        self._whole, self._request = whole, request
        self._end = time.monotonic() + request.time_limit

    def without(self, names: Collection[str]) -> float:
        """Return the unreliability if some leaves cannot fail, as a share of the model's own."""
        model, seconds = self._whole.model, self._end - time.monotonic()
        nodes = {n: _perfect(x) if n in names else x for n, x in model._graph.nodes.items()}
        variant = replace(model, _graph=replace(model._graph, nodes=nodes))
        if seconds > 0:
            options = self._request.pick("trimming")
            options["time_limit"] = seconds
            result = bdmp.analyse(variant, time=self._whole.time, tolerance=_TOLERANCE, **options)
            if result.converged is not False:
                return (result.value or 0) / (self._whole.value or 1)
        raise overdue(self._request.time_limit)

"""Two-terminal network reliability, as looped equations.

The source is Rauzy, "A new methodology to handle Boolean models with loops", section 3.1.
"""

import os
import typing
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dfmlp.static.analyses.importance import Importance, importance_in
from dfmlp.static.analyses.query import TopQuery
from dfmlp.static.analyses.results import ImplicantResult, NamedFamily, describe_truncation
from dfmlp.static.analyses.solver import FaultTreeSolver
from dfmlp.static.formats.dead_ends import note_dead_ends
from dfmlp.static.formats.edge_list import Edge, Network, from_networkx, natural, read_edge_list
from dfmlp.static.model.model import (
    ALWAYS,
    NEVER,
    Formula,
    Gate,
    Model,
    negation,
    odds_of,
)
from dfmlp.support.errors import InputError
from dfmlp.support.graphs import strong_components
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.options import Options
from dfmlp.support.results.summary import Summary, shortlist
from dfmlp.support.watch import Watch

Find = typing.Literal["paths", "cuts", "importance"]

_REACHED = "\0{}"  # a gate's name, which no edge or node can have


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Reliability(ImplicantResult):
    """The outcome of `network`. The two figures are None if a reliability is missing."""

    source: str
    target: str
    directed: bool
    reliability: float | None
    unreliability: float | None
    importance: Importance | None

    def _gist(self) -> str:
        return f"reliability={self.reliability}, count={self.count}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        keys = "source", "target", "directed", "reliability", "unreliability"
        reply = {key: getattr(self, key) for key in keys}
        if self.importance:
            reply["importance"] = self.importance.to_dict()["importance"]
        return reply | self._sets_json(limit) if self._sets else reply

    def _summary(self, limit: int | None) -> Summary:
        direction = "directed" if self.directed else "undirected"
        facts = [("Connection", f"from {self.source} to {self.target} ({direction})")]
        for label, value, form in [
            ("Reliability", self.reliability, ".10g"),
            ("Unreliability", self.unreliability, ".6g"),
        ]:
            facts.append((label, "unknown" if value is None else format(value, form)))
        if self.importance:
            return replace(self.importance._summary(limit), facts=facts, notes=self.notes)
        return self._with_sets(facts, limit)


def network(
    graph: Any,
    source: Hashable,
    target: Hashable,
    *,
    directed: bool | None = None,
    find: Find | None = None,
    cutoff: float | None = None,
    max_order: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Reliability:
    """Find how likely it is that working edges and nodes connect the source to the target.

    Args:
        graph: a CSV or TSV file, a workbook, or a networkx graph of any of the four kinds. An edge
            or a node has its probability of working as `reliability`. An edge may have a `name`.
        directed: by default, a file is undirected and a graph is as it says.
        find: the minimal "paths", the minimal "cuts", or the "importance" of each failure.

    The other arguments are those of `analyse`.
    """
    options = Options(
        cutoff=cutoff, max_order=max_order, time_limit=time_limit, memory_limit=memory_limit
    )
    watch = options.watch(progress)
    if find not in (None, *typing.get_args(Find)):
        raise InputError(f"`find` can be 'paths', 'cuts' or 'importance', not {find!r}")
    if options.truncates and find not in ("paths", "cuts"):
        raise InputError("a cutoff or a maximum order needs --paths or --cuts")
    connection = read_connection(graph, source, target, directed)
    return watch.run(lambda: connection.solve(find, options, watch))


def read_connection(
    graph: Any, source: Hashable, target: Hashable, directed: bool | None
) -> "Connection":
    """Read a network and find its terminals, or raise InputError with every mistake."""
    if isinstance(graph, str | os.PathLike):
        place = Place(str(graph))
        read = read_edge_list(Path(graph), place)
    elif hasattr(graph, "is_directed"):
        if directed and not graph.is_directed():
            raise InputError("this graph has no directions. Use a DiGraph or a MultiDiGraph.")
        place, directed = Place(), graph.is_directed() if directed is None else directed
        read = from_networkx(graph, place)
    else:
        raise InputError(f"a network is a file or a networkx graph, not a {type(graph).__name__}")
    edges, nodes = read.named_edges(bool(directed)), Names(sorted(read.nodes, key=natural), "nodes")
    place.raise_problems()
    for role, typed in ("source", str(source)), ("target", str(target)):
        if nodes.find(typed) is None:
            place.error(f"the {role} {typed!r} is not a node. {nodes.advice(typed)}")
    place.raise_problems()
    ends = nodes.find(str(source)) or "", nodes.find(str(target)) or ""
    note_dead_ends(read, ends)
    return Connection(read, edges, *ends, bool(directed), tuple(place.notes))


@dataclass(frozen=True)
class Connection:
    """A network with its two terminals."""

    graph: Network
    edges: Mapping[str, Edge]
    source: str
    target: str
    directed: bool
    notes: tuple[str, ...]

    def solve(self, find: Find | None, options: Options, watch: Watch) -> Reliability:
        """Find the reliability, and what `find` asks for.

        The events are parts that work if paths are sought, and otherwise parts that fail.
        """
        working = find == "paths"
        failing = {
            node: self.graph.failing[node] for node in sorted(self.graph.failing, key=natural)
        }
        parts = {name: edge.reliability for name, edge in self.edges.items()} | failing
        odds = {name: odds_of(value) for name, value in parts.items() if value is not None}
        if not working:
            odds = {name: (works, fails) for name, (fails, works) in odds.items()}
        gates, connected = self._equations(str if working else negation)
        events = {name: odds[name][1] if name in odds else None for name in parts}
        notes = [f"These nodes can fail: {shortlist(list(failing))}."] * bool(failing)
        model = Model(self.graph.name, events, (), (*self.notes, *notes), gates)
        question = (
            TopQuery("connected", connected)
            if working
            else TopQuery("cut off", negation(connected))
        )
        solver = FaultTreeSolver(model, question, watch, odds)
        other = None if solver.exact is None else solver.quantified.probability(False)
        if solver.exact is None:
            solver.notes.append(f"There is no reliability: {solver.lacking()}.")
        if _REACHED.format(self.target) not in gates:
            solver.notes.append(f"No path leads from {self.source} to {self.target}.")
        sets = None
        if find in ("paths", "cuts"):
            way_out = f"Leave out --{find}, or keep fewer with --cutoff or --max-order."
            family = solver.primes(options, cut_sets=True, way_out=way_out)
            sets = NamedFamily(
                family, solver.names, f"Minimal {find[:-1]}", watch, describe_truncation(options)
            )
        importance = importance_in(solver, options) if find == "importance" else None
        return Reliability(
            model=model,
            notes=tuple(solver.notes),
            source=self.source,
            target=self.target,
            directed=self.directed,
            reliability=solver.exact if working else other,
            unreliability=other if working else solver.exact,
            importance=importance,
            _sets=sets,
        )

    def _equations(self, works: Callable[[str], Formula]) -> tuple[dict[str, Formula], Formula]:
        """Return a gate for each node, and the formula that the target is connected.

        A node is reached if a working edge comes from a node that is reached and works.
        """
        onward = defaultdict(list)
        for name, edge in self.edges.items():
            for start, end in [edge[:2], (edge.end, edge.start)][: 1 if self.directed else 2]:
                if start not in (end, self.target):
                    onward[start].append((end, name))
        found = strong_components([self.source], lambda node: (end for end, _ in onward[node]))
        ways: dict[str, list[Formula]] = {
            node: [] for node in sorted((n for nodes in found for n in nodes), key=natural)
        }
        ways[self.source].append(ALWAYS)

        def sends(node: str) -> list[Formula]:
            return [_REACHED.format(node), *[works(node)] * (node in self.graph.failing)]

        for start in ways:
            for end, name in onward[start]:
                ways[end].append(Gate("and", [*sends(start), works(name)]))
        gates: dict[str, Formula] = {_REACHED.format(n): Gate("or", own) for n, own in ways.items()}
        return gates, Gate("and", sends(self.target)) if self.target in ways else NEVER

"""Reads a network's edges and failing nodes: from a spreadsheet, or from a networkx graph."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from dfmlp.static.formats.edge_rows import EdgeRow, data_rows, names_a_total
from dfmlp.support.files.cells import unspread
from dfmlp.support.files.grids import Line, read_columns
from dfmlp.support.inputs.names import Names, Spellings, appearance, fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.inputs.values import read_name

_COLUMNS = {
    "from": ("from", "source"),
    "to": ("to", "target"),
    "reliability": ("reliability",),
    "name": ("name",),
}
_UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^\[\]]*\]|,? %)$")
_BROKEN = re.compile(r"#(?:REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")


class Edge(NamedTuple):
    """An edge of a network. `name` is empty if the user gave none."""

    start: str
    end: str
    reliability: float | None
    name: str
    place: Place


@dataclass
class Network:
    """Nodes and edges. `failing` has the reliability of each node that can fail."""

    name: str
    nodes: set[str] = field(default_factory=set)
    edges: list[Edge] = field(default_factory=list)
    failing: dict[str, float | None] = field(default_factory=dict)

    def named_edges(self, directed: bool) -> dict[str, Edge]:
        """Return the edges by name, in a way that does not depend on the order of the rows."""

        def ends(edge: Edge) -> list[str]:
            return [edge.start, edge.end] if directed else sorted(edge[:2], key=natural)

        def rank(edge: Edge) -> tuple[object, ...]:
            return natural(edge.name), list(map(natural, ends(edge))), -(edge.reliability or 0)

        named: dict[str, Edge] = {}
        taken = {edge.name for edge in self.edges} | set(self.failing)
        copies: Counter[str] = Counter()
        for edge in sorted(self.edges, key=rank):
            name = stem = edge.name or ("->" if directed else "-").join(ends(edge))
            while not edge.name and (name in named or name in taken):
                copies[stem] += 1
                name = f"{stem}#{copies[stem] + 1}"
            if name in named or name in self.failing:
                other = "another edge" if name in named else "a node that can fail"
                later = max(edge.place, named.get(name, edge).place, key=lambda at: at.line or 0)
                later.error(f"{other} is named {name} too. Give this edge its own name.")
            named[name] = edge
        return named


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """Return a key that sorts e2 before e10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) * (index % 2), part) for index, part in enumerate(parts)], name


def read_edge_list(path: Path, place: Place) -> Network:
    """Read a network from a table. A row without `to` gives its `from` node's reliability."""
    graph = Network(path.stem)
    lines = read_columns(path, "network", _is_header, place.elsewhere(None), names_a_total)
    place.raise_problems()
    if not lines or not _is_header(lines[0].cells):
        at = lines[0].place if lines else place
        at.error("a network needs a header with the columns from, to and reliability")
        place.raise_problems()
    assert lines
    columns = _columns(lines[0])
    probabilities, rows = ProbabilityReader({}, place), []
    for cells, at in lines[1:]:
        row = {key: cells[index] if index < len(cells) else "" for key, index in columns.items()}
        if cells[0].startswith("#") and len(unspread(cells)) == 1:
            continue
        if any(unspread(cells[len(lines[0].cells) :])) and not names_a_total(cells):
            at.error("this row has more cells than the header. Is a decimal comma splitting one?")
        else:
            rows.append(EdgeRow(row, cells, at))
    heading = lines[0].cells[columns["reliability"]] if "reliability" in columns else ""
    rows = list(filter(_is_whole, data_rows(rows, heading)))
    edge_names = Spellings()
    spellings = _spellings((row[end] for row, _, _ in rows for end in ("from", "to")), place)
    failing = {}
    for row, _, at in rows:
        start, end = (
            row[k] and (read_name(spellings[row[k]], "a node", at) or "?") for k in ("from", "to")
        )
        value, what = row.get("reliability"), "the reliability"
        reliability = probabilities.probability(value, what, at) if value else None
        if end == start and reliability is not None:
            at.note(
                f"an edge from {start} to itself changes nothing. "
                "For the node's own reliability, leave `to` empty and unmerged."
            )
        if end:
            name = row.get("name") and read_name(row["name"], "an edge's name", at)
            graph.edges.append(Edge(start, end, reliability, edge_names(name or ""), at))
            graph.nodes |= {start, end}
        elif start in failing:
            at.error(f"the node {start} has a reliability already")
        else:
            graph.failing[start], failing[start] = reliability, at
    nodes = Names(sorted(graph.nodes), "nodes")
    for node in sorted(failing.keys() - graph.nodes)[:30]:
        failing[node].error(
            f"this row has no `to`, and no edge has the node {node}. {nodes.advice(node)}"
        )
    if not graph.edges and not place.problems:
        lines[0].place.error("there is no edge under this header")
    return graph


def _is_whole(row: EdgeRow) -> bool:
    """Whether a row is an edge or a node. If not, that is recorded."""
    values = row.values
    if broken := next((values[k] for k in ("from", "to") if _BROKEN.fullmatch(values[k])), None):
        row.place.error(f"{broken} is a spreadsheet's error, not a node. Mend the cell's formula.")
    elif not values["from"] or not (values["to"] or values.get("reliability")):
        row.place.error("this row needs `from` and `to`; or, for a node, `from` and `reliability`")
    else:
        return True
    return False


def _heading(cell: str) -> str:
    """Return a column's name without its unit, as in `Reliability (%)`."""
    return _UNIT.sub("", fold(cell))


def _is_header(cells: list[str]) -> bool:
    names = set(map(_heading, cells))
    return all(names.intersection(_COLUMNS[key]) for key in ("from", "to"))


def _columns(header: Line) -> dict[str, int]:
    meanings = {word: key for key, words in _COLUMNS.items() for word in words}
    columns: dict[str, int] = {}
    others = []
    for index, cell in enumerate(header.cells):
        # A column of just that name comes before one with a unit.
        plain = _heading(cell) in map(fold, header.cells) and _heading(cell) != fold(cell)
        if not plain and (key := meanings.get(_heading(cell))):
            if columns.setdefault(key, index) != index:
                header.place.error(f"there are two columns for `{key}`")
        elif cell:
            others.append(cell)
    if others and "reliability" not in columns:
        header.place.error(
            f"there is no column `reliability`. Is it {' or '.join(map(repr, others))}?"
        )
    elif others:
        header.place.note(f"these columns are not used: {', '.join(others)}")
    return columns


def _spellings(typed: Iterable[str], place: Place) -> dict[str, str]:
    """Return the node that each text means: one for all that look the same, and for 1 and 1.0.

    Letter case counts, since a and A may be two nodes.
    """
    # The plainest spelling is kept, whatever the order of the rows.
    texts = sorted(set(typed), key=lambda text: (text != appearance(text), len(text), text))
    spelling = Spellings()
    spellings = {t: spelling(fold(t) if re.fullmatch(r"-?[0-9]+[.,]0", t) else t) for t in texts}
    alike: dict[str, str] = {}
    for name in sorted(set(spellings.values())):
        if (first := alike.setdefault(fold(name), name)) != name:
            place.note(f"{first!r} and {name!r} are taken as two nodes")
    return spellings


def from_networkx(source: Any, place: Place) -> Network:
    """Read a networkx graph, with the attributes `reliability` and `name`. A node is its text."""
    graph, probabilities = Network(str(source.name or "network")), ProbabilityReader({}, place)

    def reliability(data: dict[str, object], what: str) -> float | None:
        value = data.get("reliability")
        return None if value is None else probabilities.probability(value, what, place)

    for node, data in source.nodes(data=True):
        if str(node) in graph.nodes:
            place.error(f"two nodes print as {node}. Relabel one.")
        graph.nodes.add(str(node))
        if data.get("reliability") is not None:
            graph.failing[str(node)] = reliability(data, f"the reliability of {node}")
    for start, end, data in source.edges(data=True):
        value = reliability(data, f"the reliability from {start} to {end}")
        graph.edges.append(Edge(str(start), str(end), value, str(data.get("name", "")), place))
    return graph

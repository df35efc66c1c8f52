"""The graph of each kind of model, as a figure. A very large one is cut to what is near its top."""

from collections.abc import Callable, Iterable, Sequence

from dfmlp.bdmp.model import model as bdmp
from dfmlp.dfm.formats.flowgraph import family_of, model_svg
from dfmlp.dfm.model.model import Model, shown_inputs, shown_nodes
from dfmlp.reporting.figure import Figure
from dfmlp.static.analyses.networks import Connection
from dfmlp.static.model import model as static
from dfmlp.support.drawing.graph import Box, Link, graph_svg
from dfmlp.support.drawing.palette import PALE_BLUE, PALE_GREY, PALE_ORANGE

MOST_BOXES = 150

_LEAVES = {bdmp.OnDemand: "inst", bdmp.Phase: "phase", bdmp.Multi: "multi", bdmp.Constant: "house"}


def flowgraph(model: Model, seconds: float) -> Figure:
    """Return the graph of a DFM model."""
    names = list(shown_nodes(model))
    caption = (
        "Round nodes follow a table or a rule. Square ones are left to chance: failure nodes are "
        "orange, and the others grey. An arrow's label is its lag in steps."
    )
    if len(names) > MOST_BOXES:
        near, cut = _nearest(
            top_nodes(model) or names[:1],
            lambda name: [n for n, _ in shown_inputs(model, model.nodes[name]) if n in model.nodes],
        )
        names, caption = [name for name in names if name in near], caption + (cut or _ONLY_CAUSES)
    if any(map(family_of, names)):
        caption += (
            " An arrow at a frame stands for one at each member. Between two frames it joins the "
            'members of the same index, or every pair if it says "all".'
        )
    return Figure("graph", caption, model_svg(model, names, seconds, bundle=True))


def top_nodes(model: Model) -> list[str]:
    """Return the nodes that a DFM top event names, as opposed to its helpers."""
    names: list[str] = []
    for name in dict.fromkeys(each.node for each in model.top):
        inputs = shown_inputs(model, model.nodes[name]) if name in model.helpers else [(name, 0)]
        names += (source for source, _ in inputs)
    return list(dict.fromkeys(names))


def tree(model: static.Model, top: static.Formula, seconds: float) -> Figure:
    """Return the graph of a fault tree or equations. A gate with gates inside is a "formula"."""
    gates = model._gates

    def inputs(name: str) -> list[str]:
        return list(dict.fromkeys(static.names_in(gates[name]))) if name in gates else []

    near, cut = _nearest(static.names_in(top), inputs)
    boxes = {
        name: Box(f"{name} ({_connective(gates[name])})", PALE_BLUE, True)
        if inputs(name)
        else Box(name, PALE_ORANGE if name in model.events else PALE_GREY, False)
        for name in near
    }
    links = [Link(source, name) for name in near for source in inputs(name)]
    for name in (name for name in near if name in gates and name in model.events):
        boxes[f"{name}\0"] = Box(f"{name} by itself", PALE_ORANGE, False)
        boxes[name] = Box(f"{name} (or)", PALE_BLUE, True)
        links.append(Link(f"{name}\0", name))
    caption = "Gates are round, and basic events are square. Arrows lead from causes to effects."
    return Figure("graph", caption + cut, graph_svg(model.name, boxes or _NOTHING, links, seconds))


def network(connection: Connection, seconds: float) -> Figure:
    """Return the graph of a network, which runs away from its source."""
    neighbours: dict[str, list[str]] = {node: [] for node in connection.graph.nodes}
    for edge in connection.edges.values():
        neighbours[edge.start].append(edge.end)
        neighbours[edge.end].append(edge.start)
    near, cut = _nearest([connection.source], neighbours.__getitem__, "source")
    ends = connection.source, connection.target
    boxes = {
        node: Box(
            node, PALE_BLUE if node in ends else PALE_GREY, node not in connection.graph.failing
        )
        for node in near
    }
    names: dict[tuple[str, str], list[str]] = {}
    for name, (start, end, *_) in connection.edges.items():
        if start in near and end in near:
            backward = not connection.directed and near[start] > near[end]
            names.setdefault((end, start) if backward else (start, end), []).append(name)
    links = [
        Link(*pair, ", ".join(own) * (len(near) < 20), arrow=connection.directed)
        for pair, own in names.items()
    ]
    caption = "The source and the target are blue. A square node can fail."
    return Figure("graph", caption + cut, graph_svg(connection.graph.name, boxes, links, seconds))


def triggered_tree(model: bdmp.Model, seconds: float) -> Figure:
    """Return the graph of a BDMP."""
    nodes, triggers = model._graph.nodes, model._graph.triggers

    def causes(name: str) -> list[str]:
        return [
            *bdmp.inputs_of(nodes[name]),
            *([triggers[name].origin] if name in triggers else []),
        ]

    def box(name: str, node: bdmp.Node) -> Box:
        if isinstance(node, bdmp.Vote):
            return Box(f"{name} ({_vote(node.needed, len(node.inputs))})", PALE_BLUE, True)
        if isinstance(node, bdmp.PriorityAnd):
            return Box(f"{name} (pand)", PALE_BLUE, True)
        kind = _LEAVES.get(type(node))
        return Box(f"{name} ({kind})" if kind else name, PALE_ORANGE, False)

    near, cut = _nearest([model.top], causes)
    links = [Link(source, name) for name in near for source in bdmp.inputs_of(nodes[name])]
    links += (
        Link(each.origin, target, "inverted" * each.inverted, dashed=True)
        for target, each in triggers.items()
    )
    caption = "Gates are round, and leaves are square. A dashed arrow is a trigger."
    boxes = {name: box(name, nodes[name]) for name in near}
    return Figure("graph", caption + cut, graph_svg(model.name, boxes, links, seconds))


_ONLY_CAUSES = " Only the nodes that bear on the top event are drawn."
_NOTHING = {"": Box("no events", PALE_GREY, False)}


def _nearest(
    roots: Iterable[str], inputs: Callable[[str], Sequence[str]], root: str = "top event"
) -> tuple[dict[str, int], str]:
    """Return the nearest names with their distances, and a sentence if there were more."""
    distances = dict.fromkeys(roots, 0)
    queue = list(distances)
    for name in queue:
        if len(queue) > MOST_BOXES:
            kept = {name: distances[name] for name in queue[:MOST_BOXES]}
            return kept, f" Only the {MOST_BOXES} that are nearest to the {root} are drawn."
        fresh = [each for each in dict.fromkeys(inputs(name)) if each not in distances]
        distances |= dict.fromkeys(fresh, distances[name] + 1)
        queue += fresh
    return distances, ""


def _connective(formula: static.Formula) -> str:
    if not isinstance(formula, static.Gate):
        return "same as"
    if any(isinstance(each, static.Gate) for each in formula.arguments):
        return "formula"
    is_vote = formula.kind == "atleast"
    return _vote(formula.least, len(formula.arguments)) if is_vote else formula.kind


def _vote(needed: int, inputs: int) -> str:
    return "or" if needed == 1 else "and" if needed == inputs else f"{needed} of {inputs}"

"""Draws a DFM model: round nodes have tables, square ones do not, and arrows show lags."""

from collections import defaultdict
from collections.abc import Iterable

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, inputs_of
from dfmlp.support.drawing.graph import Box, Link, graph_svg
from dfmlp.support.drawing.palette import PALE_BLUE, PALE_GREY, PALE_ORANGE


def model_svg(model: Model, names: Iterable[str] | None = None) -> str:
    """All the nodes, or some. Within a step, causes stand to the left of their effects."""
    boxes = {}
    lags: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for name in names or model.nodes:
        node = model.nodes[name]
        inputs = inputs_of(node)
        fill = PALE_BLUE if inputs else PALE_ORANGE if isinstance(node, FailureNode) else PALE_GREY
        boxes[name] = Box(name, fill, bool(inputs))
        for source, lag in inputs:
            lags[source, name].append(lag)
    links = [
        Link(*ends, ", ".join(str(-lag) for lag in sorted(own)) * any(own), dashed=all(own))
        for ends, own in lags.items()
    ]
    return graph_svg(model.name, boxes, links)

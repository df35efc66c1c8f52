"""Draws a model as SVG: round nodes have tables, square ones do not, and arrows show lags."""

import graphlib
import math
import statistics
from collections import defaultdict
from html import escape

from dfmlp.model.model import Model
from dfmlp.model.nodes import FailureNode, OpenNode, TableNode

_HEIGHT, _ROW, _GAP, _MARGIN, _LETTER = 30, 78, 80, 50, 7.6
_INK, _LAGGED, _TABLE, _FAILURE, _RANDOM = "#222", "#0072b2", "#e8f1f8", "#fbe3cf", "#eeeeee"


def model_svg(model: Model) -> str:
    """Causes stand to the left of their effects within a step, and arrows with a lag are dashed."""
    inputs = {
        name: [(n, lag) for n, lag in node.inputs if n in model.nodes]
        if isinstance(node, TableNode | OpenNode)
        else []
        for name, node in model.nodes.items()
    }
    halves = {name: max(24, len(name) * _LETTER / 2 + 12) for name in model.nodes}
    columns = _columns(inputs)
    tallest = max(map(len, columns))
    places: dict[str, tuple[float, float]] = {}
    left = float(_MARGIN)
    for column in columns:
        half = max(halves[name] for name in column)
        for row, name in enumerate(column):
            places[name] = left + half, _MARGIN + 25 + (row + (tallest - len(column)) / 2) * _ROW
        left += 2 * half + _GAP
    lags: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for name, own in inputs.items():
        for source, lag in own:
            lags[source, name].append(lag)
    shapes = [_arrow(*pair, own, places, halves) for pair, own in lags.items()]
    for name, node in model.nodes.items():
        (x, y), half = places[name], halves[name]
        fill = _TABLE if inputs[name] else _FAILURE if isinstance(node, FailureNode) else _RANDOM
        shapes.append(
            f'<rect x="{x - half:.0f}" y="{y - _HEIGHT / 2:.0f}" width="{2 * half:.0f}" '
            f'height="{_HEIGHT}" rx="{15 * bool(inputs[name])}" fill="{fill}" stroke="{_INK}"/>'
            f'<text x="{x:.0f}" y="{y + 4.5:.0f}">{escape(name)}</text>'
        )
    width, height = left - _GAP + _MARGIN, 2 * _MARGIN + 50 + (tallest - 1) * _ROW
    heads = "".join(
        f'<marker id="head{colour[1:]}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="7" '
        f'markerHeight="7" orient="auto"><path d="M0 0L10 5L0 10z" fill="{colour}"/></marker>'
        for colour in (_INK, _LAGGED)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{width:.0f}" role="img" font-family="sans-serif" font-size="13" '
        f'text-anchor="middle">\n<title>{escape(model.name)}</title>\n<defs>{heads}</defs>\n'
        f'<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def _columns(inputs: dict[str, list[tuple[str, int]]]) -> list[list[str]]:
    instant = {name: [n for n, lag in own if lag == 0] for name, own in inputs.items()}
    try:
        order = list(graphlib.TopologicalSorter(instant).static_order())
    except graphlib.CycleError:  # only a faulty clause file has one
        order = list(inputs)
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = max(
            (depth.get(n, 0) + 1 for n in instant[name]), default=int(bool(inputs[name]))
        )
    neighbours = {name: {n for n, _ in own} for name, own in inputs.items()}
    for name, own in inputs.items():
        for source, _ in own:
            neighbours[source].add(name)
    for name in order:  # an independent node stands just before its first user
        if not inputs[name] and neighbours[name]:
            depth[name] = min(depth[user] for user in neighbours[name]) - 1
    columns = [[n for n in inputs if depth[n] == d] for d in sorted(set(depth.values()))]
    for column in columns * 4:  # the barycentre heuristic, to uncross the arrows
        rows = {n: i - (len(c) - 1) / 2 for c in columns for i, n in enumerate(c)}
        column.sort(key=lambda n: statistics.fmean(rows[x] for x in neighbours[n] | {n}))
    return columns


def _arrow(
    source: str,
    target: str,
    lags: list[int],
    places: dict[str, tuple[float, float]],
    halves: dict[str, float],
) -> str:
    (x0, y0), (x1, y1) = places[source], places[target]
    if source == target:
        top = y0 - _HEIGHT / 2
        path = f"M{x0 - 10:.0f} {top:.0f}c-16 -30 36 -30 20 0"
        label = x0 + 27, top - 12
    else:
        # Long and backward arrows bow, to pass the nodes between and each other.
        length = math.hypot(x1 - x0, y1 - y0)
        direct = 0 < x1 - x0 < halves[source] + halves[target] + 1.9 * _GAP
        bow = 0 if direct else min(110, 45 + length / 8) / length
        xc, yc = (x0 + x1) / 2 + (y1 - y0) * bow, (y0 + y1) / 2 - (x1 - x0) * bow
        (xa, ya), (xb, yb) = (_edge(places[n], halves[n], xc, yc) for n in (source, target))
        path = f"M{xa:.0f} {ya:.0f}Q{xc:.0f} {yc:.0f} {xb:.0f} {yb:.0f}"
        label = (xa + 2 * xc + xb) / 4, (ya + 2 * yc + yb) / 4 - 5
    colour = _LAGGED if any(lags) else _INK
    line = (
        f'<path d="{path}" fill="none" stroke="{colour}" marker-end="url(#head{colour[1:]})"'
        + ' stroke-dasharray="5 3"' * all(lags)
        + "/>"
    )
    text = ", ".join(str(-lag) for lag in sorted(lags))
    return (
        line
        + f'<text x="{label[0]:.0f}" y="{label[1]:.0f}" fill="{colour}">{text}</text>' * any(lags)
    )


def _edge(centre: tuple[float, float], half: float, x: float, y: float) -> tuple[float, float]:
    """Where the way from a node's centre to a point leaves the node."""
    dx, dy = x - centre[0], y - centre[1]
    scale = 1 / max(abs(dx) / half, abs(dy) / (_HEIGHT / 2), 1e-9)
    return centre[0] + dx * scale, centre[1] + dy * scale

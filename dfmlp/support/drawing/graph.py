"""Draws boxes and the links between them as SVG, in layers from left to right."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dfmlp.support.drawing.palette import BLUE, INK
from dfmlp.support.drawing.svg import LETTER, svg_document, svg_text
from dfmlp.support.graphs import strong_components

_HEIGHT, _ROW, _DENSE_ROW, _GAP, _MARGIN = 30, 78, 66, 80, 50
_MOST_ROOMY_ROWS = 5
_BOWS = (1, -1, 1.7, -1.7, 0.4, -0.4, 2.5, -2.5)  # times the usual, the best liked first

_Point = tuple[float, float]


class Box(NamedTuple):
    """A rounded box is one that its links decide."""

    label: str
    fill: str
    rounded: bool


class Link(NamedTuple):
    """A loop is drawn with its dashed links pointing back."""

    source: str
    target: str
    label: str = ""
    dashed: bool = False
    arrow: bool = True


def graph_svg(
    title: str,
    boxes: Mapping[str, Box],
    links: Sequence[Link],
    depth: Mapping[str, int] | None = None,
) -> str:
    """Links to boxes that are not there are left out. `depth` chooses each box's layer."""
    links = [link for link in links if link.source in boxes and link.target in boxes]
    halves = {name: max(24, len(box.label) * LETTER / 2 + 12) for name, box in boxes.items()}
    layers = _layers(depth or _depths(boxes, links), links)
    tallest = max(map(len, layers))
    pitch = _ROW if tallest <= _MOST_ROOMY_ROWS else _DENSE_ROW
    places: dict[str, _Point] = {}
    left = float(_MARGIN)
    for layer in layers:
        half = max(halves[name] for name in layer)
        for row, name in enumerate(layer):
            places[name] = left + half, _MARGIN + 25 + (row + (tallest - len(layer)) / 2) * pitch
        left += 2 * half + _GAP
    heads = "".join(
        f'<marker id="head{colour[1:]}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="7" '
        f'markerHeight="7" orient="auto"><path d="M0 0L10 5L0 10z" fill="{colour}"/></marker>'
        for colour in (INK, BLUE)
    )
    shapes = [f"<defs>{heads}</defs>", *(_line(link, places, halves) for link in links)]
    for name, box in boxes.items():
        (x, y), half = places[name], halves[name]
        shapes.append(
            f'<rect x="{x - half:.0f}" y="{y - _HEIGHT / 2:.0f}" width="{2 * half:.0f}" '
            f'height="{_HEIGHT}" rx="{15 * box.rounded}" fill="{box.fill}" stroke="{INK}"/>'
            + svg_text(box.label, x, y)
        )
    width, height = left - _GAP + _MARGIN, 2 * _MARGIN + 50 + (tallest - 1) * pitch
    return svg_document(title, width, height, shapes)


def _depths(boxes: Mapping[str, Box], links: Sequence[Link]) -> dict[str, int]:
    sources: dict[str, list[str]] = {name: [] for name in boxes}
    for link in links:
        sources[link.target] += [link.source] * (not link.dashed)
    for link in links:  # a dashed link points forward too, unless it closes a loop
        if link.dashed:
            earlier = strong_components([link.source], sources.__getitem__)
            if not any(link.target in loop for loop in earlier):
                sources[link.target].append(link.source)
    depth: dict[str, int] = {}
    for loop in strong_components(boxes, sources.__getitem__):
        for name in loop:
            deepest = (depth[n] + 1 for n in sources[name] if n in depth)
            depth[name] = max(deepest, default=int(boxes[name].rounded))
    for name, box in boxes.items():  # an independent box stands just before its first user
        users = [link.target for link in links if link.source == name and not box.rounded]
        if users and not sources[name]:
            depth[name] = min(depth[user] for user in users) - 1
    return {name: depth[name] for name in boxes}


def _layers(depth: Mapping[str, int], links: Sequence[Link]) -> list[list[str]]:
    neighbours: dict[str, set[str]] = {name: set() for name in depth}
    for link in links:
        neighbours[link.target].add(link.source)
        neighbours[link.source].add(link.target)
    layers = [[n for n in depth if depth[n] == d] for d in sorted(set(depth.values()))]
    for layer in layers * 4:  # the barycentre heuristic, to uncross the links
        rows = {n: i - (len(c) - 1) / 2 for c in layers for i, n in enumerate(c)}
        layer.sort(key=lambda n: statistics.fmean(rows[x] for x in neighbours[n] | {n}))
    return layers


def _line(link: Link, places: Mapping[str, _Point], halves: Mapping[str, float]) -> str:
    source, target = link.source, link.target
    (x0, y0), (x1, y1) = places[source], places[target]
    if source == target:
        top = y0 - _HEIGHT / 2
        path = f"M{x0 - 10:.0f} {top:.0f}c-16 -30 36 -30 20 0"
        label = x0 + 27, top - 16
    else:
        length = math.hypot(x1 - x0, y1 - y0)
        direct = x0 < x1 and not any(x0 < x < x1 for x, _ in places.values())
        # Long and backward links bow, to pass the boxes between and each other.
        usual = 0 if direct else min(110, 45 + length / 8) / length
        controls = [
            ((x0 + x1) / 2 + (y1 - y0) * usual * share, (y0 + y1) / 2 - (x1 - x0) * usual * share)
            for share in _BOWS[: 1 if direct else None]
        ]
        xc, yc = min(controls, key=lambda control: _hits(link, control, places, halves))
        (xa, ya), (xb, yb) = (_edge(places[n], halves[n], xc, yc) for n in (source, target))
        if direct:
            xa, ya, xb, yb = (
                x0 + halves[source],
                y0,
                x1 - halves[target],
                y1 + (y0 - y1) / length * 9,
            )
            xc, yc = (xa + xb) / 2, (ya + yb) / 2
        path = f"M{xa:.0f} {ya:.0f}Q{xc:.0f} {yc:.0f} {xb:.0f} {yb:.0f}"
        label = (xa + 2 * xc + xb) / 4, (ya + 2 * yc + yb) / 4 - 10
    colour = BLUE if link.dashed else INK
    return (
        f'<path d="{path}" fill="none" stroke="{colour}"'
        + f' marker-end="url(#head{colour[1:]})"' * link.arrow
        + ' stroke-dasharray="5 3"' * link.dashed
        + "/>"
        + svg_text(link.label, *label, f' fill="{BLUE}"') * bool(link.label)
    )


def _hits(
    link: Link, control: _Point, places: Mapping[str, _Point], halves: Mapping[str, float]
) -> int:
    """How often a bow runs into other boxes, or the room for their loops, or off the page."""
    ends = link.source, link.target
    heights = [y for _, y in places.values()]
    low, high, hits = min(heights) - _MARGIN, max(heights) + _MARGIN, 0
    corners = list(zip(places[link.source], control, places[link.target], strict=True))
    for t in (step / 24 for step in range(1, 24)):
        x, y = ((1 - t) ** 2 * a + 2 * t * (1 - t) * b + t**2 * c for a, b, c in corners)
        hits += 10 * (x < 0 or not low < y < high) + sum(
            abs(x - own[0]) < halves[name] + 4 and -1.4 < (y - own[1]) / _HEIGHT < 0.7
            for name, own in places.items()
            if name not in ends
        )
    return hits


def _edge(centre: _Point, half: float, x: float, y: float) -> _Point:
    """Where the way from a box's centre to a point leaves the box."""
    dx, dy = x - centre[0], y - centre[1]
    scale = 1 / max(abs(dx) / half, abs(dy) / (_HEIGHT / 2), 1e-9)
    return centre[0] + dx * scale, centre[1] + dy * scale

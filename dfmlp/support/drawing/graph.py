"""Draws boxes and the links between them as SVG, where Graphviz places them.

Graphviz is told only numbers and sizes, and the shapes are written here. So no name can be read as
its markup, and the picture does not depend on the fonts of the machine.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dfmlp.support.drawing import svg
from dfmlp.support.drawing.graphviz import laid_out
from dfmlp.support.drawing.palette import BLUE, GREY, INK
from dfmlp.support.graphs import strong_components

SECONDS = 60.0

_WIDEST_LABEL = 260
_MARGIN = 8
_TALLEST_STACK = 12  # members in one column
_MANY_LINKS = 300  # beyond which Graphviz is told to try less hard


class Box(NamedTuple):
    """A node of a graph. The boxes of one `group` stand together, in a frame with that name.

    A box with `members` is such a frame itself, and its links stand for those of all its members.
    """

    label: str
    fill: str
    rounded: bool
    group: str = ""
    members: tuple["Box", ...] = ()


class Link(NamedTuple):
    """An edge of a graph. In a loop, a `dashed` edge is the one that points backwards."""

    source: str
    target: str
    label: str = ""
    dashed: bool = False
    arrow: bool = True


def graph_svg(
    title: str, boxes: Mapping[str, Box], links: Sequence[Link], seconds: float = SECONDS
) -> str:
    """Return a graph that runs from left to right. Links to boxes that it lacks are left out."""
    links = [link for link in links if link.source in boxes and link.target in boxes]
    groups = list(dict.fromkeys(box.group for box in boxes.values() if box.group))
    backward = _closing_loops(boxes, links)
    layout = laid_out("\n".join(_dot(boxes, links, groups, backward)), seconds)
    [(left, bottom), (right, top)] = _pairs(layout["bb"])
    placed = {each["name"]: each for each in layout.get("objects", ())}

    def points(text: str) -> list[svg.Point]:
        return [(x - left + _MARGIN, top - y + _MARGIN) for x, y in _pairs(text)]

    shapes: list[str] = []
    for number, group in enumerate(groups):
        (x0, y1), (x1, y0) = points(placed[f"cluster{number}"]["bb"])
        shapes += _frame(group, x0, y0, x1 - x0, y1 - y0)
    for edge in sorted(layout.get("edges", ()), key=lambda edge: int(edge["id"])):
        link = links[int(edge["id"])]
        way = points(edge.get("pos", ""))
        if link in backward:
            way[link.arrow :] = reversed(way[link.arrow :])
        shapes += _link(link, way, points(edge.get("lp", "")))
    for number, box in enumerate(boxes.values()):
        shapes += _box(box, *points(placed[f"n{number}"]["pos"])[0])
    return svg.document(title, right - left + 2 * _MARGIN, top - bottom + 2 * _MARGIN, shapes)


def _closing_loops(boxes: Mapping[str, Box], links: Sequence[Link]) -> set[Link]:
    """Return the dashed links that close a loop. Graphviz would turn any link of it around."""
    sources: dict[str, list[str]] = {name: [] for name in boxes}
    closing = set()
    for link in sorted(links, key=lambda link: link.dashed):
        earlier = strong_components([link.source], sources.__getitem__) if link.dashed else []
        if link.source != link.target and any(link.target in loop for loop in earlier):
            closing.add(link)
        else:
            sources[link.target].append(link.source)
    return closing


def _dot(
    boxes: Mapping[str, Box], links: Sequence[Link], groups: Sequence[str], backward: set[Link]
) -> Iterator[str]:
    """Yield the lines of the graph in the DOT language, with blank space for every label."""
    numbers = {name: number for number, name in enumerate(boxes)}
    yield "digraph { rankdir=LR; nodesep=0.14; ranksep=0.5; newrank=true"
    if len(links) > _MANY_LINKS:
        yield "nslimit=2; nslimit1=2; mclimit=0.3"
    yield 'node [shape=box, fixedsize=true, label=""]; edge [arrowsize=0.7]'
    for name, box in boxes.items():
        width, height = _size(box)
        yield f"n{numbers[name]} [width={width / 72:.3f}, height={height / 72:.3f}]"
    for number, group in enumerate(groups):
        members = " ".join(f"n{numbers[name]}" for name in boxes if boxes[name].group == group)
        yield f"subgraph cluster{number} {{ label={_space(group + '  ')}; {members} }}"
    pairs = Counter(frozenset(link[:2]) for link in links)
    for number, link in enumerate(links):
        tail, head, way = numbers[link.source], numbers[link.target], "forward"
        if link in backward:
            tail, head, way = head, tail, "back"
        keys = [f"id={number}", f"weight={1 if link.dashed else 4}"]
        keys += [f"dir={way if link.arrow else 'none'}"]
        if link.label or pairs[frozenset(link[:2])] > 1:  # room for one keeps two links apart
            keys.append(f"label={_space(link.label)}")
        yield f"n{tail} -> n{head} [{', '.join(keys)}]"
    yield "}"


def _space(label: str) -> str:
    size = f'width="{min(svg.text_width(label) + 6, 9999):.0f}" height="{svg.LINE_HEIGHT}"'
    return f'<<table border="0" fixedsize="true" {size}><tr><td></td></tr></table>>'


def _pairs(text: str) -> list[svg.Point]:
    """Return the points in one of Graphviz's attributes. An arrow's tip comes first."""
    numbers = [float(each) for each in text.replace(",", " ").split() if each not in ("e", "s")]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _grid(box: Box) -> tuple[int, int, float, float]:
    """Return the columns and rows in which a box's members stand, and the room for each."""
    columns = math.ceil(math.sqrt(len(box.members) / _TALLEST_STACK))
    widths, heights = zip(*map(_size, box.members), strict=True)
    return columns, math.ceil(len(box.members) / columns), max(widths) + 4, max(heights) + 4


def _size(box: Box) -> tuple[float, float]:
    if box.members:
        columns, rows, width, height = _grid(box)
        return max(columns * width, 1.1 * svg.text_width(box.label)) + 10, rows * height + 29
    lines = svg.wrapped(box.label, _WIDEST_LABEL)
    return max(24, *map(svg.text_width, lines)) + 18, len(lines) * svg.LINE_HEIGHT + 10


def _box(box: Box, x: float, y: float) -> Iterator[str]:
    (width, height), lines = _size(box), svg.wrapped(box.label, _WIDEST_LABEL)
    corner = x - width / 2, y - height / 2
    if box.members:
        yield from _frame(box.label, *corner, width, height)
        columns, rows, across, down = _grid(box)
        for number, member in enumerate(box.members):
            column, row = divmod(number, rows)
            place = x + (column - (columns - 1) / 2) * across, corner[1] + 24 + (row + 0.5) * down
            yield from _box(member, *place)
        return
    yield svg.rect(*corner, width, height, box.fill, stroke=INK, rx=10 * box.rounded)
    for row, words in enumerate(lines):
        yield svg.text(words, x, y + (row - (len(lines) - 1) / 2) * svg.LINE_HEIGHT)


def _frame(name: str, x: float, y: float, width: float, height: float) -> Iterator[str]:
    yield svg.rect(x, y, width, height, "#f7f8f9", stroke="#aab1b8", rx=6)
    yield svg.text(name, x + width / 2, y + 13, fill=GREY, font_weight="bold")


def _link(link: Link, points: list[svg.Point], label: list[svg.Point]) -> Iterator[str]:
    if not points:  # Graphviz found no way for it
        return
    colour = BLUE if link.dashed else GREY
    tip, (first, *rest) = points[0], points[link.arrow :]
    curve = f"M{svg.coordinates([first])}C{svg.coordinates(rest)}"
    yield svg.path(curve, colour, stroke_dasharray="5 3" * link.dashed)
    if link.arrow:
        x, y = rest[-1]
        angle = math.atan2(tip[1] - y, tip[0] - x)
        dx, dy = 3 * math.sin(angle), -3 * math.cos(angle)
        yield svg.line([(x + dx, y + dy), tip, (x - dx, y - dy)], "none", colour)
    for place in label if link.label else ():
        yield svg.text(link.label, *place, fill=BLUE)

"""Draws a replayed implicant as a grid of nodes against time steps."""

from dfmlp.dfm.analyses.replay import Replay, marked_cells
from dfmlp.support.drawing.palette import BLUE, PALE_BLUE, PALE_GREY, PALE_ORANGE, VERMILLION
from dfmlp.support.drawing.svg import document as svg_document
from dfmlp.support.drawing.svg import text as svg_text
from dfmlp.support.results.summary import spread

MOST_ROWS = 16
_MOST_TIMES = 12
_ROW = 24


def timeline_svg(title: str, replay: Replay, usual: Replay) -> str:
    """The rows go from causes to effects. `usual` is the replay of no implicant at all."""
    cells = marked_cells(replay)
    marked = [(n, t) for n, row in cells.items() for t, c in row.items() if c.cause or c.effect]
    steps = range(replay.model.start, 1)
    times = sorted(
        {*spread(steps, _MOST_TIMES), *spread(sorted({t for _, t in marked}), _MOST_TIMES)}
    )
    causes = [n for n, row in cells.items() if any(c.cause for c in row.values())]
    effects = [n for n, row in cells.items() if any(c.effect for c in row.values())]

    forced = {
        node: [t for t, states in row.items() if len(states) == 1 < len(usual.timeline[node][t])]
        for node, row in replay.timeline.items()
    }
    others = [node for node in cells if forced[node] and node not in {*causes, *effects}]
    room = max(0, MOST_ROWS - len({*causes, *effects}))
    kept = sorted(others, key=lambda node: -len(forced[node]))[:room]
    kept.sort(key=lambda node: forced[node][0])
    nodes = [*(node for node in causes if node not in effects), *kept, *effects]
    left = 8 * max(len("time"), *map(len, nodes), 0) + 16
    width = max([48, *(8 * len(cells[n][t].text) + 14 for n in nodes for t in times)])
    name = "end"
    shapes = [svg_text("time", left - 8, _ROW / 2, name)]
    shapes += (svg_text(str(t), left + (i + 0.5) * width, _ROW / 2) for i, t in enumerate(times))
    for row, node in enumerate(nodes, 1):
        shapes.append(svg_text(node, left - 8, (row + 0.5) * _ROW, name))
        for column, time in enumerate(times):
            cell, x = cells[node][time], left + column * width
            fill = PALE_GREY if len(replay.timeline[node][time]) == 1 else "white"
            fill = PALE_ORANGE if cell.cause else PALE_BLUE if cell.effect else fill
            edge = BLUE if cell.effect else VERMILLION if cell.cause else "#ccc"
            shapes.append(
                f'<rect x="{x + 1:.0f}" y="{row * _ROW + 1}" width="{width - 3:.0f}" '
                f'height="{_ROW - 3}" fill="{fill}" stroke="{edge}"/>'
                + svg_text(cell.text, x + width / 2, (row + 0.5) * _ROW)
            )
    return svg_document(title, left + len(times) * width + 2, (len(nodes) + 1) * _ROW, shapes)

"""The first screen of a report as one picture, for a slide or a README."""

from dfmlp.reporting import wording
from dfmlp.reporting.figure import WIDE, Figure
from dfmlp.reporting.findings import Findings, Ranking
from dfmlp.support.drawing import svg
from dfmlp.support.drawing.palette import BLUE, GREY, INK, VERMILLION

_MARGIN = 16
_COLUMN = WIDE / 2 - 2 * _MARGIN


class _Column:
    """Shapes that stand one under another."""

    def __init__(self, left: float, top: float, width: float = _COLUMN) -> None:
        self.left, self.top, self.width = left, top, width
        self.shapes: list[str] = []

    def write(self, text: str, size: int = 13, fill: str = INK, bold: bool = False) -> None:
        style = {"font_size": size, "fill": fill, "font_weight": "bold" * bold}
        for words in svg.wrapped(text, self.width, size * (1.07 if bold else 1)) if text else ():
            self.top += 1.3 * size
            self.shapes.append(
                svg.text(words, self.left, self.top - 0.3 * size - 4, "start", **style)
            )

    def rank(self, ranking: Ranking, colour: str) -> None:
        self.write(ranking.title, 14, bold=True)
        whole = self.width
        for entry in ranking.entries:
            self.top += 5
            self.width = whole - 50
            self.write(entry.label)
            self.width = whole
            if entry.share is not None:
                words, right = wording.share(entry.share), self.left + whole
                self.shapes.append(svg.text(words, right, self.top - 8, "end", font_weight="bold"))
                for share, fill in (1, "#e6e9ec"), (entry.share, colour):
                    self.shapes.append(svg.rect(self.left, self.top + 1, whole * share, 5, fill))
                self.top += 6
        self.top += 8
        self.write(ranking.remark, 11, GREY)


def poster(found: Findings) -> Figure:
    """Return the first screen as one figure, which is named "findings"."""
    headline, lefts = found.headline, (_MARGIN, WIDE / 2 + _MARGIN)
    title = _Column(_MARGIN, 10, WIDE - 2 * _MARGIN)
    title.write(found.title, 20, bold=True)
    title.write(headline.alert, 14, VERMILLION, bold=True)
    event, risk = (_Column(left, title.top + 18) for left in lefts)
    event.write("The top event", fill=GREY, bold=True)
    event.write(headline.event, 16)
    event.write(headline.about, 12, GREY)
    risk.write(headline.measure, fill=GREY, bold=True)
    value = headline.probability
    risk.write("Not known" if value is None else wording.probability(value), 30, bold=True)
    risk.write(wording.odds(value or 0))
    risk.write(" ".join(headline.qualifiers), fill=VERMILLION, bold=True)
    risk.write(headline.spread, 12, GREY)
    end = max(event.top, risk.top) + 10
    panel = svg.rect(6, title.top + 8, WIDE - 12, end - title.top - 8, "#f1f6fa", rx=6)
    columns = [title, event, risk]
    for ranking, left, colour in zip(headline.rankings, lefts, (VERMILLION, BLUE), strict=False):
        columns.append(_Column(left, end + 12))
        columns[-1].rank(ranking, colour)
    shapes = [panel, *(shape for column in columns for shape in column.shapes)]
    caption = f"The findings on {found.title}"
    height = max(end, *(column.top for column in columns)) + 12
    return Figure("findings", caption, svg.document(caption, WIDE, height, shapes))

"""SVG elements as text. Whatever a user wrote is escaped here, and so stays text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape

Point = tuple[float, float]

FONT_SIZE = 13
LINE_HEIGHT = 16

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EMS = {
    **dict.fromkeys("ijl.,:;|!' ", 0.3),
    **dict.fromkeys("frtI[]()-/", 0.4),
    **dict.fromkeys("mwMW%@…", 0.95),
}


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """Return about the width of a line, on the wide side. No font is read, so it never varies."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1.05
        return _EMS.get(letter, 0.75 if letter.isupper() or letter in "=<>&+#^" else 0.61)

    return size * sum(map(ems, text))


def wrapped(text: str, width: float, size: float = FONT_SIZE) -> list[str]:
    """Return a text as lines of at most this width. A word that is too long is broken."""
    lines = [""]
    for word in re.findall(r"[^ \n=,]*[ \n=,]+|[^ \n=,]+", text):
        for piece in [word] if text_width(word.rstrip(), size) <= width else word:
            if lines[-1] and text_width((lines[-1] + piece).rstrip(), size) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def document(title: str, width: float, height: float, shapes: Iterable[str]) -> str:
    """Return a whole SVG file. It has a white ground, so that it reads on a dark page too."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{width:.0f}" role="img" font-family="Arial, Helvetica, sans-serif" '
        f'font-size="{FONT_SIZE}" fill="#222">\n<title>{_escaped(title)}</title>\n'
        f'<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def text(words: str, x: float, y: float, anchor: str = "middle", **style: object) -> str:
    """Return one line, whose middle is at the height y. `anchor` is "start", "middle" or "end"."""
    place = f'x="{x:.0f}" y="{y + 4.5:.0f}" text-anchor="{anchor}"'
    return f"<text {place}{_attributes(style)}>{_escaped(words)}</text>"


def rect(x: float, y: float, width: float, height: float, fill: str, **style: object) -> str:
    """Return a rectangle, from its top left corner."""
    place = f'x="{x:.1f}" y="{y:.1f}" width="{max(width, 0):.1f}" height="{height:.1f}"'
    return f'<rect {place} fill="{fill}"{_attributes(style)}/>'


def line(points: Sequence[Point], stroke: str, fill: str = "none", **style: object) -> str:
    """Return straight lines through some points."""
    return path(f"M{coordinates(points)}", stroke, fill, **style)


def path(commands: str, stroke: str, fill: str = "none", **style: object) -> str:
    """Return a path element, from the `commands` of its `d` attribute."""
    return f'<path d="{commands}" stroke="{stroke}" fill="{fill}"{_attributes(style)}/>'


def dot(x: float, y: float, fill: str, radius: float = 3) -> str:
    """Return a small disc."""
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}"/>'


def coordinates(points: Iterable[Point]) -> str:
    """Return points as a path writes them."""
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _attributes(style: dict[str, object]) -> str:
    return "".join(f' {key.replace("_", "-")}="{value}"' for key, value in style.items() if value)


def _escaped(words: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", words))

"""What the drawings that dfmlp makes itself have in common."""

from collections.abc import Iterable
from html import escape

LETTER = 7.6  # about the width of one


def svg_document(title: str, width: float, height: float, shapes: Iterable[str]) -> str:
    """On white, so that it reads on a dark page too. Text is centred on its place."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{width:.0f}" role="img" font-family="sans-serif" font-size="13" '
        f'text-anchor="middle">\n<title>{escape(title)}</title>\n'
        f'<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(shapes) + "\n</svg>\n"
    )


def svg_text(text: str, x: float, y: float, attributes: str = "") -> str:
    """One line, with its middle at the height y."""
    return f'<text x="{x:.0f}" y="{y + 4.5:.0f}"{attributes}>{escape(text)}</text>'

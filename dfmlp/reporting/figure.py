"""A picture that a page, a notebook and a file can all hold."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from dfmlp.support.files.saving import save_file

WIDE, NARROW = 760, 340  # pixels, for a desk or paper and for a phone


@dataclass(frozen=True)
class Figure:
    """One figure of a report. `svg` is the text of a whole SVG file."""

    name: str
    caption: str
    svg: str = field(repr=False)
    _narrow_svg: str = field(default="", repr=False)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save it as SVG. An existing file is replaced only with `force`."""
        save_file(Path(path), self.svg.encode(), force)

    def _repr_svg_(self) -> str:
        return self.svg


def at_both_widths(name: str, caption: str, draw: Callable[[int], str]) -> Figure:
    """Return a figure that is drawn again for a phone, where shrinking would make its text tiny."""
    return Figure(name, caption, draw(WIDE), draw(NARROW))

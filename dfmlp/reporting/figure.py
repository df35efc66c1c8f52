"""A picture that a page, a notebook and a file can all hold."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from dfmlp.support.files.saving import save_file


@dataclass(frozen=True)
class Figure:
    """One figure of a report. `svg` is the text of a whole SVG file."""

    name: str
    caption: str
    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save it as SVG. An existing file is replaced only with `force`."""
        save_file(Path(path), self.svg.encode(), force)

    def _repr_svg_(self) -> str:
        return self.svg

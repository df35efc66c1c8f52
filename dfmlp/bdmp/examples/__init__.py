"""The bundled BDMPs, which `load` finds by name."""

import os
from pathlib import Path

MISSION_TIME = 8760.0  # a year: the examples' rates are per hour


def example_paths() -> dict[str, Path]:
    """Each example's file, by its name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.bdmp"))}


def title(path: Path) -> str:
    """An example's first line is a comment that says what it is."""
    return path.read_text(encoding="utf-8").partition("\n")[0].strip("/ .")


def example_path(source: str | os.PathLike[str]) -> Path | None:
    """The bundled file that a name means, unless the user has a file of that name."""
    path = example_paths().get(os.fspath(source))
    return None if path is None or Path(source).is_file() else path

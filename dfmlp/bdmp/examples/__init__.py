"""The bundled BDMPs, which `load` finds by name."""

import os
from pathlib import Path

MISSION_TIME = 8760.0  # a year: the examples' rates are per hour


def example_paths() -> dict[str, Path]:
    """Return each example's file, by its name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.bdmp"))}


def title(path: Path) -> str:
    """Return what an example is, from the comment on its first line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].strip("/ .")


def example_path(source: str | os.PathLike[str]) -> Path | None:
    """Return the bundled file that a name means, unless the user has a file of that name."""
    path = example_paths().get(os.fspath(source))
    return None if path is None or Path(source).is_file() else path

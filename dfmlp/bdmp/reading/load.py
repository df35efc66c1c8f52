"""Loads a BDMP from a file, or one of the bundled examples."""

import os
from pathlib import Path

from dfmlp.bdmp.examples import example_paths
from dfmlp.bdmp.model import Model
from dfmlp.bdmp.reading.graph import read_graph
from dfmlp.bdmp.reading.statements import statements
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place
from dfmlp.reading.text import decoded, read_bytes

_OTHER_FORMATS = (".toml", ".pl", ".xml", ".csv", ".tsv", ".xlsx", ".fi")


def load(source: str | os.PathLike[str]) -> Model:
    """Read and check a BDMP: a file in the extended Galileo format, or the name of an example.

    Raises InputError with every mistake found.

    >>> load("hospital").top
    'Blackout'
    """
    path = example_path(source) or Path(source)
    place = Place(str(path))
    graph = read_graph(statements(decoded(_read(path, place), place), place), place)
    if path != Path(source) and Path(f"{source}.bdmp").exists():
        place.elsewhere(None).note(
            f"This is the bundled example. For your own file, name it in full: {source}.bdmp"
        )
    return Model(path.stem, graph.top, tuple(place.notes), graph)


def example_path(source: str | os.PathLike[str]) -> Path | None:
    """The bundled file that a name means, unless the user has a file of that name."""
    path = example_paths().get(os.fspath(source))
    return None if path is None or Path(source).is_file() else path


def _read(path: Path, place: Place) -> bytes | None:
    # os.path says False where Path raises, as for a name that is too long.
    if not os.path.exists(path):  # noqa: PTH110
        try:
            near = [str(p) for p in sorted(path.parent.iterdir()) if ".bdmp" in p.name.lower()]
        except (OSError, ValueError):
            near = []
        advice = Names([*near, *example_paths()], "BDMPs at hand").advice(str(path))
        place.error(f"there is no such file or example. {advice}")
        return None
    if path.suffix.lower() in _OTHER_FORMATS:
        place.error(f"a BDMP is read from the extended Galileo format, not from {path.suffix}")
        return None
    return read_bytes(path, place, "Split the model.")

"""Loads a BDMP from a file, or one of the bundled examples."""

import os
from pathlib import Path

from dfmlp.bdmp.examples import example_path, example_paths
from dfmlp.bdmp.formats.graph import read_graph
from dfmlp.bdmp.formats.statements import statements
from dfmlp.bdmp.model.model import Model
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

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

"""Loads a BDMP or a dynamic fault tree from a file, or one of the bundled examples."""

import os
import re
from pathlib import Path

from dfmlp.bdmp.examples import example_path, example_paths
from dfmlp.bdmp.formats.galileo import is_extended, read_dynamic_tree
from dfmlp.bdmp.formats.graph import read_graph
from dfmlp.bdmp.formats.statements import statements
from dfmlp.bdmp.model.dynamic_tree import as_bdmp
from dfmlp.bdmp.model.model import Model
from dfmlp.support.files.suffixes import WORKBOOK_SUFFIXES
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

_OTHER_FORMATS = (".toml", ".pl", ".xml", ".csv", ".tsv", ".fi", *WORKBOOK_SUFFIXES)


def load(source: str | os.PathLike[str]) -> Model:
    """Read and check a BDMP (extended Galileo) or a dynamic fault tree (plain Galileo).

    `source` is a file, or the name of an example. Raises InputError with every mistake found.

    >>> load("hospital").top
    'Blackout'
    """
    path = example_path(source) or Path(source)
    place = Place(str(path))
    read = list(statements(decoded(_read(path, place), place), place))
    if ".bdmp" in path.name.lower() or is_extended(read):
        graph = read_graph(read, place)
        top = graph.top
    else:
        tree = read_dynamic_tree(read, place)
        graph, top = as_bdmp(tree), tree.top
    if path != Path(source) and Path(f"{source}.bdmp").exists():
        place.elsewhere(None).note(
            f"This is the bundled example. For your own file, name it in full: {source}.bdmp"
        )
    return Model(path.stem, top, tuple(place.notes), graph)


def _read(path: Path, place: Place) -> bytes | None:
    # os.path says False where Path raises, as for a name that is too long.
    if not os.path.exists(path):  # noqa: PTH110
        try:
            near = [
                str(p)
                for p in sorted(path.parent.iterdir())
                if re.search(r"(?i)\.(bdmp|dft)", p.name)
            ]
        except (OSError, ValueError):
            near = []
        advice = Names([*near, *example_paths()], "BDMPs at hand").advice(str(path))
        place.error(f"there is no such file or example. {advice}")
        return None
    if path.suffix.lower() in _OTHER_FORMATS:
        place.error(f"a BDMP is read from the extended Galileo format, not from {path.suffix}")
        return None
    return read_bytes(path, place, "Split the model.")

"""Finds a model's file, or one of the bundled examples, and reads it."""

import os
from pathlib import Path

from dfmlp.dfm.examples import example_paths
from dfmlp.dfm.formats.document import read_document
from dfmlp.dfm.formats.event import Overrides
from dfmlp.dfm.model.model import Model
from dfmlp.support.files.suffixes import is_clause_file, is_workbook
from dfmlp.support.files.text import read_bytes
from dfmlp.support.files.toml_text import parse_toml
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

_NOT_MODELS = (".xml", ".bdmp", ".csv", ".tsv", ".dft")


def read_source(source: str | os.PathLike[str]) -> tuple[Path, bytes, Place]:
    """Return the path of a file or an example, its content, and its place with any notes on it."""
    outside = Place()
    path = _locate(Path(source), outside)
    data = read_bytes(path, outside) if path else None
    outside.raise_problems()
    assert path and data is not None
    return path, data, outside.elsewhere(str(path))


def read_toml(text: str, place: Place, folder: Path, asked: Overrides | None = None) -> Model:
    """Return the model in a TOML file's text."""
    document, root = parse_toml(text, place)
    return read_document(document, root, folder, asked)


def _is_model(path: Path) -> bool:
    return ".toml" in path.name.lower() or is_clause_file(path) or is_workbook(path)


def is_file_or_example(path: Path) -> bool:
    """Whether a path names a file, a pipe or a bundled example."""
    return _is_file(path) or str(path) in example_paths()


def _is_file(path: Path) -> bool:
    """Whether a path names a file or a pipe."""
    # os.path says False where Path raises, as for a name that is too long.
    return os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112


def _locate(path: Path, place: Place) -> Path | None:
    if _is_file(path):
        if path.suffix.lower() not in _NOT_MODELS:
            return path
        place.elsewhere(str(path)).error(
            f"a DFM model is a TOML file, a workbook or a clause file, not a {path.suffix} "
            "file. `dfmlp --help` lists the commands for fault trees, networks and BDMPs."
        )
        return None
    examples = example_paths()
    if str(path) in examples:
        if path.with_suffix(".toml").exists():
            place.note(
                f"This is the bundled example. For your own file, name it in full: {path}.toml"
            )
        return examples[str(path)]
    try:
        # These include `pump.toml.txt`, since Notepad adds .txt to a name.
        near = [str(p) for p in sorted(path.parent.iterdir()) if _is_model(p)]
    except (OSError, ValueError):
        near = []
    nearest = Names([*near, *examples], "models").nearest(str(path))
    advice = (
        f"Did you mean {nearest[0]}?" if nearest else f"The examples are: {', '.join(examples)}."
    )
    is_folder = os.path.isdir(path)  # noqa: PTH112
    what = "this is a folder" if is_folder else "there is no such model file or example"
    place.elsewhere(str(path)).error(f"{what}. {advice}")
    return None

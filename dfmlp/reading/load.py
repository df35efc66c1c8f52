"""Finds a model's file, or one of the bundled examples, and reads it."""

import os
from pathlib import Path

from dfmlp.examples import example_paths
from dfmlp.model.model import Model
from dfmlp.reading.document import read_document
from dfmlp.reading.event import Literals
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place
from dfmlp.reading.text import decode, read_bytes
from dfmlp.reading.toml_lines import key_lines
from dfmlp.reading.toml_text import parse_toml

_NOT_MODELS = (".xml", ".bdmp", ".csv", ".tsv", ".xlsx")


def read_source(source: str | os.PathLike[str]) -> tuple[Path, str, Place]:
    """The path of a file or an example, its text, and its place with any notes on it."""
    outside = Place()
    path = _locate(Path(source), outside)
    data = read_bytes(path, outside) if path else None
    place = outside.elsewhere(str(path))
    text = None if data is None else decode(data, place)
    place.raise_problems()
    assert path and text is not None
    return path, text, place


def is_clause_file(path: Path) -> bool:
    """By its name. Notepad adds .txt unasked."""
    return path.name.lower().removesuffix(".txt").endswith((".pl", ".pro", ".prolog"))


def read_toml(
    text: str, place: Place, folder: Path, start: int | None = None, top: Literals | None = None
) -> Model:
    """The model in a TOML file's text."""
    document = parse_toml(text, place)
    place.raise_problems()
    assert document is not None
    place = Place(place.file, 1, lines=key_lines(text), notes=place.notes)
    return read_document(document, place, folder, start, top)


def _is_model(path: Path) -> bool:
    return ".toml" in path.name.lower() or is_clause_file(path)


def _locate(path: Path, place: Place) -> Path | None:
    # os.path says False where Path raises, as for a name that is too long.
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112
        if path.suffix.lower() not in _NOT_MODELS:
            return path
        place.elsewhere(str(path)).error(
            f"this version reads models from TOML and clause files, not from {path.suffix} files. "
            "`dfmlp examples pump` prints one."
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
        # Notepad adds .txt unasked.
        near = [str(p) for p in sorted(path.parent.iterdir()) if _is_model(p)]
    except (OSError, ValueError):
        near = []
    nearest = Names([*near, *examples], "models").nearest(str(path))
    advice = (
        f"Did you mean {nearest[0]}?" if nearest else f"The examples are: {', '.join(examples)}."
    )
    place.elsewhere(str(path)).error(f"there is no such model file or example. {advice}")
    return None

"""Loads a model from a file, or one of the bundled examples."""

import os
from pathlib import Path

from dfmlp.examples import example_paths
from dfmlp.model.model import Model
from dfmlp.reading.document import read_document
from dfmlp.reading.event import Literals, with_event
from dfmlp.reading.names import Names
from dfmlp.reading.places import Place
from dfmlp.reading.text import decode, read_bytes
from dfmlp.reading.toml_lines import key_lines
from dfmlp.reading.toml_text import parse_toml

_NOT_MODELS = (".pl", ".xml", ".bdmp", ".csv", ".tsv", ".xlsx")


def load(
    source: str | os.PathLike[str],
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
) -> Model:
    """Read and check a model: a TOML file, or the name of an example such as "pump".

    `start` and `top` replace those in the file, and `given` adds to its own. Raises InputError
    with every mistake found.
    """
    outside = Place()
    path = _locate(Path(source), outside)
    data = read_bytes(path, outside) if path else None
    place = outside.elsewhere(str(path))
    text = None if data is None else decode(data, place)
    document = None if text is None else parse_toml(text, place)
    place.raise_problems()
    assert path and text is not None and document is not None
    place = Place(str(path), 1, lines=key_lines(text), notes=place.notes)
    return with_event(read_document(document, place, path.parent, start, top), None, None, given)


def _locate(path: Path, place: Place) -> Path | None:
    # os.path says False where Path raises, as for a name that is too long.
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112
        if path.suffix.lower() not in _NOT_MODELS:
            return path
        place.elsewhere(str(path)).error(
            f"this version reads models from TOML files, not from {path.suffix} files. "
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
        near = [str(p) for p in sorted(path.parent.iterdir()) if ".toml" in p.name.lower()]
    except (OSError, ValueError):
        near = []
    nearest = Names([*near, *examples], "models").nearest(str(path))
    advice = (
        f"Did you mean {nearest[0]}?" if nearest else f"The examples are: {', '.join(examples)}."
    )
    place.elsewhere(str(path)).error(f"there is no such model file or example. {advice}")
    return None

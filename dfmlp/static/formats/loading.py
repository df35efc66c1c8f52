"""Loads a static model from its files, or builds one from Python values."""

import math
import numbers
import os
import typing
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from dfmlp.static.formats.equations_file import read_equations
from dfmlp.static.formats.open_psa.expressions import Histogram, Settings
from dfmlp.static.formats.open_psa.reader import read_open_psa
from dfmlp.static.formats.open_psa.xml_tree import parse_xml
from dfmlp.static.model.model import Model
from dfmlp.support.errors import InputError
from dfmlp.support.files.suffixes import WORKBOOK_SUFFIXES
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.files.toml_text import parse_toml
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch

File: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Model | File | Sequence[File]

_OTHER_FORMATS = (".pl", ".csv", ".tsv", ".bdmp", ".dft", *WORKBOOK_SUFFIXES)


def load(
    source: File | Sequence[File],
    *,
    mission_time: float | None = None,
    ccf: bool = True,
    histogram: Histogram | None = None,
) -> Model:
    """Read and check one TOML file of equations, or the Open-PSA (.xml) files of one model.

    Args:
        mission_time: the value of <system-mission-time/>; 8760 by default.
        ccf: False gives each member of a common cause group its whole probability, independently.
        histogram: a bin's second number is its weight ("scram", the default) or its value
            ("standard").

    Raises:
        InputError: with every mistake found.
    """
    files = [source] if isinstance(source, str | os.PathLike) else source
    paths = list(dict.fromkeys(map(Path, files)))
    if mission_time is not None and not (
        isinstance(mission_time, numbers.Real) and 0 <= mission_time < math.inf
    ):
        raise InputError(f"the mission time must be a number from 0 up, not {mission_time!r}")
    if histogram not in (None, *typing.get_args(Histogram)):
        raise InputError(f"a histogram is read as 'scram' or 'standard', not {histogram!r}")
    if paths and all(path.name.lower().removesuffix(".txt").endswith(".xml") for path in paths):
        return _load_open_psa(paths, Settings(mission_time, ccf, histogram))
    if len(paths) != 1 or paths[0].suffix.lower() in _OTHER_FORMATS:
        raise InputError("name one TOML file, or one or more Open-PSA (.xml) files")
    if mission_time is not None:
        raise InputError("only Open-PSA (.xml) models have a mission time")
    if histogram is not None:
        raise InputError("only Open-PSA (.xml) models have histograms")
    place = Place(str(paths[0]))
    document, root = parse_toml(decoded(_read_file(paths[0], place), place), place)
    if "nodes" in document:
        place.error("this is a DFM model, and a static one is needed: [equations], for example")
        place.raise_problems()
    return read_equations(document, root)


def build(
    *,
    events: Mapping[str, float | str | None] | None = None,
    equations: Mapping[str, str] | None = None,
    components: Mapping[str, Mapping[str, object]] | None = None,
    top: str | None = None,
    name: str = "model",
) -> Model:
    """Build a model from the sections of an equations file, with the same checks.

    >>> build(events={"a": 0.1, "b": 0.2}, equations={"both": "a & b"}).tops
    ('both',)
    """
    sections = {"events": events, "equations": equations, "components": components}
    document = {key: value for key, value in sections.items() if value is not None}
    analysis = {} if top is None else {"top": top}
    return read_equations({"name": name, "analysis": analysis, **document}, Place())


def as_model(source: Source) -> Model:
    """Return a Model as it is, or load one from its files."""
    return source if isinstance(source, Model) else load(source)


def _read_file(path: Path, place: Place) -> bytes | None:
    way_out = "Make it smaller: an Open-PSA model can be split into several files."
    return read_bytes(path, place.elsewhere(None), way_out)


def _load_open_psa(paths: list[Path], settings: Settings) -> Model:
    place, roots = Place(str(paths[0])), []
    for path in paths:
        data = _read_file(path, place)
        if data is not None and (root := parse_xml(data, place.elsewhere(str(path)))):
            roots.append(root)
    if len(roots) < len(paths):
        place.raise_problems()
    watch = Watch()
    watch.begin("reading the model", "Leave out the fault trees that are not needed.")
    return read_open_psa(roots, settings, place, watch)

"""A lab: a reference model, a rubric and questions, read from `lab.toml`."""

import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.loading import Source, load, tabled
from dfmlp.dfm.formats.sources import is_file_or_example
from dfmlp.dfm.model.model import Model
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.files.toml_text import parse_toml
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import known_keys, require_format
from dfmlp.support.installation import COURSE

LAB_FILE = "lab.toml"
MODEL_FILE = "model.toml"
FORMAT = 1
REVEAL = ("full", "hints", "marks")
VARY = ("numbers", "tables")
RUBRIC = {"loads": 1.0, "node": 2.0, "top": 1.0, "primes": 1.0, "probability": 1.0}

_EVENT = ("start", "top", "given")
ASKS = {
    "probability": (*_EVENT, "method", "ccf"),
    "primes": _EVENT,
    "prime-count": (*_EVENT, "ccf"),
    "l-minimal-count": _EVENT,
    "proofs": ("start", "top"),
    "proof-count": ("start", "top"),
    "importance": (*_EVENT, "method", "ccf", "measure", "node", "state", "time"),
}
_LAB_KEYS = ("format", "title", "file", "reveal", "provided", "vary", "variant")


@dataclass(frozen=True)
class LabQuestion:
    """What `answer(name, ...)` must be: a fixed `answer`, or what dfmlp finds when it is asked."""

    name: str
    text: str
    points: float
    ask: str | None
    options: Mapping[str, Any]
    answer: float | str | None
    tolerance: float
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Lab:
    """`points` has the rubric's keys, and `node_points` what each node is worth."""

    model: Model
    title: str
    points: Mapping[str, float]
    node_points: Mapping[str, float]
    file: str | None = None
    reveal: str = REVEAL[0]
    provided: tuple[str, ...] = ()
    vary: tuple[str, ...] = VARY
    variant: str | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    questions: tuple[LabQuestion, ...] = ()
    folder: Path | None = None


def bundled_labs() -> dict[str, Path]:
    """The course's labs, by name."""
    return {path.parent.name: path.parent for path in sorted(COURSE.glob(f"*/{LAB_FILE}"))}


def load_labs(source: Source) -> list[Lab]:
    """A lab, a folder of variants of one, or just a reference model."""
    if not isinstance(source, Model):
        path = Path(source)
        folder = path.parent if path.name == LAB_FILE else path
        if not os.path.isfile(folder / LAB_FILE):  # noqa: PTH113 (Path raises on a long name)
            if variants := sorted(folder.glob(f"*/{LAB_FILE}")):
                return [read_lab(variant.parent) for variant in variants]
            folder = bundled_labs().get(str(path), folder)
        if os.path.isfile(folder / LAB_FILE):  # noqa: PTH113
            return [read_lab(folder)]
        if not is_file_or_example(path):
            advice = Names(bundled_labs(), "labs").advice(str(source))
            raise InputError(Problem(f"there is no such lab or model. {advice}", str(source)))
    model = reference_model(source)
    return [Lab(model, model.name, RUBRIC, dict.fromkeys(model.nodes, RUBRIC["node"]))]


def reference_model(source: Source) -> Model:
    """A model with tables. A clause file must be free of mistakes to be one."""
    model = load(source)
    if model.program and model.program.mistakes:
        raise InputError(*model.program.mistakes)
    return tabled(model)


def read_lab(folder: Path) -> Lab:
    """The lab in a folder. Raises InputError with every mistake in its `lab.toml`."""
    place = Place(str(folder / LAB_FILE), 1)
    document, place = parse_toml(decoded(read_bytes(folder / LAB_FILE, place), place), place)
    require_format(document, FORMAT, place)
    keys = known_keys(document, (*_LAB_KEYS, "words", "rubric", "questions"), "the lab", place)
    model = load(folder / MODEL_FILE)
    nodes = Names(model.nodes, "nodes")
    provided = _choices(keys.get("provided", []), nodes, place / "provided")
    rubric = known_keys(keys.get("rubric", {}), (*RUBRIC, "nodes"), "[rubric]", place / "rubric")
    points = {k: _points(rubric.get(k, usual), place / "rubric" / k) for k, usual in RUBRIC.items()}
    own = known_keys(
        rubric.get("nodes", {}), model.nodes, "[rubric.nodes]", place / "rubric" / "nodes"
    )
    node_points = {
        name: _points(
            own.get(name, points["node"] * (name not in provided)),
            place / "rubric" / "nodes" / name,
        )
        for name in model.nodes
    }
    file = str(keys.get("file", f"{folder.resolve().name}.pl"))
    if not re.fullmatch(r"[^\\/:]+\.pl", file):
        (place / "file").error("`file` must be a plain name that ends in .pl")
    reveal = _choices([keys.get("reveal", REVEAL[0])], Names(REVEAL, "choices"), place / "reveal")
    words = known_keys(keys.get("words", {}), model.nodes, "[words]", place / "words")
    vary = _choices(keys.get("vary", VARY), Names(VARY, "choices"), place / "vary")
    questions = _questions(keys.get("questions", {}), place / "questions")
    place.raise_problems()
    return Lab(
        model=model,
        title=str(keys.get("title", model.name)),
        points=points,
        node_points=node_points,
        file=file,
        reveal=reveal[0],
        provided=provided,
        vary=vary,
        variant=str(keys["variant"]) if "variant" in keys else None,
        words={node: str(word) for node, word in words.items()},
        questions=questions,
        folder=folder,
    )


def _choices(value: object, names: Names, place: Place) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        place.error(f"`{place.key[-1]}` must be a list")
        return ()
    for item in value:
        if names.find(str(item)) is None:
            place.error(f"`{place.key[-1]}` cannot have {item!r}. {names.advice(str(item))}")
    return tuple(filter(None, (names.find(str(item)) for item in value)))


def _points(value: object, place: Place) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 <= float(value) < 1e9:
        return float(value)
    place.error(f"`{place.key[-1]}` must be a number from 0 up, not {value!r}")
    return 0.0


def _questions(value: object, place: Place) -> tuple[LabQuestion, ...]:
    if not isinstance(value, Mapping):
        place.error("give each question a section [questions.NAME]")
        return ()
    questions = []
    for name, item in value.items():
        at = place / name
        if not re.fullmatch(r"[a-z][A-Za-z0-9_]*", name):
            at.error("a question's name goes into Prolog, so make it a small word such as q1")
        fixed = not isinstance(item, Mapping) or "ask" not in item
        ask = (
            None
            if fixed
            else next(iter(_choices([item["ask"]], Names(ASKS, "choices"), at / "ask")), "")
        )
        if ask == "":
            continue
        allowed = ("text", "points", "tolerance", *(("ask", *ASKS[ask]) if ask else ("answer",)))
        keys = known_keys(item, allowed, f"question {name}", at)
        answer = keys.get("answer")
        if (
            not isinstance(answer, str | int | float | None)
            or "text" not in keys
            or (fixed and answer is None)
        ):
            at.error(f"question {name} needs `text`, and `ask` or an `answer`: a number or a word")
            continue
        options = {key: keys[key] for key in ASKS.get(ask or "", ()) if key in keys}
        points = _points(keys.get("points", 1), at / "points")
        tolerance = _points(keys.get("tolerance", 0.001), at / "tolerance")
        questions.append(
            LabQuestion(name, str(keys["text"]), points, ask, options, answer, tolerance, at)
        )
    return tuple(questions)

"""A lab: a reference model, a rubric and questions, read from `lab.toml`."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.loading import Source, load, tabled
from dfmlp.dfm.formats.sources import is_file_or_example
from dfmlp.dfm.model.model import Model
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.files.toml_text import parse_toml
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import read_number
from dfmlp.support.inputs.values import as_text, known_keys, require_format
from dfmlp.support.installation import COURSE

LAB_FILE = "lab.toml"
MODEL_FILE = "model.toml"
STARTER, SOLUTION = "starter.pl", "solution.pl"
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
_LAB_KEYS = ("format", "title", "file", "reveal", "provided", "vary", "variant", "student")


@dataclass(frozen=True)
class LabQuestion:
    """A question that dfmlp marks, and that a student answers with the fact `answer(name, ...)`.

    The right answer is the fixed `answer`, or else the result of the analysis named by `ask`.
    """

    name: str
    text: str
    points: float
    ask: str | None
    options: Mapping[str, Any]
    answer: float | str | None
    tolerance: float
    place: Place = field(compare=False)
    model: Model | None = None  # in place of the lab's, if the question changes a rule


@dataclass(frozen=True)
class WrittenQuestion:
    """A question that is answered in words, and marked by the teacher with the help of `guide`."""

    name: str
    text: str
    points: float
    guide: str


@dataclass(frozen=True)
class Lab:
    """An exercise: its reference model, what each part is worth, and its questions.

    `points` has the keys of RUBRIC, and `node_points` what each node is worth. `student` has the
    name and the IDs of the student for whom this variant was made.
    """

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
    partial_credit: bool = False
    written: tuple[WrittenQuestion, ...] = ()
    student: tuple[str, ...] = ()


def bundled_labs() -> dict[str, Path]:
    """Return the folders of the course's labs, by name."""
    return {path.parent.name: path.parent for path in sorted(COURSE.glob(f"*/{LAB_FILE}"))}


def load_labs(source: Source) -> list[Lab]:
    """Read a lab, or each lab in a folder of variants. A bare model gets the default rubric."""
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
    """Load a model as decision tables. A clause file with mistakes is refused."""
    model = load(source)
    if model.program and model.program.mistakes:
        raise InputError(*model.program.mistakes)
    return tabled(model)


def read_lab(folder: Path) -> Lab:
    """Read the lab in a folder. Raises InputError with every mistake in its `lab.toml`."""
    place = Place(str(folder / LAB_FILE), 1)
    document, place = parse_toml(decoded(read_bytes(folder / LAB_FILE, place), place), place)
    require_format(document, FORMAT, place)
    keys = known_keys(document, (*_LAB_KEYS, "words", "rubric", "questions"), "the lab", place)
    model = load(folder / MODEL_FILE)
    nodes = Names(model.nodes, "nodes")
    provided = _choices(keys.get("provided", []), nodes, place / "provided")
    rubric = known_keys(
        keys.get("rubric", {}), (*RUBRIC, "nodes", "partial_credit"), "[rubric]", place / "rubric"
    )
    partial = _is_on(rubric.get("partial_credit", False), place / "rubric" / "partial_credit")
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
    student = keys.get("student", [])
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
        questions=tuple(q for q in questions if isinstance(q, LabQuestion)),
        folder=folder,
        partial_credit=partial,
        written=tuple(q for q in questions if isinstance(q, WrittenQuestion)),
        student=tuple(map(str, student if isinstance(student, list) else [student])),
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
    """Read a number from 0 up, which may stand in quotes."""
    with suppress(ValueError, ArithmeticError):
        if 0 <= (number := read_number(value)) < 1e9:
            return number
    place.error(f"`{place.key[-1]}` must be a number from 0 up, not {value!r}")
    return 0.0


def _is_on(value: object, place: Place) -> bool:
    """Read true or false, which may stand in quotes."""
    text = (as_text(value) or "").lower()
    if text not in ("true", "false"):
        place.error(f"`{place.key[-1]}` must be true or false, not {value!r}")
    return text == "true"


def _questions(value: object, place: Place) -> list[LabQuestion | WrittenQuestion]:
    if not isinstance(value, Mapping) or not all(isinstance(x, Mapping) for x in value.values()):
        place.error("give each question a section [questions.NAME]")
        return []
    questions: list[LabQuestion | WrittenQuestion | None] = []
    for name, item in value.items():
        at = place / name
        if not re.fullmatch(r"[a-z][A-Za-z0-9_]*", name):
            at.error("a question's name goes into Prolog, so make it a small word such as q1")
        is_written = _is_on(item.get("written", False), at / "written")
        questions.append((_written_question if is_written else _marked_question)(name, item, at))
    return list(filter(None, questions))


def _written_question(name: str, item: Mapping[str, object], at: Place) -> WrittenQuestion:
    keys = known_keys(item, ("text", "points", "written", "guide"), f"question {name}", at)
    if "text" not in keys:
        at.error(f"question {name} needs `text`")
    points = _points(keys.get("points", 1), at / "points")
    text, guide = (str(keys.get(key, "")).strip() for key in ("text", "guide"))
    return WrittenQuestion(name, text, points, guide)


def _marked_question(name: str, item: Mapping[str, object], at: Place) -> LabQuestion | None:
    ask = None
    if "ask" in item:
        ask = next(iter(_choices([item["ask"]], Names(ASKS, "choices"), at / "ask")), None)
        if ask is None:
            return None
    own_keys = ("ask", *ASKS[ask]) if ask else ("answer",)
    keys = known_keys(
        item, ("text", "points", "tolerance", "written", *own_keys), f"question {name}", at
    )
    answer = keys.get("answer")
    if not isinstance(answer, str | int | float | None) or not (
        "text" in keys and (ask or answer is not None)
    ):
        at.error(
            f"question {name} needs `text`, and one of `ask`, `written = true`, "
            "or an `answer`: a number or a word"
        )
        return None
    options = {key: _unquoted(key, keys[key]) for key in ASKS.get(ask or "", ()) if key in keys}
    points = _points(keys.get("points", 1), at / "points")
    tolerance = _points(keys.get("tolerance", 0.001), at / "tolerance")
    return LabQuestion(name, str(keys["text"]), points, ask, options, answer, tolerance, at)


def _unquoted(key: str, value: object) -> object:
    """Return an option of a question, with a time or a Boolean taken out of its quotes."""
    if isinstance(value, str):
        text = fold(value)
        if key in ("start", "time") and re.fullmatch(r"-?\d{1,9}", text):
            return int(text)
        if key == "ccf" and text in ("true", "false"):
            return text == "true"
    return value

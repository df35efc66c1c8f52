"""The questions of a lab, and how they and the small values of `lab.toml` are read."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dfmlp.dfm.formats.document import read_document
from dfmlp.dfm.formats.document_writer import model_document
from dfmlp.dfm.model.model import Model
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import read_number
from dfmlp.support.inputs.values import as_text, known_keys

_EVENT = ("start", "top", "given")
ASKS = {
    "probability": (*_EVENT, "method", "ccf"),
    "primes": _EVENT,
    "prime-count": (*_EVENT, "ccf"),
    "cut-set-count": (*_EVENT, "ccf"),
    "l-minimal-count": _EVENT,
    "proofs": ("start", "top"),
    "proof-count": ("start", "top"),
    "importance": (*_EVENT, "method", "ccf", "measure", "node", "state", "time"),
}


@dataclass(frozen=True)
class LabQuestion:
    """A question that dfmlp marks, and that a student answers with the fact `answer(name, ...)`.

    The right answer is the fixed `answer`, or else the result of the analysis named by `ask`.
    A question with `rules` is asked of `model`: the lab's, with those rules in place of its own.
    """

    name: str
    text: str
    points: float
    ask: str | None
    options: Mapping[str, Any]
    answer: float | str | None
    tolerance: float
    place: Place = field(compare=False)
    rules: Mapping[str, str] = field(default_factory=dict)
    model: Model | None = None


@dataclass(frozen=True)
class WrittenQuestion:
    """A question that is answered in words, and marked by the teacher with the help of `guide`."""

    name: str
    text: str
    points: float
    guide: str


def read_choices(value: object, names: Names, place: Place) -> tuple[str, ...]:
    """Read a list of some of these names."""
    if not isinstance(value, list | tuple):
        place.error(f"`{place.key[-1]}` must be a list")
        return ()
    for item in value:
        if names.find(str(item)) is None:
            place.error(f"`{place.key[-1]}` cannot have {item!r}. {names.advice(str(item))}")
    return tuple(filter(None, (names.find(str(item)) for item in value)))


def read_points(value: object, place: Place) -> float:
    """Read a number from 0 up, which may stand in quotes."""
    with suppress(ValueError, ArithmeticError):
        if 0 <= (number := read_number(value)) < 1e9:
            return number
    place.error(f"`{place.key[-1]}` must be a number from 0 up, not {value!r}")
    return 0.0


def read_switch(value: object, place: Place) -> bool:
    """Read true or false, which may stand in quotes."""
    text = (as_text(value) or "").lower()
    if text not in ("true", "false"):
        place.error(f"`{place.key[-1]}` must be true or false, not {value!r}")
    return text == "true"


def read_questions(value: object, place: Place) -> list[LabQuestion | WrittenQuestion]:
    """Read the sections `[questions.NAME]`."""
    if not isinstance(value, Mapping) or not all(isinstance(x, Mapping) for x in value.values()):
        place.error("give each question a section [questions.NAME]")
        return []
    questions: list[LabQuestion | WrittenQuestion | None] = []
    for name, item in value.items():
        at = place / name
        if not re.fullmatch(r"[a-z][A-Za-z0-9_]*", name):
            at.error("a question's name goes into Prolog, so make it a small word such as q1")
        is_written = read_switch(item.get("written", False), at / "written")
        questions.append((_written_question if is_written else _marked_question)(name, item, at))
    return list(filter(None, questions))


def _written_question(name: str, item: Mapping[str, object], at: Place) -> WrittenQuestion:
    keys = known_keys(item, ("text", "points", "written", "guide"), f"question {name}", at)
    if "text" not in keys:
        at.error(f"question {name} needs `text`")
    points = read_points(keys.get("points", 1), at / "points")
    text, guide = (str(keys.get(key, "")).strip() for key in ("text", "guide"))
    return WrittenQuestion(name, text, points, guide)


def _marked_question(name: str, item: Mapping[str, object], at: Place) -> LabQuestion | None:
    ask = None
    if "ask" in item:
        ask = next(iter(read_choices([item["ask"]], Names(ASKS, "choices"), at / "ask")), None)
        if ask is None:
            return None
    own_keys = ("ask", "rules", *ASKS[ask]) if ask else ("answer",)
    keys = known_keys(
        item, ("text", "points", "tolerance", "written", *own_keys), f"question {name}", at
    )
    answer = keys.get("answer")
    if isinstance(answer, bool):
        answer = str(answer).lower()
    elif isinstance(answer, int) and "tolerance" in keys:
        answer = float(answer)  # a whole number is otherwise a count, which must be exact
    if not isinstance(answer, str | int | float | None) or not (
        "text" in keys and (ask or answer is not None)
    ):
        at.error(
            f"question {name} needs `text`, and one of `ask`, `written = true`, "
            "or an `answer`: a number or a word"
        )
        return None
    options = {key: _unquoted(key, keys[key]) for key in ASKS.get(ask or "", ()) if key in keys}
    points = read_points(keys.get("points", 1), at / "points")
    tolerance = read_points(keys.get("tolerance", 0.001), at / "tolerance")
    rules = keys.get("rules", {})
    if not isinstance(rules, Mapping):
        (at / "rules").error('`rules` must name nodes, as in rules = { pump = "level < 3" }')
        return None
    return LabQuestion(name, str(keys["text"]), points, ask, options, answer, tolerance, at, rules)


def with_rules(model: Model, rules: Mapping[str, str], place: Place) -> Model:
    """Return the model with other rules for some nodes. A mistake is reported at `place`."""
    document: dict[str, Any] = {}
    for heading, entries in model_document(model).items():
        section = document
        for key in heading:
            section = section.setdefault(key, {})
        section.update(entries)
    for name, rule in known_keys(rules, document["nodes"], "`rules`", place).items():
        kept = {k: v for k, v in document["nodes"][name].items() if k not in ("table", "otherwise")}
        document["nodes"][name] = kept | {"rule": rule}
    place.raise_problems()
    return read_document(document, Place(place.file, place.line), Path())


def _unquoted(key: str, value: object) -> object:
    """Return an option of a question, with a time or a Boolean taken out of its quotes."""
    if isinstance(value, str):
        text = fold(value)
        if key in ("start", "time") and re.fullmatch(r"-?\d{1,9}", text):
            return int(text)
        if key == "ccf" and text in ("true", "false"):
            return text == "true"
    return value

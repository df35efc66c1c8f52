"""A lab: a reference model, a rubric and questions, read from `lab.toml`."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from dfmlp.dfm.analyses.loading import Source, load, with_decision_tables
from dfmlp.dfm.formats.sources import is_file_or_example
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.files.toml_text import parse_toml
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import known_keys, require_format
from dfmlp.support.installation import COURSE
from dfmlp.teaching.grading.lab_questions import (
    LabQuestion,
    WrittenQuestion,
    read_choices,
    read_points,
    read_questions,
    read_switch,
    with_rules,
)

LAB_FILE = "lab.toml"
MODEL_FILE = "model.toml"
STARTER, SOLUTION = "starter.pl", "solution.pl"
FORMAT = 1
REVEAL = ("full", "hints", "marks")
VARY = ("numbers", "tables")
RUBRIC = {"loads": 1.0, "node": 2.0, "top": 1.0, "primes": 1.0, "probability": 1.0}

_LAB_KEYS = ("format", "title", "file", "reveal", "provided", "vary", "variant", "student")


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
    give_model: bool = False

    def with_model(self, model: Model) -> "Lab":
        """Return the lab on this model, which is then that of its questions too."""
        questions = tuple(
            replace(q, model=with_rules(model, q.rules, q.place / "rules")) if q.rules else q
            for q in self.questions
        )
        return replace(self, model=model, questions=questions)


def default_points(model: Model, points: float = RUBRIC["node"]) -> dict[str, float]:
    """Return what each node is worth. A helper is worth nothing, since no student knows of it."""
    return {name: points * (name not in model.helpers) for name in model.nodes}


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
    return [Lab(model, model.name, RUBRIC, default_points(model))]


def reference_model(source: Source) -> Model:
    """Load a model as decision tables. A clause file with mistakes is refused."""
    model = load(source)
    if model.program and model.program.mistakes:
        raise InputError(*model.program.mistakes)
    return with_decision_tables(model)


def read_lab(folder: Path) -> Lab:
    """Read the lab in a folder. Raises InputError with every mistake in its `lab.toml`."""
    place = Place(str(folder / LAB_FILE), 1)
    document, place = parse_toml(decoded(read_bytes(folder / LAB_FILE, place), place), place)
    require_format(document, FORMAT, place)
    keys = known_keys(
        document, (*_LAB_KEYS, "give_model", "words", "rubric", "questions"), "the lab", place
    )
    model = load(folder / MODEL_FILE)
    shown = shown_nodes(model)
    nodes = Names(shown, "nodes")
    provided = read_choices(keys.get("provided", []), nodes, place / "provided")
    rubric = known_keys(
        keys.get("rubric", {}), (*RUBRIC, "nodes", "partial_credit"), "[rubric]", place / "rubric"
    )
    partial = read_switch(rubric.get("partial_credit", False), place / "rubric" / "partial_credit")
    points = {
        k: read_points(rubric.get(k, usual), place / "rubric" / k) for k, usual in RUBRIC.items()
    }
    own = known_keys(rubric.get("nodes", {}), shown, "[rubric.nodes]", place / "rubric" / "nodes")
    node_points = {
        name: read_points(
            own.get(name, usual * (name not in provided)),
            place / "rubric" / "nodes" / name,
        )
        for name, usual in default_points(model, points["node"]).items()
    }
    file = str(keys.get("file", f"{folder.resolve().name}.pl"))
    if not re.fullmatch(r"[^\\/:]+\.pl", file):
        (place / "file").error("`file` must be a plain name that ends in .pl")
    reveal = read_choices(
        [keys.get("reveal", REVEAL[0])], Names(REVEAL, "choices"), place / "reveal"
    )
    words = known_keys(keys.get("words", {}), shown, "[words]", place / "words")
    vary = read_choices(keys.get("vary", VARY), Names(VARY, "choices"), place / "vary")
    questions = read_questions(keys.get("questions", {}), place / "questions")
    student = keys.get("student", [])
    give_model = read_switch(keys.get("give_model", False), place / "give_model")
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
        give_model=give_model,
    ).with_model(model)

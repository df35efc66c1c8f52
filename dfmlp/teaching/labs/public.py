"""The public checks of a lab: sample runs, which show only a little of the solution."""

import json
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.loading import load
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.clause_files.probe import SECONDS, loaded
from dfmlp.dfm.prolog.clause_files.proving import as_goal, whole_proofs
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import every_literal, unroll
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.questions import form_of, how_to_answer, read_answer
from dfmlp.teaching.grading.reference import Reference

CHECKS = "checks.json"
FORMAT = 1
_RUNS, _STEPS, _INFERENCES = 3, 2, 2_000_000


def public_checks(reference: Reference) -> bytes:
    """The content of CHECKS."""
    lab = reference.lab
    checks = {
        "format": FORMAT,
        "file": lab.file,
        "start": lab.model.start,
        "needs_top": bool(lab.points["top"]),
        "states": {name: node.states for name, node in lab.model.nodes.items()},
        "graded": [name for name, points in lab.node_points.items() if points],
        "runs": list(_sample_runs(lab.model)) if any(lab.node_points.values()) else [],
        "questions": {q.name: form_of(reference.answers[q.name]) for q in lab.questions},
    }
    return json.dumps(checks).encode() + b"\n"


def _sample_runs(model: Model) -> Iterator[dict[str, list[list[object]]]]:
    """Each fixes every leaf, and lists the states that follow."""
    short = replace(model, start=-_STEPS, top=(), conditions=(), groups=())
    literals = [each for each in every_literal(short) if each.time > short.start]
    unrolled, rng = unroll(short, DfmOptions(backend="none"), None, literals), random.Random(0)
    leaves = unrolled.leaves
    for _ in range(_RUNS):
        world, assumed = ConditionedModel(unrolled).possible, []
        for name, at in leaves.keys:
            for time in range(short.start + 1, 1) if at is None else [at]:
                options = [Literal(name, time, state) for state in short.nodes[name].states]
                literal = rng.choice(
                    [x for x in options if (world & unrolled.logic.literal(x)).satisfiable()]
                )
                world &= unrolled.logic.literal(literal)
                assumed.append(literal)
        follow = [each for each in literals if (world & unrolled.logic[each]).satisfiable()]
        yield {"assumed": list(map(as_goal, assumed)), "follow": list(map(as_goal, follow))}


def run_public_checks(folder: Path, time_limit: float | None) -> tuple[str, list[Problem]]:
    """The student's file, and what fails. A file that cannot run raises InputError."""
    try:
        checks = json.loads((folder / CHECKS).read_text(encoding="utf-8-sig"))
        known, path = checks["format"] == FORMAT, folder / checks["file"]
    except (OSError, ValueError, KeyError, TypeError):
        known = False
    if not known:
        message = f"there is no readable {CHECKS} here. Name the folder that `dfmlp lab copy` made."
        raise InputError(Problem(message, str(folder)))
    program = load(path, start=checks["start"], time_limit=time_limit).program
    assert program
    problems = list(program.mistakes)
    with loaded(program.text, Place(program.file), Watch(time_limit or SECONDS)) as (box, _):
        failures = [*_unanswered(box, checks), *_wrong_runs(box, checks)]
    if checks["needs_top"] and program.top is None:
        failures.append("there is no top_event(Tmax, I) yet")
    return program.file, problems + [Problem(failure, program.file) for failure in failures]


def _unanswered(box: Sandbox, checks: dict[str, Any]) -> Iterator[str]:
    forms = checks["questions"]
    replies = box.ask("answers", start=checks["start"], goals=[], names=list(forms))["answers"]
    for (name, form), reply in zip(forms.items(), replies, strict=True):
        answer = read_answer(reply, form)
        if answer is None:
            yield f"question {name}: {how_to_answer(name, form)}"
        literals = frozenset().union(*answer) if isinstance(answer, frozenset) else ()
        for literal in sorted(literals, key=str):
            if literal.state not in checks["states"].get(literal.node, ()):
                yield f"question {name}: the model has no {literal}. Check its spelling."


def _wrong_runs(box: Sandbox, checks: dict[str, Any]) -> Iterator[str]:
    """The first state that is wrong in each run, since the later ones follow from it."""
    for run in checks["runs"]:
        for node, right, time in (x for x in run["follow"] if x[0] in checks["graded"]):
            states = checks["states"][node]
            goals = [[node, state, time] for state in states]
            answers = whole_proofs(box, -_STEPS, goals, [_INFERENCES] * len(goals), run["assumed"])
            given = [state for state, a in zip(states, answers, strict=True) if a.get("proofs")]
            if given != [right]:
                assumed = ", ".join(f"i({n}, {s}, {t})" for n, s, t in run["assumed"] if t <= time)
                yield (
                    f"from [{assumed}], {node}({time}) should be {right}, but your clauses give "
                    f"{' and '.join(given) or 'no state'}"
                )
                break

"""The public checks of a lab: sample runs, which show only a little of the solution."""

import json
import random
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dfmlp.dfm.formats.sources import read_source
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.clause_files.answers import stated_answers
from dfmlp.dfm.prolog.clause_files.diagnosis import report_skipped
from dfmlp.dfm.prolog.clause_files.probe import INNER, SECONDS, ClauseFileProbe, Fault, loaded
from dfmlp.dfm.prolog.clause_files.proving import Trial, as_goal, whole_proofs
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import every_literal, unroll
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.text import decoded
from dfmlp.support.inputs.places import printable
from dfmlp.support.watch import Watch
from dfmlp.teaching.gradebook.written import written_answers
from dfmlp.teaching.grading.diagnosis import all_mistakes
from dfmlp.teaching.grading.questions import form_of, how_to_answer, read_answer
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.scenarios import scenario

CHECKS = "checks.json"
FORMAT = 1
_RUNS, _STEPS, _INFERENCES = 3, 2, 2_000_000

Failure = tuple[str, int | None]
"""What a check found, and its line if it has one."""


class CheckedFile(NamedTuple):
    """A student's file, what fails in it, and notes on the lines that were skipped."""

    file: str
    problems: list[Problem]
    notes: list[str]


def public_checks(reference: Reference) -> bytes:
    """The content of `checks.json`, from which `dfmlp lab check` tests a student's file."""
    lab = reference.lab
    checks = {
        "format": FORMAT,
        "file": lab.file,
        "start": lab.model.start,
        "needs_top": bool(lab.points["top"]),
        "states": {
            name: node.states
            for name, node in lab.model.nodes.items()
            if name not in lab.model.helpers
        },
        "graded": [name for name, points in lab.node_points.items() if points],
        "runs": list(_sample_runs(lab.model)) if any(lab.node_points.values()) else [],
        "questions": {q.name: form_of(reference.answers[q.name]) for q in lab.questions},
        "written": [question.name for question in lab.written],
    }
    return json.dumps(checks).encode() + b"\n"


def _sample_runs(model: Model) -> Iterator[dict[str, list[list[object]]]]:
    """A few scenarios, each with the states that follow from it."""
    short = replace(model, start=-_STEPS, top=(), conditions=(), groups=())
    literals = [
        each
        for each in every_literal(short)
        if each.time > short.start and each.node not in model.helpers
    ]
    unrolled, rng = unroll(short, DfmOptions(backend="none"), None, literals), random.Random(0)
    for _ in range(_RUNS):
        assumed, world = scenario(unrolled, ConditionedModel(unrolled).possible, rng)
        follow = [each for each in literals if (world & unrolled.logic[each]).satisfiable()]
        yield {"assumed": list(map(as_goal, assumed)), "follow": list(map(as_goal, follow))}


def run_public_checks(folder: Path, time_limit: float | None) -> CheckedFile:
    """Check the student's file in a lab's folder. A file that cannot run raises InputError."""
    try:
        checks = json.loads((folder / CHECKS).read_text(encoding="utf-8-sig"))
        known, path = checks["format"] == FORMAT, folder / checks["file"]
    except (OSError, ValueError, KeyError, TypeError):
        known = False
    if not known:
        message = f"there is no readable {CHECKS} here. Name the folder that `dfmlp lab copy` made."
        raise InputError(Problem(message, str(folder)))
    _, data, place = read_source(path)
    text, seconds = decoded(data, place), DfmOptions(time_limit=time_limit).time_limit
    with loaded(text, place, Watch(seconds or SECONDS)) as (box, outline):
        probe = ClauseFileProbe(box, outline)
        mistakes = all_mistakes(probe, checks["states"], checks["start"], place.file)
        told = {outline.subject(mistake.line) for mistake in mistakes}
        failures = [*_unanswered(probe, checks, told), *_wrong_runs(probe, checks)]
    if checks["needs_top"] and not probe.has_top:
        failures.append(("there is no top_event(Tmax, I) yet", None))
    for name, answer in written_answers(text, checks.get("written", [])).items():
        if not answer:
            advice = f"write your answer in the comment that begins /* answer {name}"
            failures.append((f"question {name}: {advice}", None))
    problems = (Problem(printable(message), place.file, line) for message, line in failures)
    report_skipped(outline, place)
    return CheckedFile(place.file or "", list(dict.fromkeys([*mistakes, *problems])), place.notes)


def _unanswered(
    probe: ClauseFileProbe, checks: dict[str, Any], told: Collection[tuple[str, str]]
) -> Iterator[Failure]:
    """The failures of answers that are missing, have the wrong form, or name unknown literals.

    A wrong form is not reported for a fact in which a mistake has been `told` already.
    """
    forms = checks["questions"]
    stated = stated_answers(probe.box, probe.outline, list(forms), checks["start"])
    for name, form in forms.items():
        value, line, mistake = stated[name]
        answer = read_answer(value, form)
        if answer is None and ("answer", name) not in told:
            yield mistake or f"question {name}: {how_to_answer(name, form, value)}", line
        literals = frozenset().union(*answer) if isinstance(answer, frozenset) else ()
        for literal in sorted(literals, key=str):
            if literal.state not in checks["states"].get(literal.node, ()):
                yield f"question {name}: the model has no {literal}. Check its spelling.", line


def _wrong_runs(probe: ClauseFileProbe, checks: dict[str, Any]) -> Iterator[Failure]:
    """The first state that is wrong in each run, since the later ones follow from it."""
    for run in checks["runs"]:
        assumed = [Literal(node, time, state) for node, state, time in run["assumed"]]
        follow = [Literal(n, t, s) for n, s, t in run["follow"] if n in checks["graded"]]
        options = {x: [replace(x, state=s) for s in checks["states"][x.node]] for x in follow}
        trial = Trial(assumed, [goal for goals in options.values() for goal in goals])
        (outcomes,) = whole_proofs(probe.box, probe.outline, -_STEPS, [trial], _INFERENCES)
        for right, goals in options.items():
            if faults := [x for x in map(outcomes.get, goals) if isinstance(x, Fault)]:
                if faults[0].kind != "unfinished":  # a budget that runs out shows nothing
                    yield faults[0].message, faults[0].line
                break
            given = [goal.state for goal in goals if outcomes[goal]]
            if given != [right.state]:
                known = (
                    f"i({x.node}, {x.state}, {x.time})" for x in assumed if x.time <= right.time
                )
                wanted = f"{right.node}({right.time}) should be {right.state}"
                line = _guilty_line(probe, right, [*run["assumed"], *run["follow"]])
                found = " and ".join(given) or "no state"
                yield f"from [{', '.join(known)}], {wanted}, but your clauses give {found}", line
                break


def _guilty_line(probe: ClauseFileProbe, right: Literal, run: list[list[Any]]) -> int | None:
    """The line of a row that gives a node a wrong state in a run, if there is such a row."""
    for row in probe.cells[right.node, INNER].rows:
        applies = all([n.node, n.state, right.time - n.lag] in run for n in row.needs)
        if applies and row.state != right.state and not row.is_leaf:
            return row.line
    return None

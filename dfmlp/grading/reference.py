"""What a lab's model does, worked out once for all the submissions."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from dfmlp.analysis.case import Case
from dfmlp.analysis.options import Options
from dfmlp.analysis.system import System, unroll
from dfmlp.engine.generator import generate
from dfmlp.grading.lab import Lab
from dfmlp.grading.questions import Answer, expected_answer
from dfmlp.logic.variables import Span
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model
from dfmlp.model.nodes import TableNode
from dfmlp.programs.proving import as_goal, whole_proofs
from dfmlp.programs.sandbox import Sandbox
from dfmlp.programs.survey import SECONDS, loaded
from dfmlp.reading.places import Place
from dfmlp.watch import Watch

Goal = Literal | None
"""A literal, or the top event."""

# Whole proofs are compared where the reference finds them within so many inferences. A student's
# clauses get a generous multiple of what it took. Unlike seconds, this is the same on every run.
_REFERENCE_INFERENCES = 200_000
_ALLOWANCE, _ALLOWANCE_FACTOR = 100_000, 30


@dataclass(frozen=True)
class Horizon:
    """The reference from one start. `goals` are the literals that can be reached, in time order."""

    system: System
    times: range
    goals: Sequence[Goal]
    budgets: Mapping[Goal, int]


@dataclass(frozen=True)
class Reference:
    """`drawn` has the nodes and times whose probabilities the top event needs, if it has one."""

    lab: Lab
    horizons: Sequence[Horizon]
    drawn: Sequence[tuple[str, int | None]] | None
    answers: Mapping[str, Answer]


def reference_of(lab: Lab) -> Reference:
    """The horizons are one step, two steps, the lab's own, and two steps more."""
    model = lab.model
    system = unroll(model, Options(backend="none"), None)

    def drawn() -> list[tuple[str, int | None]] | None:
        case = Case(system)
        case.refuse_contradiction()
        needed = sorted(system.functions.support([system.logic.top & case.possible]))
        return None if case.exact is None else [system.leaves.keys[v] for v in needed]

    horizons: list[Horizon] = []
    if any(lab.node_points.values()) or lab.points["top"] or lab.points["primes"]:
        with loaded(generate(model), Place(model.name), Watch(10 * SECONDS)) as (box, _):
            for start in sorted({-1, -2, model.start, model.start - 2}, reverse=True):
                feasible = all(len(each.budgets) == len(each.goals) for each in horizons)
                horizons.append(_horizon(model, start, box if feasible else None))
    answers = {question.name: expected_answer(question, model) for question in lab.questions}
    return Reference(lab, horizons, system.watch.run(drawn), answers)


def goal_json(goal: Goal) -> object:
    """A goal for the sandbox."""
    return as_goal(goal) if goal else "top"


def _horizon(model: Model, start: int, box: Sandbox | None) -> Horizon:
    top = model.top if all(literal.time >= start for literal in model.top) else ()
    # Times in conditions are meant for the lab's own start.
    conditions = model.conditions if start == model.start else ()
    model = replace(model, start=start, top=top, conditions=conditions, groups=())
    tables = [node for node in model.nodes.values() if isinstance(node, TableNode)]
    times = range(min([start, *(start + 1 - lag for n in tables for _, lag in n.inputs)]), 1)
    literals = [
        Literal(node.name, time, state)
        for time in times
        for node in model.nodes.values()
        for state in node.states
    ]
    system = unroll(model, Options(backend="none"), None, literals)
    reached: set[Hashable] = set()
    pending: list[Hashable] = [*top, *(each for each in literals if each.time > start)]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            definition = system.equations.definitions[name]
            pending += (
                [] if isinstance(definition, Span) else [x for row in definition for x in row]
            )
    goals: list[Goal] = [*(each for each in literals if each in reached), *[None] * bool(top)]
    budgets = {}
    if box:
        asked = list(map(goal_json, goals))
        answers = whole_proofs(box, start, asked, [_REFERENCE_INFERENCES] * len(goals))
        for goal, answer in zip(goals, answers, strict=True):
            if "proofs" in answer:
                budgets[goal] = _ALLOWANCE + _ALLOWANCE_FACTOR * answer["inferences"]
    return Horizon(system, times, goals, budgets)

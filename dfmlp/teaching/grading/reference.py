"""What a lab's model does, worked out once for all the submissions."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.clause_files.probe import SECONDS, loaded
from dfmlp.dfm.prolog.clause_files.proving import as_goal, whole_proofs
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.dfm.prolog.generator import generate
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, unroll
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.questions import Answer, expected_answer

Goal = Literal | None
"""A literal, or the top event."""

# Whole proofs are compared where the reference finds them within so many inferences. A student's
# clauses get a generous multiple of what it took. Unlike seconds, this is the same on every run.
_REFERENCE_INFERENCES = 200_000
_ALLOWANCE, _ALLOWANCE_FACTOR = 100_000, 30


@dataclass(frozen=True)
class Horizon:
    """The reference from one start. `goals` are the literals that can be reached, in time order."""

    unrolled: UnrolledModel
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
    unrolled = unroll(model, DfmOptions(backend="none"), None)

    def drawn() -> list[tuple[str, int | None]] | None:
        conditioned = ConditionedModel(unrolled)
        conditioned.refuse_contradiction()
        needed = sorted(unrolled.functions.support([unrolled.logic.top & conditioned.possible]))
        return None if conditioned.exact is None else [unrolled.leaves.keys[v] for v in needed]

    horizons: list[Horizon] = []
    if any(lab.node_points.values()) or lab.points["top"] or lab.points["primes"]:
        with loaded(generate(model), Place(model.name), Watch(10 * SECONDS)) as (box, _):
            for start in sorted({-1, -2, model.start, model.start - 2}, reverse=True):
                feasible = all(len(each.budgets) == len(each.goals) for each in horizons)
                horizons.append(_horizon(model, start, box if feasible else None))
    answers = {question.name: expected_answer(question, model) for question in lab.questions}
    return Reference(lab, horizons, unrolled.watch.run(drawn), answers)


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
    unrolled = unroll(model, DfmOptions(backend="none"), None, literals)
    reached: set[Hashable] = set()
    pending: list[Hashable] = [*top, *(each for each in literals if each.time > start)]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            definition = unrolled.equations.definitions[name]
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
    return Horizon(unrolled, times, goals, budgets)

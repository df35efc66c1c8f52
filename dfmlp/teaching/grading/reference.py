"""What a lab's model does, worked out once for all the submissions."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode, inputs_of
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.clause_files.proving import Goal
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, unroll
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.questions import Answer, expected_answer
from dfmlp.teaching.grading.truth_table import TruthTable


@dataclass(frozen=True)
class Horizon:
    """The lab's model unrolled from one start.

    `goals` are the literals that can be reached, in time order, and None for the top event if the
    horizon has one.
    """

    unrolled: UnrolledModel
    times: range
    goals: Sequence[Goal]
    tables: Mapping[str, TruthTable]


@dataclass(frozen=True)
class Reference:
    """A lab, with all that its submissions are compared with: horizons, and the right answers.

    `drawn` has the nodes and times whose probabilities the top event needs, if it has one.
    """

    lab: Lab
    horizons: Sequence[Horizon]
    drawn: Sequence[tuple[str, int | None]] | None
    answers: Mapping[str, Answer]


def reference_of(lab: Lab) -> Reference:
    """A lab's reference. Its horizons are one step, two steps, the lab's own, and two more."""
    model = lab.model
    unrolled = unroll(model, DfmOptions(backend="none"), None)

    def drawn() -> list[tuple[str, int | None]] | None:
        conditioned = ConditionedModel(unrolled)
        conditioned.refuse_contradiction()
        needed = sorted(unrolled.functions.support([unrolled.logic.top & conditioned.possible]))
        return None if conditioned.exact is None else [unrolled.leaves.keys[v] for v in needed]

    horizons = []
    if any(lab.node_points.values()) or lab.points["top"] or lab.points["primes"]:
        starts = sorted({-1, -2, model.start, model.start - 2}, reverse=True)
        tables = {
            n.name: TruthTable(model, n) for n in model.nodes.values() if isinstance(n, TableNode)
        }
        horizons = [_horizon(model, start, tables) for start in starts]
    answers = {question.name: expected_answer(question, model) for question in lab.questions}
    return Reference(lab, horizons, unrolled.watch.run(drawn), answers)


def _horizon(model: Model, start: int, tables: Mapping[str, TruthTable]) -> Horizon:
    # The times in conditions, and in a formula's helper nodes, are meant for the lab's own start.
    is_own = start == model.start
    fits = all(each.time >= start and each.node not in model.helpers for each in model.top)
    top, conditions = model.top if is_own or fits else (), model.conditions if is_own else ()
    model = replace(model, start=start, top=top, conditions=conditions, groups=())
    lags = [lag for node in model.nodes.values() for _, lag in inputs_of(node)]
    times = range(min([start, *(start + 1 - lag for lag in lags)]), 1)
    literals = [
        Literal(node.name, time, state)
        for time in times
        for node in model.nodes.values()
        if node.name not in model.helpers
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
    return Horizon(unrolled, times, goals, tables)

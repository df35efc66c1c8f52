"""Compares a student's whole proofs with the reference: the file as Prolog really runs it.

The number of proofs is exponential in the horizon, with a base that depends on the style. So a
goal whose budget runs out is undecided, and never wrong.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode
from dfmlp.dfm.prolog.clause_files.probe import Fault
from dfmlp.dfm.prolog.clause_files.proving import Goal, Trial, whole_proofs
from dfmlp.teaching.grading.comparison import Comparison, Finding, step_of
from dfmlp.teaching.grading.scenarios import covering_scenarios


@dataclass
class TrialResult:
    """The goals of a trial that differ from the reference, and those that did not finish.

    `stopped` has those of the first kind at which Prolog met an error or a loop.
    """

    goals: Sequence[Goal]
    findings: dict[Goal, Finding] = field(default_factory=dict)
    stopped: set[Goal] = field(default_factory=set)
    undecided: set[Goal] = field(default_factory=set)


def run_trials(comparison: Comparison, trials: Sequence[Trial], budget: int) -> list[TrialResult]:
    """The result of each trial. They share a budget of inferences."""
    probe, results = comparison.probe, []
    outcomes = whole_proofs(probe.box, probe.outline, comparison.model.start, trials, budget)
    for trial, by_goal in zip(trials, outcomes, strict=True):
        result = TrialResult(trial.goals)
        for goal, outcome in by_goal.items():
            if not isinstance(outcome, Fault):
                if found := next(_differences(comparison, goal, trial.assumed, outcome), None):
                    result.findings[goal] = found
            elif outcome.kind == "unfinished":
                result.undecided.add(goal)
            else:
                result.findings[goal] = Finding(step_of(goal)[0], outcome.message, "", outcome.line)
                result.stopped.add(goal)
        results.append(result)
    return results


def leaf_trials(comparison: Comparison) -> Iterator[Trial]:
    """Trials that assume one leaf, and ask for the leaves of its node that it may rule out."""
    leaves = [goal for goal in comparison.horizon.goals if goal and comparison.is_leaf(goal)]
    for assumed in leaves:
        remembers = isinstance(comparison.model.nodes[assumed.node], FailureNode | MarkovNode)
        # No proof lists a state that cannot be reached, or a Markov node before the start.
        is_early = remembers and assumed.time < comparison.model.start
        if is_early or not (comparison.holds(assumed) & comparison.moves).satisfiable():
            continue
        goals = [
            x for x in leaves if x.node == assumed.node and (remembers or x.time == assumed.time)
        ]
        yield Trial([assumed], goals)


def trials_apart(comparison: Comparison, node: str) -> Iterator[Trial]:
    """A trial of one node in each scenario, with the reference standing in for all other nodes."""
    unrolled, goals = comparison.unrolled, comparison.horizon.goals
    own = [goal for goal in goals if step_of(goal)[0] == node]
    others = [goal for goal in goals if goal and goal.node != node]
    for assumed in covering_scenarios(comparison) if own else ():
        world = unrolled.functions.all_of(map(unrolled.logic.literal, assumed))
        given = [each for each in others if (world & comparison.holds(each)).satisfiable()]
        yield Trial(assumed, own, given)


def _differences(
    comparison: Comparison,
    goal: Goal,
    assumed: Sequence[Literal],
    proofs: Sequence[frozenset[Literal]],
) -> Iterator[Finding]:
    functions, (node, _) = comparison.unrolled.functions, step_of(goal)
    given = functions.all_of(map(comparison.unrolled.logic.literal, assumed))
    expected, covered = comparison.expected(goal) & given, functions.false
    what = f"from time {comparison.model.start}, your clauses prove {goal or 'the top event'}"
    for number, proof in enumerate(proofs):
        if number % 64 == 0:
            comparison.unrolled.watch.poll()
        if foreign := _in_order([each for each in proof if not comparison.is_leaf(each)]):
            yield Finding(node, f"{what} by assuming {foreign[0]}, which is not open to choose")
            return
        own = functions.all_of(map(comparison.holds, proof))
        held = own & given
        # top_event/2 takes no list, so it need not know what is assumed.
        if not ((held if goal else own) & comparison.moves).satisfiable():
            culprit, clash = _contradiction(comparison, [*proof, *assumed] if goal else list(proof))
            mend = f"Check that the clauses of {culprit} refuse what contradicts the list"
            yield Finding(culprit, f"{what} from {_listed(clash)}, which cannot all hold. {mend}")
        elif (held & comparison.possible & ~expected).satisfiable():
            yield Finding(node, f"{what} from {_listed([*proof, *assumed])}, which is not enough")
        covered |= held
    if (expected & ~covered).satisfiable():
        lost = f"in too few ways{f' on top of {_listed(assumed)}' * bool(assumed)}"
        yield Finding(node, f"{what} {lost}: some implicants are lost")


def _contradiction(comparison: Comparison, literals: list[Literal]) -> tuple[str, list[Literal]]:
    """The node whose literals cannot hold together, and those literals."""
    for node, group in itertools.groupby(sorted(literals, key=lambda x: x.node), lambda x: x.node):
        own = list(group)
        held = comparison.unrolled.functions.all_of(map(comparison.unrolled.logic.literal, own))
        if not (held & comparison.moves).satisfiable():
            return node, own
    raise AssertionError("the leaves of different nodes are independent")


def _in_order(literals: Sequence[Literal]) -> list[Literal]:
    return sorted(set(literals), key=lambda each: (each.time, each.node, each.state))


def _listed(literals: Sequence[Literal]) -> str:
    return ", ".join(map(str, _in_order(literals))) or "nothing"

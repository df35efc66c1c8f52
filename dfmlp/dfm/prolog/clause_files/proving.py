"""Runs a clause file for its top event, and reads the proofs as Equations."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from dfmlp.core.diagrams.equations import Equations
from dfmlp.dfm.model.helpers import helper_equations, with_helper_equations
from dfmlp.dfm.model.leaves import Leaves, traced
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import ClauseFile, Model
from dfmlp.dfm.model.nodes import OpenNode
from dfmlp.dfm.prolog import proofs
from dfmlp.dfm.prolog.clause_files.probabilities import Key, distribution, stated
from dfmlp.dfm.prolog.clause_files.probe import Fault, Outline, loaded
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch

# The faults with which proving one row at a time could give other results than whole proofs.
_UNSOUND = {
    "lost": "does not pass its lists along",
    "cut": "cuts a call short",
    "start": "does not pass Tmax on",
    "arguments": "has a call without a node or a whole time",
    "looks": "looks at other literals in its list",
    "deep": "goes back in time without calling literal/6",
}


class ProvedEquations(NamedTuple):
    """The equations of a clause file, with the strategy that was used."""

    leaves: Leaves
    equations: Equations
    strategy: str
    notes: list[str]


def prove_program(
    model: Model, program: ClauseFile, goals: Sequence[Literal], strategy: str, watch: Watch
) -> ProvedEquations:
    """The equations of a clause file's top event and of other goals.

    A file means what its whole proofs return, so `findall` is used where `stepwise` is not sound.
    """
    place, notes = Place(program.file), []
    if not model.top and program.top is None:
        message = 'there is no top_event(Tmax, I). Add one, or give --top "level(0)=low".'
        raise InputError(*program.mistakes, Problem(message, program.file, 1))
    # A formula's helper nodes are not in the file, so Prolog proves the literals that they read.
    helpers = watch.run(lambda: helper_equations(model, [*model.top, *goals]))
    read = (factor for products in helpers.values() for product in products for factor in product)
    goals = [goal for goal in dict.fromkeys([*goals, *read]) if goal not in helpers]
    own = [as_goal(literal) for literal in model.top if literal not in helpers]
    top = "top" if model.top == program.top else own
    request = {"start": model.start, "goals": [top, *map(as_goal, goals)]}
    with loaded(program.text, place, watch) as (box, outline):
        advice = "Look for a loop with `dfmlp check`, or try a later --start."
        watch.begin(f"collecting proofs ({strategy})", advice)
        reply = box.ask("prove", strategy=strategy, max_proofs=proofs.MAX_PROOFS, **request)
        if reply.get("fault") in _UNSOUND and strategy == "stepwise":
            why = f"the clause at line {reply['line']} {_UNSOUND[reply['fault']]}"
            notes.append(f"The findall strategy was used, because {why}.")
            strategy = "findall"
            watch.begin(f"collecting whole proofs, because {why}", advice)
            reply = box.ask("prove", strategy=strategy, max_proofs=proofs.MAX_PROOFS, **request)
        if "fault" in reply:
            fault = outline.fault(reply)
            raise InputError(
                *program.mistakes or [Problem(fault.message, program.file, fault.line)]
            )
        rows = _within_states(reply["definitions"], model)
        keys = list(dict.fromkeys(_first_uses(rows, len(goals), program)))
        usual = watch.run(lambda: list(traced(model, [*model.top, *goals], watch)))
        ranks = {(node, time): rank for rank, (node, time, _) in enumerate(usual)}
        keys.sort(key=lambda key: ranks.get(key, len(ranks)))
        drawn = [key for key in keys if isinstance(model.nodes[key[0]], OpenNode)]
        states = {name: node.states for name, node in model.nodes.items()}
        given = stated(box, drawn, states, model.start, place)
    uses = [(*key, distribution(key, given[key], place) if key in given else None) for key in keys]
    place.raise_problems()
    leaves = Leaves(model, uses)
    proved = proofs.read_equations(rows, leaves, goals)
    return ProvedEquations(leaves, with_helper_equations(proved, helpers, model), strategy, notes)


Goal = Literal | None
"""A literal, or the top event."""


class Trial(NamedTuple):
    """Goals to prove on top of a list of assumed literals.

    The `given` literals stand in for the file's clauses of their nodes, at their times.
    """

    assumed: Sequence[Literal]
    goals: Sequence[Goal]
    given: Sequence[Literal] = ()


Outcome = list[frozenset[Literal]] | Fault
"""What each proof of a goal adds to the assumed literals, the shortest first; or why it stopped."""


def whole_proofs(
    box: Sandbox, outline: Outline, start: int, trials: Sequence[Trial], budget: int
) -> list[dict[Goal, Outcome]]:
    """The outcome of each goal of each trial. They share a budget of inferences."""
    asked = [
        {
            "assumed": list(map(as_goal, trial.assumed)),
            "given": list(map(as_goal, trial.given)),
            "goals": [as_goal(goal) if goal else "top" for goal in trial.goals],
        }
        for trial in trials
    ]

    def outcome(answer: dict[str, Any]) -> Outcome:
        if "proofs" not in answer:
            return outline.fault(answer)
        found = (frozenset(Literal(n, t, s) for _, n, s, t in each) for each in answer["proofs"])
        return sorted(found, key=len)

    replies = box.ask("whole", start=start, goals=[], trials=asked, budget=budget)["trials"]
    return [
        dict(zip(trial.goals, map(outcome, answers), strict=True))
        for trial, answers in zip(trials, replies, strict=True)
    ]


def as_goal(literal: Literal) -> list[object]:
    """A literal as the sandbox takes it."""
    return [literal.node, literal.state, literal.time]


def _within_states(rows: Sequence[Any], model: Model) -> list[Any]:
    """The definitions, with each leaf false that is no state of its node or lies after time 0."""

    def exists(node: str, state: str, time: int) -> bool:
        return node in model.nodes and state in model.nodes[node].states and time <= 0

    return [row if len(row) == 2 or exists(*row[1:]) else [row[0], []] for row in rows]


def _first_uses(rows: Sequence[Any], goals: int, program: ClauseFile) -> Iterator[Key]:
    """The node and time of each leaf, depth first from the top event. A loop is an InputError."""
    definitions = {number: definition for number, *definition in rows}
    finished: dict[int, bool] = {}
    pending = [(-number, False) for number in reversed(range(goals + 1))]
    while pending:
        number, leaving = pending.pop()
        definition = definitions[number]
        if leaving or number not in finished:
            finished[number] = leaving or len(definition) > 1
        elif finished[number]:
            continue
        else:
            loop = Problem("a clause calls itself at the same time step", program.file, 1)
            raise InputError(*program.mistakes or [loop])
        if len(definition) > 1:
            yield definition[0], definition[2]
        elif not leaving:
            factors = [factor for product in definition[0] for factor in product]
            pending += [(number, True), *((factor, False) for factor in reversed(factors))]

"""Compares a student's clauses with the reference, at one horizon.

Whole proofs say whether the file is right. Rows say which node is to blame: each is run by itself,
with the reference standing in for the nodes that it calls.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from dfmlp.analysis.case import Case
from dfmlp.grading.questions import as_literals
from dfmlp.grading.reference import Goal, Horizon, goal_json
from dfmlp.logic.diagrams import Function
from dfmlp.logic.variables import Span
from dfmlp.model.literal import Literal
from dfmlp.programs.advice import fault_message
from dfmlp.programs.proving import whole_proofs
from dfmlp.programs.survey import Cell, ProbedRow, Survey

TOP = ""  # the top event, where nodes are named


@dataclass(frozen=True)
class Finding:
    """What is wrong with a node. `hint` does not give the answer away; `secret` goes on from it."""

    node: str
    hint: str
    secret: str = ""
    line: int | None = None
    is_unfinished: bool = False


class Comparison:
    """Each has a diagram of its own, so that no submission can fill another's."""

    def __init__(self, horizon: Horizon, survey: Survey) -> None:
        self.horizon = horizon
        self.system = replace(horizon.system, watch=survey.box.watch)
        case = Case(self.system)
        self.possible = case.possible
        self._moves = self.system.functions.all_of(case.moves)
        self._survey = survey
        self._helpers: dict[Literal, Function] = {}

    @cached_property
    def _cells(self) -> dict[tuple[str, int], Cell]:
        model, survey = self.system.model, self._survey
        states = {name: node.states for name, node in model.nodes.items()}
        cells = survey.probe(self.horizon.times, model.start, states)
        cells[TOP, 0] = survey.probe_top(model.start)
        return cells

    def cell(self, goal: Goal) -> Cell:
        """The student's rows for a goal's node and time."""
        return self._cells[(goal.node, goal.time) if goal else (TOP, 0)]

    def expected(self, goal: Goal) -> Function:
        """Where the reference has a goal."""
        logic = self.system.logic
        return (logic[goal] if goal else logic.top) & self.possible

    def local(self, goal: Goal) -> Function:
        """Where the student's own rows for a goal prove it."""
        rows = (row for row in self.cell(goal).rows if not goal or row.state == goal.state)
        return self.system.functions.any_of(self.row(row, goal) for row in rows) & self.possible

    def row(self, row: ProbedRow, goal: Goal) -> Function:
        """Where one row applies."""
        functions = self.system.functions
        if row.is_leaf and goal:
            leaf = replace(goal, state=row.state or "")
            return self.system.logic[leaf] if self.is_leaf(leaf) else functions.true
        time = goal.time if goal else 0
        needs = [Literal(need.node, time - need.lag, need.state) for need in row.needs]
        return functions.all_of(map(self.holds, needs))

    def flaw(self, goal: Goal) -> Finding | None:
        """What keeps a goal's rows from saying what its whole proofs do."""
        node, cell = goal.node if goal else TOP, self.cell(goal)
        for _, line, message in cell.faults:
            return Finding(node, message.rstrip("."), "", line)
        for row in cell.rows:
            if any((need.node, need.lag) == (node, 0) for need in row.needs):
                return Finding(node, "this clause calls itself at the same time step", "", row.line)
        return None

    def holds(self, literal: Literal) -> Function:
        """By the reference; or by the student's rows, for a node that only the student has."""
        self.system.watch.poll()
        if literal.node in self.system.model.nodes:
            known = literal in self.system.equations.definitions
            return self.system.logic[literal] if known else self.system.functions.false
        if literal not in self._helpers:
            self._helpers[literal] = self.system.functions.false  # in case it calls itself
            self._helpers[literal] = self.local(literal)
        return self._helpers[literal]

    def is_leaf(self, literal: Literal) -> bool:
        """Whether the reference's proofs can assume a literal."""
        return isinstance(self.system.equations.definitions.get(literal), Span)

    def whole_findings(self) -> Iterator[Finding]:
        """How whole proofs differ, earliest first."""
        goals = list(self.horizon.budgets)
        if not self._survey.has_top and None in goals:
            goals.remove(None)
        asked, budgets = list(map(goal_json, goals)), [self.horizon.budgets[g] for g in goals]
        answers = whole_proofs(self._survey.box, self.system.model.start, asked, budgets)
        for goal, answer in zip(goals, answers, strict=True):
            node = goal.node if goal else TOP
            if "proofs" in answer:
                proofs = sorted(map(as_literals, answer["proofs"]), key=len)
                yield from itertools.islice(self._differences(goal, proofs), 1)
            else:
                yield Finding(node, fault_message(answer), "", answer.get("line"), True)

    def _differences(self, goal: Goal, proofs: list[frozenset[Literal]]) -> Iterator[Finding]:
        functions, expected = self.system.functions, self.expected(goal)
        node, start = goal.node if goal else TOP, self.system.model.start
        what = f"from time {start}, your clauses prove {goal or 'the top event'}"
        moves, covered = self._moves, functions.false
        for proof in proofs:
            ordered = sorted(proof, key=lambda each: (each.time, each.node, each.state))
            listed = ", ".join(map(str, ordered)) or "nothing"
            if foreign := [each for each in ordered if not self.is_leaf(each)]:
                yield Finding(node, f"{what} by assuming {foreign[0]}, which is not open to choose")
                return
            held = functions.all_of(map(self.holds, ordered))
            if not (held & moves).satisfiable():
                culprit = next(
                    each.node
                    for each in ordered
                    if not (
                        moves
                        & functions.all_of(self.holds(x) for x in ordered if x.node == each.node)
                    ).satisfiable()
                )
                mend = f"Check that the clauses of {culprit} refuse what contradicts the list"
                yield Finding(culprit, f"{what} from {listed}, which cannot all hold. {mend}")
            elif (held & self.possible & ~expected).satisfiable():
                yield Finding(node, f"{what} from {listed}, which is not enough")
            covered |= held
        if (expected & ~covered).satisfiable():
            yield Finding(node, f"{what} in too few ways: some implicants are lost")

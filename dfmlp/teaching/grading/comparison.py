"""Compares a student's clauses with the reference, at one horizon.

Whole proofs say whether the file is right. Rows say which node is to blame: each is run by itself,
with the reference standing in for the nodes that it calls.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.prolog.clause_files.advice import fault_message
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe, ProbedCell, ProbedRow
from dfmlp.dfm.prolog.clause_files.proving import whole_proofs
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.teaching.grading.questions import as_literals
from dfmlp.teaching.grading.reference import Goal, Horizon, goal_json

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

    def __init__(self, horizon: Horizon, probe: ClauseFileProbe) -> None:
        self.horizon = horizon
        self.unrolled = replace(horizon.unrolled, watch=probe.box.watch)
        conditioned = ConditionedModel(self.unrolled)
        self.possible = conditioned.possible
        self._moves = self.unrolled.functions.all_of(conditioned.moves)
        self._probe = probe
        self._helpers: dict[Literal, Function] = {}

    @cached_property
    def _cells(self) -> dict[tuple[str, int], ProbedCell]:
        model, probe = self.unrolled.model, self._probe
        states = {name: node.states for name, node in model.nodes.items()}
        cells = probe.run_rows(self.horizon.times, model.start, states)
        cells[TOP, 0] = probe.probe_top(model.start)
        return cells

    def cell(self, goal: Goal) -> ProbedCell:
        """The student's rows for a goal's node and time."""
        return self._cells[(goal.node, goal.time) if goal else (TOP, 0)]

    def expected(self, goal: Goal) -> Function:
        """Where the reference has a goal."""
        logic = self.unrolled.logic
        return (logic[goal] if goal else logic.top) & self.possible

    def local(self, goal: Goal) -> Function:
        """Where the student's own rows for a goal prove it."""
        rows = (row for row in self.cell(goal).rows if not goal or row.state == goal.state)
        return self.unrolled.functions.any_of(self.row(row, goal) for row in rows) & self.possible

    def row(self, row: ProbedRow, goal: Goal) -> Function:
        """Where one row applies."""
        functions = self.unrolled.functions
        if row.is_leaf and goal:
            leaf = replace(goal, state=row.state or "")
            return self.unrolled.logic[leaf] if self.is_leaf(leaf) else functions.true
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
        self.unrolled.watch.poll()
        if literal.node in self.unrolled.model.nodes:
            known = literal in self.unrolled.equations.definitions
            return self.unrolled.logic[literal] if known else self.unrolled.functions.false
        if literal not in self._helpers:
            self._helpers[literal] = self.unrolled.functions.false  # in case it calls itself
            self._helpers[literal] = self.local(literal)
        return self._helpers[literal]

    def is_leaf(self, literal: Literal) -> bool:
        """Whether the reference's proofs can assume a literal."""
        return isinstance(self.unrolled.equations.definitions.get(literal), Span)

    def whole_findings(self) -> Iterator[Finding]:
        """How whole proofs differ, earliest first."""
        goals = list(self.horizon.budgets)
        if not self._probe.has_top and None in goals:
            goals.remove(None)
        asked, budgets = list(map(goal_json, goals)), [self.horizon.budgets[g] for g in goals]
        answers = whole_proofs(self._probe.box, self.unrolled.model.start, asked, budgets)
        for goal, answer in zip(goals, answers, strict=True):
            node = goal.node if goal else TOP
            if "proofs" in answer:
                proofs = sorted(map(as_literals, answer["proofs"]), key=len)
                yield from itertools.islice(self._differences(goal, proofs), 1)
            else:
                yield Finding(node, fault_message(answer), "", answer.get("line"), True)

    def _differences(self, goal: Goal, proofs: list[frozenset[Literal]]) -> Iterator[Finding]:
        functions, expected = self.unrolled.functions, self.expected(goal)
        node, start = goal.node if goal else TOP, self.unrolled.model.start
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

"""Compares the rows of a student's clauses with the reference, at one horizon.

Each row is run by itself, with the reference standing in for the nodes that it calls. So a slip
shows at its own node, and at no other.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import follows_table
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe, Fault, ProbedCell, ProbedRow
from dfmlp.dfm.prolog.clause_files.proving import Goal
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.reference import Horizon

TOP = ""  # the top event, where nodes are named

Step = tuple[str, int]
"""A node, or TOP, at a time."""


@dataclass(frozen=True)
class Finding:
    """What is wrong with a node. `hint` does not give the answer away; `secret` goes on from it."""

    node: str
    hint: str
    secret: str = ""
    line: int | None = None


def step_of(goal: Goal) -> Step:
    """The node and time of a goal."""
    return (goal.node, goal.time) if goal else (TOP, 0)


def rows_at(horizon: Horizon, probe: ClauseFileProbe) -> Mapping[Step, ProbedCell]:
    """The student's rows for each node at each time of a horizon, and for the top event."""
    model = horizon.unrolled.model
    states = {name: node.states for name, node in model.nodes.items() if name not in model.helpers}
    cells = probe.run_rows(horizon.times, model.start, states)
    cells[TOP, 0] = probe.probe_top(model.start) if None in horizon.goals else ProbedCell()
    return cells


class Comparison:
    """Compares one submission with the reference at one horizon.

    Each has a diagram of its own, so that no submission can fill another's.
    """

    def __init__(
        self,
        horizon: Horizon,
        probe: ClauseFileProbe,
        cells: Mapping[Step, ProbedCell],
        watch: Watch,
    ) -> None:
        self.horizon = horizon
        self.probe = probe
        self.unrolled = replace(horizon.unrolled, watch=watch)
        self.model = self.unrolled.model
        conditioned = ConditionedModel(self.unrolled)
        self.possible = conditioned.possible
        self.moves = self.unrolled.functions.all_of(conditioned.moves)
        self._cells = cells
        self._own: dict[Literal, Function] = {}
        self._alike: dict[Step, bool] = {}

    def cell(self, goal: Goal) -> ProbedCell:
        """The student's rows for a goal's node and time."""
        return self._cells[step_of(goal)]

    def expected(self, goal: Goal) -> Function:
        """The Boolean function of the leaves that says where the reference has a goal."""
        logic = self.unrolled.logic
        return (logic[goal] if goal else logic.top) & self.possible

    def local(self, goal: Goal, without_lines: Collection[int | None] = ()) -> Function:
        """The function that says where the student's own rows for a goal prove it."""
        rows = (row for row in self.cell(goal).rows if not goal or row.state == goal.state)
        applies = (self.row(row, goal) for row in rows if row.line not in without_lines)
        return self.unrolled.functions.any_of(applies) & self.possible

    def agrees(self, goal: Goal) -> bool:
        """Whether the student's own rows prove a goal just where the reference has it."""
        self.unrolled.watch.poll()
        return self._is_written_alike(step_of(goal)) or self.local(goal) == self.expected(goal)

    def _is_written_alike(self, step: Step) -> bool:
        """Whether the rows say what the reference's table or top event says, for any inputs."""
        if step not in self._alike:
            self._alike[step] = False  # in case a helper node reads itself
            (node, time), cell = step, self._cells[step]
            needs = {Literal(n.node, time - n.lag, n.state) for r in cell.rows for n in r.needs}
            if node == TOP:
                is_same = len(cell.rows) == 1 and needs == set(self.model.top)
            elif self.table(Literal(node, time, "")):
                is_same = self.horizon.tables[node].differences(cell.rows) == 0
            else:
                is_same = False
            helpers = (need for need in needs if not self._is_shared(need.node))
            self._alike[step] = is_same and all(
                self._is_written_alike(step_of(need)) or self.holds(need) == self.in_reference(need)
                for need in helpers
            )
        return self._alike[step]

    def row(self, row: ProbedRow, goal: Goal) -> Function:
        """The function that says where one of the student's rows applies."""
        time = goal.time if goal else 0
        needs = [Literal(need.node, time - need.lag, need.state) for need in row.needs]
        if row.is_leaf and goal and self.is_leaf(leaf := replace(goal, state=row.state or "")):
            needs.append(leaf)
        return self.unrolled.functions.all_of(map(self.holds, needs))

    def fault(self, goal: Goal) -> Fault | None:
        """The fault that keeps a goal's rows from saying what its whole proofs do, if any."""
        cell, (node, _) = self.cell(goal), step_of(goal)
        if cell.faults:
            return min(cell.faults, key=lambda fault: fault.kind == "cut")  # it may be harmless
        for row in cell.rows:
            if any((need.node, need.lag) == (node, 0) for need in row.needs):
                return Fault("loop", row.line, "this clause calls itself at the same time step")
        return next((Fault("looks", row.line, "") for row in cell.rows if row.inlines), None)

    def holds(self, literal: Literal) -> Function:
        """Where a literal holds: by the reference, or by the student's rows for a helper node."""
        if self._is_shared(literal.node):
            return self.in_reference(literal)
        if literal not in self._own:
            self.unrolled.watch.poll()
            self._own[literal] = self.unrolled.functions.false  # in case it calls itself
            self._own[literal] = self.local(literal)
        return self._own[literal]

    def in_reference(self, literal: Literal) -> Function:
        """Where the reference has a literal; nowhere, if it has no such node, state or time."""
        known = literal in self.unrolled.equations.definitions
        return self.unrolled.logic[literal] if known else self.unrolled.functions.false

    def is_leaf(self, literal: Literal) -> bool:
        """Whether the reference's proofs can assume a literal."""
        return isinstance(self.unrolled.equations.definitions.get(literal), Span)

    def table(self, goal: Goal) -> TableNode | None:
        """The reference's table for a goal, if one decides it."""
        if goal and isinstance(node := self.model.nodes[goal.node], TableNode):
            return node if follows_table(self.model, node, goal.time) else None
        return None

    def is_telling(self, goal: Goal) -> bool:
        """Whether proving a goal shows that its node works. A table's initial value does not."""
        is_table = goal and isinstance(self.model.nodes[goal.node], TableNode)
        return bool(self.table(goal)) or not is_table

    def inputs(self, goal: Goal) -> set[Step]:
        """The nodes and times from which the reference decides a goal, seen through helpers."""
        if goal is None:
            steps = [step_of(literal) for literal in self.model.top]
        else:
            table = self.table(goal)
            steps = [(name, goal.time - lag) for name, lag in table.inputs] if table else []
        seen: set[Step] = set()
        while steps:
            if (step := steps.pop()) not in seen and not self._is_shared(step[0]):
                table = self.table(Literal(*step, ""))
                steps += [(name, step[1] - lag) for name, lag in table.inputs] if table else []
            seen.add(step)
        return {step for step in seen if self._is_shared(step[0])}

    def calls(self, goal: Goal) -> set[Step]:
        """The nodes and times that the student's rows for a goal call, also via their helpers."""
        seen, pending = {step_of(goal)}, [step_of(goal)]
        while pending:
            for step in self._called(pending.pop()):
                if step not in seen and not self._is_shared(step[0]):
                    pending.append(step)
                seen.add(step)
        return seen - {step_of(goal)}

    def _called(self, step: Step) -> Iterator[Step]:
        for row in self._cells[step].rows:
            yield from ((need.node, step[1] - need.lag) for need in row.needs)

    def _is_shared(self, node: str) -> bool:
        """Whether a node is one of the lab's, and not a helper of either side."""
        return node in self.model.nodes and node not in self.model.helpers

"""The share of a wrong node's input combinations that its clauses get right."""

from collections.abc import Mapping

from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe
from dfmlp.teaching.grading.blame import Verdict
from dfmlp.teaching.grading.comparison import Comparison
from dfmlp.teaching.grading.counterexample import agrees_with_table
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.scenarios import combinations, where

Judged = dict[tuple[str, ...], bool]
"""Whether each combination of inputs that can happen is right."""


def right_shares(
    probe: ClauseFileProbe, reference: Reference, verdict: Verdict
) -> Mapping[str, tuple[int, int]]:
    """For each wrong table node, how many combinations are right, and of how many.

    A wrong initial value counts as one more. A combination that cannot happen counts only if it
    is right. A node whose slip lies in none of these is left out.
    """
    model = reference.lab.model
    nodes = [
        n for n in model.nodes.values() if isinstance(n, TableNode) and n.name in verdict.wrong
    ]
    judged: dict[str, Judged] = {node.name: {} for node in nodes}
    for horizon, rows in zip(reference.horizons, verdict.rows, strict=True) if nodes else ():
        comparison = Comparison(horizon, probe, rows)
        for node in nodes:
            for time in range(comparison.model.start + 1, 1):
                _judge(comparison, node, time, judged[node.name])
    shares = {}
    for node in nodes:
        own = judged[node.name]
        unreached = (cells for cells in combinations(model, node) if cells not in own)
        right = sum(own.values()) + sum(bool(agrees_with_table(probe, node, c)) for c in unreached)
        wrong = list(own.values()).count(False) + (node.name in verdict.wrong_at_start)
        if wrong:
            shares[node.name] = right, right + wrong
    return shares


def _judge(comparison: Comparison, node: TableNode, time: int, judged: Judged) -> None:
    goals = [Literal(node.name, time, state) for state in node.states]
    faults = comparison.cell(goals[0]).faults
    kinds = {fault.kind for fault in faults}
    if "deep" in kinds:
        return
    spoilt = {fault.line for fault in faults if fault.kind != "looks"}
    difference = comparison.unrolled.functions.any_of(
        comparison.local(goal, spoilt) ^ comparison.expected(goal) for goal in goals
    )
    for cells in combinations(comparison.model, node):
        # Rows that prove their own inputs carry an earlier step's slip into every later one.
        if cells in judged and ("looks" in kinds or not judged[cells]):
            continue
        if (situation := where(comparison, node, cells, time)).satisfiable():
            judged[cells] = not (situation & difference).satisfiable()

"""The share of a wrong node's input combinations that its clauses get right."""

import itertools
from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.probe import SECONDS, ClauseFileProbe
from dfmlp.support.errors import LimitError
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.blame import Verdict
from dfmlp.teaching.grading.comparison import Comparison
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.scenarios import combinations, where

Judged = dict[tuple[str, ...], bool]
"""Whether each combination of inputs is right. Wrong ones that cannot happen are left out."""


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
    watch = Watch(SECONDS)  # the file's own time may have run out, and it runs no more
    with suppress(LimitError):  # the shorter horizons then have to do
        for horizon, rows in verdict.rows if nodes else ():
            comparison = Comparison(horizon, probe, rows, watch)
            for node, time in itertools.product(nodes, range(comparison.model.start + 1, 1)):
                _judge(comparison, node, time, judged[node.name])
    shares = {}
    for node in nodes:
        own = judged[node.name]
        right = sum(own.values())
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
    is_mild = comparison.probe.cuts_single_proofs
    spoilt = {fault.line for fault in faults if fault.kind != "looks" and not is_mild(fault)}
    table = comparison.horizon.tables[node.name]
    differing = table.differences(r for r in comparison.cell(goals[0]).rows if r.line not in spoilt)

    @cache
    def difference() -> Function:
        return comparison.unrolled.functions.any_of(
            comparison.local(goal, spoilt) ^ comparison.expected(goal) for goal in goals
        )

    comparison.unrolled.watch.poll()
    for cells in combinations(comparison.model, node):
        # Rows that prove their own inputs carry an earlier step's slip into every later one.
        if cells in judged and ("looks" in kinds or not judged[cells]):
            continue
        if differing is not None and not table.has(differing, cells):
            judged[cells] = True
        elif (situation := where(comparison, node, cells, time)).satisfiable():
            judged[cells] = differing is None and not (situation & difference()).satisfiable()

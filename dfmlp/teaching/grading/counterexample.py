"""Finds the fewest inputs on which a node's rows are wrong, and says so in the lab's words."""

import itertools
from collections.abc import Mapping, Sequence

from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import describe_top, follows_table, shown_inputs, source_of
from dfmlp.dfm.model.nodes import FailureNode, OpenNode, TableNode
from dfmlp.dfm.prolog.clause_files.probe import INNER, ClauseFileProbe
from dfmlp.dfm.prolog.clause_files.proving import Goal
from dfmlp.teaching.grading.comparison import TOP, Comparison, Finding
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.scenarios import combinations


def counterexample(comparison: Comparison, goal: Goal, words: Mapping[str, str]) -> Finding:
    """The finding for a goal whose rows differ from the reference."""
    model, cell = comparison.unrolled.model, comparison.cell(goal)
    first_line = next((row.line for row in cell.rows), None)
    if goal is None:
        wanted = describe_top(model)
        return Finding(TOP, "top_event/2 is not the lab's top event", f", {wanted}", first_line)
    node, word = model.nodes[goal.node], words.get(goal.node, goal.node)
    assert not isinstance(node, OpenNode)
    when = "at the initial time" if goal.time <= model.start else "after the initial time"
    if not cell.rows:
        return Finding(goal.node, f"no clause proves {word} {when}")
    if comparison.is_leaf(goal):
        hint = f"{when}, your clauses must let a proof assume that {word} is {goal.state}"
        return Finding(goal.node, f"{hint}, and add that to its list", "", first_line)
    if not (isinstance(node, TableNode) and follows_table(model, node, goal.time)):
        fixed = (
            node.states[0] if isinstance(node, FailureNode) else source_of(model, node, goal.time)
        )
        secret = f"; it is always {fixed}" if isinstance(fixed, str) else ""
        return Finding(goal.node, f"{when}, your clauses get {word} wrong", secret, first_line)
    if free := [row for row in cell.rows if row.is_leaf]:
        hint = f"{when}, your clauses let {word} be anything, but it follows from its inputs"
        return Finding(goal.node, hint, "", free[0].line)
    return _wrong_row(comparison, node, goal, words)


def _wrong_row(
    comparison: Comparison, node: TableNode, goal: Literal, words: Mapping[str, str]
) -> Finding:
    model, functions, rows = (
        comparison.unrolled.model,
        comparison.unrolled.functions,
        comparison.cell(goal).rows,
    )
    literals = [Literal(node.name, goal.time, state) for state in node.states]
    conditioned = comparison.local(goal) ^ comparison.expected(goal)
    # Narrow the difference until it has one outcome on each side.
    outcome, sides = comparison.possible, []
    for side in (comparison.local, comparison.expected):
        held = []
        for literal in literals:
            function = side(literal)
            if (conditioned & function).satisfiable():
                held.append(literal.state)
            else:
                function = ~function
            conditioned, outcome = conditioned & function, outcome & function
        sides.append(held)
    columns = [*shown_inputs(model, node), *((n.node, n.lag) for row in rows for n in row.needs)]
    inputs, shown = [], model.nodes.keys() - model.helpers
    for name, lag in dict.fromkeys(column for column in columns if column[0] in shown):
        for literal in (Literal(name, goal.time - lag, s) for s in model.nodes[name].states):
            if (conditioned & comparison.holds(literal)).satisfiable():
                conditioned &= comparison.holds(literal)
                inputs.append(literal)
                break
    for spare in reversed(list(inputs)):
        fewer = [each for each in inputs if each != spare]
        wider = functions.all_of(map(comparison.holds, fewer)) & comparison.possible
        if not (wider & ~outcome).satisfiable():
            inputs = fewer
    given, (right,) = sides
    fired = (
        r
        for r in rows
        if r.state != right and (comparison.row(r, goal) & conditioned).satisfiable()
    )
    line = next(itertools.chain(fired, (r for r in rows if r.state == right), rows)).line
    situation = _situation([(x.node, goal.time - x.time, x.state) for x in inputs], words)
    hint = f"{situation}, your clauses give {' and '.join(given) or 'no state'}"
    return Finding(node.name, hint, f"; it should be {right}{' alone' * (right in given)}", line)


def _situation(inputs: Sequence[tuple[str, int, str]], words: Mapping[str, str]) -> str:
    phrases = [
        f"{words.get(node, node)} {'was' if lag else 'is'} {state}"
        + f" {lag} steps before" * (lag > 1)
        for node, lag, state in inputs
    ]
    return f"when {' and '.join(phrases)}" if phrases else "whatever its inputs are"


def unreached_difference(
    probe: ClauseFileProbe, reference: Reference, node: TableNode
) -> str | None:
    """A remark for a node that behaves as it should, if its rows still differ from the table."""
    model, words, table = (
        reference.lab.model,
        reference.lab.words,
        reference.horizons[0].tables[node.name],
    )
    differing = table.differences(probe.cells[node.name, INNER].rows)
    if not differing or any(source in model.helpers for source, _ in node.inputs):
        return None
    for cells in combinations(model, node):
        if table.has(differing, cells):
            inputs = [(*column, state) for column, state in zip(node.inputs, cells, strict=True)]
            return (
                f"Your clauses for {words.get(node.name, node.name)} differ from the table "
                f"{_situation(inputs, words)}. That cannot happen in this lab, so it costs nothing."
            )
    return None

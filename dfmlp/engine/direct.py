"""The `none` back end: Equations straight from the tables, with no Prolog."""

from collections import defaultdict
from collections.abc import Hashable

from dfmlp.engine.leaves import Leaves
from dfmlp.engine.rules import Rule, otherwise_rules, row_rules
from dfmlp.logic.equations import Equations, SumOfProducts
from dfmlp.logic.variables import Span
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model, follows_table, source_of
from dfmlp.model.nodes import FailureNode, TableNode
from dfmlp.watch import Watch


def direct_equations(model: Model, leaves: Leaves, watch: Watch) -> Equations:
    """The equations that the stepwise strategy would find."""
    rules: defaultdict[tuple[str, str], list[Rule]] = defaultdict(list)
    for node in model.nodes.values():
        if isinstance(node, TableNode):
            for rule in row_rules(node) + otherwise_rules(model, node):
                rules[rule.node, rule.state].append(rule)

    def define(literal: Literal) -> Span | list[list[Literal]]:
        node, time = model.nodes.get(literal.node), literal.time  # a rule's helper is no node
        if node is None or (isinstance(node, TableNode) and follows_table(model, node, time)):
            return [
                [Literal(need.node, time - need.lag, need.state) for need in rule.needs]
                for rule in rules[literal.node, literal.state]
            ]
        if isinstance(node, FailureNode):
            working = literal.state == node.states[0]
            return _truth(working) if time <= model.start else leaves.span(literal)
        known = source_of(model, node, time)
        return _truth(literal.state == known) if isinstance(known, str) else leaves.span(literal)

    definitions: dict[Hashable, Span | SumOfProducts] = {"top": [model.top]}
    pending = list(model.top)
    while pending:
        literal = pending.pop()
        if literal not in definitions:
            watch.step()
            definition = definitions[literal] = define(literal)
            if not isinstance(definition, Span):
                pending += [factor for product in definition for factor in product]
    return Equations(leaves.variables, definitions, "top")


def _truth(holds: bool) -> list[list[Literal]]:
    return [[]] if holds else []

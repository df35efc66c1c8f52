"""The `none` back end: Equations straight from the tables, with no Prolog."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import follows_table, source_of
from dfmlp.dfm.model.nodes import RandomNode, TableNode
from dfmlp.dfm.prolog.row_rules import Rule, otherwise_rules, row_rules
from dfmlp.support.watch import Watch


def direct_equations(leaves: Leaves, goals: Sequence[Literal], watch: Watch) -> Equations:
    """The equations that the stepwise strategy would find, for the top event and other goals."""
    model = leaves.model
    rules: defaultdict[tuple[str, str], list[Rule]] = defaultdict(list)
    for node in model.nodes.values():
        if isinstance(node, TableNode):
            for rule in row_rules(node) + otherwise_rules(model, node):
                rules[rule.node, rule.state].append(rule)

    def define(literal: Literal) -> Span | SumOfProducts:
        node, time = model.nodes.get(literal.node), literal.time  # a rule's helper is no node
        if node is None or (isinstance(node, TableNode) and follows_table(model, node, time)):
            return [
                [Literal(need.node, time - need.lag, need.state) for need in rule.needs]
                for rule in rules[literal.node, literal.state]
            ]
        known = source_of(model, node, time) if isinstance(node, TableNode | RandomNode) else None
        return leaves.definition(literal, known if isinstance(known, str) else None)

    definitions: dict[Hashable, Span | SumOfProducts] = {"top": [model.top]}
    pending: list[Hashable] = [*model.top, *goals]
    while pending:
        literal = pending.pop()
        if literal not in definitions and isinstance(literal, Literal):
            watch.step()
            definition = definitions[literal] = define(literal)
            if not isinstance(definition, Span):
                pending += [factor for product in definition for factor in product]
    return Equations(leaves.variables, definitions, "top")

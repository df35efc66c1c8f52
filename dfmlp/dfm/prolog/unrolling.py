"""Copies the equations of one step to every time that some goals depend on."""

from collections.abc import Hashable, Sequence

from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import follows_table, source_of
from dfmlp.dfm.model.nodes import RandomNode, TableNode
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.support.watch import Watch


def unrolled_equations(
    step: StepEquations, leaves: Leaves, goals: Sequence[Literal], watch: Watch
) -> Equations:
    """Return the equations of the top event and of other goals, back to the start."""
    model = leaves.model

    def define(literal: Literal) -> Span | SumOfProducts:
        node, time = model.nodes.get(literal.node), literal.time  # a row's helper is no node
        if node is None or (isinstance(node, TableNode) and follows_table(model, node, time)):
            return [
                [Literal(need.node, time - need.lag, need.state) for need in needs]
                for needs in step.products.get((literal.node, literal.state), ())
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

"""The equations of one time step, which are those of every step of a table model."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.row_rules import Need, otherwise_rules, row_rules

Products = Sequence[tuple[Need, ...]]


@dataclass(frozen=True)
class StepEquations:
    """For a node and a state, the products of which one holds just when the node is in the state.

    They apply at the times at which `follows_table` is true. A state that is absent never holds.
    A name that is no node of the model is a row of a large table with `otherwise`: it has the
    states "matched" and "missed", and is read only at lag 0.
    """

    products: Mapping[tuple[str, str], Products]


def direct_step(model: Model) -> StepEquations:
    """Return the equations straight from the tables, as the `none` back end does."""
    products: defaultdict[tuple[str, str], list[tuple[Need, ...]]] = defaultdict(list)
    for node in model.nodes.values():
        if isinstance(node, TableNode):
            for rule in row_rules(node) + otherwise_rules(model, node):
                products[rule.node, rule.state].append(rule.needs)
    return StepEquations(dict(products))


def step_of_module(step: StepEquations, whole: Model, module: Model) -> StepEquations:
    """Return the equations of a part of a model, which may have new tables without `otherwise`."""
    new = {name: node for name, node in module.nodes.items() if node is not whole.nodes.get(name)}
    kept = {
        key: products
        for key, products in step.products.items()
        if key[0] in module.nodes or key[0] not in whole.nodes
    }
    return StepEquations({**kept, **direct_step(replace(module, nodes=new)).products})

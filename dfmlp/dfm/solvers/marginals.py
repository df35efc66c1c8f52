"""What one node can be and is likely to be, as far as that can be told without a solver."""

import math
from collections.abc import Sequence
from functools import cache

from dfmlp.core.diagrams.variables import Choice
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import source_of
from dfmlp.dfm.model.nodes import Distribution, MarkovNode, Node, RandomNode, TableNode
from dfmlp.dfm.prolog.row_rules import Need
from dfmlp.dfm.solvers.choice import ModelSolver


def marginals(leaves: Leaves, node: Node, times: Sequence[int]) -> list[Distribution | None]:
    """Return a node's distribution at some times at which chance decides it, with nothing given."""
    model = leaves.model

    def drawn(time: int) -> Distribution | None:
        if not isinstance(node, TableNode | RandomNode | MarkovNode):
            variable = leaves.variables[leaves.numbers[node.name, time]]
            return variable.weights if isinstance(variable, Choice) else None
        source = source_of(model, node, time)
        return tuple(float(s == source) for s in node.states) if isinstance(source, str) else source

    if not isinstance(node, MarkovNode):
        return list(map(drawn, times))
    path = [drawn(model.start)]
    for _ in range(model.start, max(times)):
        path.append(_moved(path[-1], node))
    return [path[max(0, time - model.start)] for time in times]


def _moved(before: Distribution | None, node: MarkovNode) -> Distribution | None:
    if before is None:
        return None
    after = [0.0] * len(before)
    for chance, row in zip(before, node.transitions, strict=True):
        if chance and row is None:
            return None
        for index, move in enumerate(row if chance and row else ()):
            # What is possible must not round to 0, however long the mission.
            after[index] += max(chance * move, math.ulp(0)) if move else 0
    return tuple(after)


def states_while_failed(solved: ModelSolver, component: Node, failure: Node) -> list[str]:
    """Return the states that a component's rows allow while its failure node is failed."""
    model, failed = solved.model, failed_states(failure)
    if solved.prover is None:
        assert solved.proved
        literal = solved.proved.logic.literal
        return [
            state
            for state in component.states
            if any(
                (
                    literal(Literal(failure.name, time, mode))
                    & literal(Literal(component.name, time, state))
                ).satisfiable()
                for time in range(model.start + 1, 1)
                for mode in failed
            )
        ]
    products = solved.prover.step.products

    @cache
    def can_hold(need: Need) -> bool:
        node = model.nodes.get(need.node)
        if need.lag or not (node is None or isinstance(node, TableNode)):
            return bool(need.lag) or node is not failure or need.state in failed
        return any(all(map(can_hold, needs)) for needs in products.get(need[:2], ()))

    return [state for state in component.states if can_hold(Need(component.name, state, 0))]

"""An upper bound on the size of a model's chain, which needs neither numpy nor a search."""

import math

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, inputs_of


def estimated_states(model: Model) -> int:
    """Return the number of combinations of the values that a state of the chain holds.

    Far fewer may be reached: a control loop ties its nodes together, and many failures make the
    rest of a plant irrelevant. So a large number is no reason not to try.
    """
    claims = [claim for condition in model.conditions for claim in condition.claims]
    depths = {claim.node: 1 for claim in claims}
    for literal in model.top:
        depths[literal.node] = max(depths.get(literal.node, 1), model.start - literal.time + 1)
    pending = list(depths)
    for name in pending:
        node = model.nodes[name]
        remembers = [(name, 1)] * isinstance(node, FailureNode | MarkovNode)
        for source, lag in [*inputs_of(node), *remembers]:
            if source not in depths:
                pending.append(source)
            depths[source] = max(depths.get(source, 0), lag)
    states = math.prod(len(model.nodes[name].states) ** depth for name, depth in depths.items())
    for condition in (each for each in model.conditions if each.forbidden):
        offsets = [claim.time for claim in condition.claims if claim.relative]
        times = {claim.time for claim in condition.claims if not claim.relative}
        if offsets:  # a bit for each step of the pattern, and one for whether it was ever seen
            states *= 2 ** (max(offsets) - min(0, *offsets) + 1 + bool(times))
        states *= max(1, len(times) + bool(offsets))
    return int(states)

"""Turns a cutoff or a maximum order into a `CostBound`, which prunes the search for primes.

No wanted prime may be lost, yet the search meets an implicant before its common causes are added
and its conditions weighed. So a span is charged no more than it can come to in the end:

- A member's failure may become a part of one common cause literal, and pays its share of that.
- A Markov state pays for the likeliest way to it from an earlier state that does not force it.
- Conditions raise a probability at most by the inverse of their own, which is added to the total.
  Where that would be more than their leaves can cost, those are free instead.
"""

import math
from collections.abc import Callable, Collection, Iterator

from dfmlp.core.diagrams.variables import Compound, Span, Variable
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.solvers.primes.events import ImplicantEvents
from dfmlp.dfm.solvers.primes.markov_jumps import Spread, after_step, certain_spreads, spreads_of
from dfmlp.dfm.solvers.primes.top_diagram import Block, TopDiagram
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel

_ROUNDING = 1e-9


def order_bound(leaves: Leaves, diagram: TopDiagram, max_order: int) -> CostBound:
    """Return the bound for a maximum order."""
    groups, free = _groups_by_variable(leaves), _conditioned_groups(diagram)

    def cost(span: Span) -> float:
        variable, group = leaves.variables[span.variable], groups.get(span.variable)
        if span.variable in free or span.last - span.first + 1 == variable.size:
            return 0.0
        if group is None:
            return variable.order(span.first, span.last)
        return (span.first > 0) + (span.last + 1 < variable.size) / len(group.members)

    return CostBound(cost, max_order + _ROUNDING)


def cutoff_bound(
    unrolled: UnrolledModel,
    diagram: TopDiagram,
    cutoff: float,
    events: Callable[[], ImplicantEvents],
) -> CostBound:
    """Return the bound for a cutoff."""
    leaves = unrolled.leaves
    groups, free = _groups_by_variable(leaves), _conditioned_groups(diagram)
    likeliest = dict(_markov_ceilings(unrolled, diagram))

    def cost(span: Span) -> float:
        variable, group = leaves.variables[span.variable], groups.get(span.variable)
        if span.variable in free:
            return 0.0
        if span.variable in likeliest:
            return _cost(likeliest[span.variable][span.first])
        own = _cost(variable.probability(span.first, span.last))
        if group is None or span.last + 1 == variable.size:
            return own
        works = _cost(variable.probability(span.first, variable.size - 1))
        ever = _cost(variable.probability(0, variable.size - 2))
        sizes = {len(members) for members in group.combinations()}
        shared = min((_cost(group.share(size)) + ever) / size for size in sizes)
        return min(own, works + shared)

    total = _cost(cutoff) + _ROUNDING
    for block in diagram.blocks:
        if block.conditions and not block.groups:
            slack = _cost(events().prior(events().met(block.conditions)) or 0.0)
            if len(block.variables) > 1 and slack <= _dearest(leaves, block.variables, cost) / 2:
                total += slack
            else:
                free |= block.variables
    return CostBound(cost, total, math.log(2))


def with_blocks(bound: CostBound, variables: list[Variable], by_order: bool) -> CostBound:
    """Extend a bound to the variables that stand for resolved blocks, whose weights are final."""

    def cost(span: Span) -> float:
        variable = variables[span.variable]
        if not isinstance(variable, Compound):
            return bound.cost(span)
        order, probability = variable.weights[span.first]
        return order if by_order else _cost(probability)

    return bound._replace(cost=cost)


def hides_longer_covers(leaves: Leaves, block: Block, is_free: bool) -> bool:
    """Whether a box of a block may imply one of more literals, which a maximum order would hide.

    It cannot if each node leaves a known first state at most once, for a state that it keeps.
    """
    if is_free or block.groups:
        return False
    nodes = [leaves.model.nodes[name] for name in {leaves.keys[v][0] for v in block.variables}]
    return bool(block.conditions) or not all(
        isinstance(node, MarkovNode)
        and isinstance(node.initial, str)
        and all(
            moves == (state,) or (state == node.initial and state in moves)
            for state, moves in zip(node.states, node.moves, strict=True)
        )
        and len(node.moves[node.states.index(node.initial)]) > 1
        for node in nodes
    )


def _cost(probability: float | None) -> float:
    """Return minus the logarithm of a probability. One that is not known costs nothing."""
    return math.inf if probability == 0 else max(-math.log(probability or 1.0), 0.0)


def _dearest(leaves: Leaves, variables: Collection[int], cost: Callable[[Span], float]) -> float:
    """Return about the most that a possible box of some variables can cost."""
    each = ([cost(Span(v, k, k)) for k in range(leaves.variables[v].size)] for v in variables)
    return sum(max((c for c in costs if c < math.inf), default=0.0) for costs in each)


def _groups_by_variable(leaves: Leaves) -> dict[int, Group]:
    pairs = (((member, None), group) for group in leaves.model.groups for member in group.members)
    return {leaves.numbers[key]: group for key, group in pairs if key in leaves.numbers}


def _conditioned_groups(diagram: TopDiagram) -> set[int]:
    """Return the leaves that conditions tie to a group, where a wider box may weigh less."""
    return {v for b in diagram.blocks if b.groups and b.conditions for v in b.variables}


def _markov_ceilings(unrolled: UnrolledModel, diagram: TopDiagram) -> Iterator[tuple[int, Spread]]:
    """Yield each Markov leaf, with the most by which each state can multiply a box's probability.

    A maximal box never holds a literal that an earlier one forces, so those ways are passed over.
    """
    leaves, model = unrolled.leaves, unrolled.model
    nodes = {node.name: node for node, _ in leaves.moves()}
    used = diagram.coins.support([diagram.target]) if nodes else set()
    members = {member for group in model.groups for member in group.members}
    for name, node in nodes.items():
        states = range(len(node.states))
        known = spreads_of(node)
        if known is None or name in members:
            continue  # its spans have no probability of their own, and so cost nothing
        moves = [{node.states.index(after) for after in afters} for afters in node.moves]
        # From each state, and last from the start: where the node is after so many steps.
        spreads = [*certain_spreads(len(states)), known[0]]
        reach, ceilings = [{i} for i in states], [0.0] * len(states)
        has_earlier = leaves.numbers.get((name, model.start)) in used
        for time in range(model.start + 1, 1):
            unrolled.watch.step()
            spreads = [after_step(spread, known[1]) for spread in spreads]
            reach = [set().union(*(moves[i] for i in own)) for own in reach]
            for spread, own in zip(spreads, reach, strict=False):
                if len(own) > 1:
                    ceilings = list(map(max, ceilings, spread))
            number = leaves.numbers[name, time]
            yield number, list(map(max, ceilings, spreads[-1])) if has_earlier else spreads[-1]
            has_earlier = has_earlier or number in used

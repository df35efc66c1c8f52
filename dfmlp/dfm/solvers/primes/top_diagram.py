"""The top event and the constraints in one diagram, whose maximal boxes lead to the primes."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.equations import Events, Solution
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.coin_diagram import CoinDiagram
from dfmlp.core.implicants.dependent_blocks import connected
from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import FailureNode
from dfmlp.dfm.solvers.conditioned_model import condition_function, move_function
from dfmlp.dfm.solvers.primes.variable_orders import Order
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel

_TRIAL_NODES = 1 << 20  # an order that needs more waits until the others have been tried
_FEW_PLACES = 16  # so few make a small diagram in any order


@dataclass
class Block:
    """Leaves that depend on one another, with the constraints and groups that tie them.

    `groups` are those whose members are plain failure nodes, and so have common cause literals.
    """

    variables: set[int]
    possible: Function
    conditions: list[Condition] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)


class TopDiagram:
    """The decision diagram of a model's top event, and the blocks of dependent leaves under it.

    `target` holds where the top event does, or where a constraint of those blocks is broken.
    """

    def __init__(
        self,
        unrolled: UnrolledModel,
        conditions: Sequence[Condition],
        order: Order,
        room: int | None = None,
    ) -> None:
        self._unrolled = unrolled
        self.coins = CoinDiagram(unrolled.leaves.variables, order, unrolled.watch, room)
        self.literals = LiteralEvents(unrolled, self.coins)
        self.top = top_function(unrolled, self.coins)
        self.blocks = list(self._blocks([*self._ties(conditions)]))
        self.target = self.top | ~self.coins.all_of(block.possible for block in self.blocks)

    def _ties(self, conditions: Sequence[Condition]) -> Iterator[Block]:
        leaves, true = self._unrolled.leaves, self.coins.functions.true
        variables: dict[str, set[int]] = {}
        for number, (name, _) in enumerate(leaves.keys):
            variables.setdefault(name, set()).add(number)
        moves: dict[str, list[Function]] = {}
        for node, time in leaves.moves():
            move = move_function(self._unrolled, self.coins, node, time)
            moves.setdefault(node.name, []).append(move)
        for name, steps in moves.items():  # its steps depend on each other even if all can follow
            yield Block(variables[name], self.coins.all_of(steps))
        for condition in conditions:
            function = condition_function(self.literals, condition)
            yield Block(self.coins.support([function]), function, conditions=[condition])
        for group in leaves.model.groups:
            members = {number for name in group.members for number in variables.get(name, ())}
            is_plain = isinstance(leaves.model.nodes[group.members[0]], FailureNode)
            yield Block(members, true, groups=[group] * is_plain)

    def _blocks(self, ties: Sequence[Block]) -> Iterator[Block]:
        relevant = self.coins.support([self.top]) if ties else set()
        for positions in connected([tie.variables for tie in ties]):
            joined = [ties[position] for position in sorted(positions)]
            variables = {variable for tie in joined for variable in tie.variables}
            if not variables.isdisjoint(relevant):
                yield Block(
                    variables,
                    self.coins.all_of(tie.possible for tie in joined),
                    [condition for tie in joined for condition in tie.conditions],
                    [group for tie in joined for group in tie.groups],
                )


def smallest_diagram(
    unrolled: UnrolledModel,
    conditions: Sequence[Condition],
    groups: Sequence[Sequence[Order]],
    insist: bool = True,
) -> TopDiagram:
    """Return the smallest diagram from the first group of orders that gives one of modest size.

    If none does, it raises MemoryError; or with `insist`, it gives each group all the memory.
    """
    if len(groups[0][0]) <= _FEW_PLACES or (insist and len(groups) == 1):
        return TopDiagram(unrolled, conditions, groups[0][0])
    for group in groups:
        sizes = {}
        for index, order in enumerate(group):
            with suppress(MemoryError):
                trial = TopDiagram(unrolled, conditions, order, _TRIAL_NODES)
                sizes[index] = trial.target.node_count()
        if sizes:
            return TopDiagram(unrolled, conditions, group[min(sizes, key=sizes.__getitem__)])
    for group in groups if insist else ():
        with suppress(MemoryError):
            return TopDiagram(unrolled, conditions, group[-1])
    raise MemoryError


def top_function(unrolled: UnrolledModel, events: Events[Function]) -> Function:
    """Return the top event. Each of its literals is worked out as if the earlier ones held."""
    model, definitions = unrolled.model, unrolled.equations.definitions
    solution = Solution(unrolled.equations, events, unrolled.watch)
    has_goals = all(literal in definitions for literal in model.top)
    if unrolled.strategy != "stepwise" or model.program or not has_goals:
        return solution[unrolled.equations.top]

    def aliases(name: Hashable) -> Iterator[Hashable]:
        """Yield a goal, and each other name by which the equations know it."""
        while name in definitions:
            yield name
            products = definitions[name]
            if isinstance(products, Span) or len(products) != 1 or len(products[0]) != 1:
                return
            name = products[0][0]

    factors = []
    for literal in sorted(model.top, key=lambda each: each.time):
        factors.append(solution[literal])
        for state in model.nodes[literal.node].states:
            for name in aliases(Literal(literal.node, literal.time, state)):
                holds = events.all_of if state == literal.state else events.any_of
                solution.suppose(name, holds([]))
    return events.all_of(factors)

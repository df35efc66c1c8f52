"""The quick way for a top event whose leaves are independent: no conditions, moves or groups."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cached_property

from dfmlp.analysis.system import System, top_states
from dfmlp.engine.ordering import candidate_orders
from dfmlp.logic.diagrams import Function
from dfmlp.logic.equations import Solution
from dfmlp.logic.family import Family
from dfmlp.logic.measure import Measure
from dfmlp.logic.stepped import Budget, Place, Stepped
from dfmlp.logic.variables import FailureTime

MAX_STEPS = 300  # building a diagram of coins is quadratic in the horizon
_GUIDED_SHARE = 0.05
_TRIAL_NODES = 1 << 20  # an order that needs more waits until the others have been tried


def suits(system: System) -> bool:
    """Over a very long horizon, a failure time is better left as one variable."""
    has_failures = any(isinstance(each, FailureTime) for each in system.leaves.variables)
    is_short = -system.model.start <= MAX_STEPS or not has_failures
    return system.chances.are_leaves and not system.conditions and is_short


def independent(system: System) -> "Independent":
    """The top event, in the best of a few orders."""
    groups = candidate_orders(system.leaves)
    for group in groups if len(groups) > 1 else ():
        built = []
        for order in group:
            with suppress(MemoryError):
                built.append(Independent(system, order, _TRIAL_NODES))
        if built:
            best = min(built, key=lambda each: each.top.node_count())
            return Independent(system, best.order)
    for group in groups[:-1]:
        with suppress(MemoryError):
            return Independent(system, group[-1])
    return Independent(system, groups[-1][-1])


class Independent:
    """The top event in a diagram of coins."""

    def __init__(self, system: System, order: Sequence[Place], room: int | None = None) -> None:
        self._system = system
        self.order = order
        self.events = Stepped(system.leaves.variables, order, system.watch, room)
        self.top = self._top()

    @cached_property
    def measure(self) -> Measure:
        """Probabilities of functions in this diagram."""
        return Measure(self.events.functions, [], self._system.watch)

    def primes_within(self, budget: Budget) -> Family:
        """Those within a budget, and perhaps some others.

        The guided search costs by the primes that it finds, and finding all by the horizon.
        So the first gets about the time that the second would take.
        """
        from dfmlp.logic.guided import guided_primes  # numpy is slow to import
        from dfmlp.logic.suffixes import TooWideError

        most = self.top.node_count() * self._system.model.start**2 * _GUIDED_SHARE
        try:
            with suppress(MemoryError):
                return guided_primes(self.events, self.top, budget, self._system.watch, most)
        except TooWideError:
            return self.events.primes(self.top, budget)
        return self.events.primes(
            self.top
        )  # in a narrow diagram, budgets split more than they save

    def _top(self) -> Function:
        """Each of its literals is worked out as if the earlier ones held, since they must too."""
        system, functions = self._system, self.events.functions
        solution = Solution(system.equations, self.events, system.watch)
        if system.strategy != "stepwise" or system.model.program:
            return solution[system.equations.top]
        names = {literal: self._name_of(literal) for literal in top_states(system.model)}
        factors = []
        for literal in sorted(system.model.top, key=lambda each: each.time):
            factors.append(solution[names[literal]])
            for other, name in names.items():
                if (other.node, other.time) == (literal.node, literal.time):
                    solution.suppose(name, functions.true if other == literal else functions.false)
        return functions.all_of(factors)

    def _name_of(self, name: Hashable) -> Hashable:
        """The name by which the other equations know a goal."""
        if self._system.backend == "none":
            return name
        for _ in range(2):  # the literal stands for its goal's number, and that for its own
            definition = self._system.equations.definitions[name]
            assert isinstance(definition, list)
            name = definition[0][0]
        return name

"""The quick way for a top event whose leaves are independent: no conditions, moves or groups."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cached_property

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.equations import Solution
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import FailureTime
from dfmlp.core.implicants.time_ordered_primes import Place, PrimeCutoff, TimeOrderedDiagram
from dfmlp.core.probability.conditional import ConditionalProbability
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel, top_states
from dfmlp.dfm.solvers.variable_orders import candidate_orders

MAX_STEPS = 300  # building a diagram of coins is quadratic in the horizon
_GUIDED_SHARE = 0.05
_TRIAL_NODES = 1 << 20  # an order that needs more waits until the others have been tried


def suits(unrolled: UnrolledModel) -> bool:
    """Over a very long horizon, a failure time is better left as one variable."""
    has_failures = any(isinstance(each, FailureTime) for each in unrolled.leaves.variables)
    is_short = -unrolled.model.start <= MAX_STEPS or not has_failures
    return unrolled.chances.are_leaves and not unrolled.conditions and is_short


def independent(unrolled: UnrolledModel) -> "IndependentLeafSolver":
    """The top event, in the best of a few orders."""
    groups = candidate_orders(unrolled.leaves)
    for group in groups if len(groups) > 1 else ():
        built = []
        for order in group:
            with suppress(MemoryError):
                built.append(IndependentLeafSolver(unrolled, order, _TRIAL_NODES))
        if built:
            best = min(built, key=lambda each: each.top.node_count())
            return IndependentLeafSolver(unrolled, best.order)
    for group in groups[:-1]:
        with suppress(MemoryError):
            return IndependentLeafSolver(unrolled, group[-1])
    return IndependentLeafSolver(unrolled, groups[-1][-1])


class IndependentLeafSolver:
    """The top event in a diagram of coins."""

    def __init__(
        self, unrolled: UnrolledModel, order: Sequence[Place], room: int | None = None
    ) -> None:
        self._unrolled = unrolled
        self.order = order
        self.events = TimeOrderedDiagram(unrolled.leaves.variables, order, unrolled.watch, room)
        self.top = self._top()

    @cached_property
    def measure(self) -> ConditionalProbability:
        """Probabilities of functions in this diagram."""
        return ConditionalProbability(self.events.functions, [], self._unrolled.watch)

    def primes_within(self, budget: PrimeCutoff) -> Family:
        """Those within a budget, and perhaps some others.

        The guided search costs by the primes that it finds, and finding all by the horizon.
        So the first gets about the time that the second would take.
        """
        from dfmlp.core.implicants.best_first_primes import guided_primes  # numpy is slow to import
        from dfmlp.core.implicants.suffix_tables import CutTooWideError

        most = self.top.node_count() * self._unrolled.model.start**2 * _GUIDED_SHARE
        try:
            with suppress(MemoryError):
                return guided_primes(self.events, self.top, budget, self._unrolled.watch, most)
        except CutTooWideError:
            return self.events.primes(self.top, budget)
        return self.events.primes(
            self.top
        )  # in a narrow diagram, budgets split more than they save

    def _top(self) -> Function:
        """Each of its literals is worked out as if the earlier ones held, since they must too."""
        unrolled, functions = self._unrolled, self.events.functions
        solution = Solution(unrolled.equations, self.events, unrolled.watch)
        if unrolled.strategy != "stepwise" or unrolled.model.program:
            return solution[unrolled.equations.top]
        names = {literal: self._name_of(literal) for literal in top_states(unrolled.model)}
        factors = []
        for literal in sorted(unrolled.model.top, key=lambda each: each.time):
            factors.append(solution[names[literal]])
            for other, name in names.items():
                if (other.node, other.time) == (literal.node, literal.time):
                    solution.suppose(name, functions.true if other == literal else functions.false)
        return functions.all_of(factors)

    def _name_of(self, name: Hashable) -> Hashable:
        """The name by which the other equations know a goal."""
        if self._unrolled.backend == "none":
            return name
        for _ in range(2):  # the literal stands for its goal's number, and that for its own
            definition = self._unrolled.equations.definitions[name]
            assert isinstance(definition, list)
            name = definition[0][0]
        return name

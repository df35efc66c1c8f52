"""Holds a set of formulas as one binary decision diagram (Coudert and Madre, section 3).

`ask` and `propagate` use it.
"""

from collections.abc import Collection, Generator, Iterable, Mapping

from dfmlp.core.circuits.least_fixpoint import LeastSolution
from dfmlp.core.circuits.loops import blocks_of
from dfmlp.core.circuits.variable_orders import along_loops
from dfmlp.core.diagrams.decision_diagrams import Function, Functions, Products, ProductSets
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.core.implicants.prime_recursion import prime_set
from dfmlp.core.probability.conditional import ConditionalProbability
from dfmlp.static.model.circuit_builder import CircuitBuilder
from dfmlp.static.model.model import Formula, Model, odds_of
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

_SPARE = 64  # variables for the names that later formulas may bring in


class NoSpareVariablesError(Exception):
    """A formula has more new names than there are spare variables. Start again with it."""


class Reasoner:
    """Gives the Boolean function of any formula over a model. Gates mean their least solution."""

    def __init__(
        self,
        model: Model,
        expected: Iterable[Formula],
        watch: Watch,
        fixed: Mapping[str, bool] | None = None,
    ) -> None:
        self.watch = watch
        self.wiring = wiring = CircuitBuilder(model, watch, fixed)
        roots = [wiring.literal(f, watch) for f in [*expected, *model._gates, *model.events]]
        circuit, blocks = wiring.circuit, blocks_of(wiring.circuit, watch)
        order = along_loops(circuit, [*roots, *blocks, *wiring.inputs.values()], blocks)
        monotone = all(block.monotone for block in blocks.values())
        # Every gate is wanted, and iteration finds all those of a loop at once.
        order = [node for node in order if not (monotone and node in blocks)]
        self._levels = {node: level for level, node in enumerate(order)}
        self._placed = len(wiring.inputs)
        variables = [Choice(2, None)] * (2 * len(order) + _SPARE)
        for name, probability in model.events.items():
            if probability is not None:
                variables[self.variable(name)] = Choice(2, odds_of(probability))
        self.functions = Functions(variables, watch)
        self._solution = LeastSolution(circuit, blocks, self._levels, self.functions, watch)
        with wiring.explaining():
            self._solution.check()

    def attend(self, watch: Watch) -> None:
        """Go on under the watch of a new call."""
        self.watch = self._solution._watch = watch

    def variable(self, name: str) -> int:
        """Return the variable of an event, or of another name that is no gate."""
        return self._levels[self.wiring.inputs[name]]

    def function(self, formula: Formula) -> Function:
        """Return the Boolean function of a formula."""
        literal, inputs = self.wiring.literal(formula, self.watch), self.wiring.inputs
        if self._placed < len(inputs):
            for node in list(inputs.values())[self._placed :]:
                self._levels[node] = len(self._levels)
            self._placed = len(inputs)
        if len(self._levels) > len(self.functions.variables):
            raise NoSpareVariablesError
        return self._solution[literal]

    def supporters(
        self, base: Function, goal: Function, over: Collection[int], minimal: bool
    ) -> tuple[Family, float | None]:
        """Return the products over some variables that prove a goal, and their probability.

        A product that contradicts the base proves anything, so those are taken out.
        """
        functions, watch = self.functions, self.watch
        hidden = set(self._levels.values()).difference(over)
        proving = ~functions.exists(base & ~goal, hidden)
        absurd = ~functions.exists(base, hidden)
        sets = ProductSets(functions.variables, watch)
        primes = [prime_set(function, functions, sets, watch) for function in (proving, absurd)]
        family = sets.export(primes[0] - primes[1])
        unions = family.fold(
            functions.false, functions.true, lambda s, on, off: off | (functions.within(s) & on)
        )
        probability = ConditionalProbability(functions, [], watch).of(unions[family.root])
        if not minimal:
            every = [self._implicants(each, sorted(over), sets) for each in (proving, absurd)]
            family = sets.export(every[0] - every[1])
        return family, probability

    def _implicants(self, top: Function, variables: list[int], sets: ProductSets) -> Products:
        def from_on(
            pair: tuple[Function, int],
        ) -> Generator[tuple[Function, int], Products, Products]:
            function, index = pair
            if function == self.functions.false or index == len(variables):
                return sets.unit if function == self.functions.true else sets.empty
            variable, runs = self.functions.split(function) or (-1, [])
            off, on = (run[2] for run in runs) if variable == variables[index] else [function] * 2
            products = yield off & on, index + 1
            for value, cofactor in enumerate([off, on]):
                span = Span(variables[index], value, value)
                products |= sets.confine(span, (yield cofactor, index + 1))
            return products

        return recurse(from_on, (top, 0), self.watch)

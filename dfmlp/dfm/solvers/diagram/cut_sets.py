"""The minimal cut sets of a diagram, and their probabilities.

One pass gives the monotone function "these failures are enough for some run with the top event",
and Rauzy's recursion gives its minimal solutions as a family. A set's probability takes a pass of
its own, so sets are weighed in the order of a bound, and only as far as they are asked for.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, islice

from dfmlp.core.diagrams.decision_diagrams import Function, Functions, ProductSets
from dfmlp.core.diagrams.family import Family, Product
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.implicants.truncation import truncated
from dfmlp.core.probability.flat_diagram import FlatDiagram
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.diagram.compiled import Compiled
from dfmlp.dfm.solvers.diagram.module_variable import ModuleVariable
from dfmlp.dfm.solvers.diagram.variables import Indicator, bits_of
from dfmlp.dfm.solvers.diagram.weighings import Covering

_FIRST_BATCH, _LARGEST_BATCH = 16, 4096
_ROUNDING = 1e-12

Ranked = Iterator[tuple[tuple[Failure, ...], float | None]]


class CutSetFamily:
    """All the minimal cut sets of a diagram that tracks every failure.

    Without `has_probability` they are those of all possible runs.
    """

    def __init__(self, compiled: Compiled, has_probability: bool) -> None:
        self._compiled, self.has_probability = compiled, has_probability
        self.watch = compiled.chances.watch
        # Each failure's variable in the diagram, and its bit.
        self._failures = [
            (number, bit)
            for number, variable in enumerate(compiled.variables)
            for bit in bits_of(variable.failures)
        ]
        self._named = {bit: failure for failure, bit in compiled.chances.bits.items() if failure}
        self._given: dict[tuple[int, int], tuple[float, Sequence[float]]] = {}
        self.family = self._minimal()

    def _minimal(self) -> Family:
        variables = [Choice(2, None)] * len(self._failures)
        functions = Functions(variables, self.watch)
        happened: dict[int, Function] = {0: functions.true}
        for level, (_, bit) in enumerate(self._failures):
            happened[bit] = functions.within(Span(level, 1, 1))
        covering = Covering(happened.__getitem__, self.has_probability)
        enough = self._compiled.total(lambda v: v.covers(covering), covering.zero, covering.one)[0]
        sets = ProductSets(variables, self.watch)
        minimal = FlatDiagram([enough.function], functions, self.watch).fold(
            sets.empty, sets.unit, lambda v, off, on: off | sets.confine(Span(v, 1, 1), on - off)
        )
        return sets.export(minimal)

    def ranked(self, family: Family, least: float) -> Ranked:
        """Yield those sets of a part of the family that have at least some probability."""
        if not self.has_probability:
            yield from ((self._names(product), None) for product, _ in ranked(family))
            return
        scale = self._most_given_failures / self._compiled.met
        candidates = ranked(Family(self._bounds, family.nodes, family.root))
        weighed: list[tuple[float, int, Product]] = []
        arrival, size, ahead = count(), _FIRST_BATCH, next(candidates, None)
        while ahead or weighed:
            self.watch.step()
            bound = scale * (ahead[1] or 0.0) if ahead else -1.0
            if weighed and -weighed[0][0] >= bound * (1 - _ROUNDING):
                probability, _, product = heapq.heappop(weighed)
                if max(-probability, 0.0) < least:
                    return
                yield self._names(product), None if probability > 0 else min(abs(probability), 1.0)
            elif ahead and bound >= least * (1 - _ROUNDING):
                batch = [ahead[0], *(product for product, _ in islice(candidates, size - 1))]
                for product, probability in zip(batch, self._probabilities(batch), strict=True):
                    key = 1.0 if math.isnan(probability) else -probability
                    heapq.heappush(weighed, (key, next(arrival), product))
                size, ahead = min(2 * size, _LARGEST_BATCH), next(candidates, None)
            else:
                ahead = None

    def _names(self, product: Product) -> tuple[Failure, ...]:
        bits = sorted(self._failures[span.variable][1] for span in product)
        return tuple(self._named[bit] for bit in bits)

    def _probabilities(self, products: Sequence[Product]) -> list[float]:
        """Return the probability of the top event and each set's failures."""
        cases, chances = [], []
        for product in products:
            own: dict[int, int] = defaultdict(int)
            for span in product:
                own[self._failures[span.variable][0]] |= self._failures[span.variable][1]
            given = {number: self._given_failures(number, bits) for number, bits in own.items()}
            cases.append({number: weights for number, (_, weights) in given.items()})
            chances.append(math.prod(chance for chance, _ in given.values()))
        found, met = self._compiled.in_cases(cases), self._compiled.met
        return [chance * row[0] / met for chance, row in zip(chances, found, strict=True)]

    def _given_failures(self, number: int, bits: int) -> tuple[float, Sequence[float]]:
        """Return the probability of some failures of a variable, and its weights given them."""
        if (number, bits) not in self._given:
            weights = self._compiled.variables[number].having(bits)
            chance = sum(weights)
            self._given[number, bits] = chance, [weight / (chance or 1.0) for weight in weights]
        return self._given[number, bits]

    @cached_property
    def _bounds(self) -> list[Choice]:
        """Weights for the failures, whose product is no less than the probability of a set."""
        variables = self._compiled.variables
        bounds, dependent = [1.0] * len(self._failures), defaultdict(set)
        for level in sorted({span.variable for span in self.family.orders}):
            self.watch.step()
            number, bit = self._failures[level]
            variable = variables[number]
            owner: object
            if isinstance(variable, ModuleVariable):
                # A cut set holds just one of the module's own.
                own = {bits for sets in variable.cut_sets for bits in sets if bits & bit}
                chances = ((self._given_failures(number, b)[0], b.bit_count()) for b in own)
                bounds[level] = max(chance ** (1 / size) for chance, size in chances)
                continue
            if isinstance(variable, Indicator):
                bounds[level], owner = variable.bound, variable.owner
            else:
                bounds[level], owner = self._given_failures(number, bit)[0], variable
            if not variable.has_independent_failures:
                dependent[owner].add(level)
        for levels in (each for each in dependent.values() if len(each) > 1):
            # Of k failures, the probability is at most the geometric mean of theirs.
            together = self.family.fold(
                0,
                0,
                lambda span, on, off: max(on + (span.variable in levels), off),  # noqa: B023
            )[self.family.root]
            for level in levels:
                bounds[level] **= 1 / together
        return [Choice(2, (0.0, bound if bound < 1 else 1.0)) for bound in bounds]

    @cached_property
    def _most_given_failures(self) -> float:
        """A bound on the probability of the top event and the conditions, whatever has failed."""
        compiled, flat = self._compiled, self._compiled.flat
        if any(isinstance(variable, Indicator) for variable in compiled.variables):
            return 1.0
        failing = {self._failures[span.variable][0] for span in self.family.orders}
        values = [0.0] + [1.0] * (flat.size - 1)
        for variable, spans, nodes, children in reversed(flat.layers):
            self.watch.step()
            each = compiled.weights(variable)
            weights = [sum(each[first : last + 1]) for first, last in spans]
            for node, *below in zip(nodes, *children, strict=True):
                pairs = [(w, values[child]) for w, child in zip(weights, below, strict=True) if w]
                if variable in failing:
                    values[node] = max((value for _, value in pairs), default=0.0)
                else:
                    values[node] = sum(weight * value for weight, value in pairs)
        most = values[flat.roots[0]]
        return most if most < 1 else 1.0


class KeptCutSets:
    """The minimal cut sets that a cutoff and a maximum order leave.

    Under a cutoff they can be counted only by listing them, which is done at once.
    """

    def __init__(self, whole: CutSetFamily, cutoff: float | None, max_order: int | None) -> None:
        self._whole, self._family = whole, whole.family
        if max_order is not None:
            self._family = truncated(whole.family, None, max_order, whole.watch)
        self._listed = None
        if cutoff and whole.has_probability:
            self._listed = list(whole.ranked(self._family, cutoff * (1 - _ROUNDING)))

    @property
    def count(self) -> int:
        """How many there are."""
        return self._family.count if self._listed is None else len(self._listed)

    def ranked(self) -> Ranked:
        """Yield each with the probability of the top event and its failures, likeliest first."""
        return self._whole.ranked(self._family, 0.0) if self._listed is None else iter(self._listed)

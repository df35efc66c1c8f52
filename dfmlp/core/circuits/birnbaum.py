"""The probability of a circuit's top from its diagrams, and each input's Birnbaum importance."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from typing import NamedTuple

from dfmlp.core.circuits.circuit import Odds
from dfmlp.core.circuits.circuit_diagrams import CircuitDiagrams, ModuleDiagram
from dfmlp.core.diagrams.variables import Choice

_DIGITS = 80  # a slope is a difference of two probabilities, which may be far larger than it is


class Sensitivity(NamedTuple):
    """The top's probability if an input is false, if it is true, and their difference."""

    if_false: float
    if_true: float
    slope: float


class CircuitProbability:
    """The probability of a circuit's top, and its sensitivity to each of the independent inputs.

    A result is NaN if it depends on an input whose probability is unknown.
    """

    def __init__(self, solved: CircuitDiagrams, inputs: Mapping[int, Odds]) -> None:
        self._solved = solved
        self.variables = [Choice(2, inputs.get(node)) for node in solved.nodes]
        self._odds = [inputs.get(node, (math.nan, math.nan)) for node in solved.nodes]
        for variable, module in solved.modules.items():
            self._odds[variable] = self._chance(module, False), self._chance(module, True)

    def probability(self, value: bool = True) -> float:
        """Return the probability that the top has a value."""
        return min(self._chance(self._solved.top, value), 1.0)

    def _chance(self, part: ModuleDiagram, value: bool) -> float:
        values = part.layers.weigh(self._odds.__getitem__, float(not value), float(value))
        return values[part.layers.roots[0]]

    def support(self) -> list[int]:
        """Return the inputs that the top depends on."""
        solved = self._solved
        variables = list(solved.top.layers.variables)
        for variable in variables:
            if variable in solved.modules:
                variables += solved.modules[variable].layers.variables
        return sorted(solved.nodes[v] for v in variables if v not in solved.modules)

    def sensitivities(self) -> dict[int, Sensitivity]:
        """Return the top's sensitivity to each input that it depends on."""
        solved, found = self._solved, {}
        pending = [(solved.top, Sensitivity(0.0, 1.0, 1.0))]
        while pending:
            for variable, own in self._handed_down(*pending.pop()):
                if variable in solved.modules:
                    pending.append((solved.modules[variable], own))
                else:
                    found[solved.nodes[variable]] = own
        return found

    def _handed_down(
        self, part: ModuleDiagram, outer: Sensitivity
    ) -> Iterator[tuple[int, Sensitivity]]:
        """Yield the top's sensitivity to each variable of a module, from that to the module."""
        flat, odds, root = part.layers, self._odds.__getitem__, part.layers.roots[0]
        reach = flat.reach(odds, root)
        worth = flat.weigh(odds, outer.if_false, outer.if_true)
        given = flat.conditionals(odds, worth, reach, root)
        with localcontext(prec=_DIGITS):
            exact = flat.weigh(lambda variable: _exactly(odds(variable)), Decimal(0), Decimal(1))
        for variable, _, nodes, (lows, highs) in flat.layers:
            slope = sum(
                reach[node] * float(exact[high] - exact[low])
                for node, low, high in zip(nodes, lows, highs, strict=True)
            )
            yield variable, Sensitivity(given[variable][0], given[variable][1], slope * outer.slope)


def _exactly(odds: Odds) -> tuple[Decimal, Decimal]:
    """Return odds that add up to 1 exactly, from the smaller of the two."""
    smaller = Decimal(min(odds))
    return (smaller, 1 - smaller) if odds[0] < odds[1] else (1 - smaller, smaller)

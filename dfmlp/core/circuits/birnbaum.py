"""The probability of a solved circuit, and how it depends on each input."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from dfmlp.core.circuits.circuit_diagrams import CircuitDiagrams
from dfmlp.core.circuits.flat_diagram import Odds
from dfmlp.core.diagrams.variables import Choice


class Sensitivity(NamedTuple):
    """The top's probability if an input is false, if it is true, and their difference."""

    if_false: float
    if_true: float
    slope: float


class CircuitProbability:
    """Probabilities over independent inputs. One that rests on an input without odds is NaN."""

    def __init__(self, solved: CircuitDiagrams, inputs: Mapping[int, Odds]) -> None:
        self._solved = solved
        self.variables = [Choice(2, inputs.get(node)) for node in solved.nodes]
        self._odds = [inputs.get(node, (math.nan, math.nan)) for node in solved.nodes]
        for variable, module in solved.modules.items():
            off, on = (module.layers.probability(self._odds, value) for value in (False, True))
            self._odds[variable] = off, on

    def probability(self, value: bool = True) -> float:
        """That the top has a value."""
        return min(self._solved.top.layers.probability(self._odds, value), 1.0)

    def support(self) -> list[int]:
        """The inputs that the top depends on."""
        solved = self._solved
        variables = list(solved.top.layers.variables)
        for variable in variables:
            if variable in solved.modules:
                variables += solved.modules[variable].layers.variables
        return sorted(solved.nodes[v] for v in variables if v not in solved.modules)

    def sensitivities(self) -> dict[int, Sensitivity]:
        """For each input that the top depends on. A module hands its own down to its variables."""
        solved, found = self._solved, {}
        pending = [(solved.top, Sensitivity(0.0, 1.0, 1.0))]
        while pending:
            part, outer = pending.pop()
            inner = part.layers.sensitivities(self._odds, outer.if_false, outer.if_true)
            for variable, (if_false, if_true, slope) in inner.items():
                own = Sensitivity(if_false, if_true, slope * outer.slope)
                if variable in solved.modules:
                    pending.append((solved.modules[variable], own))
                else:
                    found[solved.nodes[variable]] = own
        return found

"""Random deviates, with the parameters that Open-PSA and equations files give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from dfmlp.static.model.arithmetic import Arithmetic, Value
from dfmlp.support.inputs.uncertain import ParameterDistribution


def uniform(on: Arithmetic, low: Value, high: Value) -> Value:
    """Return a deviate that is uniform between two bounds."""
    on.require(low <= high, "the lower bound first")
    return on.deviate("uniform", (low + high) / 2, low, high)


def normal(on: Arithmetic, mean: Value, deviation: Value) -> Value:
    """Return a normal deviate."""
    deviation = on.within(deviation, 0, float("inf"), "a standard deviation from 0 up")
    return on.deviate("normal", mean, mean, deviation)


def lognormal(on: Arithmetic, first: Value, second: Value, level: Value = None) -> Value:
    """Return a lognormal deviate, from (mean, error factor, level) or from (mu, sigma).

    The error factor is the quantile of that level over the median.
    """
    if level is None:
        on.require(second > 0, "(mean, error factor, level), or (mu, sigma) with a positive sigma")
        return on.deviate("lognormal", on.library.exp(first + second**2 / 2), first, second)
    on.require((first > 0) & (second >= 1), "a positive mean, and an error factor from 1 up")
    if not isinstance(level, float) or not 0 < level < 1:
        on.require(False, "a fixed confidence level between 0 and 1")
        level = 0.95
    # At the level 0.5 the factor says nothing of the spread, but the mean is still known.
    sigma = on.library.log(second) / (abs(NormalDist().inv_cdf(level)) or float("nan"))
    return on.deviate("lognormal", first, on.library.log(first) - sigma**2 / 2, sigma)


def gamma(on: Arithmetic, shape: Value, scale: Value) -> Value:
    """Return a gamma deviate."""
    on.require((shape > 0) & (scale > 0), "two positive numbers")
    return on.deviate("gamma", shape * scale, shape, scale)


def beta(on: Arithmetic, first: Value, second: Value) -> Value:
    """Return a beta deviate, from its two shape parameters."""
    on.require((first > 0) & (second > 0), "two positive numbers")
    return on.deviate("beta", first / (first + second), first, second)


@dataclass(frozen=True)
class EventDistributions:
    """The random inputs of an equations file: the distribution of each event that has one."""

    distributions: Mapping[str, ParameterDistribution]

    @property
    def size(self) -> int:
        """The number of uncertain events."""
        return len(self.distributions)

    def probabilities(self, arithmetic: Arithmetic, events: Sequence[str]) -> dict[str, Value]:
        """Draw each distribution once, so that the events of one parameter move together."""
        own = {name: self.distributions[name] for name in events if name in self.distributions}
        drawn = {each: _draw(arithmetic, each) for each in dict.fromkeys(own.values())}
        return {name: drawn[each] for name, each in own.items()}


def _draw(on: Arithmetic, distribution: ParameterDistribution) -> Value:
    arguments = [distribution.first, distribution.second]
    if distribution.kind == "lognormal":
        return on.apply(lognormal, [*arguments, 0.95])
    return on.apply({"beta": beta, "uniform": uniform}[distribution.kind], arguments)

"""A probability that is known only by its distribution."""

from dataclasses import dataclass

LAWS = {
    "lognormal": "lognormal(mean, error factor)",
    "beta": "beta(alpha, beta)",
    "uniform": "uniform(low, high)",
}


@dataclass(frozen=True, eq=False)
class ParameterDistribution:
    """One quantity. Probabilities that hold the same Law are sampled together.

    A parameter that is a plain number has the kind "fixed", which only keeps its name.
    """

    kind: str
    first: float
    second: float
    name: str | None = None  # of its parameter

    def __str__(self) -> str:
        return (
            repr(self.first)
            if self.kind == "fixed"
            else f"{self.kind}({self.first!r}, {self.second!r})"
        )


class Uncertain(float):
    """A law's mean, which is all that an analysis without uncertainty sees."""

    law: ParameterDistribution


class Rest(float):
    """The probability of the state that takes what the others leave, whatever they become."""


def uncertain(law: ParameterDistribution) -> Uncertain:
    """The probability that follows a law."""
    if law.kind in ("lognormal", "fixed"):
        mean = law.first
    elif law.kind == "beta":
        mean = law.first / (law.first + law.second)
    else:
        mean = (law.first + law.second) / 2
    probability = Uncertain(mean)
    probability.law = law
    return probability

"""A probability that is known only by its distribution."""

from dataclasses import dataclass

LAWS = {
    "lognormal": "lognormal(mean, error factor)",
    "beta": "beta(alpha, beta)",
    "uniform": "uniform(low, high)",
}


@dataclass(frozen=True, eq=False)
class Law:
    """One uncertain quantity. Probabilities that hold the same Law are sampled together."""

    kind: str
    first: float
    second: float
    name: str | None = None  # of its parameter

    def __str__(self) -> str:
        return f"{self.kind}({self.first!r}, {self.second!r})"


class Uncertain(float):
    """A law's mean, which is all that an analysis without uncertainty sees."""

    law: Law


def uncertain(law: Law) -> Uncertain:
    """The probability that follows a law."""
    if law.kind == "lognormal":
        mean = law.first
    elif law.kind == "beta":
        mean = law.first / (law.first + law.second)
    else:
        mean = (law.first + law.second) / 2
    probability = Uncertain(mean)
    probability.law = law
    return probability

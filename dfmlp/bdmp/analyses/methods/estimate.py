"""The figures that a method has found so far, with their range."""

from dataclasses import dataclass

from dfmlp.core.markov.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A measure's value at each time, or its one value, with bounds or a confidence interval.

    `effort` counts states, or the runs of a simulation.
    """

    method: str
    effort: int
    values: Floats
    lows: Floats
    highs: Floats

    @property
    def spread(self) -> float:
        """Half the width of the last range."""
        low, high = float(self.lows[-1]), float(self.highs[-1])
        return 0.0 if low == high else (high - low) / 2

    @property
    def so_far(self) -> str:
        """The last range, for a line of progress."""
        return f"{self.lows[-1]:.4g} to {self.highs[-1]:.4g}"

    def meets(self, tolerance: float) -> bool:
        """Whether the last value is known to within this share of itself."""
        return self.spread == 0 or self.spread <= tolerance * float(self.values[-1])

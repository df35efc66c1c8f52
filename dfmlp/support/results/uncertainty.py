"""What the uncertainty analyses of DFM and static models share: the statistics and the table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dfmlp.support.options import MAX_SEED, require_count
from dfmlp.support.results.printable import PrintableResult
from dfmlp.support.results.summary import Column, Summary, TableRow

MAX_SAMPLES = 1_000_000
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class UncertaintyResult(PrintableResult):
    """The distribution of a top event's probability, from samples of the uncertain inputs.

    `probability` is the top event's with every input at its mean. `values` has it for each sample;
    `mean`, its `standard_error` and `percentiles` are of those.
    """

    probability: float
    mean: float
    standard_error: float
    percentiles: Mapping[int, float]
    values: tuple[float, ...]
    seed: int

    @property
    def samples(self) -> int:
        """The number of samples that gave a value."""
        return len(self.values)

    def _gist(self) -> str:
        return f"mean={self.mean}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {
            "probability": self.probability,
            "mean": self.mean,
            "standard_error": self.standard_error,
            "percentiles": {str(rank): value for rank, value in self.percentiles.items()},
            "samples": self.samples,
            "seed": self.seed,
        }

    def _summary_of(self, title: str, facts: Sequence[tuple[str, str]]) -> Summary:
        """Return the summary, given the facts that describe the top event."""
        figures = [
            ("At the means", f"{self.probability:.6g} (exact)"),
            ("Mean", f"{self.mean:.4g} (standard error {self.standard_error:.2g})"),
            ("Samples", f"{self.samples:,} (seed {self.seed})"),
        ]
        columns = [Column("Percentile", True), Column("Probability", True)]
        rows = [TableRow([str(rank), f"{value:.3e}"]) for rank, value in self.percentiles.items()]
        return Summary(title, [*facts, *figures], columns, rows, "", self.notes)


def check_sampling(samples: object, seed: object) -> None:
    """Raise InputError for a number of samples or a seed that is out of range."""
    require_count("the number of samples", samples, 2, MAX_SAMPLES)
    require_count("the seed", seed, 0, MAX_SEED)


def sample_statistics(values: Any) -> dict[str, Any]:
    """Return the fields of an UncertaintyResult that follow from a numpy array of samples."""
    import numpy as np  # slow to import, so only the analyses that need it do

    percentiles = np.percentile(values, PERCENTILES).tolist()
    return {
        "mean": float(values.mean()),
        "standard_error": float(values.std(ddof=1) / np.sqrt(len(values))),
        "percentiles": dict(zip(PERCENTILES, percentiles, strict=True)),
        "values": tuple(values.tolist()),
    }

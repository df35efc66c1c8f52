"""How sure the top event's probability is, when some probabilities are distributions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dfmlp.analysis.case import Case
from dfmlp.analysis.options import MAX_SEED, Options, require_count
from dfmlp.analysis.outcome import Outcome
from dfmlp.analysis.sources import Source, prepared
from dfmlp.analysis.system import unroll
from dfmlp.display import Column, Summary, TableRow
from dfmlp.engine.backends import Backend
from dfmlp.logic.measure import LEAST_CONDITION
from dfmlp.model.model import describe_event
from dfmlp.reading.event import Literals

DEFAULT_SAMPLES = 10_000
MAX_SAMPLES = 1_000_000
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Uncertainty(Outcome):
    """The outcome of `uncertainty`.

    `probability` is the top event's with every input at its mean. `values` has it for each sample;
    `mean`, its `standard_error` and `percentiles` are of those.
    """

    probability: float
    mean: float
    standard_error: float
    percentiles: Mapping[int, float]
    values: tuple[float, ...]
    seed: int

    def _gist(self) -> str:
        return f"mean={self.mean}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {
            "probability": self.probability,
            "mean": self.mean,
            "standard_error": self.standard_error,
            "percentiles": {str(rank): value for rank, value in self.percentiles.items()},
            "samples": len(self.values),
            "seed": self.seed,
        }

    def _summary(self, limit: int | None) -> Summary:
        facts = [
            *describe_event(self.model),
            ("At the means", f"{self.probability:.6g} (exact)"),
            ("Mean", f"{self.mean:.4g} (standard error {self.standard_error:.2g})"),
            ("Samples", f"{len(self.values):,} (seed {self.seed})"),
        ]
        columns = [Column("Percentile", True), Column("Probability", True)]
        rows = [TableRow([str(rank), f"{value:.3e}"]) for rank, value in self.percentiles.items()]
        return Summary(self.model.name, facts, columns, rows, "", self.notes)


def uncertainty(
    model: Source,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Uncertainty:
    """The mean and percentiles of the exact probability, over samples of the uncertain inputs."""
    require_count("the number of samples", samples, 2, MAX_SAMPLES)
    require_count("the seed", seed, 0, MAX_SEED)
    options = Options(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    system = unroll(prepared(model, start, top, given, ccf, options), options, progress)
    return system.watch.run(lambda: _sample(Case(system), int(samples), int(seed)))


def _sample(case: Case, samples: int, seed: int) -> Uncertainty:
    import numpy as np  # slow to import, so only the analyses that need it do

    from dfmlp.analysis.draws import Draws
    from dfmlp.logic.sampled import sampled_probabilities

    system, notes = case.system, list(case.system.notes)
    case.refuse_contradiction()
    point = case.require_probability("an uncertainty analysis")
    system.watch.begin("evaluating samples", "Lower --samples, or try a later --start.")
    draws, condition = Draws(case, samples, seed), case.measure.condition
    roots = [system.chance.top & condition, condition]
    both, whole = sampled_probabilities(
        roots, system.chance_functions, draws.weights, samples, system.watch
    )
    usable = whole >= LEAST_CONDITION
    values = np.minimum(both[usable] / whole[usable], 1.0)
    if len(values) < 2:
        raise system.watch.limit_error("what is given has probability 0 in nearly every sample")
    if len(values) < samples:
        notes.append(f"{samples - len(values):,} samples gave the conditions probability 0.")
    if not draws.laws:
        notes.append('Nothing here is uncertain. Write a probability as "lognormal(0.01, 3)".')
    if cut := [str(law.name or law) for law, drawn in draws.laws.items() if (drawn == 1).any()]:
        notes.append(f"Samples over 1 were taken as 1, which lowers the mean of {', '.join(cut)}.")
    return Uncertainty(
        model=system.model,
        notes=tuple(notes),
        probability=point,
        mean=float(values.mean()),
        standard_error=float(values.std(ddof=1) / np.sqrt(len(values))),
        percentiles=dict(
            zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)
        ),
        values=tuple(values.tolist()),
        seed=seed,
    )

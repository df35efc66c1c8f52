"""How sure the top event's probability is, when some probabilities are distributions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dfmlp.core.probability.conditional import LEAST_CONDITION
from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.loading import Source, prepared
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.model import describe_event
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.options import MAX_SEED, require_count
from dfmlp.support.results.summary import Column, Summary, TableRow

DEFAULT_SAMPLES = 10_000
MAX_SAMPLES = 1_000_000
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Uncertainty(DfmResult):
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
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    unrolled = unroll(prepared(model, start, top, given, ccf, options), options, progress)
    return unrolled.watch.run(lambda: _sample(ConditionedModel(unrolled), int(samples), int(seed)))


def _sample(conditioned: ConditionedModel, samples: int, seed: int) -> Uncertainty:
    import numpy as np  # slow to import, so only the analyses that need it do

    from dfmlp.core.probability.sampled import sampled_probabilities
    from dfmlp.dfm.solvers.parameter_samples import ParameterSamples

    unrolled, notes = conditioned.unrolled, list(conditioned.unrolled.notes)
    conditioned.refuse_contradiction()
    point = conditioned.require_probability("an uncertainty analysis")
    unrolled.watch.begin("evaluating samples", "Lower --samples, or try a later --start.")
    draws, condition = ParameterSamples(conditioned, samples, seed), conditioned.measure.condition
    roots = [unrolled.chance.top & condition, condition]
    both, whole = sampled_probabilities(
        roots, unrolled.chance_functions, draws.weights, samples, unrolled.watch
    )
    usable = whole >= LEAST_CONDITION
    values = np.minimum(both[usable] / whole[usable], 1.0)
    if len(values) < 2:
        raise unrolled.watch.limit_error("what is given has probability 0 in nearly every sample")
    if len(values) < samples:
        notes.append(f"{samples - len(values):,} samples gave the conditions probability 0.")
    if not draws.laws:
        notes.append('Nothing here is uncertain. Write a probability as "lognormal(0.01, 3)".')
    if cut := [str(law.name or law) for law, drawn in draws.laws.items() if (drawn == 1).any()]:
        notes.append(f"Samples over 1 were taken as 1, which lowers the mean of {', '.join(cut)}.")
    return Uncertainty(
        model=unrolled.model,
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

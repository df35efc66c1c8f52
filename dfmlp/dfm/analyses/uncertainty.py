"""How sure a DFM top event's probability is, when some probabilities are distributions.

The inputs are sampled by Monte Carlo. Each sample is a further column of the solver's own pass, and
so has its exact probability.
"""

from collections.abc import Callable
from dataclasses import dataclass

from dfmlp.core.probability.conditional import LEAST_CONDITION
from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.model import describe_event
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.support.options import DEFAULT_SAMPLES
from dfmlp.support.results.summary import Summary
from dfmlp.support.results.uncertainty import UncertaintyResult, check_sampling, sample_statistics


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Uncertainty(UncertaintyResult, DfmResult):
    """The result of `uncertainty` on a DFM model."""

    def _summary(self, limit: int | None) -> Summary:
        return self._summary_of(self.model.name, describe_event(self.model))


def uncertainty(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    backend: Backend | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    prover: Prover | None = None,
) -> Uncertainty:
    """Sample a DFM model's uncertain inputs. See `dfmlp.uncertainty`."""
    check_sampling(samples, seed)
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    solved = ModelSolver(chosen, options, progress, prover=prover)
    return uncertainty_of(solved, int(samples), int(seed))


def uncertainty_of(solved: ModelSolver, samples: int, seed: int) -> Uncertainty:
    """Return the statistics of a model that is solved already."""
    import numpy as np  # slow to import, so only the analyses that need it do

    from dfmlp.dfm.solvers.parameter_columns import SampledColumns

    point, notes = solved.require_probability("an uncertainty analysis"), list(solved.notes)
    columns = SampledColumns(solved.model, samples, seed)
    joint, met = solved.ask(
        "evaluating samples", lambda solver: solver.sampled(columns), "Take fewer samples."
    )
    usable = met >= LEAST_CONDITION
    values = np.minimum(joint[usable] / met[usable], 1.0)
    if len(values) < 2:
        raise solved.watch.limit_error("what is given has probability 0 in nearly every sample")
    if len(values) < samples:
        notes.append(f"{samples - len(values):,} samples gave the conditions probability 0.")
    if not columns.laws:
        notes.append('Nothing here is uncertain. Write a probability as "lognormal(0.01, 3)".')
    if capped := ", ".join(columns.capped):
        notes.append(f"Samples over 1 were taken as 1, which lowers the mean of {capped}.")
    statistics = sample_statistics(values)
    return Uncertainty(
        model=solved.model, notes=tuple(notes), probability=point, seed=seed, **statistics
    )

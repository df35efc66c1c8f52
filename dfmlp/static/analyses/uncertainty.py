"""Uncertainty analysis: the distribution of a top event's probability, from random deviates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dfmlp.static.analyses.query import Texts, read_question
from dfmlp.static.analyses.results import StaticResult, event_facts
from dfmlp.static.analyses.solver import FaultTreeSolver
from dfmlp.static.formats.loading import Source, as_model
from dfmlp.static.model.model import AT_THE_MEANS
from dfmlp.support.errors import InputError
from dfmlp.support.options import DEFAULT_SAMPLES, Options
from dfmlp.support.results.summary import Summary
from dfmlp.support.results.uncertainty import (
    UncertaintyResult,
    check_sampling,
    sample_statistics,
)

_NOTHING_UNCERTAIN = (
    "Nothing that the top event depends on is uncertain. Give a probability a <lognormal-deviate> "
    'in Open-PSA, or write it as "lognormal(0.01, 3)" in TOML.'
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Uncertainty(UncertaintyResult, StaticResult):
    """The outcome of `uncertainty`: the distribution of the top event's exact probability."""

    top: str
    given: tuple[str, ...]

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {"top": self.top, "given": list(self.given), **super()._json(limit)}

    def _summary(self, limit: int | None) -> Summary:
        facts = event_facts(self.top, self.given)
        facts += [("Computed", ", ".join(self.model._settings))] * bool(self.model._settings)
        return self._summary_of(self.model.name, facts)


def uncertainty(
    model: Source,
    *,
    top: Texts | None = None,
    given: Texts | None = None,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Uncertainty:
    """Find the mean and percentiles of the exact probability, over samples of the random inputs.

    A parameter is drawn once in each sample, so the events that use it move together. The other
    arguments are those of `analyse`.

    >>> from dfmlp.static import build
    >>> model = build(events={"a": "uniform(0, 0.2)", "b": 0.5}, equations={"top": "a & b"})
    >>> round(uncertainty(model).percentiles[50], 2)
    0.05
    """
    check_sampling(samples, seed)
    watch = Options(time_limit=time_limit, memory_limit=memory_limit).watch(progress)
    loaded = as_model(model)
    question = read_question(loaded, top, given)
    return watch.run(
        lambda: _result(FaultTreeSolver(loaded, question, watch), int(samples), int(seed))
    )


def _result(solver: FaultTreeSolver, samples: int, seed: int) -> Uncertainty:
    from dfmlp.static.analyses.sampling import sample  # numpy is slow to import

    probability = solver.require_probability("an uncertainty analysis")
    solver.watch.begin("evaluating samples", "Lower --samples, or take a gate lower down as --top.")
    drawn = sample(solver, samples, seed)
    if len(drawn.values) < 2:
        raise InputError("an expression has no value in nearly every sample. Check its deviates.")
    notes = [note for note in solver.notes if note != AT_THE_MEANS]
    if not drawn.is_random:
        notes.append(_NOTHING_UNCERTAIN)
    if drawn.moved:
        notes.append(
            f"In {drawn.moved:,} samples a probability or a rate was out of its range, and was "
            "taken as the nearest end. That shifts the mean."
        )
    if drawn.undefined:
        notes.append(f"{drawn.undefined:,} samples are left out: an expression had no value there.")
    return Uncertainty(
        model=solver.model,
        notes=tuple(notes),
        top=solver.question.top,
        given=solver.question.given_literals,
        probability=probability,
        seed=seed,
        **sample_statistics(drawn.values),
    )

"""The implicants and the probability of a static model's top event."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from dfmlp.static.analyses.query import Texts, read_events, read_question
from dfmlp.static.analyses.results import (
    ImplicantResult,
    NamedFamily,
    describe_truncation,
    event_facts,
)
from dfmlp.static.analyses.solver import FaultTreeSolver, estimate
from dfmlp.static.formats.loading import Source, as_model
from dfmlp.support.options import Method, Options
from dfmlp.support.results.printable import json_number, probabilities
from dfmlp.support.results.summary import Summary


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(ImplicantResult):
    """The outcome of `analyse`.

    `probability` is by the chosen `method`; `exact` and `mcub` stand beside it. Each is None if
    the model lacks a probability that it needs, and `mcub` also if implicants were not sought.
    """

    top: str
    given: tuple[str, ...]
    cut_sets: bool
    method: str
    probability: float | None
    exact: float | None
    mcub: float | None

    @property
    def strategy(self) -> None:
        """None, since no Prolog runs. A DFM result names its strategy here."""

    @property
    def backend(self) -> None:
        """None, since no Prolog runs. A DFM result names its back end here."""

    def _gist(self) -> str:
        return f"count={self.count}, probability={self.probability}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {
            "top": self.top,
            "given": list(self.given),
            "probability": json_number(self.probability),
            "method": self.method,
            "exact": self.exact,
            "mcub": self.mcub,
            "cut_sets": self.cut_sets,
            "strategy": None,
            "backend": None,
            **self._sets_json(limit),
        }

    def _summary(self, limit: int | None) -> Summary:
        known = probabilities(self.method, self.probability, self.exact)
        if self.probability is not None:
            kept = self._sets.kept if self._sets and self.method != "exact" else ""
            known = self._qualified(known, kept and f"{self.method} over the sets {kept}")
        facts = [*event_facts(self.top, self.given), ("Probability", known)]
        return self._with_sets(facts, limit)


def analyse(
    model: Source,
    *,
    top: Texts | None = None,
    given: Texts | None = None,
    cut_sets: bool = False,
    within: Texts | None = None,
    method: Method = "exact",
    implicants: bool = True,
    cutoff: float | None = None,
    max_order: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find every way that a top event can happen, and how likely it is.

    Args:
        model: a Model, a TOML file, or one or more Open-PSA files.
        top: a gate, a component or any formula, in place of the model's top event.
        given: basic events and house events that are known: "a" or "not a".
        cut_sets: find minimal cut sets, which name only failures, in place of prime implicants.
        within: keep only the sets whose failures are among these basic events.
        method: how `Result.probability` is computed.
        implicants: False asks for the probability alone.
        cutoff: leave out the sets that are less probable than this.
        max_order: leave out the sets that have more literals than this.
        time_limit: in seconds.
        memory_limit: in GB. By default 2.
        progress: called in this thread, about ten times a second, with the work under way.

    Raises:
        InputError: the model or an argument is wrong, or the loops have no least solution.
        LimitError: the job is too big; the message says what to try.

    >>> from dfmlp.static import build
    >>> model = build(events={"a": 0.1, "b": 0.2}, equations={"x": "a | y", "y": "x & b"})
    >>> [str(each) for each in analyse(model, top="y").implicants()]
    ['a, b']
    """
    options = Options(
        method,
        implicants=implicants,
        cutoff=cutoff,
        max_order=max_order,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    watch, loaded = options.watch(progress), as_model(model)
    question = read_question(loaded, top, given)
    allowed = None if within is None else read_events(loaded, within, "--within")
    return watch.run(
        lambda: _result(FaultTreeSolver(loaded, question, watch), options, cut_sets, allowed)
    )


def _result(
    solver: FaultTreeSolver, options: Options, cut_sets: bool, within: Collection[str] | None
) -> Result:
    watch, notes, solved = solver.watch, solver.notes, solver.solved
    figures, sets = {"exact": solver.exact}, None
    if solver.exact is None:
        notes.append(f"There is no probability: {solver.lacking()}.")
    if options.implicants or options.method != "exact":
        primes = solver.primes(options, cut_sets, within)
        if solver.exact is not None:
            for method in sorted({"mcub", options.method} - {"exact"}, reverse=True):
                figures[method] = estimate(primes, method, watch)
        if (figures.get("rare-event") or 0) > 1:
            notes.append("The rare-event sum is over 1: these implicants are not rare.")
        if cut_sets and not solved.rising:
            notes.append("Cut sets leave out what must not fail. The exact probability does not.")
        if options.implicants:
            noun = "Minimal cut set" if cut_sets else "Prime implicant"
            sets = NamedFamily(
                primes, solver.names, noun, watch, describe_truncation(options, within is not None)
            )
    if not solved.top.layers.variables:
        happens = solved.top.function.satisfiable()
        notes.append(f"The top event {'always happens' if happens else 'cannot happen'}.")
    return Result(
        model=solver.model,
        notes=tuple(notes),
        top=solver.question.top,
        given=solver.question.given_literals,
        cut_sets=cut_sets,
        method=options.method,
        probability=figures.get(options.method),
        exact=solver.exact,
        mcub=figures.get("mcub"),
        _sets=sets,
    )

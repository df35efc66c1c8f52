"""The main job: a DFM top event's probability, then its cut sets, then its prime implicants."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from dfmlp.dfm.analyses.cut_sets import find_cut_sets
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.analyses.prime_budget import PRIMES_LEFT_OUT, within_allowance
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.failures import failures_of
from dfmlp.dfm.options import Backend, DfmOptions, Strategy
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.options import Method
from dfmlp.support.results.listing import listed
from dfmlp.support.results.printable import DEFAULT_LIMIT

LEADING = 10  # cut sets that stand before the prime implicants
LEADING_SECONDS = 20  # after which they are left out, so that the primes do not wait for ever


def analyse(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    method: Method = "exact",
    strategy: Strategy = "stepwise",
    backend: Backend | None = None,
    implicants: bool = True,
    cut_sets: bool = False,
    curve: bool = False,
    quick: bool = False,
    cutoff: float | None = None,
    max_order: int | None = None,
    l_minimal: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    prover: Prover | None = None,
) -> Result:
    """Analyse a DFM model. The arguments are those of `dfmlp.analyse`, and of ModelSolver."""
    options = DfmOptions(
        method, implicants, cutoff, max_order, time_limit, memory_limit, strategy, backend
    )
    if cut_sets and (l_minimal or not implicants):
        raise InputError("--cut-sets cannot go with --l-minimal or --no-implicants")
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    solved = ModelSolver(chosen, options, progress, prover=prover)
    result = _with_probability(solved, options, curve)
    if cut_sets:
        return _with_cut_sets(result, solved, options)
    if implicants and quick and any(failures_of(chosen)):
        result = _with_leading_cut_sets(result, solved)
    if not (implicants or l_minimal or method != "exact"):
        return result
    from dfmlp.dfm.analyses.prime_implicants import with_primes

    def find() -> Result:
        return with_primes(result, solved, options, l_minimal)

    if not quick or l_minimal or method != "exact" or options.truncates:
        return find()
    return within_allowance(solved, find) or _noting(result, PRIMES_LEFT_OUT)


def _with_probability(solved: ModelSolver, options: DfmOptions, curve: bool) -> Result:
    exact = solved.require_probability("a cutoff") if options.cutoff else solved.probability()
    notes = [f"There is no probability: {solved.why_unknown()}."] * (exact is None)
    points = None
    if curve:
        times = range(solved.model.start, 1)
        values = solved.ask("computing the probability at every step", lambda s: s.curve())
        points = dict(zip(times, values, strict=True))
    return Result(
        model=solved.model,
        notes=(*solved.notes, *notes),
        method=options.method,
        strategy=solved.strategy,
        backend=solved.backend,
        solver=solved.solver_name,
        probability=exact if options.method == "exact" else None,
        exact=exact,
        curve=points,
    )


def _with_cut_sets(result: Result, solved: ModelSolver, options: DfmOptions) -> Result:
    found = find_cut_sets(solved, DEFAULT_LIMIT, options.cutoff, options.max_order)
    notes, figures = list(found.notes), {"exact": result.exact, "inclusion-exclusion": result.exact}
    if result.exact is not None and options.method not in figures:
        solved.watch.begin("adding up the cut sets", "The exact probability needs no sum.")
        every = listed(lambda _: iter(found), found.count, None)
        each = solved.watch.run(lambda: [cut_set.probability or 0.0 for cut_set in every])
        none = math.fsum(math.log1p(-p) if p < 1 else -math.inf for p in each)
        figures |= {"rare-event": math.fsum(each), "mcub": abs(math.expm1(none))}
    if options.method == "inclusion-exclusion":
        notes.append("Inclusion-exclusion over all cut sets has the exact value, so that was used.")
    if options.truncates:
        notes.append("Only the cut sets within the cutoff and the maximum order are counted.")
    elif not found.count:
        notes.append("The top event cannot happen.")
    if not any(failures_of(solved.model)):
        notes.append("Nothing in this model is a failure. Name such states with `failed`.")
    return replace(
        _noting(result, *notes),
        solver=solved.solver_name,
        probability=figures.get(options.method),
        mcub=figures.get("mcub"),
        count=found.count,
        cut_sets=True,
        _cut_sets=found,
        _truncated=options.truncates,
    )


def _with_leading_cut_sets(result: Result, solved: ModelSolver) -> Result:
    with suppress(LimitError):
        if found := solved.watch.attempt(lambda: find_cut_sets(solved, LEADING), LEADING_SECONDS):
            leading = replace(found, _all=None)  # so that the result does not hold the solver
            return replace(
                _noting(result, *found.notes), solver=solved.solver_name, _cut_sets=leading
            )
    solved.watch.poll()  # the user's own time limit still ends the job
    return _noting(result, "The cut sets would take long. --cut-sets waits for them.")


def _noting(result: Result, *notes: str) -> Result:
    return replace(result, notes=(*result.notes, *notes))

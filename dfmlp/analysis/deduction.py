"""The main job: from a model, through SWI-Prolog, to prime implicants and probability."""

from collections.abc import Callable

from dfmlp.analysis.case import Case
from dfmlp.analysis.figures import by_inclusion_exclusion, kept_primes, left_out
from dfmlp.analysis.l_minimal import l_minimal as list_l_minimal
from dfmlp.analysis.options import Method, Options, Strategy
from dfmlp.analysis.result import Result
from dfmlp.analysis.sources import Source, prepared
from dfmlp.analysis.system import unroll
from dfmlp.engine.backends import Backend
from dfmlp.logic.family import EMPTY, UNIT, Family
from dfmlp.logic.probability import mcub, rare_event
from dfmlp.reading.event import Literals


def analyse(
    model: Source,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    method: Method = "exact",
    strategy: Strategy = "stepwise",
    backend: Backend | None = None,
    implicants: bool = True,
    cutoff: float | None = None,
    max_order: int | None = None,
    l_minimal: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find every way that a top event can happen, and how likely it is.

    Args:
        model: a Model, a model file, a clause file, or the name of an example.
        start: the initial time, in place of the model's.
        top: the literals of the top event, such as "level(0)=low", in place of the model's.
        given: literals that are known to hold, besides the model's. "a|b" means either state.
        ccf: False leaves out the common cause groups.
        method: how `Result.probability` is computed.
        strategy: "findall" collects whole proofs, as Karanta does, and suits small models only.
        backend: how to reach SWI-Prolog. By default, the first way that is installed.
        implicants: False asks for the probability alone, which is often far quicker.
        cutoff: drop the implicants that are less probable than this.
        max_order: drop the implicants that have more literals than this.
        l_minimal: also list the implicants from which no literal can be dropped.
        time_limit: in seconds. By default 30 for "findall" and clause files, and otherwise none.
        memory_limit: in MB, beyond what the process holds already. By default 2000.
        progress: called in this thread, about ten times a second, with the work under way.

    Raises:
        InputError: the model or an argument is wrong.
        LimitError: the job is too big; the message says what to try.

    >>> result = analyse("pump")
    >>> result.count, round(result.probability, 6)
    (2, 0.005)
    >>> print(next(result.implicants()))
    waterLevel(-2)=normal, pumpFailure(-1)=yes, pumpFailure(0)=yes
    """
    options = Options(
        method, strategy, backend, implicants, cutoff, max_order, time_limit, memory_limit
    )
    system = unroll(prepared(model, start, top, given, ccf, options), options, progress)
    return system.watch.run(lambda: solve(Case(system), options, l_minimal))


def solve(case: Case, options: Options, l_minimal: bool = False) -> Result:
    """The result for a case. Call it under the system's watch."""
    system, watch = case.system, case.system.watch
    notes = list(system.notes)
    case.refuse_contradiction()
    exact = case.require_probability("a cutoff") if options.cutoff else case.exact
    if exact is None:
        notes.append(f"There is no probability: {case.why_unknown()}.")
    figures = {"exact": exact}
    primes = None
    if options.implicants or options.method != "exact":
        so_far = "" if exact is None else f" The exact probability is {exact:.6g}."
        watch.begin("finding prime implicants", f"Try --no-implicants, or a later --start.{so_far}")
        primes = kept_primes(case, options, notes)
        if exact is not None and len(primes.probabilities) == len(primes.orders):
            figures |= _figures(case, primes, options.method, notes)
        if options.truncates and exact is not None:
            figures["left out"] = left_out(case, primes)
    if primes is not None and not options.truncates and primes.root in (EMPTY, UNIT):
        notes.append(f"The top event {'always happens' if primes.count else 'cannot happen'}.")
    watch.begin("listing L-minimal implicants", "Leave out --l-minimal, or try a later --start.")
    if l_minimal and system.model.groups:
        notes.append("The L-minimal implicants are those before common causes are added.")
    return Result(
        model=system.model,
        method=options.method,
        strategy=system.strategy,
        backend=system.backend,
        probability=figures.get(options.method),
        exact=exact,
        mcub=figures.get("mcub"),
        left_out=figures.get("left out"),
        count=primes.count if primes and options.implicants else None,
        l_minimal=tuple(list_l_minimal(case)) if l_minimal else None,
        notes=tuple(notes),
        _primes=primes if options.implicants else None,
        _leaves=system.leaves,
    )


def _figures(case: Case, primes: Family, method: Method, notes: list[str]) -> dict[str, float]:
    """The probabilities that are computed from the implicants."""
    case.system.watch.begin("adding up the implicants", "Use --method exact with --no-implicants.")
    figures = {"mcub": mcub(primes, case.system.watch)}
    if method == "rare-event":
        figures[method] = rare_event(primes)
        if figures[method] > 1:
            notes.append("The rare-event sum is over 1: these implicants are not rare.")
    elif method == "inclusion-exclusion":
        figures[method] = by_inclusion_exclusion(case, primes)
    return figures

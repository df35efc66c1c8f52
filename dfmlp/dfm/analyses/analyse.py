"""The main job: from a model, through SWI-Prolog, to prime implicants and probability."""

from collections.abc import Callable

from dfmlp.core.diagrams.family import EMPTY, UNIT, Family
from dfmlp.core.probability.approximations import mcub, rare_event
from dfmlp.dfm.analyses.l_minimal import l_minimal as list_l_minimal
from dfmlp.dfm.analyses.loading import Source, prepared
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.options import Backend, DfmOptions, Strategy
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.truncation import by_inclusion_exclusion, kept_primes, left_out
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.options import Method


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
        memory_limit: in GB, beyond what the process holds already. By default 2.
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
    options = DfmOptions(
        method, implicants, cutoff, max_order, time_limit, memory_limit, strategy, backend
    )
    unrolled = unroll(prepared(model, start, top, given, ccf, options), options, progress)
    return unrolled.watch.run(lambda: solve(ConditionedModel(unrolled), options, l_minimal))


def solve(conditioned: ConditionedModel, options: DfmOptions, l_minimal: bool = False) -> Result:
    """The result for a case. Call it under the system's watch."""
    unrolled, watch = conditioned.unrolled, conditioned.unrolled.watch
    notes = list(unrolled.notes)
    conditioned.refuse_contradiction()
    exact = conditioned.require_probability("a cutoff") if options.cutoff else conditioned.exact
    if exact is None:
        notes.append(f"There is no probability: {conditioned.why_unknown()}.")
    figures = {"exact": exact}
    primes = None
    if options.implicants or options.method != "exact":
        so_far = "" if exact is None else f" The exact probability is {exact:.6g}."
        watch.begin("finding prime implicants", f"Try --no-implicants, or a later --start.{so_far}")
        primes = kept_primes(conditioned, options, notes)
        if exact is not None and len(primes.probabilities) == len(primes.orders):
            figures |= _figures(conditioned, primes, options.method, notes)
        if options.truncates and exact is not None:
            figures["left out"] = left_out(conditioned, primes)
    if primes is not None and not options.truncates and primes.root in (EMPTY, UNIT):
        notes.append(f"The top event {'always happens' if primes.count else 'cannot happen'}.")
    watch.begin("listing L-minimal implicants", "Leave out --l-minimal, or try a later --start.")
    if l_minimal and unrolled.model.groups:
        notes.append("The L-minimal implicants are those before common causes are added.")
    return Result(
        model=unrolled.model,
        method=options.method,
        strategy=unrolled.strategy,
        backend=unrolled.backend,
        probability=figures.get(options.method),
        exact=exact,
        mcub=figures.get("mcub"),
        left_out=figures.get("left out"),
        count=primes.count if primes and options.implicants else None,
        l_minimal=tuple(list_l_minimal(conditioned)) if l_minimal else None,
        notes=tuple(notes),
        _primes=primes if options.implicants else None,
        _leaves=unrolled.leaves,
    )


def _figures(
    conditioned: ConditionedModel, primes: Family, method: Method, notes: list[str]
) -> dict[str, float]:
    """The probabilities that are computed from the implicants."""
    conditioned.unrolled.watch.begin(
        "adding up the implicants", "Use --method exact with --no-implicants."
    )
    figures = {"mcub": mcub(primes, conditioned.unrolled.watch)}
    if method == "rare-event":
        figures[method] = rare_event(primes)
        if figures[method] > 1:
            notes.append("The rare-event sum is over 1: these implicants are not rare.")
    elif method == "inclusion-exclusion":
        figures[method] = by_inclusion_exclusion(conditioned, primes)
    return figures

"""The dynamic importance measures of Tyrväinen's paper II, and a risk decrease factor."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dfmlp.core.diagrams.family import Family
from dfmlp.core.probability.approximations import mcub, rare_event
from dfmlp.dfm.analyses.fussell_vesely import exact_parts, summed_parts
from dfmlp.dfm.analyses.importance_result import Importance
from dfmlp.dfm.analyses.importance_subjects import component_literals, subjects_of
from dfmlp.dfm.analyses.loading import Source, prepared
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.options import Backend, DfmOptions, Strategy
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.truncation import kept_primes
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.options import Method
from dfmlp.support.results.importance_row import ImportanceRow
from dfmlp.support.results.printable import ratio


def importance(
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
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Importance:
    """How much each state of each node, and each failure state, matters to the top event.

    The arguments are those of `analyse`. "mcub" gives the paper's figures. `implicants=False`
    leaves out DFV, which is the one measure that rests on implicants.

    >>> round(importance("eccs1").value("drif", "P-fail", "1"), 2)
    3.33
    """
    options = DfmOptions(
        method, implicants, cutoff, max_order, time_limit, memory_limit, strategy, backend
    )
    chosen = prepared(model, start, top, given, ccf, options)
    unrolled = unroll(chosen, options, progress, component_literals(chosen))
    return unrolled.watch.run(lambda: _importance(ConditionedModel(unrolled), options))


def _importance(conditioned: ConditionedModel, options: DfmOptions) -> Importance:
    unrolled, notes = conditioned.unrolled, list(conditioned.unrolled.notes)
    if options.method == "inclusion-exclusion":
        options = replace(options, method="exact")
        notes.append("Inclusion-exclusion has the exact values, so that method was used.")
    conditioned.refuse_contradiction()
    conditioned.require_probability("importance")
    unrolled.watch.begin("computing importance", "Try --no-implicants, or a later --start.")
    whole = _probability(conditioned, options)
    if not whole:
        what = "What is kept" if conditioned.exact else "The top event"
        notes.append(f"{what} has probability 0, so the ratios to it are undefined.")
    if options.truncates and options.implicants:
        notes.append("DFV counts only the implicants that were kept, so it may be too low.")
    rows = tuple(_rows(conditioned, options, whole, notes))
    return Importance(
        model=unrolled.model,
        notes=tuple(notes),
        method=options.method,
        probability=whole,
        rows=rows,
    )


def _rows(
    conditioned: ConditionedModel, options: DfmOptions, whole: float | None, notes: list[str]
) -> Iterator[ImportanceRow]:
    unrolled = conditioned.unrolled
    subjects = list(subjects_of(conditioned))
    parts = {}
    if options.implicants:
        # A union takes each failure from whatever cause, so it needs no common cause literals.
        primes = _primes(conditioned, options, notes, common_causes=options.method != "exact")
        if options.method == "exact":
            parts = exact_parts(conditioned, primes, subjects)
        else:
            parts = summed_parts(conditioned, primes, subjects, options.method == "mcub")
    known: dict[tuple[Condition, ...], float | None] = {(): whole}

    def supposing(conditions: tuple[Condition, ...]) -> float | None:
        if conditions not in known:
            known[conditions] = _probability(ConditionedModel(unrolled, conditions), options)
        return known[conditions]

    for subject in subjects:
        node, state = subject.node, subject.state
        for time in subject.times if options.implicants else ():
            yield ImportanceRow("dfv", node, state, time, ratio(parts[subject, time], whole))
        yield ImportanceRow("drif", node, state, None, ratio(supposing(subject.always), whole))
        if subject.never is not None:
            yield ImportanceRow("drdf", node, state, None, ratio(whole, supposing(subject.never)))


def _primes(
    conditioned: ConditionedModel, options: DfmOptions, notes: list[str], common_causes: bool = True
) -> Family:
    primes = kept_primes(conditioned, options, notes, common_causes)
    conditioned.unrolled.watch.begin(
        "computing importance", "Use --method exact with --no-implicants."
    )
    return primes


def _probability(conditioned: ConditionedModel, options: DfmOptions) -> float | None:
    if options.method == "exact" or conditioned.exact is None:
        return conditioned.exact
    primes = _primes(conditioned, options, [])
    return (
        mcub(primes, conditioned.unrolled.watch) if options.method == "mcub" else rare_event(primes)
    )

"""The dynamic importance measures of Tyrväinen's paper II, and a risk decrease factor."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dfmlp.analysis.case import Case
from dfmlp.analysis.figures import kept_primes
from dfmlp.analysis.fussell_vesely import exact_parts, summed_parts
from dfmlp.analysis.importance_result import Importance, ImportanceRow
from dfmlp.analysis.options import Method, Options, Strategy
from dfmlp.analysis.outcome import ratio
from dfmlp.analysis.sources import Source, prepared
from dfmlp.analysis.subjects import component_literals, subjects_of
from dfmlp.analysis.system import unroll
from dfmlp.engine.backends import Backend
from dfmlp.logic.family import Family
from dfmlp.logic.probability import mcub, rare_event
from dfmlp.model.conditions import Condition
from dfmlp.reading.event import Literals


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
    options = Options(
        method, strategy, backend, implicants, cutoff, max_order, time_limit, memory_limit
    )
    chosen = prepared(model, start, top, given, ccf, options)
    system = unroll(chosen, options, progress, component_literals(chosen))
    return system.watch.run(lambda: _importance(Case(system), options))


def _importance(case: Case, options: Options) -> Importance:
    system, notes = case.system, list(case.system.notes)
    if options.method == "inclusion-exclusion":
        options = replace(options, method="exact")
        notes.append("Inclusion-exclusion has the exact values, so that method was used.")
    case.refuse_contradiction()
    case.require_probability("importance")
    system.watch.begin("computing importance", "Try --no-implicants, or a later --start.")
    whole = _probability(case, options)
    if not whole:
        what = "What is kept" if case.exact else "The top event"
        notes.append(f"{what} has probability 0, so the ratios to it are undefined.")
    if options.truncates and options.implicants:
        notes.append("DFV counts only the implicants that were kept, so it may be too low.")
    rows = tuple(_rows(case, options, whole, notes))
    return Importance(
        model=system.model, notes=tuple(notes), method=options.method, probability=whole, rows=rows
    )


def _rows(
    case: Case, options: Options, whole: float | None, notes: list[str]
) -> Iterator[ImportanceRow]:
    system = case.system
    subjects = list(subjects_of(case))
    parts = {}
    if options.implicants:
        # A union takes each failure from whatever cause, so it needs no common cause literals.
        primes = _primes(case, options, notes, common_causes=options.method != "exact")
        if options.method == "exact":
            parts = exact_parts(case, primes, subjects)
        else:
            parts = summed_parts(case, primes, subjects, options.method == "mcub")
    known: dict[tuple[Condition, ...], float | None] = {(): whole}

    def supposing(conditions: tuple[Condition, ...]) -> float | None:
        if conditions not in known:
            known[conditions] = _probability(Case(system, conditions), options)
        return known[conditions]

    for subject in subjects:
        node, state = subject.node, subject.state
        for time in subject.times if options.implicants else ():
            yield ImportanceRow("dfv", node, state, time, ratio(parts[subject, time], whole))
        yield ImportanceRow("drif", node, state, None, ratio(supposing(subject.always), whole))
        if subject.never is not None:
            yield ImportanceRow("drdf", node, state, None, ratio(whole, supposing(subject.never)))


def _primes(case: Case, options: Options, notes: list[str], common_causes: bool = True) -> Family:
    primes = kept_primes(case, options, notes, common_causes)
    case.system.watch.begin("computing importance", "Use --method exact with --no-implicants.")
    return primes


def _probability(case: Case, options: Options) -> float | None:
    if options.method == "exact" or case.exact is None:
        return case.exact
    primes = _primes(case, options, [])
    return mcub(primes, case.system.watch) if options.method == "mcub" else rare_event(primes)

"""The dynamic importance measures: DFV and DRIF (Tyrväinen, paper II), and DRDF.

DRIF and DRDF are ratios of conditional probabilities, which the solver gives for all rows at once.
DFV rests on the prime implicants, and is computed in `fussell_vesely`.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dfmlp.core.probability.approximations import mcub, rare_event
from dfmlp.dfm.analyses.fussell_vesely import Parts, fussell_vesely_parts
from dfmlp.dfm.analyses.importance_result import Importance
from dfmlp.dfm.analyses.importance_subjects import (
    ImportanceSubject,
    component_literals,
    components,
    is_failure,
    subjects_of,
)
from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.analyses.prime_budget import (
    DFV_LEFT_OUT,
    DFV_OUT_OF_REACH,
    is_out_of_reach,
    within_allowance,
)
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.nodes import OpenNode, TableNode
from dfmlp.dfm.options import Backend, DfmOptions, Strategy
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.truncation import kept_primes
from dfmlp.support.errors import LimitError
from dfmlp.support.options import Method
from dfmlp.support.results.importance_row import ImportanceRow
from dfmlp.support.results.printable import ratio

Supposition = tuple[Condition, ...]


class Risks(NamedTuple):
    """The top event's probability as it is, if a row's state always holds, and if it never does."""

    baseline: float
    always: float
    never: float


class Measure(NamedTuple):
    """An importance measure with one value a row. It is undefined if a risk that it `needs` is."""

    needs: tuple[str, ...]
    formula: Callable[[Risks], float | None]
    legend: str


MEASURES = {
    "drif": Measure(
        ("always",),
        lambda risks: ratio(risks.always, risks.baseline),
        "how many times the risk grows if this state always holds",
    ),
    "drdf": Measure(
        ("never",),
        lambda risks: ratio(risks.baseline, risks.never),
        "how many times the risk falls if it never holds",
    ),
}
"""The measures by name. Each becomes a column of the text, and rows of the JSON."""

_DFV_LEGEND = "the share of the top event that has this state in its implicants by that time"


def importance(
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
    quick: bool = False,
    cutoff: float | None = None,
    max_order: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    prover: Prover | None = None,
) -> Importance:
    """Measure the importance of a DFM model's states. See `dfmlp.importance`."""
    options = DfmOptions(
        method, implicants, cutoff, max_order, time_limit, memory_limit, strategy, backend
    )
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    solved = ModelSolver(chosen, options, progress, component_literals(chosen), prover)
    return importance_of(solved, options, quick)


def importance_of(solved: ModelSolver, options: DfmOptions, quick: bool = False) -> Importance:
    """Return the measures of a model whose goals include its `component_literals`."""
    model, notes = solved.model, list(solved.notes)
    if options.method == "inclusion-exclusion":
        options = replace(options, method="exact")
        notes.append("Inclusion-exclusion has the exact values, so that method was used.")
    exact = solved.require_probability("importance")
    subjects = list(subjects_of(solved))
    asked = (each for subject in subjects for each in (subject.always, subject.never) if each)
    risks = _risks(solved, options, list(dict.fromkeys(asked)))
    if not risks[()]:
        what = "What is kept" if exact else "The top event"
        notes.append(f"{what} has probability 0, so the ratios to it are undefined.")
    parts = _dfv_parts(solved, subjects, options, quick, notes) if options.implicants else None
    return Importance(
        model=model,
        notes=tuple(notes),
        method=options.method,
        probability=risks[()],
        rows=tuple(row for subject in subjects for row in _rows(subject, risks, parts)),
        _legends={"dfv": _DFV_LEGEND} | {name: each.legend for name, each in MEASURES.items()},
        _failures=frozenset((s.node, s.state) for s in subjects if is_failure(model, s)),
    )


def _rows(
    subject: ImportanceSubject, risks: Mapping[Supposition, float | None], parts: Parts | None
) -> Iterator[ImportanceRow]:
    node, state, baseline = subject.node, subject.state, risks[()]
    if parts is not None:
        for time in subject.times:
            yield ImportanceRow("dfv", node, state, time, ratio(parts[subject, time], baseline))
    supposed = {"baseline": (), "always": subject.always, "never": subject.never}
    own = {name: risks[each] for name, each in supposed.items() if each is not None}
    known = Risks(*(math.nan if (risk := own.get(n)) is None else risk for n in Risks._fields))
    for name, measure in MEASURES.items():
        if all(need in own for need in measure.needs):  # a group has no "never"
            is_defined = all(own[need] is not None for need in ("baseline", *measure.needs))
            value = measure.formula(known) if is_defined else None
            yield ImportanceRow(name, node, state, None, value)


def _risks(
    solved: ModelSolver, options: DfmOptions, suppositions: Sequence[Supposition]
) -> dict[Supposition, float | None]:
    """Return the top event's probability by the method, as it is and under each supposition."""
    found = solved.ask("computing importance", lambda solver: solver.supposing(suppositions))
    exact = {(): solved.probability(), **dict(zip(suppositions, found, strict=True))}
    if options.method == "exact":
        return exact
    unrolled = solved.unrolled(component_literals(solved.model))

    read = {name for name, _ in solved.watch.run(lambda: solved.leaves).keys}
    read.update(failure.name for _, failure in components(solved.model))

    def matters(condition: Condition) -> bool:
        """Whether a condition is on a component, or on a node that the top event depends on."""
        nodes = [solved.model.nodes[claim.node] for claim in condition.claims]
        return any(node.name in read or isinstance(node, TableNode | OpenNode) for node in nodes)

    def approximated(conditions: Supposition) -> float:
        """Return the probability under a supposition from its own primes, as the paper does."""
        primes = kept_primes(
            ConditionedModel(unrolled, list(filter(matters, conditions))), options, []
        )
        solved.watch.begin("computing importance", "Use --method exact.")
        return mcub(primes, solved.watch) if options.method == "mcub" else rare_event(primes)

    return solved.watch.run(
        lambda: {each: None if p is None else approximated(each) for each, p in exact.items()}
    )


def _dfv_parts(
    solved: ModelSolver,
    subjects: Sequence[ImportanceSubject],
    options: DfmOptions,
    quick: bool,
    notes: list[str],
) -> Parts | None:
    """Return the numerators of DFV; or None, with a note, if the primes are out of reach."""

    def find() -> Parts:
        conditioned = ConditionedModel(solved.unrolled(component_literals(solved.model)))
        return solved.watch.run(lambda: fussell_vesely_parts(conditioned, subjects, options, notes))

    finds_all = options.method == "exact" and not options.truncates
    try:
        if finds_all and is_out_of_reach(solved):
            notes.append(f"{DFV_OUT_OF_REACH} --cutoff or a shorter mission makes them fewer.")
            return None
        parts = within_allowance(solved, find) if quick and finds_all else find()
    except LimitError as error:
        notes.append(f"{DFV_OUT_OF_REACH} {error}")
        return None
    notes += [DFV_LEFT_OUT] * (parts is None)
    return parts

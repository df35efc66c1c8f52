"""The numerators of the dynamic Fussell-Vesely measure, DFV (Tyrväinen, paper II, section 4).

Each prime implicant that holds a subject's literal counts as an event. If the literal is a state
that is never left, such as a failure, the event also asks that the state was reached by the time
of the measure. The exact method takes the union of the events, and the others add them up.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Family, Product
from dfmlp.core.diagrams.variables import Compound, Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses.importance_subjects import ImportanceSubject
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.common_causes import Box, CommonCauseFailure, as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.events import ImplicantEvents
from dfmlp.dfm.solvers.primes.search import box_of, finder_of
from dfmlp.dfm.solvers.truncation import kept_primes, lacks_some
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel

MAX_SUMMED = 200_000  # implicants that the mcub and rare-event methods go through
MAX_WORK = 50_000_000  # values of DFV times nodes of the top event's diagram; about five minutes
_EVENTS_A_PASS = 400

Parts = Mapping[tuple[ImportanceSubject, int], float | None]
"""For each subject and time, the probability of the implicants that count towards it."""


def fussell_vesely_parts(
    conditioned: ConditionedModel,
    subjects: Sequence[ImportanceSubject],
    options: DfmOptions,
    notes: list[str],
) -> Parts:
    """Return the numerator of DFV for each subject at each of its times, by the options' method.

    The model must have been unrolled with the states of its components at every step.
    """
    watch, is_summed = conditioned.unrolled.watch, options.method in ("mcub", "rare-event")
    if options.time_limit is None:
        watch.begin("computing DFV", "Take a shorter horizon, or set --time-limit to try anyway.")
        values = sum(len(subject.times) for subject in subjects)
        if values * finder_of(conditioned).diagram_size > MAX_WORK:
            raise watch.limit_error(f"its {values:,} values would take many minutes")
    # A union of all the primes takes each failure from whatever cause, and so needs no common
    # cause literals. A cutoff does: a common cause can pass it where the single failures do not.
    primes = kept_primes(conditioned, options, notes, is_summed or options.truncates)
    if lacks_some(primes):
        notes.append("DFV counts only the implicants that were kept, so it may be too low.")
    elif options.truncates and not is_summed and conditioned.unrolled.model.groups:
        primes = finder_of(conditioned).primes(common_causes=False)
    if is_summed:
        watch.begin("computing DFV", "Use --method exact, or leave DFV out with --no-implicants.")
        return _summed_parts(conditioned, primes, subjects, options.method == "mcub")
    watch.begin("computing DFV", "Leave it out with --no-implicants.")
    return _exact_parts(conditioned, primes, subjects)


class _Counting:
    """Which subjects a span of an implicant counts towards, and what they ask in addition."""

    def __init__(
        self,
        unrolled: UnrolledModel,
        events: ImplicantEvents,
        subjects: Sequence[ImportanceSubject],
    ) -> None:
        self._model, self._leaves, self._events = unrolled.model, unrolled.leaves, events
        self._subjects = defaultdict(list)
        for subject in subjects:
            for name in subject.failures or [subject.node]:
                self._subjects[name].append(subject)
        self.counts = cache(lambda span: list(self._counts(span)))
        self.addition = cache(self._addition)

    def _counts(self, span: Span) -> Iterator[tuple[ImportanceSubject, int, Literal | None]]:
        """Yield each subject and time, with the literal that the event also asks for, if any."""
        for literal in self._leaves.literals(span):
            node = self._model.nodes[literal.node]
            index = node.states.index(literal.state)
            if isinstance(node, MarkovNode):
                stays = node.moves[index] == (literal.state,)
            else:
                stays = self._leaves.keys[span.variable][1] is None and index == 1
            for subject in self._subjects[node.name]:
                is_failure = subject.is_group or subject.component_state is not None
                if literal.state not in (failed_states(node) if is_failure else [subject.state]):
                    continue
                for time in subject.times:
                    if subject.kind == "works":
                        if time <= literal.time:
                            yield subject, time, None
                    elif literal.time <= time:
                        yield subject, time, literal if is_failure else None
                    elif stays:
                        yield subject, time, Literal(node.name, time, literal.state)

    def _addition(self, subject: ImportanceSubject, reached: Literal) -> Function:
        """Return the event that a state is reached, in the way that the subject asks for."""
        event = self._events.literal(reached)
        if subject.is_group:
            return event & self._events.shocked(reached.node, reached.time)
        if subject.component_state is None:
            return event
        return event & self._events.literal(
            Literal(subject.node, reached.time, subject.component_state)
        )


def _exact_parts(
    conditioned: ConditionedModel, primes: Family, subjects: Sequence[ImportanceSubject]
) -> Parts:
    """Return the probability of the union of the events, for each subject and time."""
    unrolled, events = conditioned.unrolled, finder_of(conditioned).events
    counting, false = _Counting(unrolled, events, subjects), events.functions.false
    counted = defaultdict(list)
    for span, union in _unions(unrolled, events, primes).items():
        unrolled.watch.step()
        for subject, time, reached in counting.counts(span):
            counted[subject, time].append((union, reached))

    def event(subject: ImportanceSubject, time: int) -> Function:
        unions: dict[Literal | None, Function] = {}
        for union, reached in counted.pop((subject, time), []):
            unrolled.watch.step()
            unions[reached] = unions.get(reached, false) | union
        total = unions.pop(None, false)
        for reached, union in unions.items():
            unrolled.watch.step()
            total |= union & counting.addition(subject, reached)
        return total

    keys = [(subject, time) for subject in subjects for time in subject.times]
    parts: dict[tuple[ImportanceSubject, int], float | None] = {}
    for chunk in (keys[k : k + _EVENTS_A_PASS] for k in range(0, len(keys), _EVENTS_A_PASS)):
        parts |= zip(chunk, events.probabilities([event(*key) for key in chunk]), strict=True)
    return parts


def _unions(
    unrolled: UnrolledModel, events: ImplicantEvents, primes: Family
) -> dict[Span, Function]:
    """Return, for each span of a leaf, the union of the primes that hold it.

    One pass up finds what lies below each node of the family, and one pass down what lies above.
    """
    false, holds = events.functions.false, events.of_spans(primes, lacks_some(primes))
    spans = {span: spans_in(as_box(primes.parts(span))) for span in holds}
    below = events.unions(primes, holds)
    above = defaultdict(lambda: false, {primes.root: ~false})
    unions: defaultdict[Span, Function] = defaultdict(lambda: false)
    for node, (span, within, without) in reversed(list(primes.nodes.items())):
        unrolled.watch.step()
        path = above.pop(node, false)
        taken = path & holds[span]
        above[within] |= taken
        above[without] |= path
        for part in spans[span]:
            unions[part] |= taken & below[within]
    return unions


def _summed_parts(
    conditioned: ConditionedModel, primes: Family, subjects: Sequence[ImportanceSubject], mcub: bool
) -> Parts:
    """Return the events' probabilities, combined as the paper does or else added up."""
    unrolled, watch = conditioned.unrolled, conditioned.unrolled.watch
    if primes.count > MAX_SUMMED:
        raise watch.limit_error(
            f"this method lists the implicants, and there are over {MAX_SUMMED:,}"
        )
    events = finder_of(conditioned).events
    counting = _Counting(unrolled, events, subjects)
    blocks = {v for v, each in enumerate(primes.variables) if isinstance(each, Compound)}

    @cache
    def bearing(subject: ImportanceSubject, reached: Literal) -> set[int]:
        """Return the variables that are not independent of the addition."""
        asked = [reached]
        if subject.component_state is not None:
            asked.append(Literal(subject.node, reached.time, subject.component_state))
        return blocks | unrolled.functions.support(map(unrolled.logic.literal, asked))

    @cache
    def event(product: Product) -> tuple[Function, float | None]:
        function = events.box(box_of(primes, product), by_cause=True)
        return function, events.probability(function)

    @cache
    def share(product: Product, subject: ImportanceSubject, reached: Literal) -> float:
        function, whole = event(product)
        part = events.probability(function & counting.addition(subject, reached))
        return math.nan if part is None else min(part / whole, 1.0) if whole else 0.0

    totals = dict.fromkeys(((s, time) for s in subjects for time in s.times), 0.0)
    for product, probability in ranked(primes):
        watch.step()
        shares: defaultdict[tuple[ImportanceSubject, int], float] = defaultdict(float)
        for span, is_single in _causes(box_of(primes, product), unrolled):
            for subject, time, reached in counting.counts(span):
                if reached is None:
                    shares[subject, time] = 1.0
                elif not (is_single and subject.is_group):
                    near = tuple(s for s in product if s.variable in bearing(subject, reached))
                    shares[subject, time] = max(
                        share(near, subject, reached), shares[subject, time]
                    )
        for key, fraction in shares.items():
            p = (probability or 0.0) * fraction
            totals[key] += p if not mcub else math.inf if p == 1 else -math.log1p(-p)
    return {
        key: None if math.isnan(total) else -math.expm1(-total) if mcub else total
        for key, total in totals.items()
    }


def _causes(box: Box, unrolled: UnrolledModel) -> Iterator[tuple[Span, bool]]:
    """Yield each span of a box, and whether it is known to come from no common cause."""
    for part in box:
        if isinstance(part, CommonCauseFailure):
            yield from ((span, False) for span in part.failures)
        else:
            yield part, unrolled.leaves.keys[part.variable][1] is None

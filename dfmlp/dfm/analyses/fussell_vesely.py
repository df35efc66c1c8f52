"""The numerators of the dynamic Fussell-Vesely measure (paper II, sections 4.1 to 4.7)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Family, Product
from dfmlp.core.diagrams.variables import Compound, Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses.importance_subjects import ImportanceSubject
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.solvers.common_causes import Box, CommonCauseFailure, as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes import box_of

MAX_SUMMED = 200_000  # implicants that the mcub and rare-event methods go through

Parts = dict[tuple[ImportanceSubject, int], float | None]
"""For each subject and time, the probability of the implicants that count towards it."""


class _Counting:
    """Which subjects a part of an implicant counts towards, and what they ask in addition."""

    def __init__(
        self, conditioned: ConditionedModel, subjects: Sequence[ImportanceSubject]
    ) -> None:
        self._unrolled = conditioned.unrolled
        self._subjects = defaultdict(list)
        for subject in subjects:
            for name in subject.failures or [subject.node]:
                self._subjects[name].append(subject)
        self.counts = cache(lambda span: list(self._counts(span)))
        self.addition = cache(self._addition)

    def _counts(self, span: Span) -> Iterator[tuple[ImportanceSubject, int, Span | None]]:
        """Each subject and time; for a failure, with the span in which it must come."""
        model = self._unrolled.model
        name, at = self._unrolled.leaves.keys[span.variable]
        for subject in self._subjects[name]:
            for time in subject.times:
                elapsed = time - model.start
                if at is not None:
                    if at <= time and model.nodes[name].states[span.first] == subject.state:
                        yield subject, time, None
                elif subject.kind == "works":
                    if elapsed <= span.first:
                        yield subject, time, None
                elif span.last < -model.start:
                    yield subject, time, Span(span.variable, 0, min(span.last, elapsed - 1))

    def _addition(self, subject: ImportanceSubject, early: Span) -> Function:
        unrolled = self._unrolled
        if subject.is_group:
            shocks = unrolled.chances.shocks[unrolled.leaves.keys[early.variable][0]]
            functions = unrolled.chance_functions
            return functions.any_of(functions.within(early._replace(variable=s)) for s in shocks)
        return unrolled.chance.box([early]) & self.component(subject, early, chance=True)

    def component(self, subject: ImportanceSubject, early: Span, chance: bool) -> Function:
        """The failure state that the subject asks for, at the end of the span."""
        meanings = self._unrolled.chance if chance else self._unrolled.logic
        if subject.component_state is None:
            return meanings.box([])
        time = self._unrolled.model.start + early.last + 1
        return meanings.literal(Literal(subject.node, time, subject.component_state))


def exact_parts(
    conditioned: ConditionedModel, primes: Family, subjects: Sequence[ImportanceSubject]
) -> Parts:
    """The probability of the union of the events."""
    functions, counting = conditioned.unrolled.chance_functions, _Counting(conditioned, subjects)
    events = defaultdict(list)
    for span, union in _unions(conditioned, primes).items():
        for subject, time, early in counting.counts(span):
            conditioned.unrolled.watch.step()
            event = union if early is None else union & counting.addition(subject, early)
            events[subject, time].append(event)
    return {
        (subject, time): conditioned.measure.of(functions.any_of(events[subject, time]))
        for subject in subjects
        for time in subject.times
    }


def _unions(conditioned: ConditionedModel, primes: Family) -> dict[Span, Function]:
    """For each span, the union of the primes that hold it: one pass up, and one pass down."""
    unrolled, false = conditioned.unrolled, conditioned.unrolled.chance_functions.false
    spans = {span: spans_in(as_box(primes.parts(span))) for span in primes.orders}
    holds = {span: unrolled.chance.box(parts) for span, parts in spans.items()}

    def combine(span: Span, within: Function, without: Function) -> Function:
        unrolled.watch.step()
        return (holds[span] & within) | without

    below = primes.fold(false, ~false, combine)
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


def summed_parts(
    conditioned: ConditionedModel, primes: Family, subjects: Sequence[ImportanceSubject], mcub: bool
) -> Parts:
    """The events' probabilities, combined as the paper does or else added up."""
    unrolled, watch, counting = (
        conditioned.unrolled,
        conditioned.unrolled.watch,
        _Counting(conditioned, subjects),
    )
    if primes.count > MAX_SUMMED:
        raise watch.limit_error(
            f"this method lists the implicants, and there are over {MAX_SUMMED:,}"
        )

    @cache
    def bearing(subject: ImportanceSubject, early: Span) -> set[int]:
        state = counting.component(subject, early, chance=False)
        blocks = (v for v, each in enumerate(primes.variables) if isinstance(each, Compound))
        return {early.variable, *unrolled.functions.support([state]), *blocks}

    @cache
    def event(product: Product) -> tuple[Function, float | None]:
        function = conditioned.event(box_of(primes, product))
        return function, conditioned.measure.of(function)

    @cache
    def share(product: Product, subject: ImportanceSubject, early: Span) -> float:
        function, whole = event(product)
        part = conditioned.measure.of(function & counting.addition(subject, early))
        return math.nan if part is None else min(part / whole, 1.0) if whole else 0.0

    totals = dict.fromkeys(((s, time) for s in subjects for time in s.times), 0.0)
    for product, probability in ranked(primes):
        watch.step()
        shares: defaultdict[tuple[ImportanceSubject, int], float] = defaultdict(float)
        for span, shared in _causes(box_of(primes, product)):
            for subject, time, early in counting.counts(span):
                if early is None:
                    shares[subject, time] = 1.0
                elif shared or not subject.is_group:
                    # The other variables are independent of the addition, and would cancel out.
                    near = tuple(s for s in product if s.variable in bearing(subject, early))
                    shares[subject, time] = max(share(near, subject, early), shares[subject, time])
        for key, fraction in shares.items():
            p = (probability or 0.0) * fraction
            totals[key] += p if not mcub else math.inf if p == 1 else -math.log1p(-p)
    return {
        key: None if math.isnan(total) else -math.expm1(-total) if mcub else total
        for key, total in totals.items()
    }


def _causes(box: Box) -> Iterator[tuple[Span, bool]]:
    """Each span of a box, and whether it is part of a common cause."""
    for part in box:
        if isinstance(part, CommonCauseFailure):
            yield from ((span, True) for span in part.failures)
        else:
            yield part, False

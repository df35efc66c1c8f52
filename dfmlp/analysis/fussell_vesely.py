"""The numerators of the dynamic Fussell-Vesely measure (paper II, sections 4.1 to 4.7)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from dfmlp.analysis.case import Case
from dfmlp.analysis.common_causes import Box, Shared, as_box, spans_in
from dfmlp.analysis.primes import box_of
from dfmlp.analysis.subjects import Subject
from dfmlp.logic.diagrams import Function
from dfmlp.logic.family import Family, Product
from dfmlp.logic.ranking import ranked
from dfmlp.logic.variables import Compound, Span
from dfmlp.model.literal import Literal

MAX_SUMMED = 200_000  # implicants that the mcub and rare-event methods go through

Parts = dict[tuple[Subject, int], float | None]
"""For each subject and time, the probability of the implicants that count towards it."""


class _Counting:
    """Which subjects a part of an implicant counts towards, and what they ask in addition."""

    def __init__(self, case: Case, subjects: Sequence[Subject]) -> None:
        self._system = case.system
        self._subjects = defaultdict(list)
        for subject in subjects:
            for name in subject.failures or [subject.node]:
                self._subjects[name].append(subject)
        self.counts = cache(lambda span: list(self._counts(span)))
        self.addition = cache(self._addition)

    def _counts(self, span: Span) -> Iterator[tuple[Subject, int, Span | None]]:
        """Each subject and time; for a failure, with the span in which it must come."""
        model = self._system.model
        name, at = self._system.leaves.keys[span.variable]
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

    def _addition(self, subject: Subject, early: Span) -> Function:
        system = self._system
        if subject.is_group:
            shocks = system.chances.shocks[system.leaves.keys[early.variable][0]]
            functions = system.chance_functions
            return functions.any_of(functions.within(early._replace(variable=s)) for s in shocks)
        return system.chance.box([early]) & self.component(subject, early, chance=True)

    def component(self, subject: Subject, early: Span, chance: bool) -> Function:
        """The failure state that the subject asks for, at the end of the span."""
        meanings = self._system.chance if chance else self._system.logic
        if subject.component_state is None:
            return meanings.box([])
        time = self._system.model.start + early.last + 1
        return meanings.literal(Literal(subject.node, time, subject.component_state))


def exact_parts(case: Case, primes: Family, subjects: Sequence[Subject]) -> Parts:
    """The probability of the union of the events."""
    functions, counting = case.system.chance_functions, _Counting(case, subjects)
    events = defaultdict(list)
    for span, union in _unions(case, primes).items():
        for subject, time, early in counting.counts(span):
            case.system.watch.step()
            event = union if early is None else union & counting.addition(subject, early)
            events[subject, time].append(event)
    return {
        (subject, time): case.measure.of(functions.any_of(events[subject, time]))
        for subject in subjects
        for time in subject.times
    }


def _unions(case: Case, primes: Family) -> dict[Span, Function]:
    """For each span, the union of the primes that hold it: one pass up, and one pass down."""
    system, false = case.system, case.system.chance_functions.false
    spans = {span: spans_in(as_box(primes.parts(span))) for span in primes.orders}
    holds = {span: system.chance.box(parts) for span, parts in spans.items()}

    def combine(span: Span, within: Function, without: Function) -> Function:
        system.watch.step()
        return (holds[span] & within) | without

    below = primes.fold(false, ~false, combine)
    above = defaultdict(lambda: false, {primes.root: ~false})
    unions: defaultdict[Span, Function] = defaultdict(lambda: false)
    for node, (span, within, without) in reversed(list(primes.nodes.items())):
        system.watch.step()
        path = above.pop(node, false)
        taken = path & holds[span]
        above[within] |= taken
        above[without] |= path
        for part in spans[span]:
            unions[part] |= taken & below[within]
    return unions


def summed_parts(case: Case, primes: Family, subjects: Sequence[Subject], mcub: bool) -> Parts:
    """The events' probabilities, combined as the paper does or else added up."""
    system, watch, counting = case.system, case.system.watch, _Counting(case, subjects)
    if primes.count > MAX_SUMMED:
        raise watch.limit_error(
            f"this method lists the implicants, and there are over {MAX_SUMMED:,}"
        )

    @cache
    def bearing(subject: Subject, early: Span) -> set[int]:
        state = counting.component(subject, early, chance=False)
        blocks = (v for v, each in enumerate(primes.variables) if isinstance(each, Compound))
        return {early.variable, *system.functions.support([state]), *blocks}

    @cache
    def event(product: Product) -> tuple[Function, float | None]:
        function = case.event(box_of(primes, product))
        return function, case.measure.of(function)

    @cache
    def share(product: Product, subject: Subject, early: Span) -> float:
        function, whole = event(product)
        part = case.measure.of(function & counting.addition(subject, early))
        return math.nan if part is None else min(part / whole, 1.0) if whole else 0.0

    totals = dict.fromkeys(((s, time) for s in subjects for time in s.times), 0.0)
    for product, probability in ranked(primes):
        watch.step()
        shares: defaultdict[tuple[Subject, int], float] = defaultdict(float)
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
        if isinstance(part, Shared):
            yield from ((span, True) for span in part.failures)
        else:
            yield part, False

"""The L-minimal implicants of paper I's definition 3, each with a prime that covers it.

Each is a maximal box with its bounds on failure times drawn in: any other literal more could be
dropped again.
"""

import itertools
from collections.abc import Iterator

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.core.diagrams.family import Product
from dfmlp.core.diagrams.variables import FailureTime, Span, Variable
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses.implicant import Implicant, ImplicantFormatter
from dfmlp.dfm.solvers.common_causes import spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.search import box_of, finder_of

MAX_CANDIDATES = 200_000


def l_minimal(conditioned: ConditionedModel) -> list[tuple[Implicant, Implicant]]:
    """Return each L-minimal implicant with a prime that covers it, without common causes.

    They come in the order of the primes, and each prime first with itself.
    """
    unrolled, watch = conditioned.unrolled, conditioned.unrolled.watch
    variables, top = unrolled.leaves.variables, unrolled.logic.top
    finder, tried = finder_of(conditioned), itertools.count(1)

    def worlds(box: Product) -> Function:
        watch.step()
        return unrolled.logic.box(box) & conditioned.possible

    def candidates() -> Iterator[tuple[Product, Product]]:
        for product, _ in ranked(finder.maximal_boxes):
            widest = tuple(spans_in(box_of(finder.maximal_boxes, product)))
            for box in itertools.product(*(_narrower(s, variables[s.variable]) for s in widest)):
                if next(tried) > MAX_CANDIDATES:
                    raise watch.limit_error(f"there are over {MAX_CANDIDATES:,} candidates")
                yield box, widest

    found = {
        box: widest
        for box, widest in dict(candidates()).items()
        if worlds(box).satisfiable()
        and all((worlds(short) & ~top).satisfiable() for short in _shorter(box, conditioned))
    }
    family = finder.primes(common_causes=False)
    primes = [tuple(spans_in(box_of(family, product))) for product, _ in ranked(family)]
    ranks = {prime: rank for rank, prime in enumerate(primes)}

    def cover(box: Product) -> Product:
        if box in ranks or found[box] in ranks:
            return box if box in ranks else found[box]
        held = worlds(box)
        return next(prime for prime in primes if held & worlds(prime) == held)

    wording = ImplicantFormatter(unrolled.leaves)

    def implicant(box: Product) -> Implicant:
        return wording.implicant(box, conditioned.measure.of(unrolled.chance.box(box)))

    covers = {box: cover(box) for box in found}
    ordered = sorted(found, key=lambda box: (ranks[covers[box]], box != covers[box], box))
    worded = {box: implicant(box) for box in ordered}
    return [(worded[box], worded[covers[box]]) for box in ordered]


def _narrower(span: Span, variable: Variable) -> list[Span]:
    if not isinstance(variable, FailureTime):
        return [span]
    firsts = range(span.first, span.last + 1) if span.first else [0]
    lasts = range(span.first, span.last + 1) if span.last < variable.steps else [span.last]
    pairs = ((first, last) for first in firsts for last in lasts if first <= last)
    return [Span(span.variable, *pair) for pair in itertools.islice(pairs, MAX_CANDIDATES + 1)]


def _shorter(box: Product, conditioned: ConditionedModel) -> Iterator[Product]:
    """Yield the box without each of its literals in turn."""
    for index, span in enumerate(box):
        variable = conditioned.unrolled.leaves.variables[span.variable]
        wider = [span._replace(first=0, last=variable.size - 1)]
        if variable.order(span.first, span.last) == 2:
            wider = [span._replace(first=0), span._replace(last=variable.size - 1)]
        yield from ((*box[:index], each, *box[index + 1 :]) for each in wider)

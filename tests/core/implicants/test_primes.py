"""Any function of a few variables, with more values than the random models reach."""

import itertools
import random

from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from dfmlp.core.diagrams.decision_diagrams import MAX_LEVELS, Functions, ProductSets
from dfmlp.core.diagrams.variables import Choice, FailureTime, Span
from dfmlp.core.implicants.prime_recursion import prime_implicants
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.probability.inclusion_exclusion import terms
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.primes.search import PrimeFinder
from dfmlp.dfm.solvers.unrolled_model import unroll
from dfmlp.support.watch import Watch

VARIABLES = st.builds(Choice, st.integers(1, 6), st.none()) | st.builds(
    FailureTime, st.integers(1, 6), st.none()
)


def allowed_spans(index, variable):
    last = variable.size - 1
    if isinstance(variable, Choice):
        return sorted({Span(index, 0, last), *(Span(index, v, v) for v in range(last + 1))})
    return [Span(index, a, b) for a in range(last + 1) for b in range(a, last + 1)]


def points(box):
    return frozenset(itertools.product(*(range(s.first, s.last + 1) for s in box)))


@given(st.lists(VARIABLES, min_size=1, max_size=3), st.integers(0, 2**32))
def test_primes_are_the_maximal_boxes(variables, seed):
    rng = random.Random(seed)
    boxes = list(itertools.product(*itertools.starmap(allowed_spans, enumerate(variables))))
    chosen = rng.choices(boxes, k=rng.randint(0, 12))
    true = frozenset().union(*map(points, chosen))
    inside = {box: held for box in boxes if (held := points(box)) <= true}
    expected = [
        tuple(s for s in box if s.last - s.first + 1 < variables[s.variable].size)
        for box, held in inside.items()
        if not any(held < other for other in inside.values())
    ]

    watch = Watch()
    functions = Functions(variables, watch)
    top = functions.any_of(functions.all_of(map(functions.within, box)) for box in chosen)
    found = [product for product, _ in ranked(prime_implicants(top, functions, watch))]
    assert sorted(found) == sorted(expected)


def test_pruning_leaves_661_subsets_of_the_feed_water_model():
    unrolled = unroll(dfmlp.load("feedwater"), DfmOptions(backend="none"), None)
    products = [product for product, _ in ranked(PrimeFinder(unrolled, []).primes())]
    assert len(list(terms(products, lambda spans: 1.0, Watch(), 661))) == 661


def test_the_deepest_diagrams_fit_the_stack():
    watch = Watch()

    def deep_function():
        functions = Functions([Choice(2, None)] * MAX_LEVELS, watch)
        *upper, lowest = (functions.within(Span(v, 1, 1)) for v in range(MAX_LEVELS))
        return (functions.all_of(upper) & lowest).node_count()

    def deep_set():
        sets = ProductSets([Choice(1, None)] * MAX_LEVELS, watch)
        short, long = sets.unit, sets.confine(Span(MAX_LEVELS - 1, 0, 0), sets.unit)
        for variable in reversed(range(MAX_LEVELS - 1)):
            short, long = (sets.confine(Span(variable, 0, 0), each) for each in (short, long))
        return (short | long) - short == long

    assert watch.run(deep_function) == MAX_LEVELS + 2
    assert watch.run(deep_set)

"""oxidd and its stand-in pass the same tests, against truth tables and Python's own sets."""

import itertools
import random
import subprocess
import sys

import pytest

import dfmlp
from dfmlp import static
from dfmlp.core.diagrams import engine_choice, plain_engine
from dfmlp.core.diagrams.decision_diagrams import Function, Functions, ProductSets
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.support.watch import Watch

LEVELS = 5
POINTS = frozenset(itertools.product((0, 1), repeat=LEVELS))


@pytest.fixture(params=["oxidd", "plain"])
def engine(request, monkeypatch):
    monkeypatch.setattr(engine_choice, "_suits_oxidd", lambda _: request.param == "oxidd")
    return request.param


def bits(count, room=None):
    functions = Functions([Choice(2, None)] * count, Watch(), room)
    return functions, [functions.within(Span(v, 1, 1)) for v in range(count)]


def truth_table(function):
    def holds(point, node=function):
        while (level := node.node_var()) is not None:
            node = node.cofactor_true() if point[level] else node.cofactor_false()
        return node.valid()

    return frozenset(filter(holds, POINTS))


def members(products):
    if (level := products.node_var()) is None:
        return frozenset([frozenset()] if products.satisfiable() else [])
    within, without = products.cofactors()
    return frozenset(each | {level} for each in members(within)) | members(without)


def test_oxidd_has_every_method_of_the_stand_in(monkeypatch):
    monkeypatch.setattr(engine_choice, "_suits_oxidd", lambda _: True)
    for node, plain in (
        (bits(1)[0].true, plain_engine.Function),
        (ProductSets([Choice(2, None)], Watch()).unit, plain_engine.Products),
    ):
        assert type(node) is not plain and isinstance(node, plain)
        assert {name for name in dir(plain) if name[0] != "_"} <= set(dir(node))


@pytest.mark.parametrize("seed", range(10))
def test_functions_agree_with_truth_tables(engine, seed):
    draw = random.Random(seed)
    functions, variables = bits(LEVELS)
    pool = {f: frozenset(p for p in POINTS if p[v]) for v, f in enumerate(variables)}
    pool |= {functions.true: POINTS, functions.false: frozenset()}
    for _ in range(40):
        (f, a), (g, b), (h, c) = draw.choices(list(pool.items()), k=3)
        v = draw.randrange(LEVELS)
        flipped = {(*p[:v], 1 - p[v], *p[v + 1 :]) for p in a}
        for function, table in [
            (f & g, a & b),
            (f | g, a | b),
            (f ^ g, a ^ b),
            (~f, POINTS - a),
            (f.imp(g), POINTS - a | b),
            (f.equiv(g), POINTS - (a ^ b)),
            (f.ite(g, h), a & b | c - a),
            (functions.exists(f, [v]), a | flipped),
            (f.forall(variables[v]), a & flipped),
        ]:
            assert isinstance(function, Function) and truth_table(function) == table
            pool[function] = table
        assert functions.exists(f, range(LEVELS)).valid() == f.satisfiable() == bool(a)
    assert len(set(pool.values())) == len(pool)


@pytest.mark.parametrize("seed", range(10))
def test_products_agree_with_sets(engine, seed):
    draw = random.Random(seed)
    sets = ProductSets([Choice(1, None)] * LEVELS, Watch())
    pool = {sets.empty: frozenset()}
    for point in draw.sample(sorted(POINTS), 12):
        levels, product = [v for v in range(LEVELS) if point[v]], sets.unit
        for v in reversed(levels):
            product = sets.confine(Span(v, 0, 0), product)
        pool[product] = frozenset([frozenset(levels)])
    for _ in range(100):
        (f, a), (g, b) = draw.choices(list(pool.items()), k=2)
        v = draw.randrange(LEVELS)
        for products, expected in [
            (f | g, a | b),
            (f & g, a & b),
            (f - g, a - b),
            (f.subset0(v), frozenset(p for p in a if v not in p)),
            (f.subset1(v), frozenset(p - {v} for p in a if v in p)),
        ]:
            assert members(products) == expected
            pool[products] = expected
    assert len(set(pool.values())) == len(pool)


def test_a_diagram_may_be_deeper_than_pythons_stack(engine):
    def deep():
        functions, (*upper, lowest) = bits(5000)
        return functions.exists(functions.all_of(upper) & ~lowest, [4000]).node_count()

    assert Watch().run(deep) == 5001


def test_a_full_diagram_raises_memory_error(engine):
    functions, variables = bits(24, room=2000)
    with pytest.raises(MemoryError):
        functions.any_of(variables[v] & variables[v + 12] for v in range(12))


def test_the_stand_in_sweeps_up_dead_nodes_and_stays_canonical(monkeypatch):
    monkeypatch.setattr(engine_choice, "_suits_oxidd", lambda _: False)
    functions, variables = bits(12, room=300)
    kept = variables[0] & variables[7] | variables[3]
    for chosen in itertools.combinations(variables, 4):
        assert functions.all_of(chosen).node_count() == 6
    assert functions.has_filled and functions.nodes_held <= 300
    assert variables[3] | variables[7] & variables[0] == kept


def test_whole_analyses_give_the_known_answers(engine):
    assert dfmlp.analyse("eccs1", backend="none").count == 338
    model = static.build(events={f"e{n}": 0.5 for n in range(9)})
    result = static.analyse(model, top=f"atleast(5, {', '.join(model.events)})")
    assert (result.count, result.probability) == (126, pytest.approx(0.5))


def run_python(code, megabytes=None):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({megabytes} << 20,) * 2)\n"
    code = (limit if megabytes else "") + code
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)


def test_a_small_job_does_not_load_oxidd():
    code = "import dfmlp, sys; dfmlp.analyse('pump', backend='none'); print('oxidd' in sys.modules)"
    assert run_python(code).stdout == "False\n"


GROWING = """
from dfmlp import LimitError
from dfmlp.core.diagrams.decision_diagrams import Functions
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.support.watch import Watch
def grow(pairs):
    functions = Functions([Choice(2, None)] * 2 * pairs, watch)
    bits = [functions.within(Span(v, 1, 1)) for v in range(2 * pairs)]
    return functions.any_of(bits[v] & bits[v + pairs] for v in range(pairs)).node_count()
watch = Watch(gigabytes=64)
print(watch.run(lambda: grow(12)))
try:
    watch.run(lambda: grow(40))
except LimitError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.parametrize("megabytes", [280, 600])
def test_a_tight_address_space_is_a_limit_and_no_crash(megabytes):
    done = run_python(GROWING, megabytes)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("8192\n") and "than the system allows" in done.stdout

"""Dynamic fault trees in plain Galileo: closed forms, a chain from the definition, and refusals."""

import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest
from scipy.linalg import expm

from dfmlp import InputError, bdmp
from dfmlp.kinds import kind_of

LEAVES = '"A" lambda=0.1 dorm=0; "B" lambda=0.2 dorm=0.3; "C" lambda=0.05 dorm=1;'
A, B, C = (1 - math.exp(-10 * rate) for rate in (0.1, 0.2, 0.05))
A_THEN_B = B - 0.2 / 0.3 * (1 - math.exp(-3))


@pytest.fixture
def tree(tmp_path):
    def write(text):
        path = tmp_path / "tree.dft"
        path.write_text(f'toplevel "T";\n{text}\n', encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    "gates, expected",
    [
        ("T 2of3 A B C;", A * B + A * C + B * C - 2 * A * B * C),
        ("T or U V; U 2/2 A B; V 2oo2 A C;", A * (B + C - B * C)),
        ("T vot3 A B C;", A * B * C),
        ("T pand A B;", A_THEN_B),
        ("T wsp A B;", 1 - math.exp(-1) - 0.1 * math.exp(-2) * math.expm1(0.4) / 0.04),
        ("T csp A D; D lambda=0.1;", 1 - 2 * math.exp(-1)),
        ("T hsp A D; D lambda=0.1;", A * A),
        ("T and A B F; F fdep C A B;", C + (1 - C) * A * B),
        ("T and A B; F fdep A B; G fdep B A;", 1 - (1 - A) * (1 - B)),
        ("T pand P A; P prob=0.25;", 0.25 * A),
        ("T pand<= P Q; P prob=0.25; Q prob=0.5;", 0.125),
        ("T pand-excl P Q; P prob=0.25; Q prob=0.5;", 0),
        ("T prob=1;", 1),
        ('T or "caf\u00e9"; "cafe\u0301" lambda=0.1 cov=1; U or \uff21;', A),
    ],
)
def test_closed_forms(tree, gates, expected):
    assert bdmp.analyse(tree(gates + LEAVES), time=10).value == pytest.approx(expected, rel=1e-7)


def test_every_method_starts_from_the_initial_failures(tree):
    path = tree("T or P S; S csp Q A; P prob=0.2; Q prob=1;" + LEAVES)
    expected = 0.2 + 0.8 * A
    assert bdmp.analyse(path, time=10, method="bounds").value == pytest.approx(expected, rel=0.01)
    assert bdmp.analyse(path, time=10, measure="unavailability").value == pytest.approx(expected)
    assert bdmp.analyse(path, measure="mttf").value == pytest.approx(8)
    assert bdmp.analyse(path, time=0).value == pytest.approx(0.2)
    for options, value in [({"time": 10}, expected), ({"measure": "mttf"}, 8)]:
        low, high = bdmp.analyse(path, runs=20_000, **options).interval
        assert low < value < high < 1.1 * low
    sequences = bdmp.analyse(path, time=10, sequences=True).sequences
    assert [each.probability for each in sequences] == pytest.approx([0.8 * A, 0.2])
    assert sequences[0].events == ("Q has failed from the start", "A fails")


def test_cut_sets_follow_dependencies(tree):
    path = tree("T and A B; F fdep C A; G fdep A B; H fdep B C;" + LEAVES)
    result = bdmp.analyse(path, cut_sets=True)
    assert (result.top, result.cut_sets) == ("T", (("A",), ("B",), ("C",)))


@pytest.mark.parametrize(
    "gates, words",
    [
        ("T and S U; S wsp A B; U wsp C B;", "input 'B' in common with 'S'. Shared spares"),
        ("T wsp A G; G and B C;", "spare gate 'T' has the gate 'G'"),
        ("T and A G; G or B; F fdep C G;", "fdep gate 'F' has the gate 'G'"),
        ("T 2of3 A B F; F fdep C A;", "fdep gate 'F' as an input"),
        ("T fdep A B;", "never fails"),
        ("T seq A B;", "'T' is a seq gate"),
        ("T por-excl A B;", "priority-or"),
        ("T or A; D pdep=0.3 A B;", "'D' is a pdep gate"),
        ("T lambda=1 repair=2;", "repair of 'T' is not supported"),
        ("T shape=2 rate=1;", "shape of 'T' is not supported"),
        ("T lambda=1 prob=0.1;", "either lambda or prob"),
        ("T lambda=1 dorm=2;", "from 0 to 1"),
        ("param x; T lambda=x;", "parameter 'x'"),
        ("T pand A G; G or T;", "cycle"),
        ("T pand A D;", "'D' is not defined"),
        ("T pnad A B;", "Did you mean 'pand'"),
    ],
)
def test_the_rest_is_refused_by_name(tree, gates, words):
    with pytest.raises(InputError, match=rf"tree.dft:\d: .*{words}"):
        bdmp.load(tree(gates + LEAVES))


@pytest.mark.parametrize("end", [";\n", "\n", " // a remark\r\n"])
def test_a_line_may_end_a_statement(tmp_path, end):
    lines = ['toplevel "T"', "T or S\n  P", "P prob=0", '"S" csp A D', "A lambda=0.1\n dorm=0"]
    (path := tmp_path / "tree.txt").write_bytes(end.join([*lines, "D lambda=0.1"]).encode())
    result = bdmp.analyse(path, time=10)
    assert result.value == pytest.approx(1 - 2 * math.exp(-1))
    assert "no semicolon (;) follows '0.1'" in " ".join(result.notes)
    assert kind_of(path) == "bdmp"


def test_a_dft_file_may_hold_a_bdmp(tree):
    result = bdmp.analyse(tree("T exp lambda=0.1 mu=1;"), measure="mttf")
    assert (result.value, result.trimming) == (pytest.approx(10), "none")


def by_definition(leaves, gates, dependencies, time):
    """A state is the moment at which each failed node failed, as a rank."""

    def settled(moments, failing):
        while failing:
            now = max(moments.values(), default=0) + 1
            moments = moments | dict.fromkeys(failing, now)
            for name, (kind, inputs) in gates.items():
                times = [moments[child] for child in inputs if child in moments]
                needed = {"or": 1, "2of3": 2}.get(kind, len(inputs))
                if len(times) >= needed and (kind != "pand" or times == sorted(times)):
                    moments.setdefault(name, now)
            failing = {b for a, b in dependencies if a in moments and b not in moments}
        return "down" if "T" in moments else frozenset(moments.items())

    chances = [name for name, (key, _) in leaves.items() if key == "prob"]
    start, rates = defaultdict(float), defaultdict(float)
    for picks in itertools.product([False, True], repeat=len(chances)):
        odds = [
            leaves[n][1] if pick else 1 - leaves[n][1]
            for n, pick in zip(chances, picks, strict=True)
        ]
        start[settled({}, set(itertools.compress(chances, picks)))] += math.prod(odds)
    states = list(dict.fromkeys(["down", *start]))
    spares = {s: i[:n] for k, i in gates.values() if k == "wsp" for n, s in enumerate(i)}
    for state in itertools.islice(states, 1, None):
        moments = dict(state)
        for name, (key, rate) in leaves.items():
            if key == "lambda" and name not in moments:
                after = settled(moments, {name})
                states += [after] * (after not in states)
                in_use = all(earlier in moments for earlier in spares.get(name, ()))
                rates[state, after] += rate * (1 if in_use else 0.4)
    matrix = np.array([[rates.get((a, b), 0.0) for b in states] for a in states])
    matrix -= np.diag(matrix.sum(axis=1))
    return np.array([start[state] for state in states]) @ expm(matrix * time)[:, 0]


@pytest.mark.parametrize("seed", range(25))
def test_random_trees_agree_with_the_definition(tree, seed):
    draw = random.Random(seed)
    leaves = {n: (draw.choice(["lambda"] * 3 + ["prob"]), draw.uniform(0.1, 0.5)) for n in "abcde"}
    gates = {"S": ("wsp", draw.sample("abcde", 3))}
    for name in "G", "H", "T":
        inputs = [list(gates)[-1], *draw.sample([*leaves, *list(gates)[:-1]], 2)]
        gates[name] = draw.choice(["and", "or", "2of3", "pand", "pand"]), draw.sample(inputs, 3)
    dependencies = [(draw.choice("abSG"), draw.choice("cde")) for _ in range(seed % 3)]
    lines = [f"{name} {key}={value} dorm=0.4;" for name, (key, value) in leaves.items()]
    lines += [f"{name} {kind} {' '.join(inputs)};" for name, (kind, inputs) in gates.items()]
    lines += [f"F{n} fdep {a} {b};" for n, (a, b) in enumerate(dependencies)]
    expected = by_definition(leaves, gates, dependencies, 4)
    assert bdmp.analyse(tree("\n".join(lines)), time=4).value == pytest.approx(expected, abs=1e-9)

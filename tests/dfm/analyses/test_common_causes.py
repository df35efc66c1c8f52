import itertools
import math

import pytest
from hypothesis import given

import dfmlp
from tests.helpers.brute_force import Truth, share_of
from tests.helpers.compare import close
from tests.helpers.random_models import build, specs


def papers_algorithm(spec):
    """On explicit lists. An implicant is its plain literals, and its (members, times) causes."""
    group, start = spec["group"], spec["start"]
    members = group["members"]
    working, failed = ({m: spec["nodes"][m]["states"][i] for m in members} for i in (0, 1))
    sizes = [len(members)] if group["kind"] == "beta" else range(2, len(members) + 1)
    independent = Truth({key: value for key, value in spec.items() if key != "group"})
    found = {(prime, frozenset()) for prime in independent.primes()}
    for victims in (c for size in sizes for c in itertools.combinations(members, size)):
        for plain, causes in list(found):
            times = {n: t for n, t, s in plain if n in victims and s == failed[n]}
            latest = max(times.values(), default=None)
            if not times or any(set(victims) & set(others) for others, _ in causes):
                continue
            if not any(n in victims and s == working[n] and t >= latest for n, t, s in plain):
                cause = (victims, tuple(times.get(n, latest) for n in victims))
                rest = plain - {(n, t, failed[n]) for n, t in times.items()}
                found.add((rest, causes | {cause}))

    def follows(literal, plain):
        name, time, state = literal
        if "fails" not in spec["nodes"][name]:
            return literal in plain
        sign = 1 if state == spec["nodes"][name]["states"][0] else -1
        return any((n, s) == (name, state) and sign * (t - time) >= 0 for n, t, s in plain)

    def implies(narrow, wide):
        return all(follows(literal, narrow[0]) for literal in wide[0]) and all(
            any(v == victims and all(map(int.__le__, t, times)) for v, t in narrow[1])
            for victims, times in wide[1]
        )

    def probability(plain, causes):
        survive = 1 - spec["nodes"][members[0]]["fails"]
        since = dict.fromkeys(members, start) | {n: t for n, t, s in plain if working.get(n) == s}
        factors = [
            independent.probability(independent.worlds(x for x in plain if x[0] not in members))
        ]
        factors += [survive ** (since[m] - start) for m in members]
        singles = [((n,), (t,)) for n, t, s in plain if failed.get(n) == s]
        for victims, times in [*singles, *causes]:
            each = [1 - survive ** (t - since[n]) for n, t in zip(victims, times, strict=True)]
            factors.append(share_of(group, len(victims)) * sum(each) / len(each))
        return math.prod(factors)

    return {x: probability(*x) for x in found if not any(x != y and implies(x, y) for y in found)}


@given(specs("group"))
def test_the_implicants_are_the_papers(spec):
    def parts(implicant):
        causes = {x for x in implicant.literals if isinstance(x, dfmlp.CommonCause)}
        plain = frozenset((x.node, x.time, x.state) for x in set(implicant.literals) - causes)
        return plain, frozenset((x.members, x.times) for x in causes)

    result = dfmlp.analyse(build(spec), backend="none")
    found = {parts(each): each.probability for each in result.implicants()}
    assert found == pytest.approx(papers_algorithm(spec), rel=1e-9, abs=1e-15)
    assert result.count == len(found)


@given(specs("group", "markov", "conditions"))
def test_the_exact_probability_is_that_of_shocks(spec):
    truth = Truth(spec)
    result = dfmlp.analyse(build(spec), backend="none")
    assert result.exact == close(truth.probability(truth.top))
    assert all(0 <= each.probability <= 1 for each in result.implicants())
    if result.count < 10:
        by_subsets = dfmlp.analyse(build(spec), backend="none", method="inclusion-exclusion")
        assert by_subsets.probability == pytest.approx(result.exact, abs=1e-12)


def test_the_cooling_system_of_paper_three():
    assert dfmlp.analyse("eccs2", ccf=False).count == 42
    result = dfmlp.analyse("eccs2")
    assert (result.count, f"{result.mcub:.1e}") == (56, "6.0e-03")
    assert str(next(result.implicants()).literals[0]).endswith("-ccf(-2,-2)=1")


def test_the_alpha_factors_of_tables_3_and_4():
    builder = dfmlp.ModelBuilder().ccf_group("G", ["G1", "G2", "G3"], alpha=[0.5, 0.05, 0.1])
    for name in ("G1", "G2", "G3"):
        builder.failure_node(name, 0.01)
    result = dfmlp.analyse(builder.build(start=-3, top=["G1(-1)=1", "G2(-2)=1"]))
    found = {" ".join(map(str, x.literals)): x.probability for x in result.implicants()}
    alone = 0.5 / 0.9
    assert found == pytest.approx(
        {
            "G2(-2)=1 G1(-1)=1": alone * 0.01 * alone * 0.0199,
            "G[G1,G2](-1,-2)=1": 8.31e-4,
            "G2(-2)=1 G[G1,G3](-1,-1)=1": 1.11e-3 * alone * 0.01,
            "G[G2,G3](-2,-2)=1 G1(-1)=1": 5.56e-4 * alone * 0.0199,
            "G(-1,-2,-1)=1": 5.53e-3,
        },
        rel=0.005,  # the paper prints three digits
    )


def test_a_given_failure_makes_its_common_cause_likely():
    result = dfmlp.analyse("two-trains", given="A-fail(-1)=1")
    first = next(result.implicants())
    assert isinstance(first.literals[0], dfmlp.CommonCause)
    assert first.probability == pytest.approx(0.05, rel=0.01)

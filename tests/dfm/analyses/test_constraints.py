"""Markov nodes, `given` and `never`, against definition 4."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.brute_force import Truth
from tests.helpers.compare import close
from tests.helpers.pump import edited, saved
from tests.helpers.random_models import as_product, build, specs, suits

CONSTRAINED = specs("markov", "conditions")


def assert_agrees(result, spec):
    truth, listed = Truth(spec), list(result.implicants())
    worlds = [truth.worlds(as_product(each)) for each in listed]
    lengths = [len(each.literals) for each in listed]
    assert sorted(zip(worlds, lengths, strict=True)) == sorted(truth.prime_lengths().items())
    assert [each.probability for each in listed] == close(list(map(truth.probability, worlds)))
    assert (result.count, result.exact) == (len(listed), close(truth.probability(truth.top)))


@settings(max_examples=2 * settings.default.max_examples)
@given(CONSTRAINED)
def test_without_prolog(spec):
    assert_agrees(dfmlp.analyse(build(spec), backend="none"), spec)


@given(spec=CONSTRAINED, strategy=st.sampled_from(["stepwise", "findall"]))
def test_each_strategy(spec, strategy, embedded):
    assume(suits(strategy, spec))
    assert_agrees(dfmlp.analyse(build(spec), strategy=strategy, backend=embedded), spec)


@given(CONSTRAINED)
def test_l_minimal_implicants_and_inclusion_exclusion(spec):
    truth = Truth(spec)
    method = "inclusion-exclusion" if len(truth.prime_lengths()) < 10 else "exact"
    result = dfmlp.analyse(build(spec), backend="none", l_minimal=True, method=method)
    assert result.probability == pytest.approx(truth.probability(truth.top), abs=1e-12)
    listed = [as_product(each) for each, _ in result.l_minimal]
    assert sorted(map(sorted, listed)) == sorted(map(sorted, truth.l_minimal()))
    primes = set(map(as_product, result.implicants()))
    for each, prime in result.l_minimal:
        assert as_product(prime) in primes
        assert not truth.worlds(as_product(each)) & ~truth.worlds(as_product(prime))


def test_four_of_the_papers_68_l_minimal_implicants_are_not_minimal():
    result = dfmlp.analyse("feedwater", l_minimal=True)
    others = [set(map(str, each.literals)) for each, prime in result.l_minimal if each != prime]
    assert len(others) == 64
    # Rows 7.8 to 7.11 of paper I's table 4 each hold a shorter implicant.
    listed = others + [set(map(str, each.literals)) for each in result.implicants()]
    for time in range(-3, 1):
        shorter = {f"VF({time})=0", "WLM(-4)=-1", "MF(-3)=1"}
        assert shorter in listed
        assert shorter | {"V(-4)=1", "WL(-4)=0"} not in listed


def test_a_later_state_can_reveal_an_earlier_one():
    listed = {frozenset(map(str, x.literals)) for x in dfmlp.analyse("slow-valve").implicants()}
    assert len(listed) == 5
    assert frozenset({"valve(0)=open", "sensor(0)=stuck"}) in listed


def test_a_given_state_needs_no_probability():
    result = dfmlp.analyse("pump", top="pumpFlow(-2)=zero", given="pumpFlow(-2)=zero")
    assert (result.probability, result.count) == (1, 1)
    assert "The top event always happens." in result.notes


def test_moves_may_be_listed_without_probabilities():
    moves = {"ok": ["ok", "worn"], "worn": ["worn", "broken"], "broken": ["broken"]}
    builder = dfmlp.ModelBuilder().markov_node("m", list(moves), moves, initial="ok")
    result = dfmlp.analyse(builder.build(start=-2, top="m(-1)=worn"))
    assert (list(map(str, result.implicants())), result.probability) == (["m(-1)=worn"], None)
    assert "`transitions` for m" in result.notes[0]


@pytest.mark.parametrize("function", [dfmlp.analyse, dfmlp.check, dfmlp.simulate, dfmlp.fmea])
def test_a_contradiction_names_only_the_conditions_in_it(function, tmp_path):
    more = 'start = -2\ngiven = ["waterLevel(-2)=low",\n"pumpFailure(t)=yes"]'
    path = saved(tmp_path, edited(("start = -2", more)))
    with pytest.raises(dfmlp.InputError) as raised:
        function(path, given="pumpFlow(0)=full")
    (problem,) = raised.value.problems
    assert "given pumpFailure(0)=yes; given pumpFlow(0)=full." in problem.message
    assert ("waterLevel" in problem.message, problem.line) == (False, 7)


def test_conditions_of_probability_zero_still_give_implicants(tmp_path):
    path = saved(tmp_path, edited(("no = 0.9, yes = 0.1", "no = 1")))
    result = dfmlp.analyse(path, given="waterLevel(-1)=low")
    assert (result.count, result.probability) == (1, None)
    assert "probability 0" in result.notes[0]


@pytest.mark.parametrize(("start", "expected"), [(-100, 1e-7), (-157, 1.57e-7)])
def test_conditions_near_underflow_give_no_wrong_figure(start, expected):
    builder = dfmlp.ModelBuilder().failure_node("F", 1e-9)
    builder.random_node("R", ["a", "b", "c"], {"a": 0.003, "b": 0.007, "c": 0.99})
    model = builder.build(start=start, top="F(0)=1", given=["R(t)=a|b"])
    assert dfmlp.analyse(model, implicants=False).exact == pytest.approx(expected)

import itertools
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import dfmlp
from tests.helpers.pump import edited, saved

NO_FAILURE_RATE = ("probabilities = { no = 0.9, yes = 0.1 }", "")


def lamp(fails, name="burnt"):
    rows = [[name, "lamp"], [0, "on"], [1, "off"]]
    builder = dfmlp.ModelBuilder(name).failure_node(name, fails)
    return builder.table_node("lamp", ["on", "off"], rows).build(start=-4, top="lamp(0)=off")


@pytest.mark.parametrize(
    ("top", "words"),
    [
        (["burnt(-2)=1"], "burnt fails by -2"),
        (["burnt(-3)=0", "burnt(-2)=1", "burnt(0)=1"], "burnt fails after -3 and by -2"),
        (["burnt(-1)=0"], "burnt does not fail by -1"),
        (["burnt(-4)=0"], "always"),
    ],
)
def test_failures_read_naturally(top, words):
    assert list(map(str, dfmlp.analyse(lamp(0.1), top=top).implicants())) == [words]


@pytest.mark.parametrize("method", ["exact", "inclusion-exclusion", "mcub", "rare-event"])
def test_tiny_probabilities_keep_their_digits(method):
    probability = dfmlp.analyse(lamp(1e-20), method=method).probability
    assert probability == pytest.approx(4e-20, rel=1e-12, abs=0)


def test_an_impossible_event_has_no_implicant():
    result = dfmlp.analyse(lamp(0.1), top=["burnt(-2)=1", "burnt(-1)=0"])
    assert (result.count, result.probability, result.mcub) == (0, 0, 0)
    assert result.to_dict()["implicants"] == []
    assert "cannot happen" in str(result)


def test_missing_probabilities_are_named_and_not_guessed(tmp_path):
    result = dfmlp.analyse(saved(tmp_path, edited(NO_FAILURE_RATE)), method="mcub")
    assert (result.count, result.probability, result.exact) == (2, None, None)
    assert [each.probability for each in result.implicants()] == [None, None]
    assert result.notes == (
        "There is no probability: the model lacks `probabilities` for pumpFailure.",
    )
    assert "`fails` for burnt" in dfmlp.check(lamp(None))[0]
    with pytest.raises(dfmlp.InputError, match="a cutoff needs probabilities"):
        dfmlp.analyse(lamp(None), cutoff=0.1)


def test_known_probabilities_rank_first_and_then_the_shortest():
    builder = dfmlp.ModelBuilder().failure_node("known", 1e-9)
    for name in "abc":
        builder.random_node(name, [0, 1])
    table = "a|b|c|known|top\n1|1|*|*|1\n*|*|1|*|1\n*|*|*|1|1"
    model = builder.table_node("top", [0, 1], table, otherwise=0).build(start=-1, top="top(0)=1")
    found = list(map(str, dfmlp.analyse(model).implicants()))
    assert found == ["known fails by 0", "c(0)=1", "a(0)=1, b(0)=1"]


def test_implicants_are_counted_and_ranked_without_a_list():
    result = dfmlp.analyse("pump", start=-150)
    assert result.count > 10**30
    assert len(list(itertools.islice(result.implicants(), 3))) == 3
    assert len(result.to_dict()["implicants"]) == 50
    assert json.loads(json.dumps(result.to_dict(1)))["count"] == result.count


def test_a_long_horizon_does_not_overflow_the_stack(backend):
    result = dfmlp.analyse("single-pump", start=-3000, backend=backend)
    assert (result.count, result.probability) == (2, pytest.approx(1))


def test_probability_alone():
    result = dfmlp.analyse("pump", implicants=False)
    assert (result.count, result.mcub, result.to_dict()["implicants"]) == (None, None, None)
    assert result.probability == pytest.approx(0.005)
    assert dfmlp.analyse("pump", implicants=False, method="mcub").probability == pytest.approx(
        0.004994
    )


def test_a_rare_event_sum_over_one_is_flagged():
    result = dfmlp.analyse("single-pump", start=-50, method="rare-event")
    assert result.probability > 1
    assert "over 1" in result.notes[0]


def test_html_keeps_names_as_text():
    model = lamp(0.1, name="<script>&")
    for html in (model._repr_html_(), dfmlp.analyse(model)._repr_html_()):
        assert "<script>" not in html
        assert "&lt;script&gt;&amp;" in html


def test_text_wraps_between_conditions():
    lines = dfmlp.analyse("eccs1").to_text(5, width=70).split("\n\n")[1].splitlines()
    assert len(lines) > 6
    assert max(map(len, lines)) <= 70


def test_results_and_errors_survive_pickling():
    result = dfmlp.analyse("tank")
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    error = dfmlp.InputError(dfmlp.Problem("wrong", "a.toml", 3), "also wrong")
    assert str(pickle.loads(pickle.dumps(error))) == "a.toml:3: wrong\nalso wrong"


def test_threads_do_not_disturb_each_other(backend):
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda m: dfmlp.analyse(m, backend=backend).count, ["tank", "pump"] * 4)
        assert list(counts) == [13, 2] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"strategy": "all"}, "no strategy"),
        ({"backend": "swipl"}, "no backend"),
        ({"cutoff": float("nan")}, "cutoff"),
        ({"max_order": 1.5}, "order"),
        ({"time_limit": 0}, "time limit"),
        ({"start": 3}, "Try -3"),
        ({"top": []}, "at least one literal"),
        ({"top": "lamp(-9)=off"}, "before the start"),
        ({"top": "lamp(1)=off"}, "time ends at 0"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(dfmlp.InputError, match=message):
        dfmlp.analyse(lamp(0.1), **arguments)

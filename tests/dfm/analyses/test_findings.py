"""What the text says first, and what it says beside a figure."""

import json
import pickle

import pytest

import dfmlp

TANK_CUT_SETS = {
    frozenset({"fault[P1]=stuck_on", "fault[P2]=stuck_on"}),
    frozenset({"fault[P1]=stuck_on", "fault[V]=stuck_off"}),
    frozenset({"fault[P2]=stuck_on", "fault[V]=stuck_off"}),
}


def pair(fails=0.1):
    builder = dfmlp.ModelBuilder().failure_node("A", fails).failure_node("B", fails)
    return builder.ccf_group("G", ["A", "B"], beta=0.1).build(start=-1, top=["A(0)=1", "B(0)=1"])


def test_the_tank_has_three_cut_sets(command):
    reply = json.loads(command("analyse", "hold-up-tank", "--cut-sets", "--json").out)
    assert {frozenset(each["literals"]) for each in reply["implicants"]} == TANK_CUT_SETS
    assert sum(reply["by_failures"]) == pytest.approx(reply["probability"])
    assert reply["probability"] == pytest.approx(0.4853922762647523)
    assert (reply["cut_sets"], reply["unit"], reply["mission"]) == (True, "h", 1000)


def test_a_plant_leads_with_its_cut_sets_and_does_not_wait_for_primes(command):
    text = command("analyse", "hold-up-tank").out
    assert "Leading cut sets" in text
    assert all(any(all(f in line for f in s) for line in text.split("\n")) for s in TANK_CUT_SETS)
    assert "--primes" in text
    assert "out of reach" in dfmlp.importance("hold-up-tank").notes[-1]


def test_a_teaching_model_shows_its_primes_alone(command):
    text = command("analyse", "two-trains").out
    assert "Prime implicant" in text
    assert not any(word in text for word in ("ut set", "mcub"))


def test_a_top_event_that_needs_no_failure_says_so_first(command):
    finding = command("analyse", "eccs1").out.split("\n")[1]
    alone = dfmlp.analyse("eccs1", cut_sets=True).by_failures[0]
    assert "no failure at all" in finding
    assert f"{alone:.6g}" in finding
    assert alone / dfmlp.analyse("eccs1").exact == pytest.approx(0.4, abs=0.02)


def test_truncated_cut_sets():
    assert list(map(str, dfmlp.analyse(pair(), cut_sets=True, max_order=1).implicants())) == ["G"]
    kept = dfmlp.analyse(pair(), cut_sets=True, cutoff=0.009, method="rare-event")
    assert (kept.count, kept.probability) == (1, pytest.approx(0.01))
    assert "of those kept" in str(kept)


@pytest.mark.parametrize("name", ["analyse", "importance", "fmea", "uncertainty", "simulate"])
def test_leaving_out_the_common_causes_is_said(command, name):
    assert "--no-ccf" in command(name, "two-trains", "--no-ccf").out
    assert "left out (--no-ccf)" not in command(name, "two-trains").out


def test_fmea_names_both_figures():
    result = dfmlp.fmea(pair())
    first = result.effects[0]
    both, own = 0.01 + 0.99 * 0.09**2, 0.01 + 0.99 * 0.09
    assert (first.probability, first.without_ccf) == pytest.approx((both / own, 0.1))
    assert "With common causes" in str(result)
    assert "no common causes" in str(result)


def test_importance_lists_failures_first():
    result = dfmlp.importance("feedwater")
    table = result.to_text(0).split("\n\n")[1].split("\n")[1:]
    failures = [result.is_failure(*line.split()[:2]) for line in table]
    assert failures == sorted(failures, reverse=True)
    assert (result.is_failure("VF", "1"), result.is_failure("VF", "0")) == (True, False)


@pytest.mark.parametrize("top", ["A(0)=1", "B(0)=1"])
def test_what_supposes_the_impossible_is_undefined(top):
    builder = dfmlp.ModelBuilder().failure_node("A", 0).failure_node("B", 0.5)
    model = builder.build(start=-2, top=top)
    assert {e.probability for e in dfmlp.fmea(model).effects if e.node == "A"} == {None}
    assert dfmlp.importance(model).value("drif", "A", "1") is None
    assert dfmlp.importance(model).value("drdf", "A", "0") is None


def test_importance_without_the_primes_gives_the_other_measures(monkeypatch):
    expected = dfmlp.importance("eccs1").value("drif", "P-fail", "1")
    monkeypatch.setattr("dfmlp.support.recursion.MAX_SUBPROBLEMS", 200)
    result = dfmlp.importance("eccs1")
    assert {row.measure for row in result.rows} == {"drif", "drdf"}
    assert result.value("drif", "P-fail", "1") == pytest.approx(expected)
    assert "out of reach" in result.notes[-1]


def test_several_top_events_in_one_run(command):
    options = ["hold-up-tank", "--mission", "100 h", "--no-implicants", "--json"]
    results = json.loads(command("analyse", *options, "--each-top").out)["results"]
    alone = [json.loads(command("analyse", *options, "--top", t).out) for t in ("overflow", "dry")]
    assert [(r["top_name"], r["probability"]) for r in results] == [
        (each["top_name"], pytest.approx(each["probability"])) for each in alone
    ]
    assert "[tops]" in command("analyse", "pump", "--each-top", status=2).err


def test_the_curve_is_printed_and_saved(command, tmp_path):
    arguments = ["hold-up-tank", "--mission", "40 h", "--no-implicants", "--curve"]
    assert "20 h" in command("analyse", *arguments, "-o", tmp_path / "a.csv").out
    header, *rows = (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()
    shorter = dfmlp.analyse("hold-up-tank", mission="20 h", implicants=False).probability
    assert (header, len(rows)) == ("Time,Elapsed (h),Probability", 41)
    assert list(map(float, rows[20].split(","))) == pytest.approx([-20, 20, shorter])


def test_a_sweep_takes_missions_and_rates(command):
    arguments = ["--missions", "10 h,1 d", "--vary", "fault[V]=1e-3/h,1e-2/h", "--jobs", "1"]
    reply = json.loads(command("sweep", "hold-up-tank", *arguments, "--json").out)
    assert [(p["mission"], p["parameters"]["fault[V]"]) for p in reply["points"]] == [
        (hours, rate) for hours in (10, 24) for rate in (1e-3, 1e-2)
    ]
    assert reply["units"] == {"fault[V]": "/h"}
    assert sorted(reply["points"][2:], key=lambda p: p["probability"]) == reply["points"][2:]


def test_conditions_on_a_long_mission_are_checked_by_the_chain():
    assert dfmlp.check("hold-up-tank", given="level(-500)=3") == ()
    clashing = ["level(-900)=0", "level(-500)=5", "level(-400)=3"]
    for function in (dfmlp.check, dfmlp.analyse):
        with pytest.raises(dfmlp.InputError, match=r"each other: given level\(-500\)=5; given"):
            function("hold-up-tank", given=clashing)


def test_many_cut_sets_are_weighed_on_demand_and_survive_pickling():
    builder = dfmlp.ModelBuilder().index_set("pumps", list(range(12)))
    builder.failure_node("down[p in pumps]", 0.1)
    model = builder.build(start=-1, top="count(down[p] for p in pumps) >= 2")
    result = dfmlp.analyse(model, cut_sets=True)
    assert len({each.literals for each in result.implicants()}) == result.count == 66
    assert pickle.loads(pickle.dumps(result)).to_dict(0) == result.to_dict(0)
    assert dfmlp.analyse(model, cut_sets=True, method="rare-event").probability == pytest.approx(
        0.66
    )

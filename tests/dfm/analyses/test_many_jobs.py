import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import dfmlp
from dfmlp.cli.main import run
from tests.helpers.clause_files import student_file
from tests.helpers.compare import close
from tests.helpers.pump import edited, saved


def test_a_sweep_agrees_with_single_analyses():
    result = dfmlp.sweep("feedwater", starts=[-3, -4], parameters={"mf": [0.01, "5%"]}, count=True)
    assert [(p.start, p.parameters) for p in result.points] == [
        (start, {"MF": rate}) for start in (-3, -4) for rate in (0.01, 0.05)
    ]
    usual = dfmlp.analyse("feedwater")
    assert (result.points[2].probability, result.points[2].count) == (close(usual.exact), 22)
    assert result.points[3].probability > usual.exact


def test_a_parameter_in_a_distribution_leaves_the_rest_to_the_others(tmp_path):
    text = edited(
        ("yes = 0.1", 'yes = "slip"'), ("[analysis]", "[parameters]\nslip = 0.1\n[analysis]")
    )
    (point,) = dfmlp.sweep(
        saved(tmp_path, text), parameters={"slip": [0.5]}, top="pumpFailure(0)=no"
    ).points
    assert point.probability == 0.5


def test_a_point_past_its_limit_does_not_end_the_sweep():
    first, second = dfmlp.sweep("eccs1", starts=[-3, -40], count=True, time_limit=2, jobs=1).points
    assert (first.count > 0, second.count, "time limit" in second.notes[0]) == (True, None, True)


@pytest.mark.parametrize(
    "options", [{"parameters": {"PG": [0.1]}}, {"parameters": {"PF": [2]}}, {"jobs": 0}]
)
def test_a_bad_sweep_is_refused(options):
    with pytest.raises(dfmlp.InputError):
        dfmlp.sweep("single-pump", **options)


def test_seeded_results_do_not_depend_on_the_workers(tmp_path):
    def outcomes(**workers):
        simulated = dfmlp.simulate("two-trains", runs=400_000, states=True, **workers)
        graded = dfmlp.grade("pump", student_file(tmp_path), **workers)
        return simulated.to_dict(), graded.to_dict()

    alone = outcomes(jobs=1)
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn"))):
        with executor:
            assert outcomes(executor=executor) == alone


def test_a_dask_cluster_on_loopback(capsys, tmp_path):
    distributed = pytest.importorskip("distributed")
    commands = [
        ["simulate", "eccs1", "--runs", "300000"],
        ["sweep", "pump", "--starts", "-2..-3", "--jobs", "1"],
        ["grade", "pump", str(student_file(tmp_path))],
    ]
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 1,
        "protocol": "tcp://",
    }
    with distributed.LocalCluster(**settings) as cluster:
        for command in commands:
            replies = []
            for where in ([], ["--scheduler", cluster.scheduler_address]):
                assert run([*command, *where, "--json"]) == 0
                replies.append(json.loads(capsys.readouterr().out))
            assert replies[0] == replies[1]


def with_rest(leak):
    builder = dfmlp.ModelBuilder().parameter("p", leak)
    builder.random_node("R", ["ok", "leak", "stuck"], {"ok": "rest", "leak": "p", "stuck": 0.1})
    return builder.build(start=-1, top="R(0)=stuck")


def test_the_rest_takes_up_a_change(tmp_path):
    dfmlp.convert(with_rest(0.1), tmp_path / "a.xlsx")
    (point,) = dfmlp.sweep(tmp_path / "a.xlsx", parameters={"p": [0.5]}, jobs=1).points
    assert point.probability == pytest.approx(0.1)
    assert set(dfmlp.uncertainty(with_rest("uniform(0, 0.8)"), samples=20).values) == {0.1}
    with pytest.raises(dfmlp.InputError, match="add up"):
        dfmlp.sweep(with_rest(0.1), parameters={"p": [0.95]})


@pytest.mark.parametrize("other", ["B-fail", "pump"])
def test_two_values_for_one_quantity(other):
    with pytest.raises(dfmlp.InputError, match=f"A-fail and {other} each set"):
        dfmlp.sweep("two-trains", parameters={"A-fail": [0.1], other: [0.2]})

"""Mistakes in groups, laws, moves and conditions."""

import pytest

import dfmlp
from dfmlp.dfm.examples import example_paths
from tests.helpers.pump import edited, problems_of, saved

TRAINS, VALVE = (example_paths()[name].read_text("utf-8") for name in ("two-trains", "slow-valve"))
MEMBERS, BETA, LAW = '["A-fail", "B-fail"]', 'beta = "beta(2, 38)"', "lognormal(0.002, 3)"
STUCK = "stuck = { stuck = 1 }"


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "words"),
    [
        (TRAINS, MEMBERS, '["A-fail", "B-fial"]', 31, "Did you mean 'B-fail'?"),
        (TRAINS, MEMBERS, '["A-fail", "B-test"]', 31, "not a failure node"),
        (TRAINS, MEMBERS, '["A-fail", "A-fail"]', 31, "twice"),
        (TRAINS, MEMBERS, '["A-fail"]', 31, "two or more"),
        (TRAINS, 'fails = "pump"', "fails = 0.002", 31, "the same `fails`"),
        (TRAINS, "ccf.pumps", "ccf.cooling", 30, "name of a node"),
        (TRAINS, BETA, "", 30, "exactly one"),
        (TRAINS, BETA, "beta = 0.1\nmgl = [0.1]", 30, "exactly one"),
        (TRAINS, BETA, "beta = 1.5", 32, "between 0 and 1"),
        (TRAINS, BETA, "alpha = [0.9]", 32, "from 1 to 2"),
        (TRAINS, BETA, "alpha = [0, 0]", 32, "all zero"),
        (TRAINS, BETA, "mgl = [0.1, 0.2]", 32, "from 2 to 2"),
        (TRAINS, BETA, 'alpha = [0.9, 0.1]\ntesting = "stagered"', 33, "Did you mean 'staggered'"),
        (TRAINS, BETA, 'beta = 0.1\ntesting = "staggered"', 33, "alpha factors only"),
        (TRAINS, LAW, "lognormal(0.002, 0.5)", 9, "a factor from 1 up"),
        (TRAINS, LAW, "lognorm(0.002, 3)", 9, "Did you mean 'lognormal'?"),
        (TRAINS, LAW, "uniform(0.2)", 9, "uniform(low, high)"),
        (TRAINS, LAW, "beta(inf, 2)", 9, "positive numbers"),
        (TRAINS, '"uniform(0.01, 0.05)"', '"pmp"', 19, "Did you mean 'pump'?"),
        (TRAINS, '"uniform(0.01, 0.05)"', '"rest"', 19, "only one state"),
        (TRAINS, '"rest"', "0.9", 19, "counts as its mean"),
        (VALVE, STUCK, "", 22, "no moves from stuck"),
        (VALVE, STUCK, "stuck = { stuk = 1 }", 24, "Did you mean 'stuck'?"),
        (VALVE, STUCK, "stuck = { stuck = 0.5 }", 24, "add up to 0.5"),
        (VALVE, "start = -3", 'start = -3\ngiven = ["valve(0)=half|opn"]', 6, "mean 'open'?"),
        (VALVE, "start = -3", 'start = -3\ngiven = ["valve(-4)=half"]', 6, "before the start"),
        (VALVE, "start = -3", 'start = -3\nnever = ["valve(t)=half"]', 6, "lists of literals"),
        (VALVE, "start = -3", 'start = -3\nnever = [["valve(t-)=half"]]', 6, "not of the form"),
        (VALVE, "alarm(0)=missed", "alarm(t)=missed", 6, "one time and one state"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_one_mistake_gives_one_placed_problem(tmp_path, text, old, new, line, words):
    (problem,) = problems_of(saved(tmp_path, edited((old, new), text=text)))
    assert (words in problem.message, problem.line) == (True, line), problem


def test_a_node_is_in_one_group_at_most(tmp_path):
    text = f"{TRAINS}[ccf.more]\nmembers = {MEMBERS}\nbeta = 0.1\n"
    assert "both pumps and more" in problems_of(saved(tmp_path, text))[0].message


def test_a_later_start_cannot_leave_a_condition_behind():
    model = dfmlp.load("pump", given="waterLevel(-2)=low")
    with pytest.raises(dfmlp.InputError, match=r"given waterLevel\(-2\)=low lies before the start"):
        dfmlp.analyse(model, start=-1)

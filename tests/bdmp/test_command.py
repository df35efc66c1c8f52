"""The command, its JSON and the public results."""

import json
import math
import subprocess
import sys

import pytest

from dfmlp import InputError, bdmp
from dfmlp.cli.main import run


@pytest.fixture
def command(capsys):
    def reply(*arguments, status=0):
        assert run(["bdmp", *map(str, arguments), "--json"]) == status
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return reply


def test_the_example_needs_only_its_name(command):
    reply = command("hospital")
    assert (reply["format"], reply["method"], reply["trimming"]) == (1, "exact", "none")
    assert reply["value"] == command("hospital", "--time", 8760)["value"]
    assert not {"bounds", "interval"} & set(reply)


def test_a_curve(command):
    reply = command("hospital", "--time", 100, "--time", 10, "--points", 2, "--method", "bounds")
    assert [point["time"] for point in reply["curve"]] == [10, 50, 100]
    assert reply["curve"][-1] == {key: reply[key] for key in ("time", "value", "bounds")}


def test_an_infinite_mttf(command, tmp_path):
    (tmp_path / "safe.bdmp").write_text("toplevel H; H fail_safe;")
    reply = command(tmp_path / "safe.bdmp", "--measure", "mttf", "--sequences", "--cut-sets")
    assert (reply["value"], reply["sequences"], reply["implicants"]) == ("inf", [], [])


def test_lists_need_no_time(command):
    reply = command("hospital", "--cut-sets", "--limit", 1)
    assert (reply["value"], reply["count"]) == (None, 10)
    assert reply["implicants"] == [{"literals": ["Switchboard"], "probability": None}]


def test_mistakes_in_the_file_and_the_options_come_together(command, tmp_path):
    (tmp_path / "wrong.bdmp").write_text("\ntoplevel T;")
    problems = command(tmp_path / "wrong.bdmp", "--seed", -1, status=2)["problems"]
    assert [problem["line"] for problem in problems] == [2, None, None]
    assert "Add --time T" in problems[-1]["message"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": -1}, "a time must be"),
        ({"time": math.nan}, "a time must be"),
        ({"time": "10"}, "a time must be"),
        ({"time": range(10**9)}, "at most 1,000 points"),
        ({"points": 0}, "from 1 to 1,000 points"),
        ({"trimming": "maxi"}, "Did you mean 'max'"),
        ({"measure": "mttf", "method": "bounds"}, "no bounds on mttf"),
        ({"method": "exact", "runs": 5}, "is for simulation"),
        ({"tolerance": 0}, "tolerance"),
        ({"memory_limit": 0.01}, "memory limit"),
        ({"time_limit": 0}, "time limit"),
    ],
)
def test_a_wrong_argument(options, words):
    with pytest.raises(InputError, match=words):
        bdmp.analyse("hospital", **options)


def test_the_events_of_a_sequence_and_their_time(read):
    model = read(
        """toplevel T; T and Q I M; P phase mu=2 in_progress=true; Q phase mu=0 in_progress=false;
        M multi lambda=3 mu=0 nr_items=1 nr_ok=1 min_required=1 nr_repairmen=0;
        I inst gamma=0.1 mu=0; trigger P Q; trigger Q I; trigger I M;"""
    )
    (sequence,) = bdmp.analyse(model, time=1, sequences=True).sequences
    assert sequence.events == ("P ends", "Q starts", "I fails on demand", "M loses an item")
    assert sequence.probability == pytest.approx(0.1 * (1 - 3 * math.exp(-2) + 2 * math.exp(-3)))


def test_without_repairs_the_sequences_add_up_to_the_unreliability(read):
    leaves = "".join(f"{n} stdby lambda_a={a} lambda_s=0.01 mu=0;" for a, n in enumerate("ABCD", 1))
    model = read(f"toplevel T; T 3of4 A B C D; trigger A B; {leaves}")
    result = bdmp.analyse(model, time=0.2, sequences=True, limit=0)
    assert len(result.sequences) == 24
    assert sum(each.probability for each in result.sequences) == pytest.approx(result.value)
    first = bdmp.analyse(model, time=0.2, sequences=True, limit=5).sequences
    assert first == result.sequences[:5]


def test_the_search_for_sequences_ends_where_there_are_few(read):
    # The others can fail and be repaired in countless orders, all of which lead nowhere.
    others = "".join(f"{name} exp lambda=1 mu=1;" for name in "ABCDEF")
    text = f"toplevel X; X exp lambda=1e-9 mu=0; G or A B C D E F; {others}"
    once = "inverted_trigger G X;"
    result = bdmp.analyse(read(text + once), sequences=True, memory_limit=0.3)
    (only,) = result.sequences
    assert not result.notes
    assert (only.events, only.probability) == (("X fails",), pytest.approx(1e-9 / 6))


def test_names_stay_text_in_html(read):
    model = read('toplevel "<b>"; "<b>" exp lambda=1 mu=0;')
    html = bdmp.analyse(model, time=1, sequences=True, cut_sets=True)._repr_html_()
    assert (html.count("&lt;b&gt;"), "<b>" in html) == (3, False)


def test_numpy_is_loaded_only_to_solve():
    code = "import sys, dfmlp.cli.main, dfmlp.bdmp as b; b.load('hospital'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "scipy"} & set(modules)

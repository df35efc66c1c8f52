import json

import click
import pytest

import dfmlp
from dfmlp.cli import commands
from tests.helpers.pump import PUMP, edited, saved


def test_json_is_what_the_api_gives(command):
    options = ["--start", "-3", "--top", "WL(0)=1", "--top", "V(0)=0", "--max-order", "3"]
    printed = json.loads(command("analyze", "feedwater", *options, "--limit", "2", "--json").out)
    result = dfmlp.analyse("feedwater", start=-3, top=["WL(0)=1", "V(0)=0"], max_order=3)
    assert printed == result.to_dict(2)
    assert (printed["format"], len(printed["implicants"])) == (1, 2)
    assert printed["count"] > 2


def test_text_shows_the_chosen_method_beside_the_exact_one(command):
    out = command("analyse", "eccs1", "--method", "rare-event", "--limit", "3").out
    assert "(rare-event), 0.250554 (exact)\n" in out
    assert "Not shown: 335 more" in out


def test_mistakes_give_status_2_and_their_places(command, tmp_path):
    path = saved(tmp_path, edited(("yes = 0.1", "yes = 0.3"), ("(0)=low", "(0)=lo")))
    for name in ("analyse", "check", "clauses"):
        out, err = command(name, path, status=2)
        assert out == ""
        assert [line.split(": ")[0] for line in err.splitlines()] == [f"{path}:6", f"{path}:10"]
    reply = json.loads(command("check", path, "--json", status=2).out)
    assert (reply["error"], [p["line"] for p in reply["problems"]]) == ("input", [6, 10])


def test_a_wrong_option_gives_status_2(command):
    out, err = command("analyse", "pump", "--methd", "exact", "--json", status=2)
    assert "--method" in err
    assert json.loads(out)["error"] == "input"


def test_a_limit_gives_status_3(command):
    assert (
        "--method exact"
        in command("analyse", "eccs1", "--method", "inclusion-exclusion", status=3).err
    )


def test_check_passes_a_good_model(command):
    assert "No mistakes found." in command("check", "tank").out
    assert json.loads(command("check", "tank", "--json").out)["problems"] == []


def test_saving_overwrites_nothing_unasked(command, tmp_path):
    path = saved(tmp_path, "my work", "pump.pl")
    assert "--force" in command("clauses", "pump", "-o", path, status=2).err
    assert path.read_text() == "my work"
    command("clauses", "pump", "-o", path, "--force")
    assert path.read_text() == dfmlp.clauses("pump") == command("clauses", "pump").out
    assert "cannot write" in command("clauses", "pump", "-o", tmp_path / "no" / "x", status=2).err
    assert list(tmp_path.iterdir()) == [path]


def test_examples(command):
    assert "feedwater" in command("examples").out
    assert command("examples", "pump").out == PUMP
    assert "'pump'" in command("examples", "pumq", status=2).err


def names_of(group, lead=()):
    for name in group.list_commands(None):
        each = group.get_command(None, name)
        if isinstance(each, click.Group):
            yield from names_of(each, (*lead, name))
        elif not each.hidden:
            yield " ".join((*lead, name))


@pytest.mark.parametrize("name", list(names_of(commands.dfmlp)))
def test_help_has_an_example(command, name):
    assert f"Example: dfmlp {name}" in command(*name.split(), "--help").out


def test_doctor_tries_each_back_end(command, embedded):
    reply = json.loads(command("doctor", "--json").out)
    assert "SWI-Prolog version" in reply["swipl_version"]
    assert all(reply["backends"][name]["works"] for name in (embedded, "process", "none"))
    assert all(each["works"] or "install" in each["problem"] for each in reply["backends"].values())

"""The commands on static models, and the export of DFM ones."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings

import dfmlp
from dfmlp import static
from dfmlp.cli.main import run
from tests.helpers.brute_force import Truth
from tests.helpers.compare import close
from tests.helpers.open_psa import basic, event, gate, needs_scram, scram, write
from tests.helpers.random_models import build, specs


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("two.xml"), gate("x", event("a")), gate("y", f"<not>{event('a')}</not>"))
    write(Path("data.xml"), basic("a", 0.25))
    Path("data.xml").write_text(Path("data.xml").read_text().replace('"t"', '"u"'))
    Path("m.toml").write_text('[events]\n"<b>" = 0.5\n[equations]\ntop = "<b>"')


def test_several_files_and_top_gates(capsys):
    assert run(["analyze", "two.xml", "data.xml", "--json"]) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    assert [(each["top"], each["probability"]) for each in results] == [("x", 0.25), ("y", 0.75)]
    assert run(["importance", "two.xml", "data.xml", "--top", "x", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["importance"][-1]["value"] == "inf"
    assert run(["check", "two.xml", "data.xml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tops"] == ["x", "y"]


@pytest.mark.parametrize(
    "command, message",
    [
        ("analyse pump --within a", "--within is for fault trees"),
        ("analyse m.toml --start -3", "--start is for DFM"),
        ("analyse m.toml two.xml", "one TOML file"),
        ("analyse m.toml --given top", "cannot be given"),
        ("analyse m.toml --mission-time 3", "only Open-PSA"),
        ("analyse two.xml data.xml --mission-time -1", "from 0 up"),
        ("analyse absent.xml", "cannot read absent.xml"),
        ("analyse net.csv", "dfmlp network"),
        ("network net.csv --source s --target t --paths --cuts", "choose one"),
        ("ask m.toml --add top --add ~top", "inconsistent"),
        ("ask m.toml --prove tpo", "Did you mean 'top'?"),
        ("propagate m.toml top", "not a basic event"),
    ],
)
def test_refusals(command, message, capsys):
    assert run(command.split()) == 2
    assert message in capsys.readouterr().err


def test_names_stay_text_in_a_notebook():
    for shown in static.analyse("m.toml"), static.KnowledgeBase("m.toml").ask("top"):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()


def test_dfm_commands_do_not_import_this_package():
    code = "import sys, dfmlp.cli.main; sys.exit('dfmlp.static' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


EXPORTS = [
    ("pump", {}),
    ("feedwater", {"given": "WL(-2)=0|1"}),
    ("feedwater", {"given": ["VF(-1)=1", "V(-4)=1"]}),
    ("single-pump", {}),
    ("slow-valve", {}),
    ("two-trains", {}),
]


@pytest.mark.parametrize("example, changes", EXPORTS)
def test_an_export_has_the_exact_probability(example, changes):
    Path("out.xml").write_text(static.export(example, backend="none", **changes), encoding="utf-8")
    exact = dfmlp.analyse(example, backend="none", implicants=False, **changes).exact
    assert static.analyse("out.xml", implicants=False).exact == pytest.approx(exact, rel=1e-12)


@settings(max_examples=30)
@given(specs("markov", "conditions", "group"))
def test_exports_of_random_models(spec):
    truth = Truth(spec)
    Path("out.xml").write_text(static.export(build(spec), backend="none"), encoding="utf-8")
    assert static.analyse("out.xml", implicants=False).exact == close(truth.probability(truth.top))


@needs_scram
def test_scram_reads_exports_side_by_side():
    expected = {}
    for n, (example, changes) in enumerate(EXPORTS):
        text = static.export(example, name=f"tree {n}", backend="none", **changes)
        Path(f"{n}.xml").write_text(text, encoding="utf-8")
        expected[f"tree_{n}"] = dfmlp.analyse(example, backend="none", **changes).exact
    assert expected == scram(*(f"{n}.xml" for n in range(len(EXPORTS))))


def test_an_export_keeps_odd_names_apart_and_as_text():
    builder = (
        dfmlp.ModelBuilder("<&>").failure_node("a<b", fails=0.1).failure_node("a&b", fails=0.2)
    )
    model = builder.build(start=-1, top=["a<b(0)=1", "a&b(0)=1"])
    Path("out.xml").write_text(static.export(model, backend="none"), encoding="utf-8")
    assert static.analyse("out.xml").probability == pytest.approx(0.02)


def test_static_results_are_saved_as_tables(command, tmp_path):
    path, saved = tmp_path / "m.toml", tmp_path / "out.csv"
    path.write_text('[events]\na = 0.1\nb = 0.2\n[equations]\ntop = "a & ~b"\n')
    command("analyse", path, "-o", saved, "--memory-limit", 1)
    assert saved.read_text(encoding="utf-8-sig").splitlines()[1].endswith(",2,a,not b")
    command("importance", path, "-o", saved, "--force")
    *keys, value, method = saved.read_text(encoding="utf-8-sig").splitlines()[1].split(",")
    assert (keys, method) == (["birnbaum", "a", "true", ""], "exact")
    assert float(value) == pytest.approx(0.8)


def test_each_kind_of_file_is_sent_to_its_command(command, tmp_path):
    assert "dfmlp bdmp" in command("analyse", "hospital", status=2).err
    assert "No mistakes found" in command("check", "hospital").out
    assert "dfmlp network" in command("analyse", tmp_path / "edges.csv", status=2).err

import hashlib
import json
import re
import shlex
from html import unescape
from xml.etree import ElementTree

import networkx
import pytest

import dfmlp
from dfmlp import static
from tests.helpers.open_psa import basic, event, gate, write
from tests.helpers.pump import PUMP, edited, saved


def headings(report):
    return re.findall("<h2>(.*)</h2>", report.html)[:-2]


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def labels(figure):
    texts = ElementTree.fromstring(figure.svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text for each in texts]


def test_the_pump():
    report = dfmlp.report("pump")
    text = words(report.html)
    assert "inclusion-exclusion 0.005 1 " in text
    assert "mcub 0.004994 0.9988" in text
    assert "1 3.000e-03 3 waterLevel(-2)=normal, pumpFailure(-1)=yes, pumpFailure(0)=yes" in text
    assert labels(report.figures["graph"]).count("-1") == 2
    assert labels(report.figures["timeline-1"])[-4:] == ["waterLevel", "normal*", "[low]", "[low]"]
    assert {"exact", "mcub"} < set(labels(report.figures["horizon"]))
    assert {"pumpFailure=yes", "100"} < set(labels(report.figures["drif"]))
    assert not re.search(r'(src|href)="[^#]', report.html)
    assert report.figures["dfv"]._repr_svg_() in report.html
    assert report.html in unescape(report._repr_html_())


def test_the_command_on_the_page_gives_the_same_page(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = saved(tmp_path, PUMP, "my pump.toml")
    options = {"start": -3, "top": iter(["waterLevel(0)=high"]), "cutoff": 1e-3, "ccf": False}
    page = dfmlp.report(path, given="pumpFailure(0)=no", **options).html
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page
    assert str(tmp_path) not in page
    command(*shlex.split(unescape(re.search("<dd>dfmlp (report .*)</dd>", page)[1])))
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page


def test_saving(command, tmp_path):
    page, folder = saved(tmp_path, "mine", "a.html"), tmp_path / "figures"
    arguments = ["report", "single-pump", "-o", page, "--figures", folder, "--json"]
    assert "--force" in command(*arguments, status=2).err
    assert (page.read_text(), folder.exists()) == ("mine", False)
    files = json.loads(command(*arguments, "--force").out)["files"]
    assert sorted(files) == sorted(map(str, [page, *folder.iterdir()]))
    assert all(ElementTree.parse(each).getroot().tag.endswith("svg") for each in folder.iterdir())


def test_a_clause_file(tmp_path):
    report = dfmlp.report(saved(tmp_path, dfmlp.clauses("pump"), "a.pl"))
    assert headings(report) == headings(dfmlp.report("pump"))
    assert "0.005 (exact)" in report.html


def test_without_probabilities(tmp_path):
    report = dfmlp.report(saved(tmp_path, re.sub("probabilities = .*", "", PUMP)))
    assert headings(report) == ["Model", "Prime implicants", "How the failures unfold"]
    assert "There is no probability" in report.notes[0]


@pytest.mark.parametrize(
    ("top", "note"), [(["PF(-1)=1", "PF(0)=0"], "cannot happen"), (["PF(-2)=0"], "always happens")]
)
def test_a_top_event_that_is_settled(top, note):
    assert note in dfmlp.report("single-pump", start=-2, top=top).notes[0]


def test_a_part_past_its_limit_is_left_out(monkeypatch):
    monkeypatch.setattr("dfmlp.support.recursion.MAX_SUBPROBLEMS", 1000)
    report = dfmlp.report("eccs1")
    assert report.notes[0].startswith("Left out: the implicants.")
    assert list(report.figures) == ["graph", "horizon", "drif"]


def test_a_fault_tree_against_its_mission_time(tmp_path):
    law = '<exponential><float value="1e-4"/><system-mission-time/></exponential>'
    path = tmp_path / "a.xml"
    write(path, gate("top", f"<or>{event('a')}{event('b')}</or>"), basic("a", law), basic("b", 0))
    report = dfmlp.report(path, mission_time=1000, cut_sets=True)
    assert headings(report) == ["Model", "Probability", "Minimal cut sets", "Importance"]
    assert "0.0951626 (exact)" in report.html
    assert sorted(labels(report.figures["graph"])) == ["a", "b", "top (or)"]
    assert list(report.figures) == ["graph", "horizon", "fv", "raw"]


def test_a_large_looped_model_is_drawn_near_its_top():
    equations = {f"g{n}": f"e{n} | g{(n + 1) % 99}" for n in range(99)}
    model = static.build(events={f"e{n}": 0.01 for n in range(99)}, equations=equations, top="g0")
    graph = dfmlp.report(model).figures["graph"]
    assert len(labels(graph)) == 60
    assert "Only the 60" in graph.caption


def test_a_network():
    graph = networkx.cycle_graph(4)
    networkx.set_edge_attributes(graph, 0.9, "reliability")
    report = dfmlp.report(graph, source=0, target=2)
    assert headings(report) == ["Network", "Minimal cuts", "Importance"]
    assert "Unreliability 0.0361" in words(report.html)


def test_a_bdmp():
    report = dfmlp.report("hospital", mission_time=100, limit=3)
    assert headings(report) == ["Model", "Measures", "Failure sequences", "Minimal cut sets"]
    assert list(report.figures) == ["graph", "unreliability", "unavailability"]
    assert "MTTF 1.1203e+06 exact, 54 states" in words(report.html)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("pump", {"trimming": "max"}, "no use for --trimming"),
        ("hospital", {"start": -2}, "no use for --start"),
        ("edges.csv", {}, "--source and --target"),
        ("pump", {"limit": -1}, "the limit"),
        (3, {}, "not of a int"),
    ],
)
def test_mistakes(model, options, message):
    with pytest.raises(dfmlp.InputError, match=message):
        dfmlp.report(model, **options)


def test_a_mistake_in_the_model_writes_nothing(command, tmp_path):
    path = saved(tmp_path, edited(("(0)=low", "(0)=lo")))
    assert f"{path}:6" in command("report", path, "-o", tmp_path / "a.html", status=2).err
    assert list(tmp_path.iterdir()) == [path]

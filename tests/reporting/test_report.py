"""What a report says, for each kind of model."""

import hashlib
import json
import math
import re
import shlex
from html import unescape
from xml.etree import ElementTree

import networkx
import pytest

import dfmlp
from dfmlp import static
from dfmlp.reporting import wording
from dfmlp.reporting.charts import thinned
from dfmlp.reporting.dfm.top_event import top_in_words
from tests.helpers.open_psa import basic, call, event, gate, group, parameter, write
from tests.helpers.pump import PUMP, edited, saved

TRAINS = """
[analysis]
step = "1 h"
mission = "10 h"
[tops]
lost = "all(pump[t] for t in trains) or pipe"
[sets]
trains = ["A", "B"]
[nodes."pump[t in trains]"]
fails = 0.01
[nodes.pipe]
description = "The header bursts"
rate = "lognormal(1e-3, 3) /h"
[ccf.pumps]
members = "pump[t] for t in trains"
beta = 0.1
"""


def headings(report):
    return re.findall("<h2>(.*)</h2>", report.html)[:-2]


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def first_screen(report):
    return words(re.search("(?s)<header.*</header>", report.html)[0])


def labels(figure):
    texts = ElementTree.fromstring(figure.svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text for each in texts]


def test_a_plant_leads_with_its_findings(tmp_path):
    path = saved(tmp_path, TRAINS)
    report, result = dfmlp.report(path), dfmlp.analyse(path, cut_sets=True)
    screen, band = first_screen(report), dfmlp.uncertainty(path).percentiles
    assert "pump[t] has failed for all of the trains or pipe has failed" in screen
    assert f"mission of 10 h {result.exact:.3g} " in screen
    assert f"interval: {band[5]:.3g} to {band[95]:.3g}." in screen
    assert f"pipe The header bursts {wording.share(next(result.implicants()).share)}" in screen
    # Without the pumps, only the pipe is left.
    gain = 1 - -math.expm1(-0.01) / result.exact
    assert f"The whole common cause group pumps {wording.share(gain)}" in screen
    assert headings(report) == [
        "Risk over time",
        "How the leading cut sets unfold",
        "Importance",
        "Failure modes and effects",
        "Uncertainty",
        "Failure data",
        "Minimal cut sets",
        "Prime implicants",
        "How the leading implicants unfold",
        "Model",
    ]
    text = words(report.html)
    assert "pipe fails at the rate lognormal(1e-3, 3) /h 0.001 The header bursts" in text
    assert "pumps beta factor 0.1 pump[A], pump[B]" in text
    assert "At worst, without common causes" in text
    assert sorted(labels(report.figures["graph"])) == ["pipe", "pump", "pump[A]", "pump[B]"]
    assert f"{result.exact:.3g}" in labels(report.figures["findings"])


def test_what_changes_the_figure_stands_beside_it(tmp_path):
    report = dfmlp.report(saved(tmp_path, TRAINS), ccf=False, given="pipe(0)=0", mission="1 h")
    expected = "1 h 1 \u00d7 10⁻⁴ about 1 in 10,000 Given: pipe(0)=0. Without common causes"
    assert expected in first_screen(report)


def test_a_run_of_a_thousand_steps_shows_the_steps_that_matter():
    report = dfmlp.report("hold-up-tank")
    run = report.figures["run-1"]
    assert "fail at 1 h; the top event comes at 6 h" in run.caption
    assert {"ok", "stuck_on", "level", "-5", "holds", "1", "2", "6", "1000"} < set(labels(run))
    assert [note[:35] for note in report.notes] == ["Left out: the prime implicants and "]


def test_a_long_curve_keeps_its_corners_and_its_peaks():
    steps = [(0, 0), (50, 0), (50, 9), (90, 9)]
    dense = [(100 + n / 1000, 20 if n == 437 else n % 3) for n in range(1000)]
    kept = thinned(steps + dense)
    assert list(dict.fromkeys(kept)) == [*steps, dense[0], dense[437], dense[-1]]


def test_the_first_screen_says_that_cut_sets_were_dropped():
    assert "within the cutoff" in first_screen(dfmlp.report("two-trains", max_order=1))


def test_a_top_event_that_needs_no_failure():
    screen = first_screen(dfmlp.report("eccs1", limit=1))
    assert "no failure at all. That has probability 0.102, which is 41% of the risk." in screen
    assert screen.index("no failure at all") < screen.index("WL is low at steps -3, -2, -1 and 0")


def test_a_model_without_failures_leads_with_its_primes():
    report = dfmlp.report("pump")
    text = words(report.html)
    assert "no failure" not in text
    assert "pumpFailure(0)=yes 60%" in first_screen(report)
    assert "mcub over them is 0.004994" in text
    assert "1 3.000e-03 3 waterLevel(-2)=normal, pumpFailure(-1)=yes, pumpFailure(0)=yes" in text
    assert labels(report.figures["graph"]).count("-1") == 2
    assert {"waterLevel", "normal*", "[low]"} < set(labels(report.figures["timeline-1"]))
    assert {"pumpFailure=yes", "100"} < set(labels(report.figures["drif"]))
    assert not re.search(r'(src|href)="[^#]', report.html)
    assert report.figures["dfv"]._repr_svg_() in report.html
    assert report.html in unescape(report._repr_html_())


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("ever(level >= 3)", "level is at least 3 at some time"),
        ("always(level != -2)", "level is not -2 all the time"),
        ("lasting(3, level in (1, 2))", "level is 1 or 2 for 3 h on end"),
        ("level(-2) < level", "at the end, level (2 h earlier) is below level"),
        (
            "count(running[u] for u in units) < 2 and (level > 0 or not running[V])",
            "at the end, running[u] holds for fewer than 2 of the units and "
            "(level is above 0 or running[V] does not hold)",
        ),
        ("abs(level) == 5", "abs(level) == 5"),
    ],
)
def test_the_top_event_in_words(top, expected):
    assert top_in_words(dfmlp.load("hold-up-tank", top=top)) == expected


@pytest.mark.parametrize(
    ("value", "plain", "headline"),
    [
        (1e-10, "1e-10", "1 \u00d7 10⁻¹⁰"),
        (2.5e-4, "2.5e-4", "2.5 \u00d7 10⁻⁴"),
        (0.0099999, "0.01", "0.01"),
        (0.99996, "1", "0.99996"),
        (0, "0", "0"),
    ],
)
def test_numbers(value, plain, headline):
    assert (wording.number(value), words(wording.probability(value))) == (plain, headline)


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
    assert {"Prime implicants", "How the leading implicants unfold"} < set(headings(report))
    assert "Not known" in first_screen(report)
    assert "There is no probability" in report.notes[0]


@pytest.mark.parametrize(
    ("top", "note"), [(["PF(-1)=1", "PF(0)=0"], "cannot happen"), (["PF(-2)=0"], "always happens")]
)
def test_a_top_event_that_is_settled(top, note):
    assert note in dfmlp.report("single-pump", start=-2, top=top).notes[0]


def test_a_part_past_its_limit_is_left_out_and_the_later_ones_are_not(monkeypatch):
    def endless(solved):
        while True:
            solved.watch.step()

    def poll_to_the_limit():
        raise dfmlp.LimitError("It needs more memory. Try less.")

    def stopped_from_outside(solved):
        """Reaches a limit as a long job does, which leaves its watch stopped for good."""
        polls = iter([lambda: None, poll_to_the_limit])
        solved.watch.poll = lambda: next(polls)()
        solved.watch.run(lambda: endless(solved))

    monkeypatch.setattr("dfmlp.reporting.dfm.outline.fmea_of", stopped_from_outside)
    report = dfmlp.report("feedwater")
    assert report.notes == ("Left out: FMEA. It needs more memory.",)
    assert {"Importance", "Prime implicants"} < set(headings(report))


def test_there_is_a_page_with_no_time_for_anything():
    report = dfmlp.report("protection", time_limit=1e-6)
    assert "Not known" in first_screen(report)
    assert "Failure data" in headings(report)
    assert any(note.startswith("Left out: the graph.") for note in report.notes)


def test_a_fault_tree_with_labels_deviates_and_a_mission_time(tmp_path):
    law = '<label>A valve\n &lt;sticks&gt;</label><exponential><parameter name="r"/>'
    path = write(
        tmp_path / "a.xml",
        gate("top", f"<label>No flow</label><or>{event('v')}{call('and', *map(event, 'ab'))}</or>"),
        basic("v", f"{law}<system-mission-time/></exponential>"),
        parameter("r", call("uniform-deviate", 0, 2e-4)),
        group("beta-factor", (2, 0.1), members="ab"),
    )
    report = dfmlp.report(path, mission_time=1000)
    screen, text = first_screen(report), words(report.html)
    band = static.uncertainty(static.load(path, mission_time=1000)).percentiles
    assert "top: No flow Probability, at time 1000 0.111 " in screen
    assert f"{band[5]:.3g} to {band[95]:.3g}" in screen
    assert "v A valve <sticks> 85% G One cause fails a, b 9%" in screen
    assert "exponential(r, system-mission-time)" in text
    assert "r uniform-deviate(0, 0.0002)" in text
    assert "G a, b: each 0.1; beta 0.1" in text
    assert list(report.figures) == ["findings", "horizon", "fv", "raw", "uncertainty", "graph"]


def test_a_cut_set_that_needs_a_success_has_its_true_share():
    model = static.build(events={"a": 0.1, "b": 0.5, "c": 0.1}, equations={"top": "a & ~b | c"})
    report = dfmlp.report(model)
    # The top event has 0.145, and 0.055 together with a.
    assert "top, caused by (a and not b) or c" in first_screen(report)
    assert "c 69% a 38%" in first_screen(report)
    assert {"Minimal cut sets", "Prime implicants"} < set(headings(report))
    assert "Prime implicants" not in headings(dfmlp.report(model, cut_sets=True))


def test_a_very_large_looped_model_is_drawn_near_its_top():
    equations = {f"g{n}": f"e{n} | g{(n + 1) % 99}" for n in range(99)}
    model = static.build(events={f"e{n}": 0.01 for n in range(99)}, equations=equations, top="g0")
    graph = dfmlp.report(model).figures["graph"]
    assert len(labels(graph)) == 150
    assert "Only the 150" in graph.caption


def test_a_network():
    graph = networkx.cycle_graph(4)
    networkx.set_edge_attributes(graph, 0.9, "reliability")
    report = dfmlp.report(graph, source=0, target=2)
    assert headings(report) == ["Importance", "Failure data", "Minimal cuts", "Network"]
    assert "from 0 to 2 Probability (the unreliability) 0.0361 " in first_screen(report)
    assert "0-1, 0-3 28%" in first_screen(report)


def test_a_bdmp(tmp_path):
    text = "toplevel T; T or A Both; Both and B C; A exp lambda=0.001 mu=0;"
    text += "B exp lambda=0.01 mu=0; C exp lambda=0.01 mu=0;"
    report = dfmlp.report(saved(tmp_path, text, "a.bdmp"), mission_time=10)
    alone, both = -math.expm1(-0.01), math.expm1(-0.1) ** 2
    whole = alone + both - alone * both
    screen = first_screen(report)
    assert f"T: A or Both fails Probability that it happens by time 10 {whole:.3g}" in screen
    assert (
        f"causes it A {wording.share(alone / whole)} B, C {wording.share(both / whole)}" in screen
    )
    assert f"improve A {wording.share(1 - both / whole)} B " in screen
    assert list(report.figures) == ["findings", "unreliability", "unavailability", "graph"]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("pump", {"trimming": "max"}, "no use for --trimming"),
        ("pump", {"histogram": "scram"}, "no use for --histogram"),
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

"""The graph of a DFM model, as Graphviz lays it out."""

import itertools
from xml.etree import ElementTree

import pytest

import dfmlp
from dfmlp.dfm.formats.flowgraph import model_svg
from dfmlp.support.drawing import graphviz
from tests.helpers.pump import saved

MODEL = """
[analysis]
start = -1
top = "lost(0)=true"
[sets]
units = {units}
[nodes."fault[u in units]"]
fails = 0.1
[nodes."down[u in units]"]
rule = "fault[u] == 1"
[nodes.lost]
rule = "{rule}"
"""


def drawn(tmp_path, count, rule, bundle):
    text = MODEL.format(units=[f"u{n}" for n in range(count)], rule=rule)
    root = ElementTree.fromstring(model_svg(dfmlp.load(saved(tmp_path, text)), bundle=bundle))
    names = [each.text for each in root.findall("{*}text")]
    boxes = [each for each in root.findall("{*}rect") if each.get("stroke") == "#222"]
    arrows = [each for each in root.findall("{*}path") if "C" in each.get("d")]
    places = [[float(box.get(key)) for key in ("x", "y", "width", "height")] for box in boxes]
    return names, places, len(arrows)


@pytest.mark.parametrize(("bundle", "arrows"), [(False, 100), (True, 2)])
def test_a_hundred_nodes_are_all_drawn_and_apart(tmp_path, bundle, arrows):
    names, places, count = drawn(tmp_path, 50, "any(down[u] for u in units)", bundle)
    nodes = [f"{family}[u{n}]" for family in ("fault", "down") for n in range(50)]
    assert (sorted(names), count) == (sorted([*nodes, "lost", "fault", "down"]), arrows)
    for (x, y, width, height), (u, v, across, down) in itertools.combinations(places, 2):
        assert x + width <= u or u + across <= x or y + height <= v or v + down <= y


def test_members_that_are_linked_differently_keep_their_arrows(tmp_path):
    assert drawn(tmp_path, 3, "down[u0] or down[u1]", bundle=True)[2] == 5


def test_without_graphviz_the_report_says_why(monkeypatch):
    graphviz.laid_out.cache_clear()
    monkeypatch.setattr(graphviz, "_PROGRAM", "import no_graphviz")
    report = dfmlp.report("pump")
    assert "graph" not in report.figures
    assert "No module named 'no_graphviz'" in report.notes[0]

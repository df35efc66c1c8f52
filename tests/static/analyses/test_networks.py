"""Published figures, and edge lists as people save them."""

import math
import random

import networkx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dfmlp import InputError, static
from tests.helpers.boolean_systems import sets_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "net.csv"


@pytest.mark.parametrize(
    "rows, columns, paths, reliability", [(5, 5, 8512, 0.975557), (2, 100, 2**99, 0.304293)]
)
def test_rauzys_grids(rows, columns, paths, reliability):
    grid = networkx.grid_2d_graph(rows, columns)
    networkx.set_edge_attributes(grid, 0.9, "reliability")
    result = static.network(grid, (0, 0), (rows - 1, columns - 1), find="paths")
    assert (result.count, round(result.reliability, 6)) == (paths, reliability)


def test_the_order_of_the_rows_changes_nothing(path):
    edges = [*networkx.petersen_graph().edges, (0, 1)]
    replies = []
    for seed in range(3):
        rng = random.Random(seed)
        rows = ["{},{},0.9".format(*rng.sample(ends, 2)) for ends in rng.sample(edges, len(edges))]
        path.write_text("\n".join(["from,to,reliability", *rows]))
        replies.append(static.network(path, 0, 7, find="cuts").to_dict())
    assert replies[0] == replies[1] == replies[2]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,reliability\ns,m,0.9\nm,t,0.5\n",
        "Links, 2026\n\n;To;From;Reliability\n;m;s;0,9\n;;\n;t;m;50%\n",
        'sep=\t\nSource\tTarget\treliability\tkm\n"s"\t m \t9/10\t3\nm\tt\t.5\t4',
        "from,to,reliability\ns,m,1\nm,t,0.9\nm,,0.5\n",
    ],
)
def test_untidy_files(path, text):
    path.write_text(text, encoding="utf-16")
    assert static.network(path, "s", "t").reliability == pytest.approx(0.45)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in ["from", "to", "reliability"], [1, 2.0, 0.9], [2, 3, 0.5]:
        book.active.append(row)
    book.save(tmp_path / "net.xlsx")
    result = static.network(tmp_path / "net.xlsx", 1, 3, find="paths")
    assert (sets_of(result), result.reliability) == ({frozenset({"1-2", "2-3"})}, 0.45)


def test_mistakes(path):
    rows = ["s,t,90,e1", "s,t,0,9,e2", ",t,0.9", "tt,,0.5", "s,t,0.9,e1"]
    path.write_text("\n".join(["from,to,reliability,name", *rows]))
    with pytest.raises(InputError) as caught:
        static.network(path, "s", "t")
    assert [problem.line for problem in caught.value.problems] == [2, 3, 4, 5, 6]


def test_both_figures_keep_their_digits(path):
    path.write_text("from,to,reliability\n" + "s,t,0.999999999999\n" * 2 + "t,u,1e-30")
    assert math.isclose(static.network(path, "s", "t").unreliability, 1e-24)
    assert math.isclose(static.network(path, "s", "u").reliability, 1e-30)


def test_importance_is_that_of_failures(path):
    path.write_text("from,to,reliability,name\ns,m,0.9,a\nm,t,0.8,b\nx,y,0.5,idle")
    found = static.network(path, "s", "t", find="importance").importance
    assert found.value("birnbaum", "a") == pytest.approx(0.8)
    assert found.value("raw", "a") == pytest.approx(1 / 0.28)
    assert (found.value("birnbaum", "idle"), found.value("rrw", "idle")) == (0, 1)


@given(st.lists(st.sampled_from([*'st,,;"\n\n#1 ', "0.5", "name", "s,t,1\n"])))
def test_any_text_is_a_network_or_a_placed_error(tmp_path_factory, parts):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("from,to,reliability\ns,t,1\n" + "".join(parts))
    try:
        assert static.network(path, "s", "t", find="paths").count >= 1
    except InputError as error:
        assert all(problem.file for problem in error.problems)

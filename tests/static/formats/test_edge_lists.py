"""Networks' tables as people keep them."""

import pytest

from dfmlp import InputError, static
from tests.helpers.workbooks import SUFFIXES, write_workbook

HEADER, EDGES = "from,to,reliability\n", "s,a,0.9\na,t,0.9\n"


@pytest.fixture
def solve(tmp_path):
    def solved(text, **options):
        path = tmp_path / "net.csv"
        path.write_text(text, encoding="utf-8")
        return static.network(path, "s", "t", **options)

    return solved


@pytest.mark.parametrize(
    "text, note",
    [
        (HEADER + ",,(probability)\n" + EDGES, "units"),
        (HEADER + "node,node,0-1\n" + EDGES, "units"),
        (HEADER + "[-],[-],[-]\n" + EDGES, "units"),
        (HEADER + "(id),(id)\n" + EDGES, "units"),
        (HEADER + ",,%\ns,a,90\na,t,90%\n", "units"),
        ("From,To,Reliability (%)\ns,a,90\na,t,90\n", ""),
        ("From,To,Reliability [%]\n" + EDGES, "0.9 is read as 90%"),
        (HEADER + EDGES + "Total,,1.8\n", "totals"),
        (HEADER + EDGES + "Average:,,0.9\n", "totals"),
        (HEADER + EDGES + ",Sum,1.8\n", "totals"),
        (HEADER + EDGES + "TOTAL,2,1.8\n", "totals"),
        (HEADER + EDGES + ",,1.8\n", "totals"),
        (HEADER + EDGES + "Total,2 edges,0.81\n", "totals"),
        (HEADER + EDGES + "Source: the survey of 2020\n", "remark"),
        (HEADER + EDGES + "Min,,0.9\nAvg.,,0.9\nOverall reliability,,0.81\n", "totals"),
        (HEADER + EDGES + "\u5408\u8a08,,1.8\n", "totals"),
        (HEADER + "node,node,probability (0-1)\n" + EDGES, "units"),
        ("from,to,reliability,km\ns,a,0.9,2\na,t,0.9,3\n,,,5\n", "columns that are used"),
        (HEADER + EDGES + "a,a,0.5\n", "to itself changes nothing"),
        (HEADER + "s,o'clock,0.9\no\u2019clock,t,0.9\n", ""),
        (HEADER + "s,a,0.9\n" + HEADER + "a,t,0.9\n", "header again"),
        (HEADER + "s,total,0.9\ntotal,t,1\ntotal,,0.9\n", "can fail: total"),
    ],
)
def test_rows_that_are_no_edges(solve, text, note):
    result = solve(text)
    assert result.reliability == pytest.approx(0.81)
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    "rows",
    [
        EDGES + "s t 0.9\n",
        EDGES + "s;t;0.9\n",
        EDGES + "b\n",
        "s,a,high\na,t,0.9\n",
        EDGES + ",,0.5\n",
        EDGES + "b,,0.9\n",
        EDGES + "s,#REF!,0.9\n",
    ],
)
def test_a_spoilt_edge_is_not_passed_over(solve, rows):
    with pytest.raises(InputError, match=r"net.csv:\d"):
        solve(HEADER + rows)


@pytest.mark.parametrize(
    "plain, other", [("caf\u00e9", "cafe\u0301"), ("P1", "\uff30\uff11"), ("a b", "a\u00a0b")]
)
def test_names_that_look_the_same_are_one_node(solve, plain, other):
    result = solve(f"{HEADER}s,{other},0.9\n{plain},t,1\n{other},,0.9\n", find="cuts")
    assert result.reliability == pytest.approx(0.81)
    assert (plain,) in [cut.literals for cut in result.implicants()]


@pytest.mark.parametrize(
    "name, slip, noted",
    [
        *[("north", slip, True) for slip in ("north.", "North", "nort", "notrh", "n\u00f6rth")],
        ("pump 1", "pump-1", True),
        ("pump1", "pump2", False),
        ("n1.2", "n12", False),
        ("pumpA", "pumpB", False),
        ("north", "south", False),
    ],
)
def test_a_dead_end_with_nearly_another_name_gets_a_note(solve, name, slip, noted):
    notes = solve(f"{HEADER}s,{name},0.9\n{slip},t,0.9\ns,t,0.5\n").notes
    expected = f"net.csv:3: {slip!r} is a dead end. Is it the same node as {name!r}?"
    assert [note.endswith(expected) for note in notes if "dead end" in note] == [True] * noted


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_merged_headings_between_the_edges(tmp_path, suffix):
    rows = [HEADER.strip().split(","), ["West"], ["s", "a", 0.9], ["East"], ["a", "t", 0.9]]
    path = write_workbook(tmp_path / f"net{suffix}", {"Net": rows}, {"Net": "A2:C2 A4:C4"})
    result = static.network(path, "s", "t")
    assert result.reliability == pytest.approx(0.81)
    assert sum("heading" in note for note in result.notes) == 2


def test_only_a_total_may_have_a_formula_without_its_value(tmp_path):
    rows = [HEADER.strip().split(","), ["s", "a", 0.9], ["a", "t", 0.9]]
    path = tmp_path / "net.xlsx"
    write_workbook(path, {"Net": [*rows, ["Total", "=COUNTA(B2:B3)", "=SUM(C2:C3)"]]})
    assert static.network(path, "s", "t").reliability == pytest.approx(0.81)
    for start in "s", "Total":
        write_workbook(path, {"Net": [*rows, [start, "t", "=C2"]]})
        with pytest.raises(InputError, match="=C2"):
            static.network(path, "s", "t")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_only_sheet_with_the_columns_is_read(tmp_path, suffix):
    edges, path = [HEADER.strip().split(","), ["s", "t", 0.9]], tmp_path / f"net{suffix}"
    write_workbook(path, {"Notes": [["Made in", 2020]], "Edges": edges})
    assert static.network(path, "s", "t").reliability == pytest.approx(0.9)
    write_workbook(path, {"Old": edges, "New": edges})
    with pytest.raises(InputError, match=r"several sheets \(Old, New\)"):
        static.network(path, "s", "t")


def test_text_that_is_named_xls(tmp_path):
    (path := tmp_path / "net.xls").write_text((HEADER + EDGES).replace(",", "\t"))
    assert static.network(path, "s", "t").reliability == pytest.approx(0.81)

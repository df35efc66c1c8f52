import datetime

import pytest

from dfmlp import InputError, LimitError, static
from dfmlp.support.files.grids import read_grid
from dfmlp.support.files.workbook import read_sheets
from dfmlp.support.inputs.places import Place
from tests.helpers.workbooks import SUFFIXES, write_ods, write_workbook

HEADER = ["from", "to", "reliability"]


@pytest.fixture(params=SUFFIXES)
def book(request, tmp_path):
    path = tmp_path / f"book{request.param}"
    return lambda rows, merges="": write_workbook(path, {"S": rows}, {"S": merges})


def table(path):
    place = Place()
    lines = read_grid(path, "y", path.parent, place)
    place.raise_problems()
    return [line.cells for line in lines]


def test_cells_read_as_they_were_typed(book):
    rows = [[], [None, "a", "b", "y"], [None, 1, True, 0.25], [None, " é ", "#REF!", -2]]
    assert table(book(rows)) == [["a", "b", "y"], ["1", "true", "0.25"], ["é", "#REF!", "-2"]]


def test_a_date_is_refused_by_its_cell(book):
    with pytest.raises(InputError, match="cell B2 of the sheet S is a date"):
        table(book([["a", "b", "y"], [0, datetime.date(2020, 1, 3), 1]]))


def test_a_merged_cell_is_an_end_of_each_edge(book):
    rows = [HEADER, ["s", "a", 0.9], [None, "b"], ["a", "t"], ["b"]]
    path = book(rows, "A2:A3 B4:B5 C2:C5")
    assert static.network(path, "s", "t").reliability == pytest.approx(0.9639)


def test_a_tall_or_wide_row_is_one_edge(book):
    rows = [["Plant"], ["from", None, "to", "reliability"], ["s", None, "t", 0.9], []]
    path = book(rows, "A1:D1 A2:B2 A3:B4 C3:C4 D3:D4")
    assert static.network(path, "s", "t").reliability == pytest.approx(0.9)


def test_merged_cells_fill_a_table_but_titles_stay_titles(book):
    rows = [["y"], ["Inputs", None, "y"], ["a", "b"], ["*", None, 0], [1], [0, 1]]
    assert table(book(rows, "A1:C1 A2:B2 C2:C3 A4:B4 A5:C5")) == [
        ["a", "b", "y"],
        ["*", "*", "0"],
        ["1", "1", "1"],
        ["0", "1"],
    ]


def test_a_value_under_a_merged_cell_is_not_seen(book):
    assert table(book([["a", "y"], [0, "on"], [1, "old"]], "B2:B3"))[2] == ["1", "on"]


def test_the_content_tells_the_format(book, tmp_path):
    path = book([["a", "y"], [0, 1]]).rename(tmp_path / "export.XLS")
    assert table(path) == [["a", "y"], ["0", "1"]]


def test_a_broken_workbook_is_refused(book):
    path = book([["a", "y"]])
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(InputError, match="not a readable workbook"):
        table(path)


def ods_rows(tmp_path, cells, copies):
    row = f'<table:table-row table:number-rows-repeated="{copies}">{cells}</table:table-row>'
    blank = '<table:table-row table:number-rows-repeated="1000"/>'
    path = write_ods(tmp_path / "a.ods", f'<table:table table:name="S">{blank}{row}</table:table>')
    return read_sheets(path.read_bytes(), Place())["S"]


def test_ods_repeats_cells_and_keeps_comments_apart(tmp_path):
    cells = (
        '<table:table-cell table:number-columns-repeated="2" office:value-type="percentage" '
        'office:value="0.125"><text:p>13%</text:p></table:table-cell>'
        '<table:table-cell office:value-type="string"><office:annotation><text:p>why</text:p>'
        "</office:annotation><text:p>a<text:s/><text:span>b</text:span></text:p></table:table-cell>"
        '<table:table-cell table:number-columns-repeated="16000"/>'
    )
    assert ods_rows(tmp_path, cells, 2) == [(n, [0.125, 0.125, "a b"]) for n in (1001, 1002)]
    with pytest.raises(LimitError, match="too large"):
        ods_rows(tmp_path, cells, 10**9)

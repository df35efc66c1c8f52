"""A whole model in one workbook, and `convert` between the formats."""

import datetime
import itertools
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given

import dfmlp
from dfmlp.dfm.examples import example_paths
from tests.helpers.compare import close
from tests.helpers.pump import assert_is_pump, problems_of, saved
from tests.helpers.random_models import build, specs


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def pump_workbook(folder, **changes):
    """Each change is a sheet's name, with the cells to set."""
    path = folder / "pump.xlsx"
    dfmlp.convert("pump", path)
    book = openpyxl.load_workbook(path)
    for sheet, cells in changes.items():
        for cell, value in cells.items():
            book[sheet][cell] = value
    book.save(path)
    return path


@pytest.mark.parametrize("name", list(example_paths()))
def test_an_example_comes_back_from_a_workbook(name, tmp_path):
    dfmlp.convert(name, tmp_path / "a.xlsx")
    dfmlp.convert(tmp_path / "a.xlsx", tmp_path / "b.toml")
    assert dfmlp.tables(tmp_path / "b.toml") == dfmlp.tables(name)


def essence(text):
    """Without the notes, and without the last digits, which scaling to a sum of 1 may change."""
    return re.sub(r"0\.\d{13,}", lambda p: f"{float(p[0]):.11f}", text.split("format = ")[1])


@given(specs("markov", "conditions", "group", "components"))
def test_any_model_comes_back_from_a_workbook(tmp_path_factory, spec):
    model, path = build(spec), tmp_path_factory.mktemp("book") / "a.xlsx"
    dfmlp.convert(model, path)
    assert essence(dfmlp.tables(path)) == essence(dfmlp.tables(model))


def test_names_that_a_spreadsheet_would_mangle(tmp_path):
    names = ["=1+1", "a/b[c]", "A/B[C]", "x" * 40, "x" * 41, "History", "Model"]
    builder = dfmlp.ModelBuilder()
    for name in names:
        builder.random_node(name, ["1-2", "=A1", "007"], {"1-2": 0.5, "=A1": 0.25, "007": 0.25})
    model = builder.build(start=-1, top=[dfmlp.Literal("a/b[c]", 0, "007")])
    dfmlp.convert(model, tmp_path / "a.xlsx")
    assert dfmlp.load(tmp_path / "a.xlsx").nodes == model.nodes
    cells = (c for s in openpyxl.load_workbook(tmp_path / "a.xlsx") for r in s.rows for c in r)
    assert "f" not in {cell.data_type for cell in cells}


def test_a_workbook_as_a_person_types_it(tmp_path):
    sheets = {
        "Read me": [["Made for the review"], ["On", datetime.date(2026, 1, 2), "=A1"]],
        "Setup": [["My model"], [], [None, "Start:", "−2"], [None, "TOP", " lamp(0) = dark "]],  # noqa: RUF001
        "bulb": [["Fails", "0,1"]],
        "lamp": [
            ["The lamp"],
            ["states", "lit", "dark", None],
            ["initial", "Lit"],
            ["# the bulb alone decides", "for now"],
            ["Table"],
            ["Bulb", "lamp"],
            [0.0, "lit "],
            [],
            [1, "dark"],
        ],
    }
    sheets["Setup"][0].insert(0, None)
    result = dfmlp.analyse(workbook(tmp_path / "a.xlsx", sheets))
    assert (result.count, result.probability) == (1, close(0.19))
    assert "[Read me]: passed over" in result.notes[0]


@pytest.mark.parametrize(
    ("changes", "sheet", "row", "message"),
    [
        ({"Model": {"A3": "strat"}}, "Model", 3, "'start'"),
        ({"Model": {"B4": "waterLevel(0)=lo"}}, "Model", 4, "'low'"),
        ({"Model": {"C4": "=B4"}}, "Model", 4, "C4 of the sheet Model has the formula =B4, but no"),
        ({"Model": {"B5": "waterLevel(0)=low"}}, "Model", 5, "first cell is empty"),
        ({"pumpFailure": {"A3": "fails", "B3": None, "C3": None}}, "pumpFailure", 3, "unknown"),
        ({"Model": {"C3": -4}}, "Model", 3, "takes one cell"),
        ({"pumpFailure": {"D3": 0.5}}, "pumpFailure", 3, "under its state"),
        ({"waterLevel": {"C8": "hihg"}}, "waterLevel", 8, "'high'"),
    ],
)
def test_a_mistake_has_its_sheet_and_row(tmp_path, changes, sheet, row, message):
    path = pump_workbook(tmp_path, **changes)
    assert any(
        (p.file, p.line) == (f"{path}[{sheet}]", row) and message in p.message
        for p in problems_of(path)
    )


def test_a_fraction_that_became_a_date(tmp_path):
    path = pump_workbook(tmp_path, pumpFailure={"B3": datetime.date(2026, 1, 3)})
    assert "cell B3 of the sheet pumpFailure is a date" in problems_of(path)[0].message


def test_a_key_and_its_value_in_one_cell(tmp_path):
    path = pump_workbook(tmp_path, Model={"A6": "Given: pumpFailure(0)=no"})
    assert "[Model]:6: taken as a title. If `given`" in dfmlp.load(path).notes[0]


def test_a_formula_whose_value_is_empty(tmp_path):
    old = pump_workbook(tmp_path, Model={"D4": '=""'})
    with zipfile.ZipFile(old) as parts, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in parts.namelist():  # as Excel saves it
            new.writestr(name, parts.read(name).replace(b'r="D4"><f>', b'r="D4" t="str"><f>'))
    assert_is_pump(tmp_path / "a.xlsx")


def test_what_is_no_model(tmp_path):
    table = workbook(tmp_path / "a.xlsx", {"edges": [["from", "to"], ["a", "b"]]})
    assert "not a whole model" in problems_of(table)[-1].message
    assert "not a readable workbook" in problems_of(saved(tmp_path, "a,b", "b.xlsx"))[0].message


def test_convert_goes_round_all_three_formats(command, tmp_path):
    names = ["pump", *(tmp_path / name for name in ("a.xlsx", "b.pl", "c.toml", "d.xlsx"))]
    for source, target in itertools.pairwise(names):
        assert f"Wrote {target}" in command("convert", source, target).out
        assert dfmlp.analyse(target).probability == close(0.005)
    assert_is_pump(names[1])


def test_convert_and_new_overwrite_nothing_unasked(command, tmp_path):
    path = saved(tmp_path, "my work")
    for words in (["convert", "pump"], ["new"]):
        assert "--force" in command(*words, path, status=2).err
        assert ".xlsx" in command(*words, tmp_path / "a.doc", status=2).err
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "my work")


def test_a_new_model_runs_in_each_format(command, tmp_path):
    paths = [tmp_path / name for name in ("a.toml", "a.xlsx", "a.pl")]
    for path in paths:
        command("new", path)
        assert dfmlp.check(path) == ()
    toml, *others = (dfmlp.analyse(path).probability for path in paths)
    assert toml > 0
    assert others == [close(toml)] * 2

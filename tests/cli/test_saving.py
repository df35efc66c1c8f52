"""Implicants and importance as CSV and xlsx."""

import csv

import openpyxl
import pytest

import dfmlp
from tests.helpers.compare import close


def rows_of(path):
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path).active.values)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_all_implicants_are_saved_unless_a_limit_is_typed(command, tmp_path, name):
    path, first = tmp_path / name, next(dfmlp.analyse("eccs1").implicants())
    command("analyse", "eccs1", "-o", path)
    header, best, *others = rows_of(path)
    assert (list(header[:4]), len(others)) == (["Rank", "Probability", "Order", "Literal 1"], 337)
    assert float(best[1]) == close(first.probability)
    assert [cell for cell in best[3:] if cell] == list(map(str, first.literals))
    assert "--force" in command("analyse", "eccs1", "-o", path, status=2).err
    command("analyse", "eccs1", "-o", path, "--limit", 3, "--force")
    assert len(rows_of(path)) == 4


def test_importance_is_saved_with_its_method(command, tmp_path):
    command("importance", "pump", "-o", tmp_path / "a.csv", "--method", "mcub")
    header, *rows = rows_of(tmp_path / "a.csv")
    assert header == ["Measure", "Node", "State", "Time", "Value", "Method"]
    assert len(rows) == len(dfmlp.importance("pump").rows)
    assert {row[-1] for row in rows} == {"mcub"}


def test_a_name_never_becomes_a_formula(tmp_path):
    builder = dfmlp.ModelBuilder()
    builder.failure_node("=A1", 0.1)
    result = dfmlp.analyse(builder.build(start=-1, top=[dfmlp.Literal("=A1", 0, "1")]))
    result.save(tmp_path / "a.csv")
    result.save(tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["D2"]
    assert (cell.value, cell.data_type) == ("=A1(0)=1", "s")
    assert rows_of(tmp_path / "a.csv")[1][3] == "'=A1(0)=1"


def test_nothing_is_written_on_a_mistake(command, tmp_path):
    assert ".csv or .xlsx" in command("analyse", "pump", "-o", tmp_path / "a.txt", status=2).err
    command("analyse", "pump", "--no-implicants", "-o", tmp_path / "a.csv", status=2)
    assert not list(tmp_path.iterdir())


def test_a_sweep_is_saved_and_says_what_varies_together(command, tmp_path):
    options = ["--vary", "A-fail=0,1", "--jobs", 1, "-o", tmp_path / "a.csv"]
    assert "all vary with A-fail" in command("sweep", "two-trains", *options).out
    header, none, _ = rows_of(tmp_path / "a.csv")
    assert (header[:3], none[1:3]) == (["Start", "A-fail", "Exact"], ["0", "0"])

import openpyxl
import pytest

import dfmlp
from tests.helpers.pump import LEVEL_TABLE, PUMP, assert_is_pump, edited, problems_of, saved

CELLS = [[cell.strip() for cell in line.split("|")] for line in LEVEL_TABLE.splitlines()]


def joined(delimiter, rows=CELLS, around="{}", end="\r\n"):
    return "".join(around.format(delimiter.join(row)) + end for row in rows)


def with_table_file(folder, name):
    return saved(folder, edited((f'"""\n{LEVEL_TABLE}\n"""', f'"{name}"')))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    assert_is_pump(saved(tmp_path, PUMP.replace("\n", end).encode(encoding)))


def test_a_windows_code_page_is_read_with_a_note(tmp_path):
    model = dfmlp.load(saved(tmp_path, edited(("Pump and", "Süd and")).encode("cp1252")))
    assert model.name == "Süd and vessel"
    assert "Windows-1252" in model.notes[0]


@pytest.mark.parametrize(
    "change",
    [
        ("waterLevel(-1)=low", " WaterLevel ( \u22121 ) = LOW "),
        ("waterLevel(-1) | pumpFlow", "waterLevel(t\u20131) | pumpFlow(t)"),
        ("no = 0.9, yes = 0.1", 'no = "0,9", yes = "10%"'),
        ("no = 0.9, yes = 0.1", 'no = "9/10", yes = 1e-1'),
        (LEVEL_TABLE, joined(" | ", [CELLS[0], [":--", "---", "--:"], *CELLS[1:]], "| {} |")),
        (LEVEL_TABLE, joined("\t")),
        (LEVEL_TABLE, "# inputs | output\n\n" + joined("\u00a0|", end="\n# a remark\n")),
    ],
    ids=range(7),
)
def test_ways_to_type_a_model(tmp_path, change):
    assert_is_pump(saved(tmp_path, edited(change)))


@pytest.mark.parametrize(
    "content",
    [
        joined(",").encode("utf-8-sig"),
        "sep=;\r\n" + joined(";"),
        joined("\t").encode("utf-16"),
        joined('", "', around='"{}"'),
        "Levels, second draft,\r\n,,\r\n" + joined(",") + ",,\r\n",
        "Table of,waterLevel\r\n" + joined(","),
        joined(";", around=";{};;").upper(),
    ],
    ids=range(7),
)
def test_ways_to_save_a_table(tmp_path, content):
    saved(tmp_path, content, "level.csv")
    assert_is_pump(with_table_file(tmp_path, "level.csv"))


def test_a_mistake_in_a_table_file_is_placed_there(tmp_path):
    table = saved(tmp_path, "Title\n\n" + joined(",").replace("full", "ful", 1), "level.csv")
    (problem,) = problems_of(with_table_file(tmp_path, "level.csv"))
    assert (problem.file, problem.line) == (str(table), 7)
    (problem,) = problems_of(with_table_file(tmp_path, "absent.csv"))
    assert (problem.line, "cannot read" in problem.message) == (27, True)


def test_workbooks(tmp_path):
    book, model = openpyxl.Workbook(), with_table_file(tmp_path, "level.xlsx")
    for row in [["A title"], [], *([None, *cells] for cells in CELLS)]:
        book.active.append(row)
    other = book.create_sheet("notes", 0)
    book.save(tmp_path / "level.xlsx")
    assert_is_pump(model)

    other.append(["something else"])
    book.save(tmp_path / "level.xlsx")
    assert "Name one of them waterLevel" in problems_of(model)[0].message

    book["Sheet"].title = "waterLevel"
    book.save(tmp_path / "level.xlsx")
    assert_is_pump(model)

    saved(tmp_path, "not a zip", "level.xlsx")
    assert "not a readable workbook" in problems_of(model)[0].message


def test_numbers_and_booleans_mean_their_text(tmp_path):
    text = """
        analysis = { start = -1, top = "b(0)=true" }
        [nodes.a]
        states = [0.50, 1]
        probabilities = { 0.50 = 0.25, 1 = 0.75 }
        [nodes.b]
        states = [false, true]
        table = [["a", "b"], [0.50, "TRUE"], [1.0, false]]
    """
    (only,) = dfmlp.analyse(saved(tmp_path, text)).implicants()
    assert (str(only), only.probability) == ("a(0)=0.50", 0.25)


def test_letter_case_counts_where_it_tells_states_apart():
    builder = dfmlp.ModelBuilder().random_node("a", ["On", "ON"])
    assert builder.build(start=-1, top="a(0)=ON").top[0].state == "ON"
    with pytest.raises(dfmlp.InputError, match="'On' or 'ON'"):
        builder.build(start=-1, top="a(0)=on")


def test_start_and_top_may_come_from_outside(tmp_path):
    path = saved(tmp_path, "[nodes.F]\nfails = 0.5")
    assert dfmlp.analyse(path, start=-2, top="F(0)=1").probability == pytest.approx(0.75)


def test_an_example_says_so_when_a_file_has_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, PUMP, "pump.toml")
    assert "bundled example" in dfmlp.load("pump").notes[0]


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1251", "отказ_насоса"),
        ("cp1253", "βλάβη_αντλίας"),
        ("cp932", "ポンプ故障"),
        ("cp936", "冷却水泵发生故障"),
        ("cp949", "펌프고장"),
        ("cp1252", "jäätävää"),
    ],
)
def test_other_windows_code_pages(tmp_path, page, name):
    text = PUMP.replace(".pumpFailure", f'."{name}"').replace("pumpFailure", name)
    model = dfmlp.load(saved(tmp_path, text.encode(page)))
    assert name in model.nodes
    assert f"read as Windows-{page[2:]}" in model.notes[0]

"""Whatever is in a file, its reader gives a result, or an error that names the place."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from dfmlp import bdmp, static
from dfmlp.bdmp.examples import example_paths as bdmp_paths
from dfmlp.dfm.examples import example_paths
from dfmlp.teaching.grading.lab import read_lab
from tests.helpers.open_psa import basic, event, gate
from tests.helpers.plant import PLANT
from tests.helpers.pump import LEVEL_TABLE, edited

COURSE = Path(__file__).parents[1] / "course"
EDITS = 8  # files made from each example

ODD = [
    "",
    " ",
    "\n",
    "\t",
    "\0",
    "\ufeff",
    "*",
    "|",
    ",",
    ";",
    '"',
    "'",
    '"""',
    "\\",
    "#",
    "=",
    "-",
]
ODD += ["(", ")", "[", "]", "[]", "{}", "[[1]]", "<", ">", "/", ".", "&", "~", "%", "é", "²", "٣"]
ODD += ["0", "-1", "1.5", "1e400", "1e-400", "nan", "inf", "1/0", "9" * 5000, "true", "1979-05-27"]

TREE = [
    '<opsa-mef><define-fault-tree name="t">',
    gate("top", f'<atleast min="2">{event("a")}{event("b")}<not>{event("c")}</not></atleast>'),
    basic("a", '<exponential><parameter name="r"/><system-mission-time/></exponential>'),
    '<define-parameter name="r"><div><int value="1"/><float value="9e4"/></div></define-parameter>',
    '<define-CCF-group name="g" model="beta-factor"><members>',
    '<basic-event name="b"/><basic-event name="c"/></members><distribution><float value="0.1"/>',
    '</distribution><factor level="2"><float value="0.2"/></factor></define-CCF-group>',
    "</define-fault-tree></opsa-mef>",
]
EQUATIONS = """\
[analysis]
top = "x"
[events]
a = 0.1
b = "1/3"
[equations]
x = "a | (y & ~b)"
y = "atleast(2, x, a, b -> pump)"
[components]
pump = { fails = 0.1, cause = "a" }
[knowledge]
formulas = ["a <-> b"]
"""


def table_file(path):
    model = path.with_suffix(".toml")
    model.write_text(edited((f'"""\n{LEVEL_TABLE}\n"""', f'"{path.name}"')), encoding="utf-8")
    return dfmlp.check(model)


def lab_file(path):
    for name in ("model.toml", "solution.pl", "starter.pl"):
        (path.parent / name).write_bytes((COURSE / "lab4" / name).read_bytes())
    return read_lab(path.parent)


def converted(path):
    """Whatever loads can be written, and then loads again."""
    model = dfmlp.load(path)
    dfmlp.convert(model, path.with_name("again.toml"), force=True)
    try:
        assert dfmlp.load(path.with_name("again.toml")).nodes.keys() == model.nodes.keys()
    except dfmlp.InputError as error:
        pytest.fail(f"{error}\n{text_of(path)}")


def text_of(path):
    return path.read_text(encoding="utf-8")


FORMATS = {
    "markov.toml": (text_of(example_paths()["slow-valve"]), dfmlp.check),
    "groups.toml": (text_of(example_paths()["two-trains"]), dfmlp.check),
    "rules.toml": (text_of(example_paths()["hold-up-tank"]), dfmlp.load),
    "language.toml": (PLANT, converted),
    "table.csv": (LEVEL_TABLE.replace("|", ";"), table_file),
    "tree.xml": ("\n".join(TREE), static.analyse),
    "equations.toml": (EQUATIONS, static.check),
    "edges.csv": (
        "from,to,reliability,name\ns,a,0.9,e1\na,t,0.8,e2\ns,t,1/2,\na,,0.99,\n",
        lambda path: static.network(path, "s", "t"),
    ),
    "model.bdmp": (text_of(bdmp_paths()["hospital"]), bdmp.load),
    "lab.toml": (text_of(COURSE / "lab4" / "lab.toml"), lab_file),
}


def mangled(text, rng):
    """With a few of its words and signs replaced, doubled or moved."""
    parts = re.findall(r"(?s)[\w.]+|.", re.sub(r"(?m)^(#|//|%).*\n", "", text))
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.choice([index for index, part in enumerate(parts) if part.strip()])
        new = rng.choice(ODD if rng.random() < 0.7 else parts)
        parts[at] = rng.choice([new, new, parts[at] + new, f'"{new}"'])
    return "".join(parts)


def assert_read_or_placed(read, path, data):
    path.write_bytes(data)
    try:
        with suppress(dfmlp.LimitError):
            read(path)
    except dfmlp.InputError as error:
        assert error.problems
        assert all(problem.file and "\n" not in problem.message for problem in error.problems), data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing")


@pytest.mark.parametrize("name", FORMATS)
@given(st.randoms(use_true_random=True))
def test_a_mangled_file(folder, name, rng):
    text, read = FORMATS[name]
    (folder / name).write_text(text, encoding="utf-8")
    read(folder / name)
    for _ in range(EDITS):
        assert_read_or_placed(read, folder / name, mangled(text, rng).encode())


@pytest.mark.parametrize("name", FORMATS)
@given(st.binary() | st.text().map(str.encode))
def test_any_bytes(folder, name, data):
    assert_read_or_placed(FORMATS[name][1], folder / name, data)


RULE_WORDS = """a b(-1) c[A] c[i] s i `a` 'on' on 0 1 2.5 1e99 1..3 true + - * / // % == = < >= !=
in not and or if else for ( ( ) ) [ ] , count( any( min( clip( round( ever( always( lasting( is
lambda . : ** \\ # @ await yield h /h lognormal("""


@given(st.randoms(use_true_random=True))
def test_any_words_as_a_rule_a_formula_or_a_number(rng):
    seeds = ["count(c[i] for i in s if i != 'A') + b(-1) > 1", "ever(lasting(2, a == 'on') or b)"]
    for _ in range(40):
        words = rng.choices(RULE_WORDS.split(), k=rng.randint(1, 7))
        text = rng.choice(
            [" ".join(words), mangled(rng.choice([*seeds, "lognormal(2, 3) / 4 /h"]), rng)]
        )
        keys = {"rule": "b", "top": "b", "rate": "1 /h", rng.choice(["rule", "top", "rate"]): text}
        builder = dfmlp.ModelBuilder().index_set("s", ["A", "B"]).random_node("a", ["on", 1, 2])
        builder.failure_node("b").failure_node("c[i in s]", rate=keys["rate"])
        with suppress(dfmlp.InputError, dfmlp.LimitError):
            model = builder.rule_node("x", keys["rule"]).build(
                start=-3, step="1 h", top=keys["top"]
            )
            assert dfmlp.clauses(model) and dfmlp.tables(model)


@given(st.randoms(use_true_random=True))
def test_a_mangled_clause_file(folder, rng):
    text = mangled(dfmlp.clauses("pump"), rng)
    assert_read_or_placed(
        lambda path: dfmlp.check(path, time_limit=5), folder / "a.pl", text.encode()
    )


@given(
    st.sampled_from(["slow-valve", "two-trains", "hold-up-tank"]), st.randoms(use_true_random=True)
)
def test_a_mangled_workbook(folder, example, rng):
    path, content = folder / "a.xlsx", io.BytesIO()
    dfmlp.convert(example, path, force=True)
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    for cell in rng.sample(cells, rng.choice([1, 2, 4])):
        odd = rng.choice(ODD).replace("\0", "")
        cell.value = rng.choice([None, True, 2.5, -3, odd, rng.choice(cells).value])
    book.save(content)
    assert_read_or_placed(dfmlp.check, path, content.getvalue())
    broken = io.BytesIO()
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(broken, "w") as new:
        victim = rng.choice([name for name in old.namelist() if "theme" not in name])
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, mangled(text, rng) if name == victim else text)
    assert_read_or_placed(dfmlp.check, path, broken.getvalue())

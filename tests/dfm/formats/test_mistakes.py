import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfmlp
from tests.helpers.pump import PUMP, edited, problems_of, saved

RATES = "probabilities = { no = 0.9, yes = 0.1 }"
HEADER = "waterLevel(-1) | pumpFailure | pumpFlow"
LAST_ROW = "high           | full     | high\n"
FLOW = 'states = ["zero", "full"]'

# The change, then the line and the words of the one problem that it must cause.
MISTAKES = [
    ("probabilities", "probabilites", 10, "Did you mean 'probabilities'?"),
    ("yes = 0.1", "yes = 0.3", 10, "add up to 1.2"),
    ("no = 0.9, ", "", 10, "Give a probability to no"),
    ("yes = 0.1", "yes = -0.1", 10, "between 0 and 1"),
    ("yes = 0.1", "yes = nan", 10, "between 0 and 1"),
    ("yes = 0.1", "yes = true", 10, "must be a number"),
    ("yes = 0.1", 'yes = "1/0"', 10, "must be a number"),
    ("yes = 0.1", "yess = 0.1", 10, "Did you mean 'yes'?"),
    ("yes = 0.1", "yes = 0.1, Yes = 0", 10, "twice"),
    ("yes = 0.1", "yes = 0,1", 10, "decimal point"),
    (RATES, "probabilities = [0.9, 0.1]", 10, "must give each state"),
    (RATES, f"{RATES}\nfails = 0.1", 10, "failure node, so it has no `probabilities`"),
    ('["no", "yes"]', '["no", "yes", "no"]', 9, "twice"),
    ('["no", "yes"]', '["no", "yes", "*"]', 9, "any state"),
    ('["no", "yes"]', '["no", "yes", "a\\u001b"]', 9, "control character"),
    ('["no", "yes"]', '"no, yes"', 9, "must be a list"),
    ('["no", "yes"]', "[no, yes]", 9, "Put text in quotes"),
    ('states = ["no", "yes"]', "", 8, "needs `states`"),
    (FLOW, f'{FLOW}\nfailure = "pumpFailure"', 14, "not a failure node"),
    (FLOW, f'{FLOW}\nfailure = "pumpFail"', 14, "Did you mean 'pumpFailure'?"),
    (FLOW, f'{FLOW}\notherwise = "zer"', 14, "Did you mean 'zero'?"),
    (FLOW, f'{FLOW}\ninitial = "half"', 14, "The states are: zero, full"),
    (HEADER, "waterLevel(-1) | pumpFailur | pumpFlow", 15, "Did you mean 'pumpFailure'?"),
    (HEADER, "waterLevel(1) | pumpFailure | pumpFlow", 15, "Did you mean waterLevel(-1)?"),
    (HEADER, "waterLevel(-1) | waterLevel(-1) | pumpFlow", 15, "twice"),
    (HEADER, "waterLevel(-1) | pumpFailure | flow", 15, "then pumpFlow"),
    (HEADER, "waterLevel | pumpFailure | pumpFlow", 28, "pumpFlow -> waterLevel -> pumpFlow"),
    (LAST_ROW, "", 28, "waterLevel(-1)=high and pumpFlow=full"),
    (LAST_ROW, f"# {LAST_ROW}", 28, "gap"),
    (LAST_ROW, f"{LAST_ROW}high | * | normal\n", 35, "row 7 gives normal but row 6 (line 34)"),
    (LAST_ROW, "high | ful | high\n", 34, "Did you mean 'full'?"),
    (LAST_ROW, "high | high\n", 34, "has 2 cells"),
    (LAST_ROW, "high | | high\n", 34, "empty cell"),
    (LAST_ROW, "high | full | *\n", 34, "one state as its result"),
    (LAST_ROW, "#REF! | full | high\n", 34, "not a state"),
    ("start = -2", "start = 2", 5, "Try -2"),
    ("start = -2", "start = -2.5", 5, "whole number"),
    ("start = -2", "start = -1000000", 5, "at most"),
    ("start = -2", "", 4, "needs `start`"),
    ("start = -2", 'start = -2\ninitial_signals = "derive"', 6, "Did you mean 'derived'?"),
    ('"waterLevel(0)=low"', '\n"waterLevel:low"', 7, "Compare with =="),
    ('"waterLevel(0)=low"', '"water(0)=low"', 6, "Did you mean 'waterLevel'?"),
    ('"Pump and vessel"', '"Pump and vessel', 2, "closing quote"),
    ('"Pump and vessel"', "\u201cPump\u201d", 2, "straight quotes"),
    ('name = "Pump and vessel"', "format = 2", 2, "Upgrade"),
    ('zero\n"""', "zero", 14, 'closing """'),
    ('high\n"""', "high", 27, 'closing """'),
    ("[nodes.pumpFlow]", "[nodes.pumpFailure]", 12, "given twice"),
    ("[nodes.pumpFlow]", "[nodes.pump flow]", 12, "Quote the name"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), MISTAKES)
def test_one_mistake_gives_one_placed_problem(tmp_path, old, new, line, words):
    path = saved(tmp_path, edited((old, new)))
    (problem,) = problems_of(path)
    assert (problem.file, problem.line) == (str(path), line)
    assert words in problem.message


def test_every_mistake_is_reported_at_once(tmp_path):
    text = edited(
        ("(0)=low", "(0)=lo"),
        ("yes = 0.1", "yes = 0.3"),
        ("low            | no ", "low            | nope "),
        ("initial =", "intial ="),
        (LAST_ROW, ""),
    )
    assert [p.line for p in problems_of(saved(tmp_path, text))] == [6, 10, 16, 26, 28]


def test_a_model_built_in_code_gets_the_same_checks():
    builder = dfmlp.ModelBuilder().random_node("a", [0, 1], {0: 0.5})
    builder.table_node("b", [0, 1], [["a", "b"], [0, 1], [2, 1]])
    with pytest.raises(dfmlp.InputError) as raised:
        builder.build(start=-1, top="c(0)=1")
    first, second, third = map(str, raised.value.problems)
    assert first.startswith("`probabilities` of a")
    assert second.startswith("row 2 of the table of b: '2' is not a state of a")
    assert "no node 'c'" in third


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no nodes"),
        (b"PK\x03\x04\x00\x00\x81", "not text"),
        (b"a = " + b"[" * 5000, "nests too deeply"),
        (b"a = " + b"9" * 5000, "huge number"),
        (b"nodes = 1\nanalysis = 2", "must be a section"),
        (b"[[nodes]]\nname = 'a'", "[nodes.NAME]"),
    ],
    ids=range(6),
)
def test_files_that_are_no_model(tmp_path, content, words):
    assert words in str(list(map(str, problems_of(saved(tmp_path, content)))))


def test_a_missing_file_gets_a_suggestion(tmp_path):
    saved(tmp_path, PUMP, "mine.toml.txt")
    assert "mine.toml.txt?" in problems_of(tmp_path / "mine.toml")[0].message
    assert "Did you mean eccs1?" in problems_of("ecs1")[0].message


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("dfmlp.support.files.text.MAX_FILE_BYTES", 100)
    with pytest.raises(dfmlp.LimitError, match="the file is over"):
        dfmlp.load(saved(tmp_path, PUMP))


PIECES = [
    '"',
    '"""',
    "[",
    "]",
    "{",
    "}",
    "=",
    "|",
    "\n",
    "*",
    ".",
    ",",
    "(",
    "-",
    "1",
    "#",
    "\\",
    "",
]
PIECES += ["[]", "{}", "true", "1979-05-27", "\nfails = ", "\ntable = ", "\ninitial = ", "\t", "é"]
EDITS = st.tuples(st.integers(0, len(PUMP)), st.integers(0, 12), st.sampled_from(PIECES))


@settings(max_examples=5 * settings.default.max_examples)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_any_edit_gives_a_model_or_a_placed_error(tmp_path, edits):
    text = PUMP
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    try:
        assert dfmlp.analyse(saved(tmp_path, text), backend="none").count >= 0
    except dfmlp.InputError as error:
        assert all(problem.file and problem.line for problem in error.problems)

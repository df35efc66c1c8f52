"""Files as people write them: every spelling, every mistake, and any text at all."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dfmlp import InputError, LimitError, bdmp
from dfmlp.bdmp.formats import graph

TIDY = """toplevel T;
T or G M Pümp;
G pand-excl-rep_second P I;
P phase mu=0.5 in_progress=true;
I inst gamma=0.25 mu=1;
M multi lambda=0.1 mu=1 nr_items=3 nr_ok=3 min_required=2 nr_repairmen=1;
Pümp exp lambda=0.0001 mu=0.1;
inverted_trigger Pümp M;
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("inverted_trigger", "inverted trigger"),
        ("in_progress=true", "in progress = True"),
        ("min_required=2 nr_repairmen=1", "nr repairmen =1 min required= 2.0"),
        ("rep_second", "rep-second"),
        ("rep_second", "rep_last"),
        (" or ", " 1of3 "),
        (" or ", " OR "),
        ("Pümp", '"Pümp"'),
        ("Pümp", "\u201cPümp\u201d"),
        ("Pümp exp", "Pu\u0308mp exp"),
        ("0.0001", "1E\u221204"),
        ("0.25", ".25"),
        (";\n", " ; // a remark; with a semicolon\n\n"),
        (";\n", ";;/* two\nlines */"),
        (" ", "\u00a0"),
        (" ", "\n\t"),
        ("\n", "\r\n"),
    ],
)
def test_a_spelling_changes_nothing(read, old, new):
    assert read(TIDY.replace(old, new))._graph == read(TIDY)._graph


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_an_encoding_changes_nothing(read, encoding):
    assert read(TIDY.encode(encoding))._graph == read(TIDY)._graph


def test_any_text_can_be_a_name(read):
    model = read(
        'toplevel or; or or\ntrigger\nphase "a; // b"; trigger exp lambda=1 mu=0;'
        'phase fail_safe; "a; // b" fail_safe; trigger trigger phase;'
    )
    assert bdmp.analyse(model, cut_sets=True).cut_sets == (("trigger",),)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("toplevel T;", "", 1, "no top event"),
        ("toplevel T;", "toplevel T G;", 1, "takes one name, not 2"),
        ("M Pümp;", "M\nPump;", 3, "'Pump' is not defined. Did you mean 'Pümp'?"),
        ("G M", "g M", 2, "Did you mean 'G'?"),
        ("M Pümp;", "M Pümp", 2, "semicolon (;) is missing after 'Pümp'"),
        ("Pümp M;", "Pümp M", 8, "semicolon (;) is missing"),
        ("T or", "T 2of4", 2, "has 3 inputs, but 2of4 needs 4"),
        ("T or", "T 0of3", 2, "from 1 to 3"),
        ("or G M Pümp", "or", 2, "at least one"),
        ("P I;", "P I M;", 3, "exactly two"),
        ("P I;", "P T;", (2, 3), "gate inputs form a cycle"),
        ("pand-excl-rep_second", "pand", 3, "pand-excl-rep_first"),
        ("pand-excl-rep_second", "wsp", 3, "use a trigger"),
        ("=true", "=yes", 4, "true or false"),
        ("0.25", "1.5", 5, "probability from 0 to 1"),
        ("0.25", "0,25", 5, "with a point"),
        ("0.25", "nan", 5, "must be a number"),
        ("gamma=0.25", "gamma=", 5, "has no value"),
        ("gamma=0.25", "gamma 0.25", 5, "Write gamma=VALUE"),
        ("gamma=0.25", "gamma=0.25 gamma=0.5", 5, "given twice"),
        ("nr_ok=3", "nr_ok=4", 6, "more than nr_items"),
        ("nr_items=3", "nr_items=2.5", 6, "whole number"),
        ("lambda=0.0001", "lamda=0.0001", 7, "Did you mean 'lambda'?"),
        ("0.0001", "-0.1", 7, "cannot be negative"),
        ("0.0001", "1e-999", 7, "must be 0, or from"),
        (" mu=0.1", "", 7, "Write mu=0"),
        (" exp ", " epx ", 7, "Did you mean 'exp'?"),
        (" exp ", " ", 7, "Put the kind before"),
        ("inverted_trigger", "inverted_triger", 8, "Did you mean 'inverted_trigger'?"),
        ("Pümp M;", "M M;", 8, "to itself"),
        ("Pümp M;", "Pümp TOP;", 8, "cannot have TOP as its target"),
        ("Pümp M;", 'Pümp "M;', 8, "not closed"),
    ],
)
def test_a_mistake_is_reported_once_on_its_line(read, old, new, line, words):
    with pytest.raises(InputError) as caught:
        read(TIDY.replace(old, new))
    (problem,) = caught.value.problems
    assert problem.file.endswith("model.bdmp")
    assert problem.line in (line if isinstance(line, tuple) else [line])
    assert words in problem.message


def test_all_mistakes_come_at_once(read):
    mistakes = {
        "trigger I M;": "two triggers have the target 'M': this one and that on line 8",
        "I fail_safe;": "defined twice: here and on line 5",
        "toplevel G;": "toplevel already, on line 1",
        "before I P;": "'P' is not one",
        "before I I;": "before links form a cycle",
        "always_active G; always_deactive G;": "contradict",
        "always_trim G; always_ntrim G;": "contradict",
        "\x1b[0mX fail_safe;": "control character",
        "# a remark": "begins with //",
        "/* a remark": "never closed",
    }
    with pytest.raises(InputError) as caught:
        read(TIDY + "\n".join(mistakes))
    problems = caught.value.problems
    assert [problem.line for problem in problems] == list(range(9, 19))
    assert all(w in p.message for w, p in zip(mistakes.values(), problems, strict=True))


def test_a_forgotten_leaf_is_noted(read):
    (note,) = read(TIDY + "Spare exp lambda=1 mu=1;").notes
    assert ":9: 'Spare' is not an input" in note


def test_a_missing_file_names_the_nearest(tmp_path):
    (tmp_path / "plant.bdmp.txt").write_text("")
    with pytest.raises(InputError, match=r"Did you mean .*plant\.bdmp\.txt"):
        bdmp.load(tmp_path / "plant.bdmp")
    with pytest.raises(InputError, match="cannot read"):
        bdmp.load(tmp_path)


def test_limits_of_size(read, monkeypatch):
    with pytest.raises(InputError, match="reading stopped here, after 500 mistakes"):
        read("".join(f"word{at};" for at in range(600)))
    monkeypatch.setattr(graph, "MAX_NODES", 5)
    with pytest.raises(LimitError, match="over 5 nodes"):
        read(TIDY)


WORDS = TIDY.replace("=", " = ").replace(";", " ;").split()
NOISE = st.sampled_from([*WORDS, "", "\n", '"', "/*", "before", "1e99", "1e-300", "0"]) | st.text()
EDITS = st.lists(st.tuples(st.integers(0, len(WORDS) - 1), NOISE), max_size=3)
EDITED = EDITS.map(lambda edits: " ".join((dict(enumerate(WORDS)) | dict(edits)).values()))


@pytest.mark.filterwarnings("error")
@given(EDITED | st.lists(NOISE).map(" ".join) | st.binary())
def test_any_file_gives_a_result_or_a_placed_error(read, content):
    try:
        model = read(content)
    except InputError as error:
        assert all(p.file and (p.line or "encoding" in p.message) for p in error.problems)
    else:
        assert 0 <= bdmp.analyse(model, time=1, cut_sets=True).value <= 1

"""Finding each student's file in folders and zips."""

import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfmlp
from dfmlp.teaching.gradebook.hand_ins import collect
from dfmlp.teaching.gradebook.layout import Clues
from dfmlp.teaching.gradebook.people import Directory, Person
from tests.helpers.hand_ins import class_zip, zipped

CLAUSES = b"literal(a, b, T, _, L, L) :- T =< 0.\n"


def collected(*paths, **clues):
    return collect(paths, "lab2.pl", Clues("lab2.pl", **clues))


def of(tmp_path, names, **clues):
    files = {name: CLAUSES if name.endswith(".pl") else b"" for name in names.split()}
    return collected(class_zip(tmp_path, files), **clues)


def students(collection):
    return " ".join(each.student for each in collection.hand_ins)


def found(tmp_path, files):
    hand_ins = collected(class_zip(tmp_path, files)).hand_ins
    return {each.student: (each.data, " ".join(each.notes)) for each in hand_ins}


LAYOUTS = {
    "a.pl b/lab2.pl b/old.pl README.md": "a b",
    "class/a.pl class/b.pl": "a b",
    "xyz/a.pl xyz/b.pl xyz/lab2.pl": "a b xyz",
    "readme.txt class/a/lab2.pl class/b/lab2.pl": "a b",
    "anything.txt xyz/a/lab2.pl xyz/b/lab2.pl docs/x.pdf": "a b",
    "readme.txt xyz/a.pl xyz/b.pl": "a b",
    "solution.pl xyz/a.pl xyz/b.pl": "solution a b",
    "zed.pl class/a/lab2.pl class/b/lab2.pl": "a b zed",
    "solution/lab2.pl xyz/a/lab2.pl xyz/b/lab2.pl": "solution a b",
    "readme.txt class/a/lab2.pl": "a",
    "mon/a/lab2.pl mon/b/lab2.pl tue/c/lab2.pl": "a b c",
    "red/a/lab2.pl red/b/lab2.pl white/c/lab2.pl": "a b c",
    "mon/a/lab2.pl tue/b/lab2.pl": "a b",
    "mon/a/lab2.pl mon/b/lab2.pl tue/a/lab2.pl": "mon/a b tue/a",
    "mon/a.pl mon/b.pl tue/c.pl": "a b c",
    "mon/a.pl tue/b.pl": "a b",
    "red/x1001.pl red/x1002.pl white/x1003.pl": "x1001 x1002 x1003",
    "mon/a/lab2.pl mon/b/lab2.pl tue/c/essay.pdf": "a b c",
    "2026/mon/g1/a/lab2.pl 2026/mon/g2/b/lab2.pl 2026/tue/g1/c/lab2.pl": "a b c",
    "a/lab2.pl b/lab2.pl late/c/lab2.pl late/d/lab2.pl": "a b c d",
    "a/lab2.pl b/lab2.pl late/c/lab2.pl": "a b c",
    "mon/1/lab2.pl mon/2/lab2.pl": "1 2",
    "group1/lab2.pl group2/lab2.pl group2/old.pl": "group1 group2",
    "a/lab2/lab2.pl b/src/lab2.pl b/report/x.pdf c/c/lab2.pl": "a b c",
    "a/v1/lab2.pl a/final/lab2.pl b/lab2.pl": "a b",
    "a/lab2.pl a/backup/lab2.pl": "a",
    "a/x.pl a/y.pl b/lab2.pl": "a b",
    "a/lab2.pl b/essay.pdf c/": "a b c",
    "ann.lee/lab2.pl ann.roe/lab2.pl": "ann.lee ann.roe",
    "a.pl a.pdf b.pdf notes.txt": "a b",
    "a.pl a.pro.pl a/lab2.pl": "a a #2 a #3",
    "lab_2_1001_a.pl lab_2_1002_b.pl": "lab_2_1001_a lab_2_1002_b",
    "cs_101_1001_a.pl cs_101_1002_b.pl": "cs_101_1001_a cs_101_1002_b",
    "cs_101_7_lab2.pl cs_101_8_lab2.pl": "cs_101_7_lab2 cs_101_8_lab2",
    "lee_2026_1_lab2.pl roe_2026_1_lab2.pl": "lee_2026_1_lab2 roe_2026_1_lab2",
    "lee_21_901_lab2-1.pl lee_21_902_old.pl roe_LATE_22_903_lab2.pl": "lee (21) roe (22)",
    "lee_21_901_lab2.pl roe_22_text.html xu_LATE_23_link.html": "lee (21) roe (22) xu (23)",
    "anon_aB3x9_901_lab2.pl LATE_anon_Zk2p0_902_lab2.pl": "anon (Zk2p0) anon (aB3x9)",
    "x/lee_21_901_lab2.pl y/roe_22_902_lab2.pl y/xu_23_text.html": "lee (21) roe (22) xu (23)",
    "x/A_1_assignsubmission_file/a.pl y/B_2_assignsubmission_file/b.pl z.txt": "A (1) B (2)",
    "A_1_assignsubmission_file/a.pl A_1_assignsubmission_onlinetext/onlinetext.html": "A (1)",
}


@pytest.mark.parametrize(("names", "expected"), LAYOUTS.items())
def test_each_student_has_a_row(tmp_path, names, expected):
    assert students(of(tmp_path, names)) == expected
    for name in names.split():
        path = tmp_path / "unpacked" / name
        (path if name.endswith("/") else path.parent).mkdir(parents=True, exist_ok=True)
        if not name.endswith("/"):
            path.write_bytes(CLAUSES if name.endswith(".pl") else b"")
    assert students(collected(tmp_path / "unpacked")) == expected


@pytest.mark.parametrize(
    ("names", "one", "several"),
    [
        ("red/ann.pl red/bob.pl white/cy.pl", "red white", "ann bob cy"),
        ("cy/lab2.pl red/ann/lab2.pl red/bob/lab2.pl", "cy red", "cy ann bob"),
        ("ann/lab2.pl ann/bob/lab2.pl cy/lab2.pl", "ann cy", "bob ann cy"),
    ],
)
def test_an_ambiguous_layout_is_refused_with_the_ways_to_settle_it(tmp_path, names, one, several):
    with pytest.raises(dfmlp.InputError, match=r"--depth 1 for one, or --depth 2 for several"):
        of(tmp_path, names)
    assert students(of(tmp_path, names, depth=1)) == one
    assert students(of(tmp_path, names, depth=2)) == several
    for enrolled in (one, several):
        known = Directory(list(map(Person, enrolled.split())))
        settled = of(tmp_path, names, enrolled=known.mentioned_in)
        assert sorted(students(settled).split()) == sorted(enrolled.split())


PARTS = st.sampled_from(["a", "b", "mon", "old", "lab2", "x_1_2_y", "A_1_assignsubmission_file"])


@settings(max_examples=200)
@given(st.sets(st.lists(PARTS, min_size=1, max_size=4).map("/".join), min_size=1, max_size=8))
def test_every_clause_file_is_graded_or_listed(tmp_path, stems):
    names = [f"{stem}.pl" for stem in stems]
    try:
        collection = of(tmp_path, " ".join(names))
    except dfmlp.InputError as error:
        assert "--depth" in str(error)
        collection = of(tmp_path, " ".join(names), depth=2)
    files = [*(each.file for each in collection.hand_ins), *collection.not_graded]
    assert sorted(file.partition("class.zip/")[2] for file in files) == sorted(names)
    assert len({each.student for each in collection.hand_ins}) == len(collection.hand_ins)


def test_a_zip_from_moodle(tmp_path):
    files = {
        "Student Ä_11_assignsubmission_file_/lab2.pl": CLAUSES,
        "Student Ä_11_assignsubmission_file_/old/lab2.pl": CLAUSES * 2,
        "Student B_12_assignsubmission_file/final version.txt": CLAUSES,
        "Student C_13_assignsubmission_file_lab2.pl": CLAUSES,
        "Student D_14_assignsubmission_file_/work.zip": zipped({"lab/lab2.pl": CLAUSES}),
        "Student E_15_assignsubmission_file_/essay.pdf": b"%PDF",
        "Student F_16_assignsubmission_file_/work.zip": b"PK",
        "__MACOSX/Student A_11_assignsubmission_file_/._lab2.pl": b"x",
    }
    assert found(tmp_path, files) == {
        "Student B (12)": (
            CLAUSES,
            "The lab asks for lab2.pl. final version.txt was graded in its place.",
        ),
        "Student C (13)": (CLAUSES, ""),
        "Student D (14)": (CLAUSES, ""),
        "Student E (15)": (None, "The submission has no clause file. It has essay.pdf."),
        "Student F (16)": (None, "work.zip is not a readable zip."),
        "Student Ä (11)": (CLAUSES, "lab2.pl was graded, and not old/lab2.pl."),
    }


def test_clauses_typed_into_a_text_entry_are_graded(tmp_path):
    page = (
        "<html><head><title>Lab 2: Ann</title></head><body><h1>Lab 2: Ann</h1><div>"
        "<p>literal(a, b, T, _, L, L) :-&nbsp;<span>T =&lt; 0.</span></p></div></body></html>"
    )
    assert found(tmp_path, {"lee_21_text.html": page}) == {
        "lee (21)": (CLAUSES, "The clauses in the text entry were graded.")
    }


def test_zips_of_whole_groups_inside_a_zip_lose_nobody(tmp_path):
    group = {
        f"s{n}_{n}_assignsubmission_file/w.zip": zipped({"lab2.pl": CLAUSES}) for n in range(80)
    }
    handed = found(tmp_path, {"mon.zip": zipped(group), "ann.zip": zipped({"lab2.pl": CLAUSES})})
    assert list(handed.values()) == [(CLAUSES, "")] * 81


def test_files_of_one_name_go_by_their_folders(tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "lab2.pl").write_bytes(CLAUSES)
    assert students(collected(tmp_path / "ann/lab2.pl", tmp_path / "bob/lab2.pl")) == "ann bob"
    assert students(collected(tmp_path / "ann", tmp_path / "bob")) == "ann bob"


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_link_is_a_row_but_is_not_followed(tmp_path):
    (tmp_path / "secret.pl").write_bytes(CLAUSES)
    (tmp_path / "class").mkdir()
    (tmp_path / "class/ann.pl").symlink_to(tmp_path / "secret.pl")
    (only,) = collected(tmp_path / "class").hand_ins
    assert (only.student, only.data, "link" in only.notes[0]) == ("ann", None, True)


def test_a_zip_writes_nothing_and_does_not_expand_without_limit(tmp_path, monkeypatch):
    bulky = zipped({f"{n}.pl": b" " * 1_900_000 for n in range(6)})
    files = {"../escape.pl": CLAUSES, "big.pl": b" " * 3_000_000, "ok.pl": CLAUSES, "z.zip": bulky}
    handed = found(tmp_path, files)
    assert handed["big"] == (None, "big.pl cannot be read, or is over 2 MB.")
    assert handed["z"] == (None, "z.zip holds too much to be opened here: unpack it first.")
    assert not (tmp_path.parent / "escape.pl").exists()
    monkeypatch.setattr("dfmlp.teaching.gradebook.archives.MAX_TOTAL_BYTES", 2 * len(CLAUSES) - 1)
    with pytest.raises(dfmlp.LimitError, match="in parts"):
        found(tmp_path, files)


@pytest.mark.parametrize("name", ["absent.pl", "broken.zip", "empty"])
def test_what_cannot_be_graded_is_refused_first(tmp_path, name):
    (tmp_path / "broken.zip").write_bytes(b"PK")
    (tmp_path / "empty").mkdir()
    with pytest.raises(dfmlp.InputError, match=name):
        dfmlp.grade("pump", tmp_path / name)


def test_numbered_files_of_a_group_may_be_drafts_or_students(tmp_path):
    names = "groupA/lab2_1.pl groupA/lab2_2.pl groupB/lab2_3.pl"
    with pytest.raises(dfmlp.InputError, match="is groupA one student"):
        of(tmp_path, names)
    assert students(of(tmp_path, names, depth=2)) == "lab2_1 lab2_2 lab2_3"

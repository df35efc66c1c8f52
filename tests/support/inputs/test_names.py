import pytest

from dfmlp.support.inputs.names import Names, Spellings, appearance, look_alikes
from dfmlp.support.inputs.values import as_whole

ALIKE = [
    ("caf\u00e9", "cafe\u0301"),
    ("P1", "\uff30\uff11"),
    ("\u30dd\u30f3\u30d7", "\uff8e\uff9f\uff9d\uff8c\uff9f"),
    ("\ud55c", "\u1112\u1161\u11ab"),
    ("a b", "a\u00a0 b"),
    ("a-b", "a\u2011b\u200b"),
    ("filter", "\ufb01lter"),
    ("\u00b5C", "\u03bcC"),
    ("A1", "\u04101"),
]


@pytest.mark.parametrize("pair", ALIKE)
def test_names_that_look_the_same_are_found_and_keep_their_spelling(pair):
    for name, typed in pair, pair[::-1]:
        assert Names([name, "other"], "names").find(typed) == name
        assert Spellings([name])(typed) == name


@pytest.mark.parametrize("pair", [("a", "A"), ("x2", "x\u00b2"), ("e", "\u00e9"), ("1", "\u2460")])
def test_names_that_look_different_differ(pair):
    assert appearance(pair[0]) != appearance(pair[1])


def test_appearance_decides_before_letter_case():
    assert Names(["a", "A"], "names").find("\uff21") == "A"


def test_names_with_definitions_of_their_own_stay_apart_with_a_note():
    both = ALIKE[0]
    assert tuple(map(Names(both, "names").find, both)) == tuple(map(Spellings(both), both)) == both
    assert "look the same" in look_alikes(both)[both[1]]


def test_whole_numbers_in_quotes():
    assert [as_whole(v) for v in ("-2", " \u22122 ", -2.0, "\uff0d\uff12")] == [-2] * 4
    assert [as_whole(v) for v in ("2.5", "1,000", "two", None)] == ["2.5", "1,000", "two", None]

"""A wrong node earns the share of its input combinations that are right."""

import re
import shutil

import pytest

import dfmlp
from dfmlp.support.installation import COURSE
from tests.helpers.clause_files import graded, lost
from tests.helpers.pump import edited

RUBRIC = "format = 1\n[rubric]\npartial_credit = {}\nnode = 8\n"
STAYS_WARM = "literal(room, warm, T, Tmax, L0, L) :-\n    T > Tmax, T1"  # one combination of 8
# Two combinations, of which one cannot happen: a warm room is never heated.
HEATED = "literal(heater, on, T, Tmax, L0, L1),\n    literal(door, shut, T, Tmax, L1, L)."
INITIAL = "T =< Tmax, state(room, S)"


@pytest.fixture
def lab(tmp_path):
    def make(partial_credit):
        shutil.copy(COURSE / "lab2" / "model.toml", tmp_path)
        (tmp_path / "lab.toml").write_text(RUBRIC.format(partial_credit), encoding="utf-8")
        return tmp_path

    return make


def solution(*changes):
    return edited(*changes, text=dfmlp.clauses(COURSE / "lab2" / "model.toml"))


def test_the_share_follows_the_combinations(lab, tmp_path):
    right = solution()
    slips = [
        (solution((STAYS_WARM, STAYS_WARM.replace("warm", "cold"))), 7),
        (solution((HEATED, HEATED.replace("L1, L)", "L0, L)"))), round(8 * 6 / 7, 2)),
        (solution((HEATED, HEATED.replace("L1),", "L1)"))), round(8 * 6 / 7, 2)),
        (solution((INITIAL, "fail")), round(8 * 8 / 9, 2)),
        (right.replace("\nliteral(room,", "\nunused(room,"), 0),
        (right + "literal(room, S, T, Tmax, L, L) :- T > Tmax, state(room, S).\n", 0),
    ]
    results = graded(tmp_path, *(text for text, _ in slips), lab=lab("true"))
    assert [lost(each)["Node room"].score for each in results] == [score for _, score in slips]
    assert lost(results[0])["Node room"].feedback.endswith("be warm. It is right in 7 of 8 cases.")


def test_a_lab_without_the_option_gives_all_or_nothing(lab, tmp_path):
    slip = solution((STAYS_WARM, STAYS_WARM.replace("warm", "cold")))
    (each,) = graded(tmp_path, slip, lab=lab("false"))
    assert lost(each)["Node room"].score == 0


def test_harmless_cuts_change_neither_the_cost_of_a_slip_nor_its_feedback():
    right = (COURSE / "lab2" / "solution.pl").read_text(encoding="utf-8")
    call = "literal(power, down, T, Tmax, L0, L)"
    slips = [
        ("literal(heater, off, T, Tmax, L0, L) :-", "literal(heater, on, T, Tmax, L0, L) :-"),
        ("T =< Tmax, state(room", "T < Tmax, state(room"),
        (call, call.replace("L0", "[]")),
    ]
    for old, new in slips:
        plain = right.replace(old, new, 1)
        cut = re.sub(r"literal\((door|power), \w+, T, Tmax, L\d, L\d?\)", r"once(\g<0>)", plain)
        first, second = dfmlp.grade("lab2", {"plain": plain, "cut": cut}).submissions
        assert 8 < first.score == second.score < 10
        assert "a cut" not in str(second)

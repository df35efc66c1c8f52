"""Each element of the language, against a closed form."""

from math import comb, exp, inf

import pytest

from dfmlp import bdmp

A, B = "A exp lambda=0.3 mu=0;", "B exp lambda=0.5 mu=0;"
a, b, t = 0.3, 0.5, 2.0
FA, FB = 1 - exp(-a * t), 1 - exp(-b * t)
COLD = 1 - (b * exp(-a * t) - a * exp(-b * t)) / (b - a)  # A, and then B from cold
A_FIRST = a / (a + b) * (1 - exp(-(a + b) * t))
B_FIRST = b / a * A_FIRST
AND, OR = f"toplevel T; T and A B; {A} {B}", f"toplevel T; T or A B; {A} {B}"
I, J = "I inst gamma=0.2 mu=0;", "J inst gamma=0.7 mu=0;"  # noqa: E741
MULTI = "toplevel M; M multi lambda=0.3 mu={} nr_items=4 nr_ok={} min_required=3 nr_repairmen={};"
# B lies under a gate that is never active.
ASLEEP = f"toplevel G; G or B; always_deactive G; {A} {B}"
# I is tried when A fails. If it fails, J is no longer demanded, provided that J has to wait.
RACE = f"toplevel G; G or J; {A} {I} {J} trigger A I; trigger A G; inverted_trigger I J;"
PHASES = "P phase mu=0.3 in_progress=true; Q phase mu=0.5 in_progress=false; trigger P Q;"


@pytest.fixture
def value(read):
    def of(text, measure="unreliability", **options):
        timed = {"time": t} if measure.startswith("un") else {}
        return bdmp.analyse(read(text), measure=measure, **timed, **options).value

    return of


UNRELIABILITY = {
    "exp": (f"toplevel A; {A}", FA),
    "and": (AND, FA * FB),
    "or": (OR, 1 - exp(-(a + b) * t)),
    "vote": (
        "toplevel T; T 3of5 L0 L1 L2 L3 L4;" + "".join(f"L{i}{A[1:]}" for i in range(5)),
        sum(comb(5, k) * FA**k * (1 - FA) ** (5 - k) for k in (3, 4, 5)),
    ),
    "pand": (f"toplevel T; T pand-excl-rep_any A B; {A} {B}", FB - B_FIRST),
    "pand of inputs that fail together": (f"toplevel T; T pand-excl-rep_any A G; G or A; {A}", 0),
    "given_fail": (f"toplevel T; T and A H; H given_fail; {A}", FA),
    "fail_safe": (f"toplevel T; T and A H; H fail_safe; {A}", 0),
    "down from the start": ("toplevel H; H given_fail;", 1),
    "a rate of 0": ("toplevel A; A exp lambda=0 mu=1;", 0),
    "trigger": (AND + "trigger A B;", COLD),
    "trigger under an inactive gate": (ASLEEP + "trigger A B;", 0),
    "inverted_trigger": (f"toplevel B; {A} {B} inverted_trigger A B;", B_FIRST),
    "inverted_trigger under an inactive gate": (ASLEEP + "inverted_trigger A B;", 0),
    "equal_s_trigger": (ASLEEP + "equal_s_trigger A B;", COLD),
    "inverted_s_trigger": (ASLEEP + "inverted_s_trigger A B;", B_FIRST),
    "a cycle of triggers": (OR + "inverted_trigger A B; inverted_trigger B A;", A_FIRST + B_FIRST),
    "always_active": (AND + "trigger A B; always_active B;", FA * FB),
    "always_deactive": (OR + "always_deactive B;", FA),
    "always_trim": (OR + "always_trim B;", FA),
    "stdby": (
        f"toplevel T; T and A S; {A} S stdby lambda_a=0.5 lambda_s=0.1 mu=0; trigger A S;",
        FA - a * exp(-b * t) * (1 - exp(-(a + 0.1 - b) * t)) / (a + 0.1 - b),
    ),
    "inst": (f"toplevel T; T and A I; {A} {I} trigger A I;", 0.2 * FA),
    "inst that is active from the start": (f"toplevel I; {I}", 0),
    "insts are tried together": (RACE, 0.7 * FA),
    "before": (RACE + "before I J;", 0.8 * 0.7 * FA),
    "before, through one that is not demanded": (
        RACE + "K inst gamma=0.5 mu=0; before I K; before K J;",
        0.8 * 0.7 * FA,
    ),
    "phase starts when the last one ends": (f"toplevel Q; {PHASES}", FA),
    "a leaf that works in one phase": (f"toplevel B; {B} {PHASES} trigger P B;", B_FIRST),
    "multi": (MULTI.format(0, 4, 1), 1 - (1 - FA) ** 4 - 4 * FA * (1 - FA) ** 3),
    "multi with an item out": (MULTI.format(5, 3, 0), 1 - (1 - FA) ** 3),
}


@pytest.mark.parametrize("case", UNRELIABILITY)
def test_unreliability(value, case):
    text, expected = UNRELIABILITY[case]
    assert value(text) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_repairable_leaf(value):
    text = "toplevel A; A exp lambda=0.3 mu=0.5;"
    assert value(text) == pytest.approx(FA)
    assert value(text, "unavailability") == pytest.approx(A_FIRST)
    assert value(text, "steady-state-unavailability") == pytest.approx(a / (a + b))
    assert value(text, "mttf") == pytest.approx(1 / a)


@pytest.mark.parametrize("repairmen", [1, 2, 4])
def test_the_repairmen_of_a_multi(value, repairmen):
    weights = [1.0]
    for failed in range(4):
        weights.append(weights[-1] * (4 - failed) * a / min(failed + 1, repairmen))
    found = value(MULTI.format(1, 4, repairmen), "steady-state-unavailability")
    assert found == pytest.approx(sum(weights[2:]) / sum(weights))


@pytest.mark.parametrize(
    ("rule", "twenty_fourths"),
    # With all rates 1, each pair of input states has probability 1/4. Let the gate be down in y of
    # "both", p of "only A" and q of "only B". Then 2y = 1/4 + q, and 2p = y and 2q = y where the
    # rule holds the gate there.
    [("any", 3), ("first", 4.5), ("second", 6), ("last", 6), ("all", 8)],
)
def test_the_repair_rules_of_pand(value, rule, twenty_fourths):
    text = f"toplevel T; T pand-excl-rep_{rule} A B; A exp lambda=1 mu=1; B exp lambda=1 mu=1;"
    assert value(text, "steady-state-unavailability") == pytest.approx(twenty_fourths / 24)


def test_a_failure_counts_at_the_update_that_finds_it(value):
    # The top is down for about 1e-12, between a trial and its repair.
    text = f"toplevel I; {A} I inst gamma=0.2 mu=1e12; trigger A I;"
    assert value(text) == pytest.approx(0.2 * FA)
    assert value(text, "unavailability") == pytest.approx(0.2 * a * (1 - FA) / 1e12, 1e-8, 0)


def test_a_demand_waits_for_the_repair(value):
    # I fails in phase P1, and is demanded again in P3. With probability 1/4 it is still under
    # repair then, and its second trial comes a mean time of 1 later.
    text = """toplevel T; T pand-excl-rep_any P3 I; I inst gamma=1 mu=1; G or P1 P3; trigger G I;
        P0 phase mu=1 in_progress=true; P1 phase mu=1 in_progress=false; trigger P0 P1;
        P2 phase mu=1 in_progress=false; P3 phase mu=0 in_progress=false;
        trigger P1 P2; trigger P2 P3;"""
    assert value(text, "mttf") == pytest.approx(3 + 1 / 4)


def test_a_phase_ends(value):
    assert value(f"toplevel Q; {PHASES}", "unavailability") == pytest.approx(FA - COLD)
    assert value(f"toplevel Q; {PHASES}", "steady-state-unavailability") == 0
    cycle = f"toplevel Q; {PHASES} trigger Q P;"
    assert value(cycle, "steady-state-unavailability") == pytest.approx(a / (a + b))


def test_closed_classes_are_weighted(value):
    text = f"toplevel T; T and I R; {A} {I} trigger A I; R exp lambda=1 mu=3;"
    assert value(text, "steady-state-unavailability") == pytest.approx(0.2 / 4)
    assert value(text, "mttf") == inf


def test_the_mttf_of_a_standby_pair(value):
    text = "toplevel T; T and A B; trigger A B; A exp lambda=0.3 mu=7; B exp lambda=0.5 mu=7;"
    assert value(text, "mttf") == pytest.approx((a + b + 7) / (a * b))
    assert value("toplevel H; H given_fail;", "mttf") == 0


@pytest.mark.parametrize("trimming", ["article", "max"])
def test_trimming_stops_a_failure_that_cannot_matter(value, trimming):
    text = "toplevel T; T or A B; A exp lambda=0.3 mu=1; B exp lambda=0.5 mu=1;"
    steady = "steady-state-unavailability"
    untrimmed = 1 - 1 / (1 + a) / (1 + b)
    assert value(text, steady) == pytest.approx(untrimmed)
    assert value(text, steady, trimming=trimming) == pytest.approx((a + b) / (1 + a + b))
    flagged = text + "always_ntrim A; always_ntrim B;"
    assert value(flagged, steady, trimming=trimming) == pytest.approx(untrimmed)
    assert value(OR + "always_trim T;", trimming=trimming) == 0


def test_only_max_trims_the_origin_of_a_trimmed_target(value):
    # A matters only through its trigger on X, which nothing reads, and through G, which is trimmed.
    text = f"toplevel G; G or A; always_trim G; {A} X exp lambda=1 mu=0; trigger A X;"
    assert value(text, trimming="article") == pytest.approx(FA)
    assert value(text, trimming="max") == 0

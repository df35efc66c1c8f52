import math

import pytest
from hypothesis import given, settings

import dfmlp
from tests.helpers.brute_force import Truth, leaves_of
from tests.helpers.random_models import as_product, build, specs


def dfv_events(spec, truth, primes, row):
    """The worlds of each prime that counts, as the contract defines them."""
    node = spec["nodes"][row.node]
    failure = node["failure"] if row.state.startswith("failed-") else row.node
    states = spec["nodes"][failure]["states"]
    for prime in primes:
        own = [t for n, t, s in prime if (n, s) == (row.node, row.state)]
        if "fails" not in spec["nodes"][failure]:
            if any(t <= row.time for t in own):
                yield truth.worlds(prime)
        elif row.state == states[0] and failure == row.node:
            if any(t >= row.time for t in own):
                yield truth.worlds(prime)
        else:
            for u in (min(t, row.time) for n, t, s in prime if (n, s) == (failure, states[1])):
                state = [(row.node, u, row.state.removeprefix("failed-"))] * (failure != row.node)
                yield truth.worlds([*prime, (failure, u, states[1]), *state])


def supposed(spec, truth, row):
    """The worlds in which the state holds from as early as it can, and never."""
    node, first, everywhere = spec["nodes"][row.node], spec["start"] + 1, truth.worlds([])
    if row.state.startswith("failed-"):
        failed = spec["nodes"]["F0"]["states"][1]
        state = row.state.removeprefix("failed-")
        steps = [truth.worlds([("F0", t, failed), (row.node, t, state)]) for t in range(first, 1)]
        return steps[0], everywhere & ~union(steps)
    times = sorted(t for n, t in leaves_of(spec) if n == row.node)
    held = [truth.worlds([(row.node, t, row.state)]) for t in times]
    if "fails" in node:
        return everywhere & ~union(~w for w in held), everywhere & ~union(held)
    always, never = (
        next((ws[i:] for i, w in enumerate(ws) if truth.probability(w)), ws)
        for ws in (held, [everywhere & ~w for w in held])
    )
    return everywhere & ~union(~w for w in always), everywhere & ~union(~w for w in never)


def union(sets):
    total = 0
    for worlds in sets:
        total |= worlds
    return total


def ratio(part, whole):
    return (
        None if None in (part, whole) or part == whole == 0 else part / whole if whole else math.inf
    )


@given(specs("components", "markov", "conditions", "group"))
def test_exact_importance(spec):
    truth, model = Truth(spec), build(spec)
    whole = truth.probability(truth.top)
    result = dfmlp.importance(model, backend="none")
    # Under constraints a prime has equivalent forms, so take those that dfmlp lists.
    listed = dfmlp.analyse(model, backend="none", ccf=False).implicants()
    primes = list(map(as_product, listed))
    for row in (row for row in result.rows if row.node != "G"):
        if row.measure == "dfv":
            expected = ratio(truth.probability(union(dfv_events(spec, truth, primes, row))), whole)
        else:
            always, never = supposed(spec, truth, row)
            worlds = always if row.measure == "drif" else never
            if not truth.probability(worlds):
                continue  # a single state of probability 0 can still be supposed
            pair = truth.probability(truth.top, worlds), whole
            expected = ratio(*pair) if row.measure == "drif" else ratio(*reversed(pair))
        assert row.value == (expected and pytest.approx(expected, rel=1e-9, abs=1e-12)), row


@settings(max_examples=settings.default.max_examples // 2)
@given(specs("components", "markov", "conditions"))
def test_dfv_by_mcub(spec):
    truth, model = Truth(spec), build(spec)
    result = dfmlp.importance(model, backend="none", method="mcub")
    primes = list(map(as_product, dfmlp.analyse(model, backend="none").implicants()))
    for row in (row for row in result.rows if row.measure == "dfv"):
        each = map(truth.probability, dfv_events(spec, truth, primes, row))
        expected = ratio(1 - math.prod(1 - p for p in each), result.probability)
        assert (row.value is None) == (expected is None)
        assert (row.value or 0) == pytest.approx(expected or 0, rel=1e-6, abs=1e-9), row


def test_tables_6_to_9_of_paper_two():
    result = dfmlp.importance("eccs1", method="mcub")
    drif = {
        ("P", "failed-off"): 1.51, ("V", "failed-open"): 0.17, ("V", "failed-close"): 1.81,
        ("WLM", "failed-high"): 1.50, ("WLM", "failed-medium"): 1.44, ("WLM", "failed-low"): 0.30,
        ("PM", "failed-high"): 1.42, ("PM", "failed-low"): 0.46, ("V-fail", "1"): 0.99,
        ("WLM-fail", "1"): 1.20, ("PM-fail", "1"): 1.10, ("PL", "true"): 1.51,
        ("PL", "false"): 0.55,
    }  # fmt: skip
    assert {key: result.value("drif", *key) for key in drif} == pytest.approx(drif, abs=0.006)
    over_time = [result.value("dfv", "V", "failed-close", time) for time in range(-4, 1)]
    assert over_time == pytest.approx([0.087, 0.197, 0.262, 0.289, 0.289], abs=0.0025)
    assert result.value("dfv", "PM", "failed-low") == 0
    assert "mcub" in result.to_text()


def test_a_group_has_the_share_of_its_shocks():
    exact, summed = (dfmlp.importance("two-trains", method=m) for m in ("exact", "rare-event"))
    shock = 1 - (1 - 0.05 * 0.002) ** 2  # by -1, which is always enough
    assert exact.value("dfv", "pumps", "1", -1) == pytest.approx(shock / exact.probability)
    causes = [x for x in dfmlp.analyse("two-trains").implicants() if "pumps" in str(x)]
    share = sum(x.probability for x in causes) / summed.probability
    assert summed.value("dfv", "pumps", "1") == pytest.approx(share)
    assert exact.value("drif", "pumps", "1") == pytest.approx(1 / exact.probability)


def test_infinite_and_undefined_values_are_strict_json():
    rows = dfmlp.importance("pump").to_dict()["importance"]
    values = {(row["measure"], row["node"], row["state"]): row["value"] for row in rows}
    assert values["drdf", "pumpFailure", "yes"] == "inf"
    impossible = dfmlp.importance("pump", top=["pumpFailure(0)=yes", "pumpFlow(0)=full"])
    assert {row.value for row in impossible.rows} == {None}

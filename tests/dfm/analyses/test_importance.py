import math

import pytest
from hypothesis import given

import dfmlp
from tests.helpers.brute_force import Truth, leaves_of
from tests.helpers.random_models import build, specs
from tests.helpers.ways import forced


def supposed(spec, truth, row):
    """The worlds in which the state holds from as early as it can, and never."""
    node, first, everywhere = spec["nodes"][row.node], spec["start"] + 1, truth.worlds([])
    if row.state.startswith("failed-"):
        failed = spec["nodes"]["F0"]["states"][1]
        state = row.state.removeprefix("failed-")
        steps = [truth.worlds([("F0", t, failed), (row.node, t, state)]) for t in range(first, 1)]
        return steps[0], everywhere & ~union(steps)
    read = leaves_of(spec | {"watched": []}) if "rows" not in node else leaves_of(spec)
    times = sorted(t for n, t in read if n == row.node)
    if "fails" in node:
        times = range(first, 1)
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


@pytest.mark.parametrize("way", ["chain", "diagram"])
@given(specs("components", "markov", "conditions", "group"))
def test_drif_and_drdf(way, spec):
    truth = Truth(spec)
    whole = truth.probability(truth.top)
    with forced(way):
        result = dfmlp.importance(build(spec), backend="none", implicants=False)
    known = {name for name, _ in leaves_of(spec | {"watched": []})}
    for row in (row for row in result.rows if row.node in known or "failed-" in row.state):
        always, never = supposed(spec, truth, row)
        risk = truth.probability(truth.top, always if row.measure == "drif" else never)
        expected = ratio(risk, whole) if row.measure == "drif" else ratio(whole, risk)
        assert row.value == (expected and pytest.approx(expected, rel=1e-9, abs=1e-12)), row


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

import pytest

import dfmlp


@pytest.mark.parametrize(
    ("limit", "value", "arguments", "message"),
    [
        (
            "core.diagrams.decision_diagrams.capacity",
            lambda _: 1000,
            {"start": -9},
            "--memory-limit",
        ),
        ("core.diagrams.decision_diagrams.MAX_LEVELS", 10, {}, "levels.*--no-implicants"),
        (
            "support.recursion.MAX_SUBPROBLEMS",
            5000,
            {"start": -9},
            "--memory-limit.*--no-implicants",
        ),
        ("dfm.model.leaves.MAX_UNROLLED", 50, {}, "pairs of node and time.*--start"),
        (
            "core.probability.inclusion_exclusion.MAX_IMPLICANTS",
            9,
            {"method": "inclusion-exclusion"},
            "exact",
        ),
    ],
)
def test_a_limit_stops_the_job_and_spoils_no_other(monkeypatch, limit, value, arguments, message):
    monkeypatch.setattr(f"dfmlp.{limit}", value)
    with pytest.raises(dfmlp.LimitError, match=message):
        dfmlp.analyse("eccs1", **arguments)
    monkeypatch.undo()
    assert dfmlp.analyse("pump").count == 2


def test_inclusion_exclusion_stops_and_names_exact():
    with pytest.raises(dfmlp.LimitError, match=r"consistent subsets.*--method exact"):
        dfmlp.analyse("eccs1", method="inclusion-exclusion")


def test_the_time_limit_covers_the_diagrams():
    with pytest.raises(dfmlp.LimitError, match="time limit"):
        dfmlp.analyse("eccs1", start=-20, time_limit=0.3)


def test_a_listing_that_would_fill_the_memory_is_refused(monkeypatch):
    result = dfmlp.analyse("pump", start=-100)
    with pytest.raises(dfmlp.LimitError, match="--limit"):
        result.to_dict(0)
    monkeypatch.setattr("dfmlp.support.results.listing.MAX_LISTED_LITERALS", 100)
    with pytest.raises(dfmlp.LimitError, match="--limit"):
        result.to_text()

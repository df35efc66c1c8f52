"""The papers' results."""

import math

import pytest

import dfmlp


def literal_sets(result):
    return [set(map(str, each.literals)) for each in result.implicants()]


@pytest.mark.parametrize(
    ("example", "count"),
    [
        ("pump", 2),
        ("single-pump", 2),
        ("feedwater", 22),
        ("tank", 13),
        ("eccs1", 338),
        ("eccs2", 56),
    ],
)
def test_counts(example, count, backend):
    assert dfmlp.analyse(example, backend=backend).count == count


def test_karanta_section_6():
    result = dfmlp.analyse("pump", strategy="findall", method="inclusion-exclusion")
    failures = {"pumpFailure(-1)=yes", "pumpFailure(0)=yes"}
    assert literal_sets(result) == [
        failures | {"waterLevel(-2)=normal"},
        failures | {"waterLevel(-2)=low"},
    ]
    assert result.probability == pytest.approx(0.005)


def test_paper_one_needs_one_failure_literal_not_four():
    assert literal_sets(dfmlp.analyse("single-pump")) == [{"PF(0)=1"}, {"P(-4)=0"}]


def test_the_dissertations_figure_is_mcub():
    result = dfmlp.analyse("eccs1")
    assert (round(result.exact, 3), round(result.mcub, 3)) == (0.251, 0.552)
    product = math.prod(1 - each.probability for each in result.implicants())
    assert result.mcub == pytest.approx(1 - product, rel=1e-12)

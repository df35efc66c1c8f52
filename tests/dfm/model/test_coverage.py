import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfmlp
from dfmlp.dfm.model.coverage import clashes, gaps
from dfmlp.dfm.model.nodes import Row


@st.composite
def tables(draw):
    domains = draw(st.lists(st.sampled_from(["a", "ab", "abc"]), min_size=1, max_size=4))
    cells = st.tuples(*(st.sampled_from([None, *domain]) for domain in domains))
    return domains, draw(st.lists(st.builds(Row, cells, st.sampled_from("xy")), max_size=9))


def matched(cells, domains):
    return set(itertools.product(*(c or d for c, d in zip(cells, domains, strict=True))))


@given(tables())
def test_gaps_partition_what_the_rows_miss(table):
    domains, rows = table
    missed = set(itertools.product(*domains)).difference(*(matched(r.cells, domains) for r in rows))
    found = gaps([row.cells for row in rows], domains, 1000)
    assert sorted(point for cells in found for point in matched(cells, domains)) == sorted(missed)
    assert gaps([row.cells for row in rows], domains, 2) == found[:2]


@given(tables())
def test_clashes_are_all_found_with_a_witness(table):
    domains, rows = table
    boxes = [matched(row.cells, domains) for row in rows]
    expected = {
        j
        for i, j in itertools.combinations(range(len(rows)), 2)
        if rows[i].state != rows[j].state and boxes[i] & boxes[j]
    }
    found = list(clashes(rows))
    assert {later for _, later, _ in found} == expected
    for earlier, later, cells in found:
        assert rows[earlier].state != rows[later].state
        assert matched(cells, domains) <= boxes[earlier] & boxes[later]


def wide(rows, **keys):
    """A table of 60 inputs, whose combinations nobody could list."""
    builder, names = dfmlp.ModelBuilder(), [f"x{i}" for i in range(60)]
    for name in names:
        builder.random_node(name, [0, 1], {0: 0.9, 1: 0.1})
    table = [[*names, "y"], *([*(c.get(i, "*") for i in range(60)), y] for c, y in rows)]
    return builder.table_node("y", [0, 1], table, **keys).build(start=-1, top="y(0)=0")


def test_a_wide_table_is_checked_without_listing_its_combinations():
    any_one, none = [({i: 1}, 1) for i in range(60)], (dict.fromkeys(range(60), 0), 0)
    assert dfmlp.analyse(wide([*any_one, none])).probability == pytest.approx(0.9**60)
    with pytest.raises(dfmlp.InputError, match=r"gap.*x0=0 and x1=0.*x59=0"):
        wide(any_one)
    with pytest.raises(dfmlp.InputError, match=r"clash: when x0=1 and x59=0"):
        wide([*any_one, none, ({59: 0}, 0)])


def test_otherwise_of_a_wide_table_stays_small(backend):
    model = wide([({i: 1, i + 1: 1}, 1) for i in range(0, 60, 2)], otherwise=0)
    assert len(dfmlp.clauses(model)) < 50_000
    result = dfmlp.analyse(model, backend=backend)
    assert (result.count, result.probability) == (2**30, pytest.approx(0.99**30))


def test_a_table_that_is_too_hard_to_check_is_refused(monkeypatch):
    monkeypatch.setattr("dfmlp.dfm.model.coverage.MAX_WORK", 10)
    with pytest.raises(dfmlp.LimitError, match=r"pump\.toml:15: .*too intricate"):
        dfmlp.load("pump")

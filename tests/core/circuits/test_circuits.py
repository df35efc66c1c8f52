"""The rewrites of a circuit keep its truth table, and the graph helpers agree with networkx."""

import functools
import operator
import random

import networkx
from hypothesis import given
from hypothesis import strategies as st

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.core.circuits.modules import decomposed
from dfmlp.support.graphs import narrow_sweep, strong_components
from dfmlp.support.watch import Watch

INPUTS = 10
ALL = (1 << 2**INPUTS) - 1
COLUMNS = [sum(1 << row for row in range(2**INPUTS) if row >> n & 1) for n in range(INPUTS)]


@given(st.integers(0, 2**32))
def test_modules_keep_the_function_and_share_nothing(seed):
    rng, circuit = random.Random(seed), Circuit()
    nodes = [circuit.new_node() for _ in range(INPUTS)]
    tables, pool = dict(zip(nodes, COLUMNS, strict=True)) | {TRUE: ALL}, list(nodes)
    while len(pool) > 1:
        rng.shuffle(pool)
        used = [pool.pop(), pool.pop(), *rng.sample(nodes, rng.choice([0, 0, 1, 2]))]
        join = rng.choice([circuit.all_of, circuit.any_of])
        nodes.append(join(-each if rng.random() < 0.1 else each for each in used))
        pool += [nodes[-1], *used[:1] * (rng.random() < 0.4)]
    top, parts = decomposed(circuit, pool[0], Watch())

    def table(literal):
        if literal < 0:
            return ALL ^ table(-literal)
        if literal not in tables:
            factors = [parts[literal]] if literal in parts else circuit.gates[literal]
            tables[literal] = functools.reduce(operator.and_, map(table, factors))
        return tables[literal]

    assert table(top) == table(pool[0])
    assert not any(table(module) & 1 for module in parts)
    leaves = [n for r in [top, *parts.values()] for n in circuit.cone([r]) if not circuit.below(n)]
    assert len(leaves) == len(set(leaves))


@given(st.integers(0, 2**32))
def test_strong_components_come_after_what_they_lead_to(seed):
    graph = networkx.gnm_random_graph(12, 18, seed, directed=True)
    found = strong_components(graph, graph.successors)
    expected = networkx.strongly_connected_components(graph)
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    ranks = {node: rank for rank, nodes in enumerate(found) for node in nodes}
    assert all(ranks[start] >= ranks[end] for start, end in graph.edges)


def test_a_long_grid_is_swept_along_its_length_however_it_is_numbered():
    grid = networkx.grid_2d_graph(4, 30)
    numbers = dict(zip(grid, random.Random(0).sample(range(120), 120), strict=True))
    graph = networkx.relabel_nodes(grid, numbers)
    order = narrow_sweep({node: set(graph[node]) for node in graph}, Watch())
    assert sorted(order) == list(range(120))
    assert max(len(networkx.node_boundary(graph, order[n:])) for n in range(120)) == 4

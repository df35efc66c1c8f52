"""Two questions about plain graphs: where the loops are, and in what order to sweep them."""

import heapq
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import TypeVar

from dfmlp.support.watch import Watch

N = TypeVar("N", bound=Hashable)

_SWEEP_WORK = 100_000  # edges times starting points


def strong_components(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> list[list[N]]:
    """Return the strongly connected components (Tarjan), each after those that it leads to."""
    components: list[list[N]] = []
    low: dict[N, float] = {}
    open_nodes: list[N] = []
    for root in roots:
        if root in low:
            continue
        path = [(root, 0, iter(successors(root)))]
        low[root] = 0
        open_nodes.append(root)
        while path:
            node, position, rest = path[-1]
            for other in rest:
                if other not in low:
                    low[other] = len(open_nodes)
                    path.append((other, len(open_nodes), iter(successors(other))))
                    open_nodes.append(other)
                    break
                low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == position:
                    components.append(open_nodes[position:])
                    low |= dict.fromkeys(components[-1], float("inf"))
                    del open_nodes[position:]
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return components


def narrow_sweep(neighbours: Mapping[int, Collection[int]], watch: Watch) -> list[int]:
    """Return an order in which few of the visited nodes still have an unvisited neighbour.

    A diagram grows exponentially with the number of such nodes, so that is what is minimised,
    where Rauzy (section 4.3) minimises the total length of the edges.
    """
    starts = sorted(neighbours, key=lambda node: (len(neighbours[node]), node))
    tries = max(2, _SWEEP_WORK // (1 + sum(map(len, neighbours.values()))) // 4)
    sweeps = (_sweep(neighbours, start, watch) for start in starts[:tries])
    return min(sweeps, key=lambda sweep: sweep[0], default=(0, []))[1]


def _sweep(
    neighbours: Mapping[int, Collection[int]], start: int, watch: Watch
) -> tuple[int, list[int]]:
    """Always visit the node that widens the frontier least; of those, the first that was met."""
    unvisited = {node: set(others) for node, others in neighbours.items()}
    closes = dict.fromkeys(neighbours, 0)  # the frontier nodes that wait only for this one
    met: dict[int, int] = {}
    order: dict[int, None] = {}
    cost = width = 0

    def entry(node: int) -> tuple[int, int, int]:
        return bool(unvisited[node]) - closes[node], met.setdefault(node, len(met)), node

    for root in [start, *neighbours]:
        queue = [] if root in order else [entry(root)]
        while queue:
            growth, _, node = heapq.heappop(queue)
            if node in order:
                continue
            watch.step()
            order[node] = None
            width += growth
            cost += 4**width
            for other in neighbours[node]:
                unvisited[other].discard(node)
            changed = set(unvisited[node])
            for other in [node, *neighbours[node]]:
                if other in order and len(unvisited[other]) == 1:
                    (last,) = unvisited[other]
                    closes[last] += 1
                    changed.add(last)
            for other in sorted(changed):
                heapq.heappush(queue, entry(other))
    return cost, list(order)

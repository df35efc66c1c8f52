"""The minimal cut sets of the fault tree under a BDMP, for `--cut-sets`.

They are the prime implicants of the tree's binary decision diagram, since it has no negation.
"""

from collections.abc import Hashable, Sequence
from itertools import islice

from dfmlp.bdmp.analyses.options import MAX_CUT_SETS
from dfmlp.bdmp.model.model import BdmpGraph, Constant, Gate, PriorityAnd, inputs_of
from dfmlp.core.diagrams.decision_diagrams import Functions
from dfmlp.core.diagrams.equations import Equations, SumOfProducts, top_function
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.core.implicants.prime_recursion import prime_implicants
from dfmlp.core.implicants.ranking import ranked
from dfmlp.support.results.summary import amount
from dfmlp.support.watch import Watch

_Key = tuple[str, int]


def minimal_cut_sets(
    graph: BdmpGraph, limit: int, watch: Watch
) -> tuple[int, tuple[tuple[str, ...], ...]]:
    """Return the number of minimal cut sets, and the shortest `limit`; all, for a limit of 0."""
    watch.begin("finding the minimal cut sets", "Leave out --cut-sets, and try --sequences.")
    leaves, equations = _equations(graph, watch)
    functions = Functions(equations.variables, watch)
    family = prime_implicants(top_function(equations, functions, watch), functions, watch)
    watch.begin("listing the minimal cut sets", "Shorten the list with --limit.")
    wanted = min(family.count, limit or family.count)
    if wanted > MAX_CUT_SETS:
        raise watch.limit_error(f"there are {amount(wanted)}, and a list holds {MAX_CUT_SETS:,}")
    listed = []
    for product, _ in islice(ranked(family), wanted):
        watch.step()
        listed.append(tuple(sorted(leaves[span.variable] for span in product)))
    return family.count, tuple(sorted(listed, key=lambda names: (len(names), names)))


def _equations(graph: BdmpGraph, watch: Watch) -> tuple[list[str], Equations]:
    """Return the leaves, numbered depth first, and the tree's equations over them.

    A PAND counts as an AND, and links play no part, but for those of an FDEP. As these may form
    cycles, a key is a node with the number of such links that may still be followed below it.
    """
    leaves: dict[str, int] = {}
    definitions: dict[Hashable, Span | SumOfProducts] = {}
    top = graph.top, len({graph.triggers[name].origin for name in graph.forced_failures})
    pending = [top]
    while pending:
        watch.step()
        name, links = key = pending.pop()
        if key in definitions:
            continue
        node = graph.nodes[name]
        inputs = [(child, links) for child in inputs_of(node)]
        if name in graph.forced_failures:
            inputs = [(graph.triggers[name].origin, links - 1)] if links else []
            definitions[key] = [[origin] for origin in inputs]
        elif isinstance(node, Constant):
            definitions[key] = [[]] if node.failed else []
        elif not isinstance(node, Gate):
            definitions[key] = [[name]]
            definitions[name] = Span(leaves.setdefault(name, len(leaves)), 1, 1)
        elif isinstance(node, PriorityAnd) or node.needed == len(inputs):
            definitions[key] = [inputs]
        elif node.needed == 1:
            definitions[key] = [[child] for child in inputs]
        else:
            definitions[key] = [[(key, node.needed, 0)]]
            definitions |= _vote(key, inputs, node.needed, watch)
        pending += reversed(inputs)
    return list(leaves), Equations([Choice(2, None)] * len(leaves), definitions, top)


def _vote(
    gate: _Key, inputs: Sequence[_Key], needed: int, watch: Watch
) -> dict[Hashable, SumOfProducts]:
    """Return a voting gate's equations. (gate, k, i) means: k of the inputs from the i-th on."""
    if needed * (len(inputs) - needed) > MAX_CUT_SETS:
        raise watch.limit_error(f"the voting gate {gate[0]!r} is too wide")
    definitions: dict[Hashable, SumOfProducts] = {}
    for spared in range(len(inputs) - needed + 1):
        definitions[gate, 0, needed + spared] = [[]]
        for k in range(1, needed + 1):
            i = needed - k + spared
            terms: list[list[Hashable]] = [[inputs[i], (gate, k - 1, i + 1)]]
            definitions[gate, k, i] = terms + [[(gate, k, i + 1)]] * (i + k < len(inputs))
    return definitions

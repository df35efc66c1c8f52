"""The minimal cut sets of the fault tree under a BDMP."""

from collections.abc import Hashable
from itertools import islice

from dfmlp.bdmp.analyses.options import MAX_CUT_SETS
from dfmlp.bdmp.model.model import BdmpGraph, Constant, Gate, PriorityAnd, inputs_of
from dfmlp.core.diagrams.decision_diagrams import Functions
from dfmlp.core.diagrams.equations import Equations, SumOfProducts, top_function
from dfmlp.core.diagrams.variables import Choice, Span
from dfmlp.core.implicants.interval_primes import prime_implicants
from dfmlp.core.implicants.ranking import ranked
from dfmlp.support.results.summary import amount
from dfmlp.support.watch import Watch


def minimal_cut_sets(
    graph: BdmpGraph, limit: int, watch: Watch
) -> tuple[int, tuple[tuple[str, ...], ...]]:
    """How many there are, and the shortest `limit` of them; all of them for a limit of 0."""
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
    """A PAND counts as an AND, and links play no part. Leaves are numbered depth first."""
    leaves: list[str] = []
    definitions: dict[Hashable, Span | SumOfProducts] = {}
    pending = [graph.top]
    while pending:
        name = pending.pop()
        if name in definitions:
            continue
        node = graph.nodes[name]
        if isinstance(node, Constant):
            definitions[name] = [[]] if node.failed else []
        elif not isinstance(node, Gate):
            definitions[name] = Span(len(leaves), 1, 1)
            leaves.append(name)
        elif isinstance(node, PriorityAnd) or node.needed == len(node.inputs):
            definitions[name] = [node.inputs]
        elif node.needed == 1:
            definitions[name] = [[child] for child in node.inputs]
        else:
            definitions[name] = [[(name, node.needed, 0)]]
            definitions |= _vote(name, node.inputs, node.needed, watch)
        pending += reversed(inputs_of(node))
    return leaves, Equations([Choice(2, None)] * len(leaves), definitions, graph.top)


def _vote(
    name: str, inputs: tuple[str, ...], needed: int, watch: Watch
) -> dict[Hashable, SumOfProducts]:
    """(name, k, i) means that at least k of the inputs from the i-th on have failed."""
    if needed * (len(inputs) - needed) > MAX_CUT_SETS:
        raise watch.limit_error(f"the voting gate {name!r} is too wide")
    definitions: dict[Hashable, SumOfProducts] = {}
    for spared in range(len(inputs) - needed + 1):
        definitions[name, 0, needed + spared] = [[]]
        for k in range(1, needed + 1):
            i = needed - k + spared
            terms: list[list[Hashable]] = [[inputs[i], (name, k - 1, i + 1)]]
            definitions[name, k, i] = terms + [[(name, k, i + 1)]] * (i + k < len(inputs))
    return definitions

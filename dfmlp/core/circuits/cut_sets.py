"""The prime implicants or minimal cut sets of a circuit, joined from those of its modules.

Cut sets are Rauzy's minimal solutions of each diagram. Prime implicants with negations, and any
search under a cutoff or a maximum order, use `implicants/prime_recursion.py`.
"""

import math
import operator
from collections.abc import Generator, Mapping, Sequence

from dfmlp.core.circuits.circuit_diagrams import CircuitDiagrams, ModuleDiagram
from dfmlp.core.diagrams.decision_diagrams import Products, ProductSets
from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder
from dfmlp.core.diagrams.variables import Span, Variable
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.prime_recursion import prime_set
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch


def circuit_primes(
    solved: CircuitDiagrams,
    variables: Sequence[Variable],
    cut_sets: bool,
    budget: CostBound | None,
    watch: Watch,
) -> Family:
    """Return the prime implicants over the inputs, or the minimal sets of true inputs.

    With a budget, it returns those within it, and perhaps costlier products that are not minimal.
    """
    functions, sets = solved.functions, ProductSets(solved.functions.variables, watch)
    cheapest: dict[Span, float] = {}  # of the products that stand for each module's literal

    def cost(span: Span) -> float:
        assert budget
        return cheapest[span] if span in cheapest else budget.cost(span)

    def products_of(part: ModuleDiagram, value: int) -> Products:
        function = part.function if value else ~part.function
        minimal = cut_sets or (part.rising and value == 1)
        # Without negation, a set that does without a variable is in both of its branches.
        minus = sets.unabsorbed if minimal and not part.rising else operator.sub
        if budget or not minimal:
            bound = budget and budget._replace(cost=cost)
            return prime_set(
                function, functions, sets, watch, bound, minus=minus if minimal else None
            )
        # Rauzy's minimal solutions
        return part.layers.fold(
            sets.empty,
            sets.unit,
            lambda variable, off, on: off | sets.confine(Span(variable, 1, 1), minus(on, off)),
        )

    modules = {}
    for span in _module_literals(solved, cut_sets):
        modules[span] = family = sets.export(products_of(solved.modules[span.variable], span.first))
        if budget:
            least = family.fold(math.inf, 0.0, lambda s, on, off: min(cost(s) + on, off))
            cheapest[span] = least[family.root]
    return _joined(sets.export(products_of(solved.top, 1)), modules, variables, watch)


def _module_literals(solved: CircuitDiagrams, cut_sets: bool) -> list[Span]:
    """Return the values of modules that can be in a product, the lowest module first."""
    spans = []
    pending = [(solved.top, [1])]
    while pending:
        part, values = pending.pop()
        inner = values if part.rising or cut_sets else [0, 1]
        for variable in part.layers.variables:
            if variable in solved.modules:
                spans += [Span(variable, value, value) for value in inner]
                pending.append((solved.modules[variable], inner))
    return spans[::-1]


_Graft = tuple[Family, int, int, int]
"""A family and its node; what follows each of its products; and other products to add."""


def _joined(
    top: Family, modules: Mapping[Span, Family], variables: Sequence[Variable], watch: Watch
) -> Family:
    """Put each module's products in the place of its literal."""
    builder = FamilyBuilder(variables)

    def grafted(graft: _Graft) -> Generator[_Graft, int, int]:
        family, node, after, others = graft
        span, within, without = family.nodes[node]
        # A module is never certain, so its last alternative is EMPTY and can give way to `others`.
        if within == UNIT:
            within = after
        else:
            within = yield family, within, after, EMPTY
        if without in (EMPTY, UNIT):
            without = after if without == UNIT else others
        else:
            without = yield family, without, after, others
        module = modules.get(span)
        if module is None:
            return builder.node(span, within, without)
        return without if module.root == EMPTY else (yield module, module.root, within, without)

    if not modules or top.root in (EMPTY, UNIT):
        return Family(variables, top.nodes, top.root)
    return builder.family(recurse(grafted, (top, top.root, UNIT, EMPTY), watch))


def counts_by_order(family: Family, watch: Watch) -> dict[int, int]:
    """Return how many products there are of each number of literals."""
    # The counts of a node are the digits of one integer, so that a literal is a shift.
    width = family.count.bit_length()
    last_use = {child: node for node, (_, *children) in family.nodes.items() for child in children}
    digits, orders = {EMPTY: 0, UNIT: 1}, family.orders
    for node, (span, within, without) in family.nodes.items():
        watch.step()
        digits[node] = (digits[within] << width * orders[span]) + digits[without]
        for child in within, without:
            if last_use[child] == node and child != family.root:
                digits.pop(child, None)
    bits = f"{digits[family.root]:b}"[::-1]
    counts = (int(bits[k : k + width][::-1], 2) for k in range(0, len(bits), width or 1) if width)
    return {order: count for order, count in enumerate(counts) if count}

"""Decision diagrams over many-valued variables: Boolean functions, and sets of products.

Use it under `Watch.run`, which gives oxidd the stack that it needs. A full diagram raises
MemoryError. `plain_engine.py` lists what a `Function` and a `Products` can do: equal ones compare
equal, `&`, `|` and `~` combine functions, and `|` and `-` are the union and difference of sets.
"""

from collections.abc import Generator, Iterable, Sequence
from itertools import accumulate
from typing import TypeAlias

from dfmlp.core.diagrams.engine_choice import new_manager
from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder
from dfmlp.core.diagrams.plain_engine import Function as Function
from dfmlp.core.diagrams.plain_engine import FunctionManager, ProductManager
from dfmlp.core.diagrams.plain_engine import Products as Products
from dfmlp.core.diagrams.variables import FailureTime, Span, Variable
from dfmlp.support.recursion import MAX_SUBPROBLEMS, recurse
from dfmlp.support.watch import Watch, stack_share

Run: TypeAlias = tuple[int, int, Function]
"""A first value, a last value, and the cofactor that they and all between them share."""
_Pair: TypeAlias = tuple[Products, Products]

MAX_NODES = 1 << 24  # per diagram; reserved up front, but resident only when used
MAX_LEVELS = 400_000  # what the stack of `Watch.run` holds with room to spare
_CACHE_ENTRIES = 1 << 20
_MOST_CACHE_ENTRIES = 1 << 23


def _blocks(widths: Iterable[int], watch: Watch) -> tuple[list[int], list[int]]:
    """Give each variable adjacent levels: each one's first level, and each level's variable."""
    starts = [0, *accumulate(widths)]
    most = int(MAX_LEVELS * stack_share())
    if starts[-1] > most:
        raise watch.limit_error(f"the diagram needs over {most:,} levels")
    owners = [v for v in range(len(starts) - 1) for _ in range(starts[v], starts[v + 1])]
    return starts, owners


def capacity(watch: Watch, nodes: int | None = None) -> int:
    """Scale a number of nodes from the default memory limit to the watch's."""
    # oxidd aborts unless there is room for a node on each level, and counts nodes in 31 bits.
    return min(max(watch.scaled(nodes or MAX_NODES), 2 * MAX_LEVELS), (1 << 31) - 8)


def _cache_entries(levels: int) -> int:
    # Clearing a full-sized cache would take longer than solving a small model.
    return min(_CACHE_ENTRIES, 1 << (10 + levels // 4)) if levels < 64 else _CACHE_ENTRIES


class Functions:
    """Boolean functions of the variables, in a binary decision diagram.

    A value is coded in binary, highest bit first, so any span takes few nodes. Spare codes all
    mean the last value, which keeps the diagram canonical. `room` is the most nodes to hold; by
    default, what the memory limit allows.
    """

    def __init__(
        self, variables: Sequence[Variable], watch: Watch, room: int | None = None
    ) -> None:
        self.variables = variables
        self._starts, self._owners = _blocks(((v.size - 1).bit_length() for v in variables), watch)
        # One operation can take exponential time if the cache is far smaller than the diagram.
        levels = len(self._owners)
        cache = min(2 * room, _MOST_CACHE_ENTRIES) if room else _cache_entries(levels)
        self._manager = new_manager(FunctionManager, levels, room or capacity(watch), cache, watch)
        self.false, self.true = self._manager.false(), self._manager.true()

    @property
    def has_filled(self) -> bool:
        """Whether the diagram has been full, so that dead nodes had to be collected."""
        return self._manager.gc_count() > 0

    @property
    def nodes_held(self) -> int:
        """The number of nodes that the diagram holds now, dead ones included."""
        return self._manager.num_inner_nodes()

    def within(self, span: Span) -> Function:
        """The function that is true on a span."""
        function = self._at_least(span.variable, span.first)
        if span.last + 1 < self.variables[span.variable].size:
            function &= ~self._at_least(span.variable, span.last + 1)
        return function

    def _at_least(self, variable: int, value: int) -> Function:
        function = self.true
        for level in reversed(range(self._starts[variable], self._starts[variable + 1])):
            bit = self._manager.var(level)
            function = bit & function if value & 1 else bit | function
            value >>= 1
        return function

    def all_of(self, factors: Iterable[Function]) -> Function:
        """The conjunction."""
        product = self.true
        for factor in _lowest_first(factors):
            product &= factor
        return product

    def any_of(self, terms: Iterable[Function]) -> Function:
        """The disjunction."""
        total = self.false
        for term in _lowest_first(terms):
            total |= term
        return total

    def exists(self, function: Function, variables: Iterable[int]) -> Function:
        """The function that is true where some values of these variables make this one true."""
        levels = (k for v in variables for k in range(self._starts[v], self._starts[v + 1]))
        return function.exists(self.all_of(map(self._manager.var, levels)))

    def support(self, functions: Iterable[Function]) -> set[int]:
        """The variables that any of some functions depends on."""
        variables = set()
        seen = set(functions)
        pending = list(seen)
        while pending:
            function = pending.pop()
            if (level := function.node_var()) is not None:
                variables.add(self._owners[level])
                fresh = set(function.cofactors() or ()) - seen
                seen |= fresh
                pending += fresh
        return variables

    def split(self, function: Function) -> tuple[int, list[Run]] | None:
        """The top variable, and its runs of values that share a cofactor; None for a constant."""
        top = function.node_var()
        if top is None:
            return None
        variable = self._owners[top]
        end, last_value = self._starts[variable + 1], self.variables[variable].size - 1
        if last_value == 1 and (both := function.cofactors()):
            return variable, [(0, 0, both[1]), (1, 1, both[0])]
        runs: list[Run] = []
        pending = [(function, self._starts[variable], 0)]
        while pending:
            part, level, first = pending.pop()
            if first > last_value:
                break
            tested = part.node_var()
            if tested is not None and tested < end:
                high, low = (part.cofactors() if tested == level else None) or (part, part)
                pending.append((high, level + 1, first + (1 << (end - level - 1))))
                pending.append((low, level + 1, first))
                continue
            last = min(first + (1 << (end - level)) - 1, last_value)
            if runs and runs[-1][2] == part:
                first = runs.pop()[0]
            runs.append((first, last, part))
        return variable, runs

    def cofactors(self, function: Function) -> tuple[int, list[Function]]:
        """The top variable of a function that is not constant, and the cofactor of each value."""
        variable = self._owners[function.node_var() or 0]
        if self.variables[variable].size == 2 and (both := function.cofactors()):
            return variable, [both[1], both[0]]
        _, runs = self.split(function) or (variable, [])
        return variable, [
            cofactor for first, last, cofactor in runs for _ in range(first, last + 1)
        ]


def _lowest_first(functions: Iterable[Function]) -> list[Function]:
    # Adding to the top of a diagram is cheap; adding to the bottom copies all of it.
    return sorted(functions, key=lambda function: function.node_var() or 0, reverse=True)


class ProductSets:
    """Sets of products, in a zero-suppressed diagram with a level for each literal.

    A choice has a level for each value. A failure time has one for each lower bound, and under
    them one for each upper bound: a level for each interval would be quadratic in the horizon.
    Later values stand higher, so adding spans in ascending order only touches the top.
    """

    def __init__(self, variables: Sequence[Variable], watch: Watch) -> None:
        self._variables = variables
        self._watch = watch
        self._starts, self._owners = _blocks(
            (2 * v.steps if isinstance(v, FailureTime) else v.size for v in variables), watch
        )
        levels = len(self._owners)
        self._manager = new_manager(
            ProductManager, levels, capacity(watch), _cache_entries(levels), watch
        )
        self.empty, self.unit = self._manager.empty(), self._manager.base()
        self._remainders: dict[_Pair, Products] = {}

    def confine(self, span: Span, products: Products) -> Products:
        """Add a span to each product. The products must speak only of later variables."""
        variable, end = self._variables[span.variable], self._starts[span.variable + 1]
        if not isinstance(variable, FailureTime):
            return self._add_literal(end - 1 - span.first, products)
        if span.last < variable.steps:
            products = self._add_literal(end - 1 - span.last, products)
        if span.first > 0:
            products = self._add_literal(end - variable.steps - span.first, products)
        return products

    def unabsorbed(self, products: Products, others: Products) -> Products:
        """The products that contain none of the `others`. Each of the two sets must be minimal."""
        if len(self._remainders) > MAX_SUBPROBLEMS * 3 // 4:
            self._remainders.clear()
        left = self._trimmed(products - others, others)
        if isinstance(left, tuple):
            return recurse(self._unabsorbed, left, self._watch, self._remainders)
        return left

    def _trimmed(self, products: Products, others: Products) -> Products | _Pair:
        """The result of `unabsorbed` if it is trivial; or else the pair, less needless `others`."""
        level = products.node_var()
        if level is None:
            return self.empty if others == self.unit else products
        while (other_level := others.node_var()) is not None and other_level < level:
            others = others.cofactor_false() or others
        if other_level is None or products == others:
            return products if others == self.empty else self.empty
        return products, others

    def _unabsorbed(self, pair: _Pair) -> Generator[_Pair, Products, Products]:
        products, others = pair
        level, (within, without) = products.node_var() or 0, products.cofactors() or pair
        if others.node_var() == level:
            longer, others = others.cofactors() or pair
            left = self._trimmed(within, longer)
            within = (yield left) if isinstance(left, tuple) else left
        left = self._trimmed(within, others)
        within = (yield left) if isinstance(left, tuple) else left
        left = self._trimmed(without, others)
        without = (yield left) if isinstance(left, tuple) else left
        return self._manager.singleton(level).make_node(within, without)

    def _add_literal(self, level: int, products: Products) -> Products:
        return self._manager.singleton(level).make_node(products, self.empty)

    def _span_at(self, level: int) -> Span:
        index = self._owners[level]
        variable, height = self._variables[index], self._starts[index + 1] - 1 - level
        if not isinstance(variable, FailureTime):
            return Span(index, height, height)
        if height < variable.steps:
            return Span(index, 0, height)
        return Span(index, height + 1 - variable.steps, variable.steps)

    def export(self, products: Products) -> Family:
        """Copy a set out, so that a result does not keep the managers' memory and threads."""
        builder = FamilyBuilder(self._variables)

        def node_of(part: Products) -> Generator[Products, int, int]:
            level, cofactors = part.node_var(), part.cofactors()
            if level is None or cofactors is None:
                return UNIT if part == self.unit else EMPTY
            span, (within, without) = self._span_at(level), cofactors
            node = yield without
            # The two bounds of an interval become one span, because they are not independent.
            while (below := within.node_var()) is not None and self._owners[below] == span.variable:
                bounded, within = within.subset1(below), within.subset0(below)
                interval = span._replace(last=self._span_at(below).last)
                node = builder.node(interval, (yield bounded), node)
            return builder.node(span, (yield within), node)

        return builder.family(recurse(node_of, products, self._watch))

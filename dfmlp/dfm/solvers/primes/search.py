"""Finds a model's prime implicants: all of them, or those that a cutoff and an order keep.

The steps are these. `top_diagram.py` builds "the top event holds, or a constraint is broken".
`core/implicants/prime_recursion.py` finds its maximal boxes, within the bound of `bounds.py` if
there is one. `blocks.py` makes them prime under the constraints, and adds the common causes.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from dfmlp.core.diagrams.decision_diagrams import capacity
from dfmlp.core.diagrams.family import EMPTY, UNIT, Family, FamilyBuilder, Product
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.family_algebra import FamilyAlgebra
from dfmlp.core.implicants.prime_recursion import TooMuchWorkError
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.implicants.truncation import truncated, within_bound
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.solvers.common_causes import Box, as_box, spans_in
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.primes.blocks import BlockResolver
from dfmlp.dfm.solvers.primes.bounds import (
    cutoff_bound,
    hides_longer_covers,
    order_bound,
    with_blocks,
)
from dfmlp.dfm.solvers.primes.events import ImplicantEvents
from dfmlp.dfm.solvers.primes.top_diagram import TopDiagram, smallest_diagram
from dfmlp.dfm.solvers.primes.variable_orders import VariableOrders
from dfmlp.dfm.solvers.unrolled_model import UnrolledModel

T = TypeVar("T")

_NODES_A_SUBPROBLEM = 50  # a subproblem takes about as long as making this many nodes
_FIRST_ALLOWANCE = 1000  # subproblems; less is not worth a diagram of its own
_CHEAP_SUBPROBLEMS = 50_000  # within these, all the primes are found, so that they can be counted
_CHEAP_BOXES = 1000  # and if there are blocks to resolve, within so many maximal boxes
_GUIDED_SHARE = 0.0005


class Kept(NamedTuple):
    """The primes that a cutoff and an order keep, and the number of all if that is known."""

    primes: Family
    total: int | None


class PrimeFinder:
    """Finds one model's prime implicants. It builds each diagram when that is first needed."""

    def __init__(self, unrolled: UnrolledModel, conditions: Sequence[Condition]) -> None:
        self._unrolled, self._conditions, self._watch = unrolled, conditions, unrolled.watch
        self._orders = VariableOrders(unrolled.leaves)
        self._chosen: TopDiagram | None = None
        self._allowance = math.inf  # subproblems, while the chosen diagram is on trial

    @cached_property
    def events(self) -> ImplicantEvents:
        """Implicants as events, in the order of variables that the search has used."""
        diagram = self._on_best_diagram(lambda diagram, _: diagram)
        return ImplicantEvents(self._unrolled, self._conditions, diagram)

    @cached_property
    def maximal_boxes(self) -> Family:
        """The widest products that cause the top event or break a constraint."""
        return self._on_best_diagram(lambda d, most: d.coins.primes(d.target, most=most))

    @property
    def diagram_work(self) -> float:
        """The work that the diagram's nodes have taken so far, in subproblems."""
        return self._chosen.coins.functions.nodes_held / _NODES_A_SUBPROBLEM if self._chosen else 0

    @property
    def diagram_size(self) -> int:
        """The number of nodes of the top event's diagram."""
        return self._on_best_diagram(lambda diagram, _: diagram.top.node_count())

    def primes(self, common_causes: bool = True) -> Family:
        """Return all the prime implicants, with their probabilities given the conditions."""
        return self._resolved(self.maximal_boxes, common_causes)

    def kept(self, cutoff: float | None, max_order: int | None, common_causes: bool) -> Kept:
        """Return the primes of at least a probability, and of at most a number of literals."""
        search = partial(self._boxes_within, cutoff, max_order)
        boxes, is_whole, bounds = self._on_best_diagram(search)
        if is_whole and (boxes.count <= _CHEAP_BOXES or not self._diagram.blocks):
            primes = self._resolved(boxes, common_causes)
            return Kept(truncated(primes, cutoff, max_order, self._watch), primes.count)
        primes = self._resolved(boxes, common_causes, bounds)
        primes = truncated(primes, cutoff, max_order, self._watch)
        return Kept(primes if max_order is None else self._without_covered(primes), None)

    def _on_best_diagram(self, search: Callable[[TopDiagram, float], T]) -> T:
        """Return `search(diagram, most subproblems)`, on the diagram in its cheaper layout.

        A failure time is either one variable, or a Boolean variable (a coin) for each step. Coins
        speed up the search only if failures are read at many times, and their diagram takes
        quadratic time to build. So the layout without coins is tried first, for about that long.
        """
        orders = self._orders
        build = partial(smallest_diagram, self._unrolled, self._conditions)
        if self._chosen is None:
            nodes = orders.failures_read_often * self._unrolled.model.start**2 / 2
            coins = 0 < nodes < capacity(self._watch) / 4
            if coins and nodes / _NODES_A_SUBPROBLEM > _FIRST_ALLOWANCE:
                with suppress(MemoryError):
                    self._chosen = build(orders.candidates(coins=False), insist=False)
                    self._allowance = nodes / _NODES_A_SUBPROBLEM
            self._chosen = self._chosen or build(orders.candidates(coins))
        if self._allowance < math.inf:
            with suppress(TooMuchWorkError, MemoryError):
                return search(self._chosen, self._allowance)
            vars(self).pop("events", None)
            self._chosen, self._allowance = build(orders.candidates(coins=True)), math.inf
        return search(self._chosen, math.inf)

    @property
    def _diagram(self) -> TopDiagram:
        assert self._chosen is not None
        return self._chosen

    def _boxes_within(
        self, cutoff: float | None, max_order: int | None, diagram: TopDiagram, most: float
    ) -> tuple[Family, bool, dict[str, CostBound]]:
        """Return the maximal boxes that the bounds admit, whether those are all, and the bounds."""
        unrolled, coins, target = self._unrolled, diagram.coins, diagram.target
        bounds = {}
        if cutoff:
            bounds["cutoff"] = cutoff_bound(unrolled, diagram, cutoff, lambda: self.events)
        if max_order is not None:
            bounds["order"] = order_bound(unrolled.leaves, diagram, max_order)
        size, steps = target.node_count(), -unrolled.model.start
        if size * steps < 2 * _CHEAP_SUBPROBLEMS:
            with suppress(TooMuchWorkError):
                return coins.primes(target, most=min(most, _CHEAP_SUBPROBLEMS)), True, bounds
        if guided := _guided_searches(unrolled, diagram, list(bounds.values())):
            # A guided search's time grows with the primes that it keeps, and that of finding all
            # with the horizon. Either may win, so it gets half the time that finding all takes.
            with suppress(TooMuchWorkError):
                return _first_to_end(guided, size * steps**3 * _GUIDED_SHARE), False, bounds
            # In a narrow diagram, a bound splits more subproblems than it saves.
            return coins.primes(target, most=most), True, bounds
        searches = [partial(coins.primes, target, bound) for bound in bounds.values()]
        return _first_to_end(searches, most), False, bounds

    def _resolvers(self) -> list[BlockResolver]:
        diagram = self._diagram
        return [
            BlockResolver(self._unrolled, diagram, block, lambda: self.events)
            for block in diagram.blocks
        ]

    def _resolved(
        self, boxes: Family, common_causes: bool, bounds: dict[str, CostBound] | None = None
    ) -> Family:
        """Return the primes among some maximal boxes, dropping on the way what is past a bound."""
        if not self._diagram.blocks:
            return boxes
        order = list(dict.fromkeys(variable for variable, _ in self._diagram.coins.order))
        algebra = FamilyAlgebra(boxes.variables, order, self._watch)

        def affordable(family: Family) -> int:
            for kind, bound in (bounds or {}).items():
                extended = with_blocks(bound, algebra.variables, kind == "order")
                family = within_bound(family, extended, self._watch)
            return algebra.load(family)

        root = affordable(boxes)
        for index, resolver in enumerate(sorted(self._resolvers(), key=lambda each: each.is_free)):
            # Under constraints a box past the bound may cover one within it, so prune after those.
            if bounds and index and resolver.is_free:
                root = affordable(algebra.export(root))
            root = resolver.resolve(algebra, root, common_causes)
        return algebra.export(root)

    def _without_covered(self, primes: Family) -> Family:
        """Drop the implicants that imply a longer one, which a search by order has not met."""
        leaves = self._unrolled.leaves
        pairs = zip(self._resolvers(), self._diagram.blocks, strict=True)
        doubtful = [r for r, block in pairs if hides_longer_covers(leaves, block, r.is_free)]
        if not doubtful:
            return primes
        builder, root = FamilyBuilder(primes.variables), EMPTY
        for product, _ in ranked(primes):
            spans = spans_in(box_of(primes, product))
            if not any(resolver.can_widen(spans) for resolver in doubtful):
                if not product:
                    return primes
                rest = UNIT
                for span in product[:0:-1]:
                    rest = builder.node(span, rest, EMPTY)
                root = builder.node(product[0], rest, root)
        return builder.family(root)


_FINDERS: WeakKeyDictionary[ConditionedModel, PrimeFinder] = WeakKeyDictionary()


def finder_of(conditioned: ConditionedModel) -> PrimeFinder:
    """Return the PrimeFinder of a conditioned model. It is kept for as long as the model is."""
    if conditioned not in _FINDERS:
        _FINDERS[conditioned] = PrimeFinder(conditioned.unrolled, conditioned.conditions)
    return _FINDERS[conditioned]


def box_of(family: Family, product: Product) -> Box:
    """Return a prime implicant with its blocks taken apart again."""
    return as_box(part for span in product for part in family.parts(span))


def _guided_searches(
    unrolled: UnrolledModel, diagram: TopDiagram, bounds: Sequence[CostBound]
) -> list[Callable[[float], Family]]:
    """Return a search of `best_first_primes.py` for each bound.

    There is none if the diagram is wide, if a failure time is not split into coins, or without
    numpy.
    """
    keys = unrolled.leaves.keys
    if any(step is None and keys[variable][1] is None for variable, step in diagram.coins.order):
        return []
    try:
        from dfmlp.core.implicants.best_first_primes import guided_primes  # numpy is slow to import
        from dfmlp.core.implicants.suffix_tables import is_narrow
    except ImportError:
        return []
    if not is_narrow(diagram.coins, diagram.target, unrolled.watch):
        return []
    search = partial(guided_primes, diagram.coins, diagram.target)
    return [partial(search, bound, unrolled.watch) for bound in bounds]


def _first_to_end(searches: Sequence[Callable[[float], Family]], most: float) -> Family:
    """Return the result of the first search to finish, under a limit that grows up to `most`."""
    allowance = _FIRST_ALLOWANCE if len(searches) > 1 else most
    while True:
        for search in searches:
            with suppress(TooMuchWorkError):
                return search(min(allowance, most))
        if allowance >= most:
            raise TooMuchWorkError
        allowance *= 4

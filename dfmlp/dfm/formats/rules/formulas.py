"""Lowers a top formula to literals, on the model's own nodes where it can, and else on helpers.

`ever` and `always` become a latch, and `lasting` a counter, or a shift register if it is short: the
monitors of temporal logic over the past. They do not depend on the start.
"""

from collections.abc import Callable, Iterator, Mapping

from dfmlp.dfm.formats.rules.lowering import Lowering
from dfmlp.dfm.formats.rules.terms import (
    TEMPORAL,
    Apply,
    Term,
    apply,
    delayed,
    reads,
    rewritten,
    substituted,
    subterms,
    truth,
)
from dfmlp.dfm.formats.state_values import BOOLEANS
from dfmlp.dfm.model.conditions import Claim
from dfmlp.dfm.model.model import is_derived
from dfmlp.dfm.model.nodes import FailureNode, Input, Node, TableNode
from dfmlp.support.inputs.expressions import TooLargeError
from dfmlp.support.inputs.values import MAX_STATES

MAX_NESTED = 4  # uses of ever and always inside another; each doubles the latches
_MOST_UNROLLED = 12  # steps of a `lasting` that is written as plain literals
_MOST_SHIFTED = 4  # steps of a `lasting` that has a helper for each


def nested_in(term: Term) -> list[Term]:
    """Return each `ever` and `always` that stands inside another, or inside a `lasting`."""
    inner = (x for p in subterms(term) if _is(p, *TEMPORAL) for x in list(subterms(p))[1:])
    return list(dict.fromkeys(part for part in inner if _is(part, "ever", "always")))


def _is(term: Term, *operators: str) -> bool:
    """Whether a term applies one of these operators."""
    return isinstance(term, Apply) and term.operator in operators


class FormulaLowering:
    """Lowers the formulas of one model. Those that have a part in common share its helpers."""

    def __init__(self, lowering: Lowering, nodes: Mapping[str, Node], signals: str) -> None:
        self._lowering = lowering
        self._nodes = nodes
        self._signals = signals
        self._monitors: dict[Term, Term] = {}
        self._owner = ""

    def claims(self, term: Term) -> list[Claim] | None:
        """Return claims on the model's nodes that together mean the formula, if there are such."""
        claims = [self._claim(part) for part in _conjuncts(truth(term))]
        return list(filter(None, claims)) if all(claims) else None

    def literal(self, term: Term, owner: str) -> Claim:
        """Return one claim of one state that means the formula. It may be on a helper."""
        self._owner = owner
        if len(nested_in(term)) > MAX_NESTED:
            raise TooLargeError(f"it has over {MAX_NESTED} uses of ever or always inside others")
        plain = self._without_time(truth(term))
        read = reads(plain)
        if (claim := self._claim(plain)) and len(claim.states) == 1:
            return claim
        # Read as early as it can be, the helper needs less memory of its inputs.
        lag = min((column.lag for column in read), default=0)
        helper = self._lowering.reserve(owner, BOOLEANS)
        derived = all(column.lag == lag for column in read)
        self._lowering.add(self._lowering.node(delayed(plain, -lag), helper, owner, derived))
        return Claim(helper.node, -lag, ("true",))

    def literals(self, term: Term, owner: str) -> list[Claim]:
        """Return claims of one state each that together mean the formula."""
        return [self.literal(part, owner) for part in _conjuncts(truth(term))]

    def unknown_at_start(self, term: Term) -> list[str]:
        """Return the table nodes without `initial` that `ever` or `always` reads at the start."""
        over_time = (x for x in subterms(term) if isinstance(x, Apply) and _is(x, "ever", "always"))
        names = dict.fromkeys(name for x in over_time if x.operands[1] == 0 for name, _ in reads(x))
        return [
            name
            for name in names
            if isinstance(node := self._nodes.get(name), TableNode)
            and node.initial is None
            and not is_derived(self._signals, node)
        ]

    def _claim(self, term: Term) -> Claim | None:
        """Return the states for which a term holds, if it reads just one node at one time."""
        if len(read := reads(term)) != 1 or any(_is(part, *TEMPORAL) for part in subterms(term)):
            return None
        node, lag = read[0]
        values = self._lowering.values(node)
        self._lowering.charge(len(values) * sum(1 for _ in subterms(term)))
        results = [substituted(term, read[0], value) for value in values]
        if 1 not in results or not set(results) <= {0, 1}:
            return None
        states = self._lowering.states(node)
        return Claim(node, -lag, tuple(s for s, r in zip(states, results, strict=True) if r))

    def _without_time(self, term: Term) -> Term:
        """Return a term with each `ever`, `always` and `lasting` replaced by its monitor."""
        return rewritten(term, lambda part: self._monitor(part) if _is(part, *TEMPORAL) else None)

    def _monitor(self, term: Term) -> Term:
        if term not in self._monitors:
            self._monitors[term] = self._new_monitor(term)
        return self._monitors[term]

    def _new_monitor(self, term: Term) -> Term:
        assert isinstance(term, Apply)
        if nested := nested_in(term):
            # An inner `ever` speaks of the whole mission, so both its outcomes are followed.
            cases = [self._without_time(substituted(term, nested[0], v)) for v in (1, 0)]
            return apply("if", self._monitor(nested[0]), *cases)
        condition, reach, *length = term.operands
        assert isinstance(reach, int)
        if term.operator == "lasting":
            assert isinstance(length[0], int)
            counted = self._counted(condition, reach)
            if length[0] <= _MOST_SHIFTED and reads(counted):
                return self._shift_register(counted, length[0], reach)
            return apply("==", self._counter(counted, length[0], reach), length[0])
        counted = self._counted(
            condition if term.operator == "ever" else apply("not", condition), reach
        )
        seen = self._memory(BOOLEANS, lambda before: apply("or", before, counted), reach)
        return seen if term.operator == "ever" else apply("not", seen)

    def _counted(self, condition: Term, reach: int) -> Term:
        """Return a condition that is false while it would read a step before the start."""

        def too_early(part: Term) -> Term | None:
            if not (isinstance(part, Apply) and part.operator == "lasting"):
                return None
            _, inner, length = part.operands
            return 0 if apply("+", inner, length, -1) == reach else part

        plain = self._without_time(condition)
        # At the start itself, a monitor with any reach has its initial value.
        if reach <= 1 or rewritten(condition, too_early) == 0:
            return plain
        if reach >= MAX_STATES:
            raise TooLargeError(f"inside ever, always or lasting, it reads {reach:,} steps back")
        return apply("and", self._monitor(Apply("lasting", (1, 1, reach))), plain)

    def _shift_register(self, condition: Term, length: int, reach: int) -> Term:
        """Return a helper that says whether a condition has held for `length` steps.

        A counter reads its own past, which makes a solver unroll the whole mission. This does not.
        """
        lowering, owner = self._lowering, self._owner
        held = now = self._memory(BOOLEANS, lambda _: truth(condition), reach)
        for _ in range(length - 1):
            longer, own = apply("and", now, delayed(held, 1)), lowering.reserve(owner, BOOLEANS)
            held = lowering.add(lowering.node(longer, own, owner, False))
        return held

    def _counter(self, condition: Term, most: int, reach: int) -> Term:
        def count(before: Term) -> Term:
            return apply("if", condition, apply("min", apply("+", before, 1), most), 0)

        return self._memory(tuple(map(str, range(most + 1))), count, reach)

    def _memory(self, states: tuple[str, ...], update: Callable[[Term], Term], reach: int) -> Term:
        """Return a helper that begins as 0, and is updated at each step that counts."""
        lowering, owner = self._lowering, self._owner
        own = lowering.reserve(owner, states)
        first = 0 if reach else rewritten(update(0), self._at_start)
        if isinstance(first, int):
            node = lowering.node(update(Input(own.node, 1)), own, owner, False)
            return lowering.add(node, states[first])
        # The start counts, and is open. So the helper is derived, from one that holds its past.
        past = lowering.reserve(owner, states)
        before = lowering.add(lowering.node(Input(own.node, 1), past, owner, False))
        return lowering.add(lowering.node(update(before), own, owner, True))

    def _at_start(self, term: Term) -> Term | None:
        """Return the value of a node that has a constant state at the start."""
        if not isinstance(term, Input):
            return None
        node = self._nodes.get(term.node) or self._lowering.helpers.get(term.node)
        state = node.states[0] if isinstance(node, FailureNode) else getattr(node, "initial", None)
        follows_table = isinstance(node, TableNode) and is_derived(self._signals, node)
        if node is None or follows_table or not isinstance(state, str):
            return None
        return self._lowering.values(node.name)[node.states.index(state)]


def _conjuncts(term: Term, negated: bool = False) -> Iterator[Term]:
    """Yield tests that together mean a term, or its negation."""
    if isinstance(term, Apply) and term.operator == "not":
        yield from _conjuncts(truth(term.operands[0]), not negated)
    elif isinstance(term, Apply) and term.operator == ("or" if negated else "and"):
        for part in term.operands:
            yield from _conjuncts(part, negated)
    elif not negated and (unrolled := _unrolled(term)):
        yield from unrolled
    else:
        yield apply("not", term) if negated else term


def _unrolled(term: Term) -> list[Term]:
    """Return a short `lasting` as a test for each step, if each reads one node."""
    if not (isinstance(term, Apply) and term.operator == "lasting"):
        return []
    condition, _, length = term.operands
    assert isinstance(length, int)
    if length > _MOST_UNROLLED or any(_is(part, *TEMPORAL) for part in subterms(condition)):
        return []
    tests = list(_conjuncts(condition))
    if any(len(reads(test)) != 1 for test in tests):
        return []
    return [delayed(test, lag) for lag in reversed(range(length)) for test in tests]

"""Reads the rules and formulas of one model, and records their mistakes with their lines."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from dfmlp.dfm.formats.rules.binding import Binder
from dfmlp.dfm.formats.rules.formulas import FormulaLowering, nested_in
from dfmlp.dfm.formats.rules.lowering import Lowering
from dfmlp.dfm.formats.rules.terms import Term, reads
from dfmlp.dfm.formats.rules.vocabulary import Vocabulary
from dfmlp.dfm.formats.sets import Indices
from dfmlp.dfm.model.conditions import Claim
from dfmlp.dfm.model.nodes import Node, TableNode
from dfmlp.support.inputs.expressions import ExpressionError, TooLargeError
from dfmlp.support.inputs.places import Place, printable
from dfmlp.support.inputs.values import Domain


class Formula(NamedTuple):
    """A compiled formula: the `claims` that together mean it. It reads `reach` steps back from 0.

    `is_nested` says that an `ever` or `always` stands inside another, or inside a `lasting`.
    `unknown_at_start` has the nodes that one of them reads at the start, and that lack `initial`.
    """

    claims: list[Claim]
    reach: int
    is_nested: bool
    unknown_at_start: list[str]


class Compiler:
    """Turns text into table nodes and claims. `helpers` gathers the further nodes that they need.

    `nodes` need not be complete until a formula is read. Past a limit, it raises LimitError.
    """

    def __init__(
        self,
        domains: Mapping[str, Domain | None],
        nodes: Mapping[str, Node],
        sets: Mapping[str, tuple[str, ...]],
        tops: Mapping[str, str],
        initial_signals: str,
    ) -> None:
        self._vocabulary = Vocabulary(domains, sets, tops)
        self._lowering = Lowering(domains)
        self._formulas = FormulaLowering(self._lowering, nodes, initial_signals)
        self._signals = initial_signals
        self.helpers = self._lowering.helpers

    def rule(self, text: str, domain: Domain, indices: Indices, place: Place) -> TableNode | None:
        """Return the table of a node's rule; or None, with the mistakes recorded."""
        what = f"the rule of {domain.node}"
        with _reporting(what, place):
            if bound := self._bind(text, indices, domain, what, place):
                term, _ = bound
                derived = self._signals == "derived" and not any(lag for _, lag in reads(term))
                return self._lowering.node(term, domain, domain.node, derived)
        return None

    def formula(
        self, text: str, owner: str, what: str, place: Place, *, is_given: bool = False
    ) -> Formula | None:
        """Return what a formula becomes; or None, with the mistakes recorded.

        A top event's claims have one state each. Those of a `given` may have several, but if it
        needs a helper, it is a single claim. Helpers are named after `owner`.
        """
        with _reporting(what, place):
            if bound := self._bind(text, {}, None, what, place):
                (term, reach), formulas = bound, self._formulas
                if is_given:
                    claims = formulas.claims(term) or [formulas.literal(term, owner)]
                else:
                    claims = formulas.literals(term, owner)
                return Formula(
                    claims, reach, bool(nested_in(term)), formulas.unknown_at_start(term)
                )
        return None

    def _bind(
        self, text: str, indices: Indices, result: Domain | None, what: str, place: Place
    ) -> tuple[Term, int] | None:
        self._lowering.begin_rule()
        binder = Binder(self._vocabulary, text, is_formula=result is None)
        term = binder.term(self._vocabulary.parsed(text), indices, result)
        self._lowering.charge(binder.size)
        for mistake in binder.mistakes.values():
            _record(mistake, what, place)
        return (term, binder.reach) if binder.is_whole else None


@contextmanager
def _reporting(what: str, place: Place) -> Iterator[None]:
    try:
        yield
    except (TooLargeError, RecursionError) as error:
        reason = error if isinstance(error, TooLargeError) else "it nests too deeply"
        message = f"{what} is too large: {reason}. Give parts of it nodes of their own."
        raise place.limit_error(printable(message)) from None
    except ExpressionError as error:
        _record(error, what, place)


def _record(error: ExpressionError, what: str, place: Place) -> None:
    message = str(error)
    (place / error.line).error(f"{what}: {message}{'' if message[-1] in '.?' else '.'}")

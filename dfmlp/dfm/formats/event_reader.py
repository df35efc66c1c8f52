"""Reads a top event, `given` and `never`: literals, formulas, and the names of top events."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from dfmlp.dfm.formats.claims import ClaimReader
from dfmlp.dfm.formats.context import Context
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.written import TopFormula
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

if TYPE_CHECKING:
    from dfmlp.dfm.formats.rules.compiler import Formula

NESTED = (
    "An ever or always inside another looks at the whole mission, not only at the steps so far. "
    'For an order of events, add a node that remembers: rule = "seen(-1) or alarm".'
)
AT_START = (
    "The start counts in ever and always, and without `initial` these can then be in any state"
)


class EventReader:
    """Reads top events and conditions. It records each mistake, and returns what it could read.

    Without a `context`, which keeps their helper nodes, it takes no formulas. `formula` is how the
    last top event was written, unless it was just literals.
    """

    def __init__(
        self,
        start: int | None,
        domains: Mapping[str, Domain | None],
        context: Context | None = None,
    ) -> None:
        self.formula: TopFormula | None = None
        self._start = start
        self._claims = ClaimReader(start, domains)
        self._context = context
        self._tops = Names(context.tops if context else (), "top events")
        self._named: dict[str, Formula | None] = {}

    def named(self, name: str, place: Place) -> "Formula | None":
        """Return the compiled formula of a named top event. Its mistakes are recorded only once."""
        assert self._context is not None
        if name not in self._named:
            text, what = self._context.tops[name], f"the top event {name}"
            self._named[name] = self._context.compiler.formula(text, name, what, place)
        return self._named[name]

    def top(self, value: object, place: Place) -> tuple[Literal, ...]:
        """Return the literals of a top event."""
        if not (items := as_list(value)):
            place.error('`top` must list at least one literal, such as top = ["level(0)=low"]')
            return ()
        literals: list[Literal] = []
        texts: list[str] = []
        reach, is_plain = 0, True
        for index, item in enumerate(items):
            text, at = str(item).strip(), place / index
            if self._is_literal(item, may_be_a_set=False):
                own = self._literal(text, at)
                literals, texts = literals + own, texts + list(map(str, own))
            elif formula := self._formula(text, at, is_given=False):
                literals += [claim.literals[0] for claim in formula.claims]
                texts.append(self._tops.find(text) or text)
                reach, is_plain = max(reach, formula.reach), False
        top = tuple(dict.fromkeys(literals))
        self.formula = None if is_plain else TopFormula(tuple(texts), top, reach)
        return top

    def given(self, value: object, place: Place) -> list[Condition]:
        """Return a condition for each literal or formula that is known to hold."""
        if (items := as_list(value)) is None:
            place.error('`given` must list literals, such as given = ["level(-2)=low|high"]')
            return []
        conditions = []
        for index, item in enumerate(items):
            text, at = str(item).strip(), place / index
            if self._is_literal(item, may_be_a_set=True):
                if claim := self._claims.read(text, "the given list", at):
                    conditions.append(Condition((claim,), False, at.file, at.line))
            elif self._context and (formula := self._formula(text, at, is_given=True)):
                for claim in formula.claims:
                    written = (text, formula.reach) if claim.node in self._context.helpers else ()
                    conditions.append(Condition((claim,), False, at.file, at.line, *written))
        return conditions

    def never(self, value: object, place: Place) -> list[Condition]:
        """Return a condition for each list of literals that cannot hold together."""
        lists = value if isinstance(value, list | tuple) else [()]
        if not all(isinstance(items, list | tuple) and items for items in lists):
            place.error('`never` must hold lists of literals: never = [["a(t-1)=on", "b(t)=on"]]')
            return []
        conditions = []
        for index, items in enumerate(lists):
            at = place / index
            read = [
                self._claims.read(str(x), "the never list", at / i) for i, x in enumerate(items)
            ]
            conditions.append(Condition(tuple(filter(None, read)), True, at.file, at.line))
        return conditions

    def check_times(self, model: Model, place: Place) -> None:
        """Record each part of a model's top event and conditions that lies before the start."""
        if model.formula and model.formula.literals == model.top:
            self._check_reach(model.formula.reach, "the top event", place)
        for literal in model.top:
            if literal.node not in model.helpers:
                self._claims.check_time(literal.time, f"the top event's {literal}", place)
        for condition in model.conditions:
            at = place.elsewhere(condition.file, condition.line)
            self._check_reach(condition.reach, str(condition), at)
            for claim in condition.claims:
                if not claim.relative and not condition.formula:
                    self._claims.check_time(claim.time, str(condition), at)

    def _is_literal(self, item: object, may_be_a_set: bool) -> bool:
        if self._context is None or not isinstance(item, str):
            return True
        return item not in self._context.tops and self._claims.is_literal(item, may_be_a_set)

    def _literal(self, text: str, place: Place) -> list[Literal]:
        claim = self._claims.read(text, "the top event", place)
        if claim and (claim.relative or len(claim.states) > 1):
            place.error(
                f"the top event's {claim} must have one time and one state. For alternatives, "
                "write a formula, such as ever(level in ('low', 'high'))."
            )
        return claim.literals if claim else []

    def _formula(self, text: str, place: Place, *, is_given: bool) -> "Formula | None":
        assert self._context is not None
        name, what = self._tops.find(text), "the given" if is_given else "the top event"
        if name and not is_given:
            formula = self.named(name, place)
        else:
            shown = text if len(text) <= 60 else f"{text[:57]}..."
            formula = self._context.compiler.formula(
                self._context.tops[name] if name else text,
                "given" if is_given else "top",
                f"{what} {shown!r}",
                replace(place, lines={}),
                is_given=is_given,
            )
        if formula:
            self._check_reach(formula.reach, f"{what} {name or text}", place)
            place.notes.extend([NESTED] * formula.is_nested)
            if names := formula.unknown_at_start:
                place.notes.append(
                    f"{AT_START}: {', '.join(names[:5])}{', ...' * (len(names) > 5)}. "
                    'Give each an `initial`, or add to [analysis]: initial_signals = "derived".'
                )
        return formula

    def _check_reach(self, reach: int, what: str, place: Place) -> None:
        if self._start is not None and -reach < self._start:
            place.error(
                f"{what} reads a step before the start, {self._start}. "
                f"Start at {-reach} or earlier."
            )


def as_list(value: object) -> Sequence[object] | None:
    """Return one literal or formula, or several, as a list; None for anything else."""
    if isinstance(value, str | Literal):
        return [value]
    return value if isinstance(value, list | tuple) else None

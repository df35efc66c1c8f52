"""Reads what is to be analysed: the top event, `given` and `never`; and changes it in a model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from dfmlp.dfm.formats.claims import ClaimReader
from dfmlp.dfm.formats.context import Context
from dfmlp.dfm.formats.mission import read_horizon, read_mission, read_start
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.helpers import with_helpers
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import MAX_STEPS
from dfmlp.dfm.model.written import TopFormula
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

if TYPE_CHECKING:
    from dfmlp.dfm.formats.rules.compiler import Formula

__all__ = [
    "MAX_STEPS",
    "EventReader",
    "Literals",
    "Overrides",
    "read_start",
    "start_of",
    "with_event",
    "with_tops",
]

Literals = str | Literal | Sequence[str | Literal]
"""Literals, formulas or names of top events, all of which hold."""

_NESTED = (
    "An ever or always inside another looks at the whole mission, not only at the steps so far. "
    'For an order of events, add a node that remembers: rule = "seen(-1) or alarm".'
)
_AT_START = (
    "The start counts in ever and always, and without `initial` these can then be in any state"
)


class Overrides(NamedTuple):
    """What a caller asks for in place of what the model says. None keeps the model's own."""

    start: int | None = None
    top: Literals | None = None
    mission: str | None = None


def with_event(
    model: Model,
    start: int | None,
    top: Literals | None,
    given: Literals | None = None,
    mission: str | None = None,
) -> Model:
    """Return the model with another start or top event, unless None, and with more conditions."""
    if start is None and top is None and mission is None and not given:
        return model
    place, stays = Place(), start is None and mission is None
    first = model.start if stays else read_horizon(start, mission, model.step, place)
    if top is not None:
        kept = [item.node for item in _as_list(top) or () if isinstance(item, Literal)]
        model = _without_top(model, kept)
    context = _context(model)
    reader = EventReader(first, context.domains, context)
    reader.check_times(model, place)
    if top is not None:
        model = replace(model, top=reader.top(top, place), formula=reader.formula)
    conditions = (*model.conditions, *reader.given(given or (), place))
    place.raise_problems()
    assert first is not None
    notes = tuple(dict.fromkeys([*model.notes, *place.notes]))
    changed = replace(model, start=first, conditions=conditions, notes=notes)
    return with_helpers(changed, context.helpers) if context.helpers else changed


def with_tops(model: Model, tops: Sequence[str]) -> dict[str, Model]:
    """Return a model for each name or formula. They share their nodes, with the helpers of all."""
    place, model = Place(), _without_top(model)
    context = _context(model)
    reader = EventReader(model.start, context.domains, context)
    read = {text: (reader.top(text, place), reader.formula) for text in tops}
    place.raise_problems()
    wanted = [literal.node for literals, _ in read.values() for literal in literals]
    notes = tuple(dict.fromkeys([*model.notes, *place.notes]))
    shared = with_helpers(replace(model, notes=notes), context.helpers, wanted)
    return {text: replace(shared, top=top, formula=own) for text, (top, own) in read.items()}


def start_of(model: Model, mission: str) -> int:
    """Return the initial time of a mission such as "300 h". Raises InputError."""
    start = read_mission(mission, model.step, place := Place())
    place.raise_problems()
    assert start is not None
    return start


def _without_top(model: Model, wanted: Sequence[str] = ()) -> Model:
    notes = tuple(note for note in model.notes if not note.startswith((_NESTED, _AT_START)))
    return with_helpers(replace(model, top=(), formula=None, notes=notes), {}, wanted)


def _context(model: Model) -> Context:
    domains = {name: Domain(name, node.states) for name, node in model.nodes.items()}
    return Context(domains, model.sets, model.tops, model.initial_signals, dict(model.nodes))


class EventReader:
    """Reads events in the light of a model's start and nodes. It returns what it could read.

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
        """Return what one of the context's `tops` becomes. Its mistakes are recorded once."""
        assert self._context is not None
        if name not in self._named:
            text, what = self._context.tops[name], f"the top event {name}"
            self._named[name] = self._context.compiler.formula(text, name, what, place)
        return self._named[name]

    def top(self, value: object, place: Place) -> tuple[Literal, ...]:
        """Return the literals of a top event."""
        if not (items := _as_list(value)):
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
            elif formula := self._formula(text, "the top event", at):
                literals += [claim.literals[0] for claim in formula.claims]
                texts.append(self._tops.find(text) or text)
                reach, is_plain = max(reach, formula.reach), False
        top = tuple(dict.fromkeys(literals))
        self.formula = None if is_plain else TopFormula(tuple(texts), top, reach)
        return top

    def given(self, value: object, place: Place) -> list[Condition]:
        """Return a condition for each literal or formula that is known to hold."""
        if (items := _as_list(value)) is None:
            place.error('`given` must list literals, such as given = ["level(-2)=low|high"]')
            return []
        conditions = []
        for index, item in enumerate(items):
            text, at = str(item).strip(), place / index
            if self._is_literal(item, may_be_a_set=True):
                if claim := self._claims.read(text, "the given list", at):
                    conditions.append(Condition((claim,), False, at.file, at.line))
            elif self._context and (formula := self._formula(text, "the given", at)):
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

    def _formula(self, text: str, what: str, place: Place) -> "Formula | None":
        assert self._context is not None
        name, is_given = self._tops.find(text), what == "the given"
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
            place.notes.extend([_NESTED] * formula.is_nested)
            if names := formula.unknown_at_start:
                place.notes.append(
                    f"{_AT_START}: {', '.join(names[:5])}{', ...' * (len(names) > 5)}. "
                    'Give each an `initial`, or add to [analysis]: initial_signals = "derived".'
                )
        return formula

    def _check_reach(self, reach: int, what: str, place: Place) -> None:
        if self._start is not None and -reach < self._start:
            place.error(
                f"{what} reads a step before the start, {self._start}. "
                f"Start at {-reach} or earlier."
            )


def _as_list(value: object) -> Sequence[object] | None:
    if isinstance(value, str | Literal):
        return [value]
    return value if isinstance(value, list | tuple) else None

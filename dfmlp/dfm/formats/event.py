"""Reads what is to be analysed: the start time, the top event, `given` and `never`."""

import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

MAX_STEPS = 100_000

Literals = str | Literal | Sequence[str | Literal]

_TIME = re.compile(
    r"\(\s*(?:(?P<t>[tT])\s*(?=[-+)]))?(?P<sign>[-+]?)\s*(?P<steps>\d{0,12})\s*\)\s*="
)


def with_event(
    model: Model, start: int | None, top: Literals | None, given: Literals | None = None
) -> Model:
    """The model with another start or top event, where they are not None, and more conditions."""
    if start is None and top is None and not given:
        return model
    place = Place()
    first = model.start if start is None else read_start(start, place)
    domains = {name: Domain(name, node.states) for name, node in model.nodes.items()}
    reader = EventReader(first, domains)
    wanted = model.top if top is None else top
    literals = reader.top(wanted, place) if model.top or top is not None else ()
    for condition in model.conditions:
        for claim in condition.claims:
            at = place.elsewhere(condition.file, condition.line)
            reader.check_time(claim, str(condition), at)
    conditions = (*model.conditions, *reader.given(given or (), place))
    place.raise_problems()
    assert first is not None
    return replace(model, start=first, top=literals, conditions=conditions)


def read_start(value: object, place: Place) -> int | None:
    """The initial time."""
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        place.error(f"`start` must be a negative whole number such as -3, not {value!r}")
    elif (start := int(value)) >= 0:
        place.error(f"`start` must be negative, since time ends at 0. Try {-start or -1}.")
    elif start < -MAX_STEPS:
        place.error(f"`start` can go back {MAX_STEPS:,} steps at most")
    else:
        return start
    return None


class EventReader:
    """Reads literals in the light of a model's start and nodes. It returns what it could read."""

    def __init__(self, start: int | None, domains: Mapping[str, Domain | None]) -> None:
        self._start = start
        self._domains = domains
        self._nodes = Names(domains, "nodes")

    def top(self, value: object, place: Place) -> tuple[Literal, ...]:
        """The literals of a top event."""
        if not (items := _as_list(value)):
            place.error('`top` must list at least one literal, such as top = ["level(0)=low"]')
            return ()
        literals: list[Literal] = []
        for claim, at in self._claims(items, "the top event", place):
            if claim.relative or len(claim.states) > 1:
                at.error(
                    f"the top event's {claim} must have one time and one state. "
                    "For alternatives, add a table node that says when one of them holds."
                )
            literals += claim.literals
        return tuple(dict.fromkeys(literals))

    def given(self, value: object, place: Place) -> list[Condition]:
        """A condition for each literal that is known to hold."""
        if (items := _as_list(value)) is None:
            place.error('`given` must list literals, such as given = ["level(-2)=low|high"]')
            return []
        claims = self._claims(items, "the given list", place)
        return [Condition((claim,), False, at.file, at.line) for claim, at in claims]

    def never(self, value: object, place: Place) -> list[Condition]:
        """A condition for each list of literals that cannot hold together."""
        lists = value if isinstance(value, list | tuple) else [()]
        if not all(isinstance(items, list | tuple) and items for items in lists):
            place.error('`never` must hold lists of literals: never = [["a(t-1)=on", "b(t)=on"]]')
            return []
        conditions = []
        for index, items in enumerate(lists):
            at = place / index
            claims = tuple(claim for claim, _ in self._claims(items, "the never list", at))
            conditions.append(Condition(claims, True, at.file, at.line))
        return conditions

    def check_time(self, claim: Claim, where: str, place: Place) -> None:
        """Record a fixed time that lies outside the analysis."""
        time, start = claim.time, self._start
        if time > 0 and not claim.relative:
            place.error(f"{where}: time ends at 0. Did you mean {-time}?")
        elif start is not None and time < start and not claim.relative:
            place.error(f"{where} lies before the start, {start}. Start at {time} or earlier.")

    def _claims(
        self, items: Sequence[object], owner: str, place: Place
    ) -> list[tuple[Claim, Place]]:
        places = [place / index for index in range(len(items))]
        read = [(self._claim(str(i), owner, at), at) for i, at in zip(items, places, strict=True)]
        return [(claim, at) for claim, at in read if claim]

    def _claim(self, text: str, owner: str, place: Place) -> Claim | None:
        # A name may hold brackets too, so prefer the reading that gives a node.
        readings = [
            match
            for match in _TIME.finditer(plain_minus(text))
            if match["steps"] or (match["t"] and not match["sign"])
        ]
        if not readings:
            place.error(f"{owner}: {text!r} is not of the form node(time)=state, as level(0)=low")
            return None
        known = (m for m in readings if self._nodes.find(text[: m.start()].strip()))
        match = next(known, readings[0])
        typed, time = text[: match.start()].strip(), int(match["sign"] + (match["steps"] or "0"))
        where = f"{owner}'s {text.strip()}"
        claim = Claim(typed, time, (), bool(match["t"]))
        self.check_time(claim, where, place)
        node = self._nodes.find(typed)
        if node is None:
            place.error(f"{where}: there is no node {typed!r}. {self._nodes.advice(typed)}")
            return None
        domain, rest = self._domains[node], text[match.end() :].strip()
        if domain is None:
            return None
        options = [rest] if domain.names.find(rest) else rest.split("|")
        states = [domain.read_state(option, where, place) for option in options]
        if None in states:
            return None
        return replace(claim, node=node, states=tuple(dict.fromkeys(filter(None, states))))


def _as_list(value: object) -> Sequence[object] | None:
    if isinstance(value, str | Literal):
        return [value]
    return value if isinstance(value, list | tuple) else None

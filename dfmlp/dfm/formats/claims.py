"""Reads a literal such as `level(-1)=low`, and tells one from a formula."""

import re
from collections.abc import Mapping
from dataclasses import replace

from dfmlp.dfm.formats.cells import read_states
from dfmlp.dfm.model.conditions import Claim
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import Domain

_TIME = re.compile(
    r"\(\s*(?:(?P<t>[tT])\s*(?=[-+)]))?(?P<sign>[-+]?)\s*(?P<steps>\d{0,12})\s*\)\s*="
)
_OPERATOR = re.compile(r"""[=<>!&()'"`+*]|(?<!\S)(and|or|not|if|in|-)(?!\S)""", re.IGNORECASE)


class ClaimReader:
    """Reads literals, and checks them against a model's start, nodes and states."""

    def __init__(self, start: int | None, domains: Mapping[str, Domain | None]) -> None:
        self._start = start
        self._domains = domains
        self._nodes = Names(domains, "nodes")

    def is_literal(self, text: str, may_be_a_set: bool) -> bool:
        """Whether a text is a literal, or was meant as one. Otherwise it may be a formula."""
        if (match := self._reading(text)) is None:
            return False
        typed, rest = text[: match.start()].strip(), text[match.end() :].strip()
        if (node := self._nodes.find(typed)) is None:
            return not _OPERATOR.search(typed) and not _OPERATOR.search(rest)
        if (domain := self._domains[node]) is None or not _OPERATOR.search(rest):
            return True
        is_set = may_be_a_set and read_states(rest, domain, "", Place()) is not None
        return is_set or all(map(domain.names.find, _options(rest, domain)))

    def read(self, text: str, owner: str, place: Place) -> Claim | None:
        """Return a literal, which may have several states; or None, with the mistake recorded."""
        if (match := self._reading(text)) is None:
            place.error(f"{owner}: {text!r} is not of the form node(time)=state, as level(0)=low")
            return None
        typed, time = text[: match.start()].strip(), int(match["sign"] + (match["steps"] or "0"))
        where = f"{owner}'s {text.strip()}"
        claim = Claim(typed, time, (), bool(match["t"]))
        if not claim.relative:
            self.check_time(time, where, place)
        node = self._nodes.find(typed)
        if node is None:
            place.error(f"{where}: there is no node {typed!r}. {self._nodes.advice(typed)}")
            return None
        if (domain := self._domains[node]) is None:
            return None
        options = _options(text[match.end() :].strip(), domain)
        sets = [read_states(option, domain, where, place) for option in options]
        states = dict.fromkeys(state for each in sets for state in each or ())
        return replace(claim, node=node, states=tuple(states)) if all(sets) else None

    def check_time(self, time: int, where: str, place: Place) -> None:
        """Record a time that lies outside the analysis."""
        start = self._start
        if time > 0:
            place.error(f"{where}: time ends at 0. Did you mean {-time}?")
        elif start is not None and time < start:
            place.error(f"{where} lies before the start, {start}. Start at {time} or earlier.")

    def _reading(self, text: str) -> re.Match[str] | None:
        # A name may hold brackets too, so prefer the reading that gives a node.
        readings = [
            match
            for match in _TIME.finditer(plain_minus(text))
            if match["steps"] or (match["t"] and not match["sign"])
        ]
        known = (m for m in readings if self._nodes.find(text[: m.start()].strip()))
        return next(known, readings[0] if readings else None)


def _options(text: str, domain: Domain) -> list[str]:
    return [text] if domain.names.find(text) else [option.strip() for option in text.split("|")]

"""Reads a dynamic fault tree in plain Galileo, and refuses by name what dfmlp cannot solve."""

import re
from collections.abc import Sequence

from dfmlp.bdmp.formats.graph import MOST_ADVISED, check_size, in_order
from dfmlp.bdmp.formats.nodes import parameter_pairs, read_node, read_value
from dfmlp.bdmp.formats.statements import (
    LEAF_KINDS,
    NAME_COUNTS,
    PAND,
    VOTE,
    Word,
    give_up_on_many,
)
from dfmlp.bdmp.model.dynamic_tree import SPARE_DORMANCY, BasicEvent, DynamicGate, DynamicTree
from dfmlp.bdmp.model.model import Vote
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

_PANDS = {"pand": "pand", "pand-incl": "pand", "pand<=": "pand"} | dict.fromkeys(
    ("pand-excl", "pand<"), "pand-excl"
)
_GATES = Names(["and", "or", "2of3", "vot2", "pand", "fdep", *SPARE_DORMANCY], "gates")
_REFUSED_GATES = {
    "seq": "sequence enforcers",
    "por": "priority-or gates",
    "mutex": "mutual exclusions",
    "pdep": "probabilistic dependencies",
    "rdep": "rate dependencies",
    "xor": "exclusive-or gates",
    "not": "negations",
}
_KEYS = ("lambda", "dorm", "prob")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "repair": 0, "phases": 1}  # these values change nothing
_OUT_OF = re.compile(r"(?<=[0-9])(?:/|oo)(?=[0-9])")  # 2/3 and 2oo3
_AT_LEAST = re.compile(r"vot([0-9]{1,9})")


def is_extended(statements: Sequence[list[Word]]) -> bool:
    """Whether a file has any statement that only the extended format, that of BDMPs, has."""
    return any(
        (len(words) > 1 and (words[1].keyword in LEAF_KINDS or PAND.fullmatch(words[1].keyword)))
        or (words[0].keyword != "toplevel" and NAME_COUNTS.get(words[0].keyword) == len(words) - 1)
        for words in statements
        if not any(word.keyword == "=" for word in words[1:3]) and words[1:]
        if words[1].keyword not in ("and", "or")
    )


def read_dynamic_tree(statements: Sequence[list[Word]], file: Place) -> DynamicTree:
    """Return the checked tree, or raise InputError with every mistake and refusal."""
    reader, tops = _Reader(), []
    for name, *rest in statements:
        give_up_on_many(name.place)
        if name.keyword == "toplevel" and len(rest) < 2:
            tops += rest
        elif name.keyword == "param" and len(rest) == 1:
            name.place.error(f"the parameter {rest[0].text!r} is not supported. Give its value.")
        else:
            reader.define(name, rest)
        check_size(len(reader.places), file)
    # A file that was cut short looks the same, so the last such statement gets a note.
    for last in [words[-1] for words in statements if words[-1].lacks_semicolon][-1:]:
        last.place.note(f"no semicolon (;) follows {last.text!r}, so the statement ends there")
    if not tops:
        file.elsewhere(file.file, 1).error("there is no top event. Add: toplevel NAME;")
    for top in tops[1:]:
        top.place.error(f"there is a toplevel already, on line {tops[0].place.line}")
    return reader.finish(tops, file)


class _Reader:
    def __init__(self) -> None:
        self.places: dict[str, Place] = {}
        self._events: dict[str, BasicEvent] = {}
        self._gates: dict[str, DynamicGate] = {}
        self._references: list[Word] = []

    def define(self, name: Word, rest: list[Word]) -> None:
        if first := self.places.get(name.text):
            name.place.error(f"{name.text!r} is defined twice: here and on line {first.line}")
            return
        self.places[name.text] = name.place
        kind = rest[0].keyword if rest else ""
        if [word.keyword for word in rest[:2]] == ["pand<", "="]:
            self._gate(name, rest[0]._replace(keyword="pand<="), rest[2:])
        elif refused := _REFUSED_GATES.get(re.split("[-<]", kind)[0]):
            name.place.error(f"{name.text!r} is a {kind} gate, and {refused} are not supported")
        elif kind in _KEYS or any(word.keyword == "=" for word in rest[1:2]):
            self._event(name, rest)
        elif rest:
            self._gate(name, rest[0], rest[1:])
        else:
            name.place.error(f"{name.text!r} stands alone. Follow it with a gate, or lambda=RATE.")

    def _gate(self, name: Word, kind: Word, inputs: list[Word]) -> None:
        names = tuple(word.text for word in inputs)
        keyword = _OUT_OF.sub("of", kind.keyword)
        if at_least := _AT_LEAST.fullmatch(keyword):
            keyword = f"{at_least[1]}of{len(inputs)}"
        if keyword in ("and", "or") or VOTE.fullmatch(keyword):
            vote = read_node(name, kind._replace(keyword=keyword), inputs)
            if not isinstance(vote, Vote):
                return
            kept = keyword if keyword in ("and", "or") else "vote"
            self._gates[name.text] = DynamicGate(kept, names, vote.needed)
        elif keyword in _PANDS or keyword in SPARE_DORMANCY or keyword == "fdep":
            if len(inputs) < 1 + (keyword == "fdep") or len(set(names)) < len(names):
                name.place.error(f"the {kind.text} gate {name.text!r} lacks or repeats an input")
                return
            self._gates[name.text] = DynamicGate(_PANDS.get(keyword, keyword), names)
        else:
            advice = _GATES.advice(kind.text)
            name.place.error(f"{name.text!r}: the gate {kind.text!r} is not supported. {advice}")
            return
        self._references += inputs

    def _event(self, name: Word, words: list[Word]) -> None:
        values: dict[str, float] = {}
        mistakes = len(name.place.problems)
        for key, value in parameter_pairs(words):
            what, text = f"{key.text} of {name.text!r}", value.text if value else ""
            try:
                if key.keyword in values:
                    raise ValueError("is given twice")
                if key.keyword in (*_KEYS, *_NEUTRAL):
                    values[key.keyword] = read_value(key.keyword, text)
                if key.keyword not in _KEYS and values.get(key.keyword, -1) != _NEUTRAL.get(
                    key.keyword
                ):
                    raise ValueError("is not supported. A leaf takes lambda and dorm, or prob.")
            except ValueError as error:
                key.place.error(f"{what} {error}")
        if len(name.place.problems) == mistakes and ("lambda" in values) == ("prob" in values):
            name.place.error(f"{name.text!r} needs either lambda or prob")
        self._events[name.text] = BasicEvent(*map(values.get, _KEYS))

    def finish(self, tops: list[Word], file: Place) -> DynamicTree:
        names = Names(self.places, "nodes")
        unknown = [word for word in [*tops, *self._references] if word.text not in self.places]
        for count, word in enumerate(unknown):
            advice = names.advice(word.text) if count < MOST_ADVISED else ""
            word.place.error(f"{word.text!r} is not defined. {advice}".strip())
        dependencies = {name for name, gate in self._gates.items() if gate.kind == "fdep"}
        for top in (top for top in tops if top.text in dependencies):
            top.place.error(f"the fdep gate {top.text!r} never fails, so it is no top event")
        self._check_gates(dependencies)
        links = {
            name: {child: self.places[name] for child in gate.inputs if child not in dependencies}
            for name, gate in self._gates.items()
        }
        order = in_order(links, "gate inputs")
        file.raise_problems()
        gates = {name: self._gates[name] for name in order if name in self._gates}
        return DynamicTree(tops[0].text, self._events, gates, self.places)

    def _check_gates(self, dependencies: set[str]) -> None:
        owners: dict[str, str] = {}
        for name, gate in self._gates.items():
            place, is_spare = self.places[name], gate.kind in SPARE_DORMANCY
            hung = dependencies.intersection(gate.inputs)
            if hung and (gate.kind not in ("and", "or") or hung.issuperset(gate.inputs)):
                place.error(
                    f"{name!r} has the fdep gate {min(hung)!r} as an input. An fdep has no output, "
                    "and needs no parent."
                )
            leaves = gate.inputs if is_spare else gate.inputs[1:] if gate.kind == "fdep" else ()
            for child in leaves:
                what = f"the {'spare' if is_spare else 'fdep'} gate {name!r} has the"
                if child in self._gates:
                    role = "an input" if is_spare else "a dependent"
                    place.error(f"{what} gate {child!r} as {role}. Only leaves are supported.")
                elif is_spare and owners.setdefault(child, name) != name:
                    place.error(
                        f"{what} input {child!r} in common with {owners[child]!r}. "
                        "Shared spares are not supported."
                    )

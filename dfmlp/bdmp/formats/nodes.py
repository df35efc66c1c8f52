"""Reads the definition of one gate or leaf."""

import re
import typing
from collections.abc import Iterator

from dfmlp.bdmp.formats.statements import PAND, PLAIN_KINDS, VOTE, Word
from dfmlp.bdmp.model.model import (
    Component,
    Constant,
    Multi,
    Node,
    OnDemand,
    Phase,
    PriorityAnd,
    RepairRule,
    Vote,
)
from dfmlp.support.inputs.names import Names, plain_minus
from dfmlp.support.results.summary import counted

MAX_ITEMS = 1_000_000
RATES = (1e-300, 1e100)  # beyond these, sums and reciprocals of rates overflow

_PARAMETERS = {
    "exp": ("lambda", "mu"),
    "stdby": ("lambda_a", "lambda_s", "mu"),
    "inst": ("gamma", "mu"),
    "phase": ("mu", "in_progress"),
    "multi": ("lambda", "mu", "nr_items", "nr_ok", "min_required", "nr_repairmen"),
    "given_fail": (),
    "fail_safe": (),
}
_COUNTS = _PARAMETERS["multi"][2:]
_PANDS = [f"pand-excl-rep_{rule}" for rule in typing.get_args(RepairRule)]
_NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

BROKEN = Constant(False)
"""Stands for a node whose definition is wrong, so that its users are not blamed too."""


def read_node(name: Word, kind: Word, rest: list[Word]) -> Node:
    """Return the node that `NAME KIND ...` defines. Mistakes are recorded."""
    if kind.keyword in _PARAMETERS:
        values = _parameters(name, kind.keyword, rest)
        return BROKEN if values is None else _leaf(name, kind.keyword, values)
    if equals := [word for word in rest if word.keyword == "="]:
        equals[0].place.error(f"the gate {name.text!r} takes the names of inputs, not parameters")
        return BROKEN
    inputs = tuple(word.text for word in rest)
    has = f"{name.text!r} has {counted(len(inputs), 'input')}"
    if pand := PAND.fullmatch(kind.keyword):
        if len(inputs) != 2:
            name.place.error(f"{has}, but a PAND gate takes exactly two")
        return PriorityAnd(inputs, typing.cast(RepairRule, pand[1].replace("last", "second")))
    needed = len(inputs) if kind.keyword == "and" else 1
    if not inputs:
        name.place.error(f"{has}. A gate needs at least one.")
    elif vote := VOTE.fullmatch(kind.keyword):
        needed = int(vote[1])
        if int(vote[2]) != len(inputs):
            name.place.error(f"{has}, but {kind.text} needs {int(vote[2])}")
        elif not 1 <= needed <= len(inputs):
            name.place.error(f"in {kind.text}, the first number must be from 1 to {len(inputs)}")
        elif len(set(inputs)) < len(inputs):
            name.place.note(f"{name.text!r} lists an input more than once, and each one counts.")
    return Vote(inputs, needed)


def kind_advice(kind: Word) -> str:
    """Return advice for a word that is no kind of node."""
    if kind.keyword.startswith("pand"):
        return f"A PAND gate is one of: {', '.join(_PANDS)}."
    if kind.keyword in ("lambda", "mu", "gamma"):
        return "Put the kind before the parameters, as in: Pump exp lambda=1e-4 mu=0.1;"
    if kind.keyword in ("wsp", "csp", "hsp", "fdep", "pdep", "seq"):
        return "That is a gate of dynamic fault trees (.dft). In a BDMP, use a trigger."
    return Names([*PLAIN_KINDS, "2of3", "pand-excl-rep_any"], "kinds").advice(kind.text)


def _leaf(name: Word, kind: str, values: dict[str, float]) -> Node:
    match kind:
        case "exp":
            return Component(values["lambda"], 0.0, values["mu"])
        case "stdby":
            return Component(values["lambda_a"], values["lambda_s"], values["mu"])
        case "inst":
            return OnDemand(values["gamma"], values["mu"])
        case "phase":
            return Phase(values["mu"], bool(values["in_progress"]))
        case "multi":
            for key in ("nr_ok", "min_required"):
                if values[key] > values["nr_items"]:
                    name.place.error(f"{key} of {name.text!r} cannot be more than nr_items")
            return Multi(values["lambda"], values["mu"], *(int(values[key]) for key in _COUNTS))
    return Constant(kind == "given_fail")


def _parameters(name: Word, kind: str, words: list[Word]) -> dict[str, float] | None:
    wanted, known_problems = _PARAMETERS[kind], len(name.place.problems)
    names = Names(wanted, f"parameters of {kind}")
    values: dict[str, float] = {}
    given: set[str] = set()
    for key, value in parameter_pairs(words):
        if key.keyword not in wanted:
            key.place.error(f"{kind} has no parameter {key.text!r}. {names.advice(key.text)}")
            given.update(names.nearest(key.text))
        elif key.keyword in values:
            key.place.error(f"{key.text} of {name.text!r} is given twice")
        else:
            given.add(key.keyword)
            try:
                values[key.keyword] = read_value(key.keyword, value.text if value else "")
            except ValueError as error:
                (value or key).place.error(f"{key.text} of {name.text!r} {error}")
    if missing := [key for key in wanted if key not in given]:
        hint = " Write mu=0 if it is never repaired." if "mu" in missing and kind != "phase" else ""
        name.place.error(f"{name.text!r} lacks {', '.join(missing)}.{hint}")
    return values if len(name.place.problems) == known_problems else None


def parameter_pairs(words: list[Word]) -> Iterator[tuple[Word, Word | None]]:
    """Yield each key of `key=value key=value ...`, with its value if it has one."""
    keywords = [word.keyword for word in words] + [""] * 3
    at = 0
    while at < len(words):
        key = words[at]
        spaced = f"{keywords[at]}_{keywords[at + 1]}"  # the format's own table has "min required"
        if spaced in ("in_progress", *_COUNTS):
            key = Word(spaced, spaced, key.place)
            at += 1
        if keywords[at + 1] != "=":
            yield key, None
            at += 2 if at + 1 < len(words) and _NUMBER.fullmatch(words[at + 1].text) else 1
        elif at + 2 == len(words) or keywords[at + 3] == "=":
            yield key, None
            at += 2
        else:
            yield key, words[at + 2]
            at += 3


def read_value(key: str, text: str) -> float:
    """Return a parameter's value. Raises ValueError with the end of a sentence about it."""
    if not text:
        raise ValueError(f"has no value. Write {key}=VALUE")
    if key == "in_progress":
        if text.lower() not in ("true", "false"):
            raise ValueError(f"must be true or false, not {text!r}")
        return text.lower() == "true"
    number = _NUMBER.fullmatch(plain_minus(text))
    if not number:
        hint = ". Write decimals with a point, and no commas." if "," in text else ""
        raise ValueError(f"must be a number, not {text!r}{hint}")
    value = float(number[0])
    if key in _COUNTS:
        least = int(key == "nr_items")
        if not (value.is_integer() and least <= value <= MAX_ITEMS):
            raise ValueError(f"must be a whole number from {least} to {MAX_ITEMS:,}, not {text}")
    elif key in ("gamma", "prob"):
        if not 0 <= value <= 1:
            raise ValueError(f"must be a probability from 0 to 1, not {text}")
    elif key == "dorm":
        if not 0 <= value <= 1:
            raise ValueError(f"must be a factor from 0 to 1, not {text}")
    elif value < 0:
        raise ValueError(f"is a rate, and cannot be negative as {text} is")
    elif number[1].strip("0.") and not RATES[0] <= value <= RATES[1]:
        raise ValueError(f"must be 0, or from {RATES[0]:g} to {RATES[1]:g}, not {text}")
    return value

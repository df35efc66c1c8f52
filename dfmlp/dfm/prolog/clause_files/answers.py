"""Reads a clause file's answer/2 facts, with which a student answers a lab's questions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dfmlp.dfm.prolog.clause_files.probe import Outline
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.support.inputs.names import fold

_NO_ANSWER = (None, "todo")  # an unbound variable, and the placeholder in a lab's starter


class StatedAnswer(NamedTuple):
    """A file's answer to one question: text, or nested lists of text.

    `value` is None if it has none. `mistake` then says why, unless it is simply not there.
    """

    value: Any
    line: int | None
    mistake: str | None = None


def stated_answers(
    box: Sandbox, outline: Outline, names: Sequence[str], start: int
) -> dict[str, StatedAnswer]:
    """The answer to each question. The starter's `todo` and repeats of an answer do not count."""
    replies = box.ask("answers", start=start, goals=[], names=names)["answers"]
    found = {}
    for name, reply in zip(names, replies, strict=True):
        if "values" not in reply:
            fault = outline.fault(reply)
            found[name] = StatedAnswer(None, fault.line, fault.message)
            continue
        own = [(value, line) for value, line in reply["values"] if _is_for(name, line, outline)]
        given = [(value, line) for value, line in own if value not in _NO_ANSWER]
        value, line = given[0] if given else (None, own[0][1] if own else None)
        rival = next((at for other, at in given if _plain(other) != _plain(value)), False)
        if rival is False:
            found[name] = StatedAnswer(value, line)
        else:
            mistake = f"{name} has one answer here, and another at line {line}. Keep one of them."
            found[name] = StatedAnswer(None, rival, mistake)
    return found


def _is_for(name: str, line: int | None, outline: Outline) -> bool:
    """Whether a fact is meant for this question. In answer(Q1, ...), Q1 is a variable."""
    _, written = outline.subject(line)
    is_fact = line is not None and ":-" not in outline.lines[line - 1]
    return not (is_fact and written[:1].isupper()) or fold(written) == fold(name)


def _plain(value: Any) -> object:
    """An answer without what does not matter: quotes, the form of a number, the order of a list."""
    if isinstance(value, list):
        return frozenset(map(_plain, value))
    try:
        return float(value)
    except (TypeError, ValueError):
        return fold(str(value).strip('"'))

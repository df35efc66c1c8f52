"""Finds hand-ins that are the same but for layout, comments, order and the names in them.

This is the token-based normal form of clone detection. It points files out and proves nothing:
right answers to a small exercise are often alike.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from dfmlp.teaching.gradebook.vocabulary import words
from dfmlp.teaching.grading.marks import Submission

_Clause = tuple[str, ...]

_TOKEN = re.compile(
    r"""(?sx) %[^\n]* | /\*.*?(?:\*/|\Z)
    | ( 0'(?:\\.|.) | \d+(?:\.\d+)?(?:[eE][-+]?\d+)? | \w+
      | '(?:\\.|[^'\\\n])*'? | "(?:\\.|[^"\\\n])*"?
      | \.(?=\s|%|\Z) | [-+*/\\^<>=~:.?@\#&$]+ | \S )"""
)
_KEPT_NAMES = (
    "literal",
    "top_event",
    "p",
    "answer",
    "states",
    "failure_node",
    "find",
    "consistent",
)
_FEWEST_WORDS = 12  # of a written answer, for a match to be more than chance


class LookAlikes(NamedTuple):
    """Students whose work is alike, and a sentence for the teacher that says how."""

    students: list[str]
    note: str


def look_alikes(
    submissions: Sequence[Submission], texts: Sequence[str], starters: Sequence[str]
) -> Iterator[LookAlikes]:
    """Compare the clauses that students added to their starters, and their written answers."""
    given = {starter: _clauses(starter) for starter in set(starters)}
    files: dict[Hashable, list[Submission]] = defaultdict(list)
    answers: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for each, text, starter in zip(submissions, texts, starters, strict=True):
        own = _clauses(text) - given[starter]
        has_clauses = any(clause[0] != "answer" for clause in own) and sum(map(len, own)) > 20
        # Right answers to questions have to be the same, and one wrong one may be a common slip.
        answered = {
            f"Question {clause[2]}" for clause in own if clause[2:] and clause[0] == "answer"
        }
        wrong = sum(m.score < m.max_score and m.item in answered for m in each.marks)
        if has_clauses or wrong > 1:
            files[own].append(each)
        for written in each.written:
            if len(said := words(written.answer)) >= _FEWEST_WORDS:
                answers[written.item, *said].append(each.student)
    for group in files.values():
        if len(group) > 1:
            students = [each.student for each in group]
            right = {each.score == each.max_score for each in group}
            note = f"The same but for layout and names: {'; '.join(students)}."
            if len(right) == 1:
                note += " Right files are often alike." if all(right) else " They lose marks alike."
            yield LookAlikes(students, note)
    for (item, *_), students in answers.items():
        if len(students) > 1:
            yield LookAlikes(students, f"{item} has the same words from: {'; '.join(students)}.")


def _clauses(text: str) -> frozenset[_Clause]:
    """Return a file's clauses, with variables numbered and its own predicates left nameless."""
    clauses: list[list[str]] = [[]]
    for token in filter(None, _TOKEN.findall(text)):
        if token == ".":
            clauses.append([])
        else:
            clauses[-1].append(token[1:-1] if re.fullmatch(r"'[a-z]\w*'", token) else token)
    kept = [clause for clause in clauses if clause and clause[0] not in (":-", "?-")]
    helpers = {clause[0] for clause in kept}.difference(_KEPT_NAMES)
    return frozenset(tuple(_nameless(clause, helpers)) for clause in kept)


def _nameless(clause: Sequence[str], helpers: set[str]) -> Iterator[str]:
    variables: dict[Hashable, int] = {}
    for index, token in enumerate(clause):
        if token[0] == "_" or token[0].isupper():
            yield f"_{variables.setdefault(index if token == '_' else token, len(variables))}"
        else:
            is_call = token in helpers and list(clause[index + 1 : index + 2]) == ["("]
            yield "helper" if is_call else token

"""The functions that a rule can call, and the messages for an unknown name in a rule."""

import re
from collections.abc import Sequence

from dfmlp.dfm.formats.rules.vocabulary import Vocabulary
from dfmlp.dfm.formats.sets import Indices, with_indices
from dfmlp.support.inputs.names import Names, fold

OVER_MANY = ("count", "sum", "any", "all", "min", "max")
SIGNATURES = {
    **{name: f"{name}(a, b, ...)" for name in OVER_MANY},
    "abs": "abs(x)",
    "int": "int(x)",
    "round": "round(x)",
    "clip": "clip(x, low, high)",
    "ever": "ever(condition)",
    "always": "always(condition)",
    "lasting": "lasting(steps, condition)",
}

# The nearest name can mean the opposite, as `ever` does for `never`.
_IN_PLACE_OF = {
    "never": "not ever(c)",
    "eventually": "ever(c)",
    "range": "0..2 for 0, 1 and 2",
    "floor": "x // 1",
    "ceil": "-(-x // 1)",
    "mod": "x % y",
    "xor": "a != b",
    "atleast": "count(a, b, c) >= 2",
    "prev": "x(-1) for x one step earlier",
}


def unknown_name(
    written: str, indices: Indices, words: Vocabulary, rule: str, others: Sequence[str]
) -> str:
    """Return the message for an unknown name in a `rule`. It may suggest a node or `others`."""
    return _misuse(written, indices, words, rule) or _missing(
        "node", with_indices(written, indices), words, others
    )


def unknown_call(written: str, indices: Indices, words: Vocabulary, rule: str) -> str:
    """Return the message for an unknown name before a bracket: a lagged node or a function."""
    if instead := _IN_PLACE_OF.get(fold(written)):
        return f"there is no function {written!r}. Write {instead}"
    return _misuse(written, indices, words, rule) or _missing(
        "node or function", with_indices(written, indices), words, list(SIGNATURES)
    )


def _misuse(written: str, indices: Indices, words: Vocabulary, rule: str) -> str | None:
    """Return the message for a name that exists, but cannot be written so."""
    typed = with_indices(written, indices)
    if re.search(r"\[.*( if |[(*/%])", written):
        mend = "Choose outside them: x[A] if test else x[B]"
        return f"square brackets hold members, indices or `i - 1`. {mend}"
    lagged = re.fullmatch(r"(.+)\[ *t? *- *(\d+) *\]", written)
    if lagged and words.node_names.find(lagged[1]):
        return f"there is no node {written!r}. A lag has round brackets: {lagged[1]}(-{lagged[2]})"
    if members := words.members_of(typed):
        return f"{typed} is repeated. Name one, such as {members[0]}, or write any({typed})"
    if typed in words.sets:
        return f"there is no node {typed!r}. It is a set: write any(x[i] for i in {typed})"
    if whole := next((n for n in words.awkward if typed in n and n in rule), None):
        return f"write the name {whole} in backticks: `{whole}`"
    return None


def _missing(what: str, typed: str, words: Vocabulary, others: Sequence[str]) -> str:
    shown = {name: domain for name, domain in words.domains.items() if "~" not in name}
    names = Names([*shown, *others], "names")
    owners = (name for name, domain in shown.items() if domain and typed in domain.states)
    if not names.nearest(typed) and (owner := next(owners, None)):
        return f"there is no {what} {typed!r}. For the state, write {owner} == '{typed}'"
    return f"there is no {what} {typed!r}. {names.advice(typed)}"

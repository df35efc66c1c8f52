"""Written answers: where a student puts one in a clause file, and how it is read back.

An answer stands in a comment, so it needs no quoting and is found even if the file does not load.
"""

import re
import textwrap
from collections.abc import Iterable

PLACEHOLDER = "Write your answer here, in place of this line."


def answer_block(name: str, text: str = PLACEHOLDER) -> str:
    """Return the comment that holds the written answer to a question."""
    inside = text.replace("*/", "* /").replace("/*", "/ *")
    return f"/* answer {name}\n{inside}\n*/"


def written_answers(text: str, names: Iterable[str]) -> dict[str, str]:
    """Return the written answer to each named question in a clause file; "" where there is none.

    The fact `answer(name, "text")` counts too, since the other questions are answered so.
    """
    return {name: "\n\n".join(filter(None, map(_tidied, _pieces(text, name)))) for name in names}


def _pieces(text: str, name: str) -> list[str]:
    block = rf"(?is)/\*[*\s]{{0,20}}answer[ \t]+{name}\b[ \t]*[:.]?(.*?)(?:\*/|\Z)"
    fact = rf"""(?ms)^[ \t]*answer\( *{name} *,\s*["'](.*?)(?:["']\s*\)[ \t]*\.|\Z)"""
    return [*re.findall(block, text), *re.findall(fact, text)]


def _tidied(piece: str) -> str:
    answer = textwrap.dedent(piece.replace(PLACEHOLDER, "")).strip()
    return "" if answer.lower() == "todo" else answer

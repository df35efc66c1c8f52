"""Parses TOML, and explains its syntax errors."""

import re
import tomllib
from typing import Self

from dfmlp.support.files.toml_lines import key_lines
from dfmlp.support.inputs.places import Place

_POSITION = re.compile(r"\s*\(at (?:line (\d+), column \d+|end of document)\)")

# What the failing line looks like, and how to mend it. The first that fits is shown.
_MENDS = {
    "[\u2018\u2019\u201c\u201d\u201e]": 'Use straight quotes (") in place of curly ones.',
    "[\u00a0\u2009\u200b\u202f]": "The line holds a special space: type it again.",
    r"^[^\"']*[\u2013\u2212]": "Use a plain minus sign (-).",
    r"^[^\"]*(\"[^\"]*\"[^\"]*)*\"[^\"]*$": "A closing quote is missing.",
    r"\"[^\"]*\\": "Write a path with / in place of \\.",
    r"=\s*\d+,\d": "Write a decimal point in place of the comma.",
    r"=\s*-?\.\d": "Write a 0 before the point.",
    r"=\s*\d+\s*/\s*\d": 'Put a fraction in quotes, as in "1/3".',
    r"\b(True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"^\s*\[nodes\.[^\"'\]]*[^A-Za-z0-9_.\]-][^\]]*\]": 'Quote the name: [nodes."my name"].',
    r"=\s*\[?\s*[^\W\d]": 'Put text in quotes, as in "low".',
}


class _Float(float):
    """A number that remembers its spelling, since a number used as a state means its text."""

    _text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number._text = text
        return number

    def __repr__(self) -> str:
        return self._text


def parse_toml(text: str, place: Place) -> tuple[dict[str, object], Place]:
    """The document, and a place that knows its keys' lines; or the first syntax error, raised."""
    try:
        document = tomllib.loads(text, parse_float=_Float)
    except tomllib.TOMLDecodeError as error:
        line, message = _explain(str(error), text.rstrip("\n").split("\n"))
        place.elsewhere(place.file, line).error(message)
    except (RecursionError, ValueError):
        place.error("this cannot be a model: it nests too deeply, or holds a huge number")
    place.raise_problems()
    return document, Place(place.file, 1, lines=key_lines(text), notes=place.notes)


def _explain(error: str, lines: list[str]) -> tuple[int, str]:
    position = _POSITION.search(error)
    line = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    reason = f"this is not valid TOML ({_POSITION.sub('', error)})."
    if (opening := _unclosed_string(lines[:line], bool(position and position[1]))) is not None:
        return opening, f'{reason} The text that opens here lacks its closing """.'
    if re.search("twice|overwrite|Duplicate", error):
        return line, f"{reason} This name or key is given twice."
    mend = next((m for look, m in _MENDS.items() if re.search(look, lines[line - 1][:500])), "")
    return line, f"{reason} {mend}".rstrip()


def _unclosed_string(lines: list[str], stopped_early: bool) -> int | None:
    """The line of a \"\"\" that ran on to the end of the file, or into the next one that opens."""
    opening = None
    for number, line in enumerate(lines, 1):
        if line.count('"""') % 2 and not line.lstrip().startswith("#"):
            opens = re.search(r'=\s*"""', line) is not None
            if opens and opening is not None:
                return opening
            opening = number if opens else None
    return None if stopped_early else opening

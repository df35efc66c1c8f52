"""Finds the line of every value in a TOML text, which no TOML library reports."""

import re
import tomllib
from collections.abc import Iterator
from typing import NamedTuple

from dfmlp.support.inputs.places import Key

_TOKEN = re.compile(
    r'''
    (?P<blank> [ \t]+ | \#[^\n]* )
    | """ (?: [^"\\]++ | \\. | "(?!"") )*+ "{3,5}
    | \'\'\' (?: [^']++ | '(?!'') )*+ '{3,5}
    | " (?: [^"\\]++ | \\. )*+ "
    | ' [^']*+ '
    | [^\s\[\]{},=.\#"']+
    | .
    ''',
    re.VERBOSE | re.DOTALL,
)


class _Token(NamedTuple):
    text: str
    line: int


def key_lines(text: str) -> dict[Key, int]:
    """The line of each key and list item, and of each line of a string. The text must be valid."""
    scanner = _Scanner(text)
    scanner.document()
    return scanner.lines


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        if not match["blank"]:
            yield _Token(match[0], line)
            line += match[0].count("\n")


class _Scanner:
    def __init__(self, text: str) -> None:
        self.lines: dict[Key, int] = {}
        self._tokens = _tokens(text + "\n")
        self._next = _Token("\n", 0)

    def _take(self) -> _Token:
        taken, self._next = self._next, next(self._tokens, _Token("", 0))
        return taken

    def _skip(self, *texts: str) -> str:
        while self._next.text in texts:
            self._take()
        return self._next.text

    def document(self) -> None:
        section: Key = ()
        while first := self._skip("\n", "]"):
            if first == "[":
                self._skip("[")
                section = self._key(())
            else:
                self._value(self._key(section))

    def _key(self, key: Key) -> Key:
        """Read a dotted key, and the = or ] that ends it."""
        while True:
            part, line = self._take()
            key = (*key, tomllib.loads(f"x={part}")["x"] if part[0] in "\"'" else part)
            self.lines.setdefault(key, line)
            if self._take().text != ".":
                return key

    def _value(self, key: Key) -> None:
        first, line = self._take()
        self.lines.setdefault(key, line)
        if first in ("[", "{"):
            index = 0
            while self._skip("\n", ",") not in ("]", "}"):
                self._value((*key, index) if first == "[" else self._key(key))
                index += 1
            self._take()
        elif first.startswith(('"""', "'''")):
            self._string_lines(key, first, line)
        else:
            while self._next.text not in ("\n", ",", "]", "}"):
                self._take()

    def _string_lines(self, key: Key, string: str, line: int) -> None:
        if string.startswith('"') and re.search(r"\\(n|[ \t]*\n)", string):
            return  # escapes have moved the lines, so only the start is sure
        skipped = string[3] == "\n"  # TOML drops a line break after the opening quotes
        for index in range(string.count("\n") + 1 - skipped):
            self.lines[*key, index] = line + skipped + index

"""Writes users' text as Prolog constants, so that it stays text."""

import re

_PLAIN = re.compile(r"[a-z][A-Za-z0-9_]*|0|-?[1-9][0-9]{0,14}")
_SPECIAL = re.compile(r"[\\'\x00-\x1f\x7f]")
_SPECIAL_OR_NOT_ASCII = re.compile(r"[\\']|[^ -~]")


def constant(text: str) -> str:
    """Return a name as a student would write it: bare if it can be, a whole number as a number."""
    return text if _PLAIN.fullmatch(text) else f"'{_SPECIAL.sub(_escape, text)}'"


def ascii_atom(text: str) -> str:
    """Return a quoted atom that reads the same in every encoding."""
    return f"'{_SPECIAL_OR_NOT_ASCII.sub(_escape, text)}'"


def comment(text: str) -> str:
    """Return a line comment that no character of the text can end."""
    return f"% {' '.join(text.split())}".rstrip()


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    return f"\\{character}" if character in "\\'" else f"\\x{ord(character):x}\\"

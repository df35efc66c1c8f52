"""Splits text into statements, and statements into words."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from dfmlp.support.inputs.names import Spellings, fold, look_alikes
from dfmlp.support.inputs.places import Place

MAX_PROBLEMS = 500

TRIGGERS = {  # whether it is inverted, and whether its target needs an active parent
    "trigger": (False, True),
    "inverted_trigger": (True, True),
    "equal_s_trigger": (False, False),
    "inverted_s_trigger": (True, False),
}
FLAGS = ("always_active", "always_deactive", "always_trim", "always_ntrim")
NAME_COUNTS = dict.fromkeys(["toplevel", *FLAGS], 1) | dict.fromkeys(["before", *TRIGGERS], 2)
"""The keywords that open a statement, and how many names follow each."""

VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})")
PAND = re.compile(r"pand[-_]excl[-_]rep[-_](first|second|last|any|all)")
LEAF_KINDS = ("exp", "stdby", "inst", "phase", "multi", "given_fail", "fail_safe")
PLAIN_KINDS = ("and", "or", *LEAF_KINDS)

_GALILEO_KIND = re.compile(r"lambda|prob|dorm|pand\S*|[cwh]sp|spare|fdep|vot\d+|\d+(/|oo)\d+")
_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?\*/)
      | (?P<other_comment>\#[^\n]*)
      | (?P<open_comment>/\*.*)
      | ["\u201c\u201e](?P<quoted>[^"\u201c\u201d\n]*)["\u201c\u201d]
      | (?P<open_quote>["\u201c\u201d\u201e])
      | (?P<bare>[;=]|(?:[^\s;="\u201c\u201d\u201e/]|/(?![/*]))+)""",
    re.VERBOSE | re.DOTALL,
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")


class Word(NamedTuple):
    """A name, a keyword, a value or a mark. `keyword` is its text in lower case, if unquoted."""

    text: str
    keyword: str
    place: Place
    lacks_semicolon: bool = False


def is_kind(word: Word) -> bool:
    """Whether a word names a kind of gate or leaf."""
    text = word.keyword
    return text in PLAIN_KINDS or bool(VOTE.fullmatch(text) or PAND.fullmatch(text))


def give_up_on_many(place: Place) -> None:
    """Raise the mistakes so far, if they are so many that the file can hardly be a BDMP."""
    if len(place.problems) >= MAX_PROBLEMS:
        place.error(f"reading stopped here, after {MAX_PROBLEMS} mistakes")
        place.raise_problems()


def statements(text: str, file: Place) -> Iterator[list[Word]]:
    """Yield the words of each statement, without its semicolon."""
    pieces: list[list[Word]] = [[]]
    for word in _words(text, file):
        if word.keyword == ";":
            pieces.append([])
        else:
            pieces[-1].append(word)
    pieces = _respelt([*pieces[:-1], _unended(pieces[-1])])
    names = {words[0].text for words in pieces if words[1:] and _defines(words[1])}
    for words in filter(None, pieces):
        first = 0
        for at in range(1, len(words)):
            if _opens_statement(words, at, names) and at - first > 1:
                yield _joined(_unended(words[first:at]))
                first = at
        yield _joined(words[first:])


def _unended(words: list[Word]) -> list[Word]:
    """Return a statement with its last word marked as one that no semicolon follows."""
    return [*words[:-1], *(last._replace(lacks_semicolon=True) for last in words[-1:])]


def _respelt(pieces: list[list[Word]]) -> list[list[Word]]:
    """Return the statements with each name spelt like the defined name that looks the same."""
    defined = {words[0].text: words[0].place for words in pieces if words}
    for name, note in look_alikes(defined).items():
        defined[name].note(note)
    spelling = Spellings(defined)
    return [[word._replace(text=spelling(word.text)) for word in words] for words in pieces]


def _words(text: str, file: Place) -> Iterator[Word]:
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    line, counted, place = 1, 0, file.elsewhere(file.file, 1)
    for token in _TOKEN.finditer(text):
        if breaks := text.count("\n", counted, token.start()):
            line += breaks
            place = file.elsewhere(file.file, line)
        counted = token.start()
        give_up_on_many(place)
        if _CONTROL.search(word := token["bare"] or token["quoted"] or ""):
            place.error(f"{word!r} holds a control character. Retype it.")
        if token["bare"]:
            yield Word(token["bare"], fold(token["bare"]), place)
        elif token["quoted"]:
            yield Word(token["quoted"], "", place)
        elif token["quoted"] is not None:
            place.error("a name cannot be empty")
        elif token["open_quote"]:
            place.error('a quotation mark (") is not closed on this line')
        elif token["other_comment"]:
            place.error("a comment begins with //, not with #")
        elif token["open_comment"]:
            place.error("this comment is never closed. End it with */")


def _defines(word: Word) -> bool:
    """Whether a word can be the second of a definition, in a BDMP or in plain Galileo."""
    return is_kind(word) or _GALILEO_KIND.fullmatch(word.keyword) is not None


def _opens_statement(words: list[Word], at: int, names: set[str]) -> bool:
    """Whether a new line reads as a new statement, although the last one has not ended."""
    word, following = words[at], words[at + 1 : at + 2]
    if word.place.line == words[at - 1].place.line or not following:
        return False
    if word.keyword in (*NAME_COUNTS, "inverted"):
        return word.text not in names
    is_value = words[at - 1].keyword == "="
    return _defines(following[0]) and following[0].text not in names and not is_value


def _joined(words: list[Word]) -> list[Word]:
    if [word.keyword for word in words[:2]] == ["inverted", "trigger"]:
        return [Word("inverted trigger", "inverted_trigger", words[0].place), *words[2:]]
    return words

"""The names that Moodle and Canvas give to hand-ins in a download, and their text entries.

The forms are those of Moodle's `mod/assign/classes/downloader.php` and Canvas's
`lib/content_zipper.rb`.
"""

import html
import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from dfmlp.teaching.gradebook.vocabulary import is_about_work

MOODLE, CANVAS = "Moodle", "Canvas"

_MOODLE = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<file>.*)")
_CANVAS = re.compile(
    r"(?:(?:LATE_)?(?P<anonymous>anon)_(?P<code>[a-z0-9]{5})|(?P<name>.+?)_(?:LATE_)?(?P<id>\d+))"
    r"_(?:\d+_(?P<file>.+)|(?P<entry>(?:text|link)\.html))",
    re.IGNORECASE,
)
_LATER_ATTEMPT = re.compile(r"-\d+(?=\.\w+$)")  # Canvas numbers a name that it has seen before
_UNSEEN = re.compile(r"(?is)<(head|h1|script|style)\b.*?(?:</\1\s*>|\Z)")
_LINE_END = re.compile(r"(?i)<(?:br|/?p|/?div|/?pre|/?li|/tr)\b[^<>]*>")


class Account(NamedTuple):
    """A student, or a team, as a platform names them."""

    platform: str
    name: str
    id: str

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.id else self.name


class PlatformName(NamedTuple):
    """What the name of a downloaded file or folder says: whose it is, and what they called it."""

    account: Account
    file: str


def platform_names(
    names: Collection[str], work: Collection[str], expected: str | None
) -> dict[str, PlatformName]:
    """Read those of a folder's names that a platform made. `work` are the ones with clauses."""
    moodle = {
        name: PlatformName(Account(MOODLE, match["name"], match["id"] or ""), match["file"])
        for name in names
        if (match := _MOODLE.fullmatch(name))
    }
    return _canvas_names([name for name in names if name not in moodle], work, expected) | moodle


def _canvas_names(
    names: Collection[str], work: Collection[str], expected: str | None
) -> dict[str, PlatformName]:
    """Read those of some names that Canvas made.

    People number their own files in the same way, as in `cs_101_1001_ann.pl`. To take those for
    Canvas's would make one student of many, so an account must be credible.
    """
    files: dict[Account, dict[str, str]] = defaultdict(dict)
    for name in names:
        if match := _CANVAS.fullmatch(name):
            owner = (match["name"] or match["anonymous"], match["id"] or match["code"])
            files[Account(CANVAS, *owner)][name] = match["file"] or match["entry"]
    holders = defaultdict(set)
    for account in files:
        holders[account.id].add(account.name)
    clause_files = {a: [own[name] for name in own if name in work] for a, own in files.items()}
    has_one = sum(len(own) <= 1 for own in clause_files.values())

    def is_credible(account: Account) -> bool:
        own = clause_files[account]
        if len(holders[account.id]) > 1 or is_about_work(account.name):
            return False
        is_sure = any(_LATER_ATTEMPT.sub("", name).lower() == expected for name in own)
        most_have_one = has_one >= 2 and len(own) <= 3
        return len(own) <= 1 or (len(set(own)) == len(own) and (is_sure or most_have_one))

    return {
        name: PlatformName(account, own)
        for account in filter(is_credible, files)
        for name, own in files[account].items()
    }


def first_name_of(file: str) -> str:
    """Return a file's name without the number that Canvas adds at a later attempt."""
    return _LATER_ATTEMPT.sub("", file)


def is_text_entry(name: str) -> bool:
    """Whether a file holds what a student typed into a platform's text box."""
    return name.lower().endswith(("_text.html", "onlinetext.html"))


def text_of_entry(page: bytes) -> bytes:
    """Return the text in a text entry's HTML, without the heading that Canvas puts above it."""
    text = _LINE_END.sub("\n", _UNSEEN.sub("", page.decode("utf-8-sig", "replace")))
    text = html.unescape(re.sub(r"</?[A-Za-z!][^<>]*>", "", text)).replace("\xa0", " ")
    return text.strip().encode() + b"\n"

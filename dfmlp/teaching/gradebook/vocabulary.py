"""Tells names that describe work or a group of students from names that may be a person's."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator

_WORK = """
    answer answers assignment attempt backup bak broken checks clauses code copy corrected
    data desktop diagram dfm dfmlp doc docs documents draft ex example examples exercise extra
    feedback figures file files final first fix fixed grades gradebook handout helper helpers
    homework hw images index info instructions lab labs latest main marking marks metadata mine
    model my new note notes of old orig original part practical previous project prolog readme
    reference report resubmission revised roster rubric scratch second sheet solution solutions
    source src starter submission summary syllabus task teacher temp template test tests third
    tmp try untitled updated ver version week work working
"""
_GROUP = """
    afternoon all autumn batch class cohort course download downloads evening export fall fri
    friday group groups grp handins ins late mon monday morning ontime sat saturday sec section
    seminar session spring students submissions sunday thu thur thurs thursday tue tues tuesday
    tut tutorial uploads wed wednesday
"""
_WORK_WORDS, _GROUP_WORDS = frozenset(_WORK.split()), frozenset(_GROUP.split())
_SUFFIX = re.compile(r"(?i)(\.(pl|pro|prolog|txt|zip|tar|gz|7z|rar|pdf|docx?|odt|rtf|md|html?))+$")


def words(text: str) -> list[str]:
    """Return the runs of letters and of digits in a name, without case or accents."""
    plain = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in plain if not unicodedata.combining(c)))


def stem(name: str) -> str:
    """Return a name without its endings: `ann` for `ann.pl.txt`, but `ann.lee` as it is."""
    return _SUFFIX.sub("", name) or name


def is_about_work(name: str, known: Collection[str] = ()) -> bool:
    """Whether a name has only words such as `lab2 final (1)`, or `known` words."""
    own = words(re.sub(r"(?i)(?<![a-z])[vq](?=\d)", "ver", stem(name)))
    telling = [word for word in own if not (word.isdigit() and len(word) < 3)]
    return bool(telling) and all(word in _WORK_WORDS or word in known for word in telling)


def is_about_group(name: str) -> bool:
    """Whether a name is such as `Monday`, `groupB` or `lab2 submissions`."""
    short = r"(?i)^(g(?=\d{1,2}$)|(group|grp|section)(?=[a-z]$))"
    own = words(re.sub(short, "group ", stem(name)))
    others = [word for word in own if word not in _GROUP_WORDS | _WORK_WORDS and len(word) > 2]
    return not _GROUP_WORDS.isdisjoint(own) and all(map(str.isdigit, others))


def file_name(text: str) -> str:
    """Return a person's name in a form that any system allows as the name of a file."""
    name = re.sub(r"[^\w ()-]+", "_", text).strip(" _")[:60] or "unnamed"
    return f"{name}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", name) else name


def distinct_file_names(texts: Iterable[str]) -> Iterator[str]:
    """Yield each `file_name`, with a number if an earlier one is the same but for case."""
    taken: set[str] = set()
    for plain in map(file_name, texts):
        names = (plain + f"-{n}" * (n > 1) for n in itertools.count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name

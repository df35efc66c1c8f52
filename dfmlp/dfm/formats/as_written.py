"""Keeps the sections that use rules or sets as their author wrote them, for `convert`."""

from collections.abc import Iterable, Mapping
from typing import Any

from dfmlp.dfm.formats.sets import Member, Section
from dfmlp.dfm.formats.tables import Table
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.written import Written, WrittenSection
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import distribution_entries
from dfmlp.support.inputs.values import as_text

_NAMES = ("states", "initial", "otherwise", "failed", "failure", "members", "rule", "description")


def written_sections(
    model: Model,
    members: Mapping[str, Iterable[Member]],
    tables: Mapping[str, Table],
    parameters: Any,
) -> Written | None:
    """Return the parameters, and the sections that use rules or sets; or None if there are none.

    `members` has the nodes under "nodes" and the groups under "ccf".
    """
    found: dict[tuple[str, str], tuple[Section, list[str]]] = {}
    for kind, listed in members.items():
        for member in listed:
            for section in member.sections if _is_more_than_plain(member, tables) else ():
                found.setdefault((kind, section.heading), (section, []))[1].append(member.name)
    sections = []
    for (kind, heading), (section, names) in found.items():
        entries = {key: _plain(value, key in _NAMES) for key, value in section.entries.items()}
        if isinstance(rows := section.entries.get("transitions"), Mapping):
            entries["transitions"] = {as_text(s): _plain(row, True) for s, row in rows.items()}
        if entries.pop("table", None) is not None and heading in tables:
            entries["table"] = [list(row) for row in tables[heading].cells]
        sections.append(WrittenSection(kind, heading, entries, tuple(names)))
    numbers = {str(name).strip(): _plain(value, False) for name, value in parameters.items()}
    made = {**model.nodes, **{group.name: group for group in model.groups}}
    return Written(numbers, tuple(sections), made) if sections or numbers else None


def _is_more_than_plain(member: Member, tables: Mapping[str, Table]) -> bool:
    entries, table = member.entries, tables.get(member.sections[0].heading)
    listed = entries.get("members", ())
    return bool(
        member.indices
        or "rule" in entries
        or isinstance(entries.get("states"), str)
        or ("table" in entries and table and table.has_sets)
        or any(" for " in str(item) for item in (listed if isinstance(listed, list) else [listed]))
    )


def _plain(value: object, is_name: bool) -> Any:
    """Return a value as text, numbers, lists and mappings, which every format can hold."""
    if isinstance(value, Mapping):
        entries = distribution_entries(value, Place())
        return {as_text(key) or str(key): _plain(item, False) for key, item, _ in entries}
    if isinstance(value, list | tuple):
        return [_plain(item, is_name) for item in value]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value if type(value) is int else as_text(value) if is_name else float(value)
    return as_text(value) or str(value)

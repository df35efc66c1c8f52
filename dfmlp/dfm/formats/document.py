"""Makes a Model of a whole document, whether it came from a file, a workbook or code."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dfmlp.dfm.formats.as_written import written_sections
from dfmlp.dfm.formats.context import Context
from dfmlp.dfm.formats.event import Overrides
from dfmlp.dfm.formats.event_reader import EventReader
from dfmlp.dfm.formats.groups import GroupReader, group_sections
from dfmlp.dfm.formats.mission import read_horizon
from dfmlp.dfm.formats.node_sections import NodeSection, read_sections
from dfmlp.dfm.formats.nodes import NodeReader, is_helper
from dfmlp.dfm.formats.sets import OncePerSection, read_sets
from dfmlp.dfm.formats.wiring import note_unused_initials, report_loops, report_strays
from dfmlp.dfm.model.helpers import with_helpers
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Node, TableNode
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.durations import HOURS, Duration, read_duration
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.inputs.values import FORMAT, as_text, known_keys, read_name, require_format

ANALYSIS_KEYS = ("start", "step", "mission", "top", "initial_signals", "given", "never")

_MODEL_KEYS = (
    "name",
    "description",
    "format",
    "analysis",
    "tops",
    "sets",
    "parameters",
    "nodes",
    "ccf",
)
_STATIC_KEYS = {"events", "equations", "components", "knowledge"}
_ANY_STEP = Duration(HOURS["s"], "h")  # replaces an unreadable `step`, to avoid follow-on errors


def read_document(
    document: object, place: Place, folder: Path, asked: Overrides | None = None
) -> Model:
    """Return the model, or raise InputError with every mistake."""
    if not isinstance(document, Mapping):
        place.error("a model must be a mapping of sections, such as `analysis` and `nodes`")
        raise InputError(*place.sorted())
    require_format(document, FORMAT, place)
    if "nodes" not in document and document.keys() & _STATIC_KEYS:
        place.error("this is a static model, and a DFM model is needed here: one with [nodes]")
        place.raise_problems()
    entries = known_keys(document, _MODEL_KEYS, "the model", place)
    asked, settings = asked or Overrides(), place / "analysis"
    analysis = known_keys(entries.get("analysis", {}), ANALYSIS_KEYS, "[analysis]", settings)
    name = entries.get("name") or Path(place.file or "model").stem
    title = read_name(name, "the model's name", place / "name")
    step, start = _read_time(analysis, asked, settings)
    signals = _read_signals(analysis.get("initial_signals", "free"), settings / "initial_signals")
    tops = _read_tops(entries.get("tops", {}), place / "tops")
    sets = read_sets(entries.get("sets", {}), place / "sets")
    repeats = sets if _may_repeat(entries) else None

    sections = read_sections(entries.get("nodes"), place / "nodes", repeats)
    context = Context({n: section.domain for n, section in sections.items()}, sets, tops, signals)
    numbers = ProbabilityReader(entries.get("parameters", {}), place / "parameters", formulas=True)
    reader = NodeReader(sections, numbers, folder, context, step)
    descriptions = _read_nodes(sections, reader, context, place)
    report_loops({**context.nodes, **context.helpers}, sections)
    ccf = group_sections(entries.get("ccf", {}), place / "ccf", repeats)
    groups = GroupReader(context.nodes, numbers, sets).read(ccf, place)

    events = EventReader(start, context.domains, context)
    for name in tops if sections else ():
        events.named(name, place / "tops" / name)
    model = Model(
        name=title or "",
        nodes=context.nodes,
        start=start or 0,
        top=_read_top(analysis, asked, tops, events, settings) if sections else (),
        initial_signals=signals,
        notes=(),
        conditions=(
            *events.given(analysis.get("given", []), settings / "given"),
            *events.never(analysis.get("never", []), settings / "never"),
        ),
        groups=groups,
        helpers=frozenset(name for name, section in sections.items() if is_helper(section)),
        step=step,
        description=_read_description(entries, place / "description"),
        descriptions=descriptions,
        sets=sets,
        tops=tops,
        formula=events.formula,
    )
    report_strays(model, context.helpers, sections, f"{analysis} {tops}")
    place.raise_problems()

    note_unused_initials(model, sections)
    model = with_helpers(model, context.helpers)
    members = {"nodes": [section.member for section in sections.values()], "ccf": ccf.values()}
    written = written_sections(model, members, reader.tables, entries.get("parameters", {}))
    return replace(model, notes=tuple(dict.fromkeys(place.notes)), written=written)


def _read_nodes(
    sections: Mapping[str, NodeSection], reader: NodeReader, context: Context, place: Place
) -> dict[str, str]:
    """Put the nodes into the context, and return their descriptions."""
    descriptions, once = {}, OncePerSection(place)
    mistaken: dict[tuple[str, ...], Node] = {}  # finding a mistake again for each member is slow
    for name, section in sections.items():
        headings = tuple(each.heading for each in section.member.sections)
        if headings in mistaken:
            context.nodes[name] = replace(mistaken[headings], name=name)
            continue
        with once.reporting(section.member):
            known = len(place.problems)
            node = context.nodes[name] = reader.read(section)
            descriptions[name] = _read_description(section.entries, section.at("description"))
            if len(place.problems) > known:
                mistaken[headings] = (
                    replace(node, inputs=()) if isinstance(node, TableNode) else node
                )
    return {name: text for name, text in descriptions.items() if text}


def _read_tops(value: object, place: Place) -> dict[str, str]:
    """Return the formulas of `[tops]` by name, as text."""
    if not isinstance(value, Mapping):
        place.error('[tops] must be a section, with lines such as dry = "ever(level == 0)"')
        return {}
    tops = {}
    for key, item in value.items():
        name = read_name(key, "a top event's name", place / key)
        parts = item if isinstance(item, list | tuple) else [item]
        if not parts or not all(isinstance(part, str) for part in parts):
            (place / key).error(f'the top event {key} must be text, such as "ever(level == 0)"')
        elif name:
            tops[name] = (
                parts[0].strip() if len(parts) == 1 else " and ".join(f"({p})" for p in parts)
            )
    return tops


def _may_repeat(entries: Mapping[str, object]) -> bool:
    """Whether `x[d in trains]` is a loop. In a model of plain tables alone, it is only a name."""
    nodes = entries.get("nodes")
    sections = nodes.values() if isinstance(nodes, Mapping) else ()
    keys = {key for section in sections if isinstance(section, Mapping) for key in section}
    return bool((keys | entries.keys()) & {"sets", "tops", "rule", "rate", "mttf", "modes"})


def _read_time(
    analysis: Mapping[str, object], asked: Overrides, place: Place
) -> tuple[Duration | None, int | None]:
    """Return the length of a step, and the initial time."""
    step = None
    if "step" in analysis:
        step = read_duration(analysis["step"], "`step`", place / "step") or _ANY_STEP
    start, mission = analysis.get("start"), analysis.get("mission")
    if asked.start is not None or asked.mission is not None:
        start, mission, place = asked.start, asked.mission, place.elsewhere(None)
    elif start is None and mission is None:
        example = '`mission`, such as mission = "1000 h"' if step else "`start`, such as start = -3"
        place.error(f"the section [analysis] needs {example}")
        return step, None
    if step is _ANY_STEP and mission is not None:
        return step, None
    return step, read_horizon(start, mission, step, place)


def _read_top(
    analysis: Mapping[str, object],
    asked: Overrides,
    tops: Mapping[str, str],
    events: EventReader,
    place: Place,
) -> tuple[Literal, ...]:
    if asked.top is not None:
        return events.top(asked.top, place.elsewhere(None))
    if "top" in analysis or tops:
        return events.top(analysis.get("top", next(iter(tops), None)), place / "top")
    place.error('the section [analysis] needs `top`, such as top = ["level(0)=low"]')
    return ()


def _read_description(entries: Mapping[str, object], place: Place) -> str:
    text = as_text(entries.get("description", ""))
    if text is None:
        place.error("a `description` must be text")
    return " ".join("".join(c if c.isprintable() else " " for c in text or "").split())


def _read_signals(value: object, place: Place) -> str:
    choices = Names(("free", "derived"), "choices")
    signals = choices.find(str(value))
    if signals is None:
        place.error(f"`initial_signals` cannot be {value!r}. {choices.advice(str(value))}")
    return signals or "free"

"""Makes a Model of a whole document, whether it came from a file or from code."""

import graphlib
from collections.abc import Mapping
from pathlib import Path

from dfmlp.dfm.formats.event import EventReader, Literals, read_start
from dfmlp.dfm.formats.groups import read_groups
from dfmlp.dfm.formats.nodes import NodeReader, NodeSection, read_sections
from dfmlp.dfm.model.model import Model, is_derived
from dfmlp.dfm.model.nodes import Node, TableNode
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.inputs.values import FORMAT, known_keys, read_name, require_format

_MODEL_KEYS = ("name", "format", "analysis", "parameters", "nodes", "ccf")
_STATIC_KEYS = {"events", "equations", "components", "knowledge"}
_ANALYSIS_KEYS = ("start", "top", "initial_signals", "given", "never")


def read_document(
    document: Mapping[str, object],
    place: Place,
    folder: Path,
    start: int | None = None,
    top: Literals | None = None,
) -> Model:
    """The model, or an InputError with every mistake. `start` and `top` replace the document's."""
    require_format(document, FORMAT, place)
    if "nodes" not in document and document.keys() & _STATIC_KEYS:
        place.error("this is a static model, and a DFM model is needed here: one with [nodes]")
        place.raise_problems()
    entries = known_keys(document, _MODEL_KEYS, "the model", place)
    settings = place / "analysis"
    analysis = known_keys(entries.get("analysis", {}), _ANALYSIS_KEYS, "[analysis]", settings)
    name = entries.get("name") or Path(place.file or "model").stem
    title = read_name(name, "the model's name", place / "name")

    sections = read_sections(entries.get("nodes"), place / "nodes")
    probabilities = ProbabilityReader(entries.get("parameters", {}), place / "parameters")
    reader = NodeReader(sections, probabilities, folder)
    nodes = {name: reader.read(section) for name, section in sections.items()}
    _report_loops(nodes, sections)
    groups = read_groups(entries.get("ccf", {}), nodes, probabilities, place / "ccf")

    start_given = _setting("start", start, analysis, settings, "start = -3")
    top_given = _setting("top", top, analysis, settings, 'top = ["level(0)=low"]')
    first = read_start(*start_given) if start_given else None
    events = EventReader(first, reader.domains)
    event = events.top(*top_given) if top_given and nodes else ()
    conditions = (
        *events.given(analysis.get("given", []), settings / "given"),
        *events.never(analysis.get("never", []), settings / "never"),
    )
    signals = _read_signals(analysis.get("initial_signals", "free"), settings / "initial_signals")
    place.raise_problems()
    assert title is not None and first is not None

    for node in nodes.values():
        if isinstance(node, TableNode) and is_derived(signals, node) and node.initial is not None:
            (sections[node.name].place / "initial").note(
                f"`initial` of {node.name} is not used: with derived initial signals, a node "
                "without lagged inputs follows its table at the start too."
            )
    notes = tuple(dict.fromkeys(place.notes))
    return Model(title, nodes, first, event, signals, notes, conditions, groups)


def _setting(
    key: str, override: object, analysis: Mapping[str, object], place: Place, example: str
) -> tuple[object, Place] | None:
    if override is not None:
        return override, place.elsewhere(None)
    if key not in analysis:
        place.error(f"the section [analysis] needs `{key}`, such as {example}")
        return None
    return analysis[key], place / key


def _read_signals(value: object, place: Place) -> str:
    choices = Names(("free", "derived"), "choices")
    signals = choices.find(str(value))
    if signals is None:
        place.error(f"`initial_signals` cannot be {value!r}. {choices.advice(str(value))}")
    return signals or "free"


def _report_loops(nodes: Mapping[str, Node], sections: Mapping[str, NodeSection]) -> None:
    instant = {
        node.name: [source for source, lag in node.inputs if lag == 0]
        for node in nodes.values()
        if isinstance(node, TableNode)
    }
    while True:
        try:
            graphlib.TopologicalSorter(instant).prepare()
            return
        except graphlib.CycleError as error:
            loop = error.args[1]  # each node is an input of the next
        (sections[loop[1]].place / "table" / 0).error(
            f"{loop[1]} depends on itself within one time step: {' -> '.join(loop)}. "
            f"Give an input on this loop a lag, such as {loop[0]}(-1)."
        )
        for name in loop:  # one report for each tangle
            instant.pop(name, None)

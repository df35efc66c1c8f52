"""Reads a clause file as a model."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfmlp.model.conditions import Condition
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model, Program
from dfmlp.model.nodes import Input, Node, OpenNode, RandomNode
from dfmlp.programs.advice import SIGNATURE
from dfmlp.programs.chances import distribution, leaves_room, stated
from dfmlp.programs.naming import report_names
from dfmlp.programs.structure import report_structure
from dfmlp.programs.survey import FAR, INNER, Survey, as_table, loaded
from dfmlp.reading.event import EventReader, Literals, read_start
from dfmlp.reading.groups import read_groups
from dfmlp.reading.nodes import NodeReader, read_sections
from dfmlp.reading.places import Key, Place
from dfmlp.reading.probabilities import ProbabilityReader
from dfmlp.watch import Watch

OTHER = "(other)"  # stands for the states that a file must have, and does not name


def read_program(
    text: str, place: Place, start: int | None, top: Literals | None, watch: Watch
) -> Model:
    """A file that cannot run raises InputError. Other mistakes go into the model's `program`."""
    with loaded(text, place, watch) as (box, outline):
        return model_of(Survey(box, outline), text, place, start, top)


def model_of(
    survey: Survey, text: str, place: Place, start: int | None, top: Literals | None
) -> Model:
    """The model of a file that is loaded."""
    place = replace(place, line=1)
    if not survey.defines("literal", 6) and not survey.has_top:
        place.error(
            f"there are no clauses of the form {SIGNATURE}. `dfmlp clauses pump` shows some."
        )
        place.raise_problems()
    own_top = _own_top(survey)
    first = _start(survey, start, own_top, place)
    states = {node: survey.states(node) for node in survey.named}
    if first is not None:
        _add_other_states(survey, states, first, place)
    document, lines = _document(survey, states, first or -1, place)
    root = replace(place, lines=lines)
    probabilities = ProbabilityReader({}, place)
    sections = read_sections(document["nodes"], root / "nodes")
    reader = NodeReader(sections, probabilities, Path())
    failures = {node: failure for _, (node, failure) in _facts(survey, "failure_node_of")}
    nodes: dict[str, Node] = {}
    for name, section in sections.items():
        node = reader.read(section)
        failure = failures.get(name) if failures.get(name) in sections else None
        inputs = tuple(Input(*column) for column in as_table(survey.cells[name, INNER].rows)[0])
        is_open = isinstance(node, RandomNode)
        nodes[name] = OpenNode(name, node.states, inputs, failure) if is_open else node
    groups = read_groups(document["ccf"], nodes, probabilities, root / "ccf")
    events = EventReader(first, reader.domains)
    conditions = tuple(_conditions(survey, events, place))
    event = own_top if top is None else events.top(top, place.elsewhere(None))
    place.raise_problems()
    assert first is not None

    slips = Place(place.file)
    report_structure(survey, report_names(survey, text.split("\n"), slips), slips)
    program = Program(place.file or "", text, own_top if survey.has_top else None, slips.sorted())
    name = Path(program.file).stem
    return Model(name, nodes, first, event, "free", tuple(place.notes), conditions, groups, program)


def _own_top(survey: Survey) -> tuple[Literal, ...]:
    """The top event's literals; none, unless it is a plain conjunction."""
    if len(survey.top.rows) != 1 or survey.top.faults:
        return ()
    needs = survey.top.rows[0].needs
    literals = tuple(Literal(need.node, -need.lag, need.state) for need in needs)
    return literals if all(INNER < each.time <= 0 for each in literals) else ()


def _start(survey: Survey, start: object, top: tuple[Literal, ...], place: Place) -> int | None:
    if start is not None:
        return read_start(start, place.elsewhere(None))
    for line, (value,) in _facts(survey, "initial_time"):
        whole = int(value) if value.lstrip("-").isdecimal() else value
        return read_start(whole, place.elsewhere(place.file, line))
    first = min((literal.time for literal in top), default=-1) - 1
    place.notes.append(
        f"The start is taken as {first}. To choose one, give --start or add initial_time({first})."
    )
    return read_start(first, place)


def _facts(survey: Survey, name: str) -> Iterator[tuple[int | None, list[Any]]]:
    """Those whose first argument is a name."""
    return ((line, values) for line, values in survey.facts[name] if isinstance(values[0], str))


def _add_other_states(
    survey: Survey, states: dict[str, list[str]], start: int, place: Place
) -> None:
    """A leaf with one named state is no constant, and probabilities under 1 leave some over."""
    keys = [
        (node, time)
        for node in states
        for time, probed in ((start, FAR), (0, INNER))
        if node not in survey.declared and any(r.is_leaf for r in survey.cells[node, probed].rows)
    ]
    given = stated(survey.box, keys, states, start, place)
    open_ended = {
        n for (n, _), (values, _) in given.items() if len(values) < 2 or leaves_room(values)
    }
    proved = {node for (node, _), cell in survey.cells.items() if cell.rows}
    for node in states:
        if node in open_ended or (len(states[node]) < 2 and node not in proved) or not states[node]:
            states[node] = [*states[node], OTHER]
        if node in open_ended:
            place.notes.append(
                f"{node} is taken to have another state, which the file does not name."
            )


def _document(
    survey: Survey, states: dict[str, list[str]], start: int, place: Place
) -> tuple[dict[str, Any], dict[Key, int]]:
    """The declarations as the sections of a model file, so that they get the same checks."""
    nodes: dict[str, dict[str, Any]] = {node: {"states": own} for node, own in states.items()}
    groups: dict[str, object] = {}
    lines: dict[Key, int] = {}
    for line, (node, fails) in _facts(survey, "failure_node"):
        nodes[node] = {"states": survey.declared.get(node, ["0", "1"]), "fails": fails}
        lines["nodes", node] = line or 1
    moves: dict[str, dict[object, dict[object, object]]] = {}
    for line, (node, before, after, p) in _facts(survey, "markov_move"):
        moves.setdefault(node, {}).setdefault(str(before), {})[str(after)] = p
        lines.setdefault(("nodes", node), line or 1)
    for node, rows in moves.items():
        transitions = {
            s: list(row) if "unknown" in row.values() else row for s, row in rows.items()
        }
        own = survey.declared.get(node) or list(map(str, rows))
        nodes[node] = {"states": own, "transitions": transitions}
        key, firsts = (node, start), survey.cells[node, FAR].rows
        if len(firsts) == 1 and not firsts[0].is_leaf:
            nodes[node]["initial"] = firsts[0].state
        elif p := distribution(
            key, stated(survey.box, [key], {node: own}, start, place)[key], place
        ):
            nodes[node]["initial"] = dict(zip(own, p, strict=True))
    for line, (name, members, kind, factors) in _facts(survey, "ccf_group"):
        one = kind == "beta" and isinstance(factors, list) and len(factors) == 1
        plain = str(kind).removeprefix("staggered_")
        testing = {"testing": "staggered"} if plain != kind else {}
        groups[name] = {"members": members, plain: factors[0] if one else factors, **testing}
        lines["ccf", name] = line or 1
    return {"nodes": nodes, "ccf": groups}, lines


def _conditions(survey: Survey, events: EventReader, place: Place) -> Iterator[Condition]:
    for line, (kind, claims) in survey.facts["constraint"]:
        at = place.elsewhere(place.file, line)
        try:
            texts = [f"{node}({time})={'|'.join(states)}" for node, [*states], time in claims]
            well_formed = all(isinstance(states, list) for _, states, _ in claims)
        except (TypeError, ValueError):
            texts, well_formed = [], False
        if well_formed and kind in ("given", "never") and (kind == "never" or len(texts) == 1):
            yield from events.given(texts, at) if kind == "given" else events.never([texts], at)
        else:
            at.error(
                "write constraint(given, [i(Node, [State, ...], T)]), "
                "or constraint(never, [...]) with several such terms."
            )

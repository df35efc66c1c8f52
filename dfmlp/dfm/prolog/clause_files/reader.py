"""Reads a clause file as a model."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfmlp.dfm.formats.event import EventReader, Literals, read_start
from dfmlp.dfm.formats.groups import read_groups
from dfmlp.dfm.formats.nodes import NodeReader, read_sections
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import ClauseFile, Model
from dfmlp.dfm.model.nodes import Input, Node, OpenNode, RandomNode
from dfmlp.dfm.prolog.clause_files.advice import SIGNATURE
from dfmlp.dfm.prolog.clause_files.diagnosis import (
    cautions_in,
    drawn_keys,
    mistakes_in,
    report_rival_declarations,
    report_skipped,
)
from dfmlp.dfm.prolog.clause_files.probabilities import distribution, leaves_room, stated
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, as_table, loaded
from dfmlp.dfm.prolog.declared import add_processes, with_declared
from dfmlp.support.inputs.places import Key, Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.watch import Watch

OTHER = "(other)"  # stands for the states that a file must have, and does not name


def read_program(
    text: str, place: Place, start: int | None, top: Literals | None, watch: Watch
) -> Model:
    """The model of a clause file.

    One that cannot run raises InputError. Other mistakes go into the model's `program`.
    """
    with loaded(text, place, watch) as (box, outline):
        return model_of(ClauseFileProbe(box, outline), place, start, top)


def model_of(
    probe: ClauseFileProbe, place: Place, start: int | None, top: Literals | None
) -> Model:
    """The model of a clause file that is already in a sandbox. Raises InputError."""
    place = replace(place, line=1)
    if not probe.defines("literal", 6) and not probe.has_top:
        for unread in (each for each in probe.outline.problems if each.is_mistake):
            place.elsewhere(place.file, unread.line).error(unread.message)
        place.error(
            f"there are no clauses of the form {SIGNATURE}. `dfmlp clauses pump` shows some."
        )
        place.raise_problems()
    report_skipped(probe.outline, place)
    report_rival_declarations(probe, place)
    own_top = _own_top(probe)
    first = _start(probe, start, own_top, place)
    states = {node: probe.states(node) for node in probe.named}
    if first is not None:
        _add_other_states(probe, states, first, place)
    document, lines = _document(probe, states, first or -1, place)
    root = replace(place, lines=lines)
    probabilities = ProbabilityReader({}, place)
    sections = read_sections(document["nodes"], root / "nodes")
    reader = NodeReader(sections, probabilities, Path())
    failures = {node: failure for _, (node, failure) in _facts(probe, "failure_node_of")}
    nodes: dict[str, Node] = {}
    for name, section in sections.items():
        node = reader.read(section)
        failure = failures.get(name) if failures.get(name) in sections else None
        inputs = tuple(Input(*column) for column in as_table(probe.cells[name, INNER].rows)[0])
        is_open = isinstance(node, RandomNode)
        nodes[name] = OpenNode(name, node.states, inputs, failure) if is_open else node
    groups = read_groups(document["ccf"], nodes, probabilities, root / "ccf")
    events = EventReader(first, reader.domains)
    conditions = tuple(_conditions(probe, events, place))
    event = own_top if top is None else events.top(top, place.elsewhere(None))
    place.raise_problems()
    assert first is not None

    text, mistakes = "\n".join(probe.outline.lines), mistakes_in(probe, states, first, place.file)
    place.notes.extend(str(x) for x in cautions_in(probe, place.file) if x not in mistakes)
    program = ClauseFile(place.file or "", text, own_top if probe.has_top else None, mistakes)
    name = Path(program.file).stem
    model = Model(
        name, nodes, first, event, "free", tuple(place.notes), conditions, groups, program
    )
    return with_declared(model, probe.facts, place)


def _own_top(probe: ClauseFileProbe) -> tuple[Literal, ...]:
    """The top event's literals; none, unless it is a plain conjunction."""
    if len(probe.top.rows) != 1 or probe.top.faults:
        return ()
    needs = probe.top.rows[0].needs
    literals = tuple(Literal(need.node, -need.lag, need.state) for need in needs)
    return literals if all(INNER < each.time <= 0 for each in literals) else ()


def _start(
    probe: ClauseFileProbe, start: object, top: tuple[Literal, ...], place: Place
) -> int | None:
    if start is not None:
        return read_start(start, place.elsewhere(None))
    for line, (value,) in _facts(probe, "initial_time"):
        whole = int(value) if value.lstrip("-").isdecimal() else value
        return read_start(whole, place.elsewhere(place.file, line))
    first = min((literal.time for literal in top), default=-1) - 1
    place.notes.append(
        f"The start is taken as {first}. To choose one, give --start or add initial_time({first})."
    )
    return read_start(first, place)


def _facts(probe: ClauseFileProbe, name: str) -> Iterator[tuple[int | None, list[Any]]]:
    """The lines and arguments of a declaration's facts, if their first argument is a name."""
    return ((line, values) for line, values in probe.facts[name] if isinstance(values[0], str))


def _add_other_states(
    probe: ClauseFileProbe, states: dict[str, list[str]], start: int, place: Place
) -> None:
    """Add OTHER to each leaf that has one named state, or whose probabilities leave some over."""
    keys = [key for key in drawn_keys(probe, start) if key[0] not in probe.declared]
    given = stated(probe.box, keys, states, start, Place())
    open_ended = {
        n for (n, _), (values, _) in given.items() if len(values) < 2 or leaves_room(values)
    }
    proved = {node for (node, _), cell in probe.cells.items() if cell.rows}
    for node in states:
        if node in open_ended or (len(states[node]) < 2 and node not in proved) or not states[node]:
            states[node] = [*states[node], OTHER]
        if node in open_ended:
            place.notes.append(
                f"{node} is taken to have another state, which the file does not name."
            )


def _document(
    probe: ClauseFileProbe, states: dict[str, list[str]], start: int, place: Place
) -> tuple[dict[str, Any], dict[Key, int]]:
    """The declarations as the sections of a model file, so that they get the same checks."""
    nodes: dict[str, dict[str, Any]] = {node: {"states": own} for node, own in states.items()}
    groups: dict[str, object] = {}
    lines: dict[Key, int] = {}
    for line, (node, fails) in _facts(probe, "failure_node"):
        nodes[node] = {"states": probe.declared.get(node, ["0", "1"]), "fails": fails}
        lines["nodes", node] = line or 1
    moves: dict[str, dict[object, dict[object, object]]] = {}
    for line, (node, before, after, p) in _facts(probe, "markov_move"):
        moves.setdefault(node, {}).setdefault(str(before), {})[str(after)] = p
        lines.setdefault(("nodes", node), line or 1)
    for node, rows in moves.items():
        transitions = {
            s: list(row) if "unknown" in row.values() else row for s, row in rows.items()
        }
        own = probe.declared.get(node) or list(map(str, rows))
        nodes[node] = {"states": own, "transitions": transitions}
        key, firsts = (node, start), probe.cells[node, FAR].rows
        if len(firsts) == 1 and not firsts[0].is_leaf:
            nodes[node]["initial"] = firsts[0].state
        elif p := distribution(
            key, stated(probe.box, [key], {node: own}, start, place)[key], place
        ):
            nodes[node]["initial"] = dict(zip(own, p, strict=True))
    add_processes(probe.facts, nodes, lines)
    for line, (name, members, kind, factors) in _facts(probe, "ccf_group"):
        one = kind == "beta" and isinstance(factors, list) and len(factors) == 1
        plain = str(kind).removeprefix("staggered_")
        testing = {"testing": "staggered"} if plain != kind else {}
        groups[name] = {"members": members, plain: factors[0] if one else factors, **testing}
        lines["ccf", name] = line or 1
    return {"nodes": nodes, "ccf": groups}, lines


def _conditions(probe: ClauseFileProbe, events: EventReader, place: Place) -> Iterator[Condition]:
    for line, (kind, claims) in probe.facts["constraint"]:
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

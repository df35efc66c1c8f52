"""Finds slips in a clause file's names: capitals, misspellings and wrong numbers of arguments."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from dfmlp.dfm.prolog.clause_files.advice import SIGNATURE, line_of
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, Mention
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.places import Place

UNWRITTEN = "Add some."  # ends the message for a node that has its states, and no clauses yet

_NUMBER_LAST = {"p": 2, "answer": 2, "failure_node": 2, "markov_move": 4}  # with their arities
_DECIMAL_COMMA = re.compile(r"(?<![\w.])(\d+),\s*(\d+(?:[eE]-?\d+)?)\s*\)")


@dataclass
class Spoilt:
    """The nodes and states that a slip in a name affects, so that no gap is reported for them."""

    nodes: set[str] = field(default_factory=set)
    states: set[tuple[str, str]] = field(default_factory=set)


def report_names(probe: ClauseFileProbe, place: Place) -> Spoilt:
    """Record the slips in the file's names, and return the nodes and states that they affect."""
    lines, found = probe.outline.lines, Spoilt()
    spoilt = found.nodes

    def report(mention: Mention, word: str, message: str) -> None:
        line = line_of(word, mention.first, mention.last, lines)
        place.elsewhere(place.file, line).error(message)
        heads = (m for m in probe.mentions if m.role == "head" and m.first == mention.first)
        spoilt.update(head.node or "" for head in heads)

    _report_predicates(probe, place, spoilt)
    uses = Counter(m.node for m in probe.mentions)
    pairs = Counter((m.node, m.state) for m in probe.mentions)
    cells = {node: (probe.cells[node, INNER], probe.cells[node, FAR]) for node in probe.named}
    proved = [node for node, own in cells.items() if any(c.rows or c.faults for c in own)]
    headed = {m.node for m in probe.mentions if m.role == "head"}
    owners = {m.first: m.node for m in probe.mentions if m.role == "head"}
    leaves = {m.first for m in probe.mentions if m.role == "item" and m.node == owners.get(m.first)}
    leaves -= {row.line for cell in probe.cells.values() for row in cell.rows if row.needs}
    for line, (node, _) in probe.facts["states"]:
        if node not in headed and node not in proved and not uses[node]:
            place.elsewhere(place.file, line).error(
                f"no clause proves the node {node}. {UNWRITTEN}"
            )
    is_mixed = _mixes_strings(probe)
    if is_mixed:
        report_strings(probe, place)
    for mention in probe.mentions:
        node, state = mention.node, mention.state
        if is_mixed and _string_in(mention):
            found.states.add((node or "", state or ""))
            spoilt.update(filter(None, [node, owners.get(mention.first)]))
            continue
        if mention.arity != (3 if mention.role == "item" else 6):
            form = "i(Node, State, T)" if mention.role == "item" else SIGNATURE
            name = form.partition("(")[0]
            report(mention, name, f"{name} has {mention.arity} arguments here. It takes {form}.")
            continue
        states = probe.states(node or "")
        for variable, names in zip(mention.variables, (probe.named, states), strict=True):
            if meant := variable and Names(names, "").find(variable):
                message = (
                    f"{variable} begins with a capital, so it is a variable that fits anything."
                )
                report(mention, variable, f"{message} Write {_quoted(meant)}.")
        if node is None:
            continue
        others = Names((each for each in proved if each != node), "nodes")
        if node not in headed and node not in proved:
            report(mention, node, f"no clause proves the node {node}. {others.advice(node)}")
        elif mention.role == "item" and mention.first in leaves and node != owners[mention.first]:
            own = owners[mention.first]
            report(mention, node, f"this clause is about {own}, but names {node}. Was it copied?")
        elif uses[node] == 1 and (near := _slip_for(node, (n for n in proved if uses[n] > 1))):
            report(mention, node, f"nothing uses the node {node}. Did you mean {near!r}?")
            spoilt.add(near)
        elif state is not None and node in probe.declared and state not in states:
            advice = Names(states, "states").advice(state)
            report(mention, state, f"{state!r} is not a state of {node}. {advice}")
        elif state is not None and pairs[node, state] == 1 and node not in probe.declared:
            near = _slip_for(state, (s for s in states if pairs[node, s] > 1))
            if near:
                message = f"{node} has the state {state!r} only here. Did you mean {near!r}?"
                report(mention, state, f"{message} If not, list its states in a states/2 fact.")
                found.states.add((node, state))
    return found


def report_foreign_names(
    probe: ClauseFileProbe, states: Mapping[str, Sequence[str]], place: Place
) -> None:
    """Record the names that differ from those of a lab, whose nodes have these states."""
    headed = {m.node for m in probe.mentions if m.role == "head"}
    missing = [node for node in states if node not in headed]
    told = {problem.line for problem in place.problems}
    seen = set()
    for mention in probe.mentions:
        node, state = mention.node or "", mention.state
        if node not in states and mention.role == "head" and (meant := _slip_for(node, missing)):
            word, message = node, f"the lab has no node {node}. Did you mean {meant!r}?"
        elif node in states and state is not None and state not in states[node]:
            advice = Names(states[node], "states").advice(state)
            word, message = state, f"in this lab, {state!r} is not a state of {node}. {advice}"
        else:
            continue
        line = line_of(word, mention.first, mention.last, probe.outline.lines)
        if message not in seen and line not in told and not _is_string(word):
            place.elsewhere(place.file, line).error(message)
        seen.add(message)


def report_strings(probe: ClauseFileProbe, place: Place) -> None:
    """Record the names in double quotes: once for each node, however often the slip is made."""
    parts = set()
    for mention in probe.mentions:
        if string := _string_in(mention):
            predicate, name = probe.outline.subject(mention.first)
            if (part := name if predicate == "literal" else predicate) not in parts:
                line = line_of(string, mention.first, mention.last, probe.outline.lines)
                place.elsewhere(place.file, line).error(
                    f"{string} is in double quotes, which make a string, not a name. "
                    f"Did you mean {string[1:-1]!r}? Remove all such quotes."
                )
            parts.add(part)


def _mixes_strings(probe: ClauseFileProbe) -> bool:
    """Whether a name is written both with and without double quotes, so that calls fail."""
    groups = [probe.named, *({*own, *probe.states(n)} for n, own in probe.named.items())]
    return any(_is_string(name) and name[1:-1] in names for names in groups for name in names)


def _string_in(mention: Mention) -> str | None:
    return next((x for x in (mention.node, mention.state) if x and _is_string(x)), None)


def _is_string(name: str) -> bool:
    return len(name) > 2 and name[0] == name[-1] == '"'


def _report_predicates(probe: ClauseFileProbe, place: Place, spoilt: set[str]) -> None:
    for clause in probe.clauses:
        name, at = clause["name"], place.elsewhere(place.file, clause["line"])
        text = " ".join(probe.outline.lines[clause["line"] - 1 : clause["last"]])
        if _NUMBER_LAST.get(name) == clause["arity"] - 1 and (comma := _DECIMAL_COMMA.search(text)):
            at.error(
                f"{comma[1]},{comma[2]} has a decimal comma, which Prolog reads as two numbers. "
                f"Write {comma[1]}.{comma[2]}."
            )
        elif name != "literal" and clause["arity"] == 6 and _slip_for(name, ["literal"]):
            at.error(f"this clause is about {name}. Did you mean 'literal'?")
            spoilt.update(probe.named)
        elif _slip_for(name, ["top_event"]) and not probe.has_top:
            at.error(f"this defines {name}/{clause['arity']}. The top event is top_event(Tmax, I).")
        elif name == "p" and clause["arity"] != 2 and clause["mentions"]:
            at.error("a probability is written p(i(Node, State, T), P), with a decimal point.")
        elif name == "answer" and clause["arity"] > 2:
            at.error("an answer is one term. Use a decimal point, and brackets around a list.")


def _slip_for(text: str, names: Iterable[str]) -> str | None:
    """The name that differs from the text only by case, quotes, one letter, or their order."""
    own = fold(text).strip("\"'()")
    for name in names:
        other = fold(name)
        edits = difflib.SequenceMatcher(None, own, other).get_opcodes()
        changes = [(own[a:b], other[c:d]) for kind, a, b, c, d in edits if kind != "equal"]
        touched = "".join(old + new for old, new in changes)
        one_letter = len(changes) == 1 and max(map(len, changes[0])) == 1
        # Short and numbered names differ by one character on purpose.
        if own == other or (
            len(other) > 2
            and not any(map(str.isdigit, touched))
            and (one_letter or sorted(own) == sorted(other))
        ):
            return name
    return None


def _quoted(name: str) -> str:
    return name if name[0].islower() else f"'{name}', in quotes"

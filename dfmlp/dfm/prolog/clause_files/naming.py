"""Finds slips in a clause file's names: capitals, misspellings and wrong numbers of arguments."""

import difflib
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

from dfmlp.dfm.prolog.clause_files.advice import SIGNATURE, line_of
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, Mention
from dfmlp.support.inputs.names import Names, fold
from dfmlp.support.inputs.places import Place


def report_names(probe: ClauseFileProbe, lines: Sequence[str], place: Place) -> set[str]:
    """Record the slips, and return the nodes whose tables they spoil."""
    spoilt: set[str] = set()

    def report(mention: Mention, word: str, message: str) -> None:
        line = line_of(word, mention.first, mention.last, lines)
        place.elsewhere(place.file, line).error(message)
        heads = (m for m in probe.mentions if m.role == "head" and m.first == mention.first)
        spoilt.update(head.node or "" for head in heads)

    _report_predicates(probe, place, spoilt)
    _report_stray_calls(probe, lines, place, spoilt)
    uses = Counter(m.node for m in probe.mentions)
    pairs = Counter((m.node, m.state) for m in probe.mentions)
    proved = [n for n in probe.named if any(probe.cells[n, t].rows for t in (INNER, FAR))]
    headed = {m.node for m in probe.mentions if m.role == "head"}
    owners = {m.first: m.node for m in probe.mentions if m.role == "head"}
    leaves = {m.first for m in probe.mentions if m.role == "item" and m.node == owners.get(m.first)}
    leaves -= {row.line for cell in probe.cells.values() for row in cell.rows if row.needs}
    for line, (node, _) in probe.facts["states"]:
        if node not in headed and node not in proved and not uses[node]:
            place.elsewhere(place.file, line).error(f"no clause proves the node {node}. Add some.")
    for mention in probe.mentions:
        node, state = mention.node, mention.state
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
                probe.named[node].pop(state, None)
    return spoilt


def _report_predicates(probe: ClauseFileProbe, place: Place, spoilt: set[str]) -> None:
    for clause in probe.clauses:
        name, at = clause["name"], place.elsewhere(place.file, clause["line"])
        if name != "literal" and clause["arity"] == 6 and _slip_for(name, ["literal"]):
            at.error(f"this clause is about {name}. Did you mean 'literal'?")
            spoilt.update(probe.named)
        elif _slip_for(name, ["top_event"]) and not probe.has_top:
            at.error(f"this defines {name}/{clause['arity']}. The top event is top_event(Tmax, I).")
        elif name == "p" and clause["arity"] != 2 and clause["mentions"]:
            at.error("a probability is written p(i(Node, State, T), P), with a decimal point.")
        elif name == "answer" and clause["arity"] > 2:
            at.error("an answer is one term. Use a decimal point, and brackets around a list.")


def _report_stray_calls(
    probe: ClauseFileProbe, lines: Sequence[str], place: Place, spoilt: set[str]
) -> None:
    """A call after a full stop reads as a fact of its own, which gives it away by its indent."""
    for before, clause in itertools.pairwise(probe.clauses):
        own = lines[clause["line"] - 1 : clause["last"]]
        is_fact = clause["name"] == "literal" and not any(":-" in line for line in own)
        indented = own[0][:1].isspace() and not lines[before["line"] - 1][:1].isspace()
        if is_fact and indented and before["last"] == clause["line"] - 1:
            message = "this line ends with a full stop, but the next goes on. Write a comma."
            place.elsewhere(place.file, before["last"]).error(message)
            spoilt.update(m["node"] for each in (before, clause) for m in each["mentions"][:1])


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

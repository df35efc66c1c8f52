"""Writes the parts of a handout that follow from the lab: nodes, tables, questions and rubric."""

import re
from collections.abc import Iterator, Mapping, Sequence

from dfmlp.dfm.formats.document_writer import model_document, node_keys, parameter_keys
from dfmlp.dfm.model.model import Model, describe_top, is_derived, shown_nodes
from dfmlp.dfm.model.nodes import (
    Distribution,
    FailureProcess,
    MarkovNode,
    Node,
    RandomNode,
    TableNode,
    is_repaired,
    process_of,
)
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.grading.marking import rubric
from dfmlp.teaching.grading.questions import form_of
from dfmlp.teaching.grading.reference import Reference

_PART = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->\n?", re.DOTALL)


def refreshed(handout: str, reference: Reference) -> str:
    """Return the handout with each part from `<!-- NAME -->` to `<!-- end -->` written afresh."""
    lab = reference.lab
    points = rubric(reference) | {f"Question {q.name}": q.points for q in lab.written}
    parts = {
        "nodes": _nodes(lab),
        "tables": "\n\n".join(_tables(lab.model)),
        "top": _top(lab.model),
        "questions": "\n".join(_questions(reference)),
        "rubric": _markdown(["Item", "Points"], [[i, f"{p:g}"] for i, p in points.items()]),
    }

    def written(part: re.Match[str]) -> str:
        name = part[1]
        return f"<!-- {name} -->\n{parts[name]}\n<!-- end -->\n" if name in parts else part[0]

    return _PART.sub(written, handout)


def without_marks(handout: str) -> str:
    """Return the handout as students get it, without the comments that mark its parts."""
    return re.sub(r"<!-- \w+ -->\n", "", handout)


def _questions(reference: Reference) -> Iterator[str]:
    lab = reference.lab
    for question in lab.questions:
        form = form_of(reference.answers[question.name])
        yield f"- **{question.name}.** {question.text} ({form})"
    for written in lab.written:
        yield f"- **{written.name}.** {' '.join(written.text.split())} (written)"


def _top(model: Model) -> str:
    top = " and ".join(f"`{literal}`" for literal in model.top)
    top = f"`{describe_top(model)}`" if model.formula else top
    text = f"The top event is {top}. The initial time is {model.start}."
    if model.step:
        text += f"\nA step is {model.step}, so the mission lasts {model.clock.instant(0)}."
    return text


def _nodes(lab: Lab) -> str:
    rows = [
        [
            f"`{name}`",
            lab.words.get(name) or lab.model.descriptions.get(name, ""),
            ", ".join(node.states),
            " ".join(_facts(lab.model, node)),
        ]
        for name, node in shown_nodes(lab.model).items()
    ]
    groups = [
        f"\n\n{' and '.join(g.members)} are the common cause group `{g.name}`, with "
        f"{g.kind} = {', '.join(f'{factor:g}' for factor in g.factors)}."
        for g in lab.model.groups
    ]
    conditions = [f"\n\nConstraint: {condition}." for condition in lab.model.conditions]
    return "".join([_markdown(["Node", "Is", "States", "Behaviour"], rows), *groups, *conditions])


def _facts(model: Model, node: Node) -> Iterator[str]:
    def chances(source: str | Distribution | None) -> str:
        if isinstance(source, tuple):
            gap = " with " if any(state[-1].isdigit() for state in node.states) else " "
            return ", ".join(f"{s}{gap}{p:.6g}" for s, p in zip(node.states, source, strict=True))
        return source or "any state"

    if process := process_of(node):
        yield from _failure_facts(model, node, process)
        return
    if isinstance(node, RandomNode):
        yield f"Drawn afresh at each step: {chances(node.probabilities)}."
    elif isinstance(node, MarkovNode):
        for state, moves, row in zip(node.states, node.moves, node.transitions, strict=True):
            yield f"From {state} it moves to {chances(row) if row else ' or '.join(moves)}."
    if isinstance(node, TableNode) and is_derived(model.initial_signals, node):
        yield "It follows from other nodes, at the initial time too."
    elif isinstance(node, TableNode):
        yield f"It follows from other nodes. At first: {chances(node.initial)}."
    elif isinstance(node, RandomNode | MarkovNode) and node.initial is not None:
        yield f"At first: {chances(node.initial)}."


def _failure_facts(model: Model, node: Node, process: FailureProcess) -> Iterator[str]:
    keys, parameters = node_keys(model, node), parameter_keys(model)

    def chance(probability: float | None, *written_as: str) -> str:
        if probability is None:
            return ""
        said = [f" ({k} {parameters.get(keys[k], keys[k])})" for k in written_as if k in keys]
        return f", with probability {probability:.6g}{''.join(said)}"

    ending = "" if is_repaired(node) else ", and stays failed"
    fails = chance(process.fails, "rate", "mttf")
    yield f"It is {node.states[0]} at first. It can fail in each step{fails}{ending}."
    if process.has_modes:
        shares = zip(node.states[1:], process.shares, strict=True)
        yield f"Its modes share that as {', '.join(f'{m} {p:.6g}' for m, p in shares)}."
    if is_repaired(node):
        yield f"It can be repaired in each later step{chance(process.repairs, 'mttr')}."


def _tables(model: Model) -> Iterator[str]:
    """Yield each node's rule as its author wrote it, or else its table."""
    sections = model.written.sections if model.written else ()
    document = model_document(model)  # which lacks a rule that a variant has changed
    ruled = [s for s in sections if "rule" in document.get((s.kind, s.heading), ())]
    if ruled and model.sets:
        sets = (f"`{name}` is {', '.join(members)}" for name, members in model.sets.items())
        yield f"In the rules, {'; '.join(sets)}."
    for section in ruled:
        rule = str(section.entries["rule"]).strip()
        yield f"The rule of `{section.heading}`:\n\n```\n{rule}\n```"
    covered = {name for section in ruled for name in section.members}
    for name, node in shown_nodes(model).items():
        if isinstance(node, TableNode) and name not in covered:
            rows = [[cell or "any" for cell in (*row.cells, row.state)] for row in node.rows]
            yield _markdown([*map(str, node.inputs), name], rows)
            yield from [f"In every other case, {name} is {node.otherwise}."] * bool(node.otherwise)


def _markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    escapes: Mapping[int, str] = {ord("|"): "\\|", ord("<"): "&lt;", ord("\n"): " "}
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(cell.translate(escapes) for cell in line)} |" for line in lines
    )

"""Writes what follows from a lab's model: solution, starter, diagram and parts of the handout."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from dfmlp.dfm.formats.flowgraph import model_svg
from dfmlp.dfm.model.model import Model, is_derived
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode, Node, RandomNode, TableNode
from dfmlp.dfm.prolog.declarations import declarations
from dfmlp.dfm.prolog.generator import node_clauses, top_event
from dfmlp.dfm.prolog.proofs import prolog_literals
from dfmlp.dfm.prolog.syntax import comment, constant
from dfmlp.teaching.gradebook.own_variant import VARIANT_LINE
from dfmlp.teaching.gradebook.written import answer_block
from dfmlp.teaching.grading.lab import SOLUTION, STARTER, Lab
from dfmlp.teaching.grading.marking import rubric
from dfmlp.teaching.grading.questions import Answer, form_of
from dfmlp.teaching.grading.reference import Reference

HANDOUT, DIAGRAM, NOTES = "handout.md", "diagram.svg", "teacher.md"

_PART = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->\n?", re.DOTALL)


def built_files(reference: Reference, handout: str) -> dict[str, bytes]:
    """Return the starter, the solution, the diagram, and the handout with its parts rewritten."""
    lab = reference.lab
    points = rubric(reference) | {f"Question {q.name}": q.points for q in lab.written}
    parts = {
        "nodes": _nodes(lab),
        "tables": _tables(lab.model),
        "top": f"The top event is {_top(lab.model)}. The initial time is {lab.model.start}.",
        "questions": "\n".join(_questions(reference)),
        "rubric": _markdown(["Item", "Points"], [[i, f"{p:g}"] for i, p in points.items()]),
    }

    def refreshed(part: re.Match[str]) -> str:
        return (
            f"<!-- {part[1]} -->\n{parts[part[1]]}\n<!-- end -->\n" if part[1] in parts else part[0]
        )

    texts = {
        HANDOUT: _PART.sub(refreshed, handout),
        STARTER: clause_file(reference, solved=False),
        SOLUTION: clause_file(reference, solved=True),
        DIAGRAM: model_svg(lab.model),
    }
    return {name: text.encode() for name, text in texts.items()}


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


def clause_file(reference: Reference, solved: bool) -> str:
    """Return the solution, or the starter: the same with a gap for all that earns points."""
    lab, model = reference.lab, reference.lab.model
    sections = [[comment(lab.title), *[f"{VARIANT_LINE}{lab.variant}"] * bool(lab.variant)]]
    for question in lab.questions:
        answer = _prolog(reference.answers[question.name]) if solved else "todo"
        lines = map(comment, textwrap.wrap(question.text, 95))
        sections.append([*lines, f"answer({question.name}, {answer})."])
    for written in lab.written:
        guide = "\n".join(textwrap.fill(line, 98) for line in written.guide.split("\n"))
        shown = [guide or "The teacher marks this."] * solved
        lines = map(comment, textwrap.wrap(written.text, 95, break_on_hyphens=False))
        sections.append([*lines, answer_block(written.name, *shown)])
    for node in model.nodes.values():
        given = solved or not lab.node_points[node.name]
        todo = [comment(f"TO DO: the clauses of {node.name}")]
        sections.append(list(node_clauses(model, node)) if given else todo)
    given = solved or not lab.points["top"]
    sections.append(
        ["% The top event", top_event(model)] if given else ["% TO DO: top_event(Tmax, I)"]
    )
    for heading, facts in declarations(model).items():
        numeric = any(
            fact.startswith(("p(", "failure_node(", "markov_move(", "ccf_")) for fact in facts
        )
        if numeric and lab.points["probability"] and not solved:
            sections.append([comment(f"TO DO: {heading[0].lower()}{heading[1:]}")])
        elif facts:
            sections.append([comment(heading), *facts])
    return "\n\n".join(map("\n".join, sections)) + "\n"


def _prolog(answer: Answer) -> str:
    if isinstance(answer, frozenset):
        lists = [prolog_literals(sorted(each, key=lambda x: (x.time, x.node))) for each in answer]
        lists.sort(key=lambda text: text[:-1])  # a list comes before those that go on from it
        return "[" + ",".join(f"\n    {each}" for each in lists) + "]"
    if isinstance(answer, float):
        return re.sub(r"^(\d+)e", r"\1.0e", f"{answer:.6g}")
    return constant(answer) if isinstance(answer, str) else str(answer)


def _top(model: Model) -> str:
    return " and ".join(f"`{literal}`" for literal in model.top)


def _nodes(lab: Lab) -> str:
    rows = [
        [
            f"`{name}`",
            lab.words.get(name, ""),
            ", ".join(node.states),
            " ".join(_facts(lab.model, node)),
        ]
        for name, node in lab.model.nodes.items()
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
            return ", ".join(f"{s} {p:.6g}" for s, p in zip(node.states, source, strict=True))
        return source or "any state"

    if isinstance(node, FailureNode):
        rate = "" if node.fails is None else f", with probability {node.fails:.6g}"
        yield f"It is {node.states[0]} at first. It can fail in each step{rate}, and stays failed."
    elif isinstance(node, RandomNode):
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


def _tables(model: Model) -> str:
    tables = []
    for node in model.nodes.values():
        if isinstance(node, TableNode):
            rows = [[cell or "any" for cell in (*row.cells, row.state)] for row in node.rows]
            tables.append(_markdown([*map(str, node.inputs), node.name], rows))
            tables += [f"In every other case, {node.name} is {node.otherwise}."] * bool(
                node.otherwise
            )
    return "\n\n".join(tables)


def _markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    escapes: Mapping[int, str] = {ord("|"): "\\|", ord("<"): "&lt;"}
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(cell.translate(escapes) for cell in line)} |" for line in lines
    )

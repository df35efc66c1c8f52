"""Writes what follows from a lab's model: solution, starter, diagram and parts of the handout."""

import re
import textwrap

from dfmlp.dfm.formats.flowgraph import model_svg
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import MarkovNode
from dfmlp.dfm.prolog.declarations import declarations
from dfmlp.dfm.prolog.generator import node_clauses, top_event
from dfmlp.dfm.prolog.proofs import prolog_literals
from dfmlp.dfm.prolog.syntax import comment, constant
from dfmlp.teaching.gradebook.own_variant import VARIANT_LINE
from dfmlp.teaching.gradebook.written import answer_block
from dfmlp.teaching.grading.lab import SOLUTION, STARTER
from dfmlp.teaching.grading.questions import Answer
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.labs.handout import refreshed

HANDOUT, DIAGRAM, NOTES = "handout.md", "diagram.svg", "teacher.md"


def built_files(reference: Reference, handout: str) -> dict[str, bytes]:
    """Return the starter, the solution, the diagram, and the handout with its parts rewritten."""
    texts = {
        HANDOUT: refreshed(handout, reference),
        STARTER: clause_file(reference, solved=False),
        SOLUTION: clause_file(reference, solved=True),
        DIAGRAM: model_svg(reference.lab.model),
    }
    return {name: text.encode() for name, text in texts.items()}


def clause_file(reference: Reference, solved: bool) -> str:
    """Return the solution, or the starter: the same with a gap for all that earns points."""
    lab, model = reference.lab, reference.lab.model
    variant = " ".join((lab.variant or "").splitlines())  # a line break would end the comment
    sections = [[comment(lab.title), *[f"{VARIANT_LINE}{variant}"] * bool(variant)]]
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
    left_out = probability_sections(model) if lab.points["probability"] and not solved else []
    for heading, facts in declarations(model).items():
        if heading in left_out:
            sections.append([comment(f"TO DO: {heading[0].lower()}{heading[1:]}")])
        elif facts:
            sections.append([comment(heading), *facts])
    return "\n\n".join(map("\n".join, sections)) + "\n"


def probability_sections(model: Model) -> list[str]:
    """Return the headings of the facts that students write to earn the mark for probability."""
    kinds = ["p(", "failure_node(", "ccf_"]
    # With modes or repair the moves follow from failure_process/4, which no lab teaches.
    if not any(isinstance(node, MarkovNode) and node.process for node in model.nodes.values()):
        kinds.append("markov_move(")
    sections = declarations(model).items()
    return [name for name, facts in sections if any(f.startswith(tuple(kinds)) for f in facts)]


def _prolog(answer: Answer) -> str:
    if isinstance(answer, frozenset):
        lists = [prolog_literals(sorted(each, key=lambda x: (x.time, x.node))) for each in answer]
        lists.sort(key=lambda text: text[:-1])  # a list comes before those that go on from it
        return "[" + ",".join(f"\n    {each}" for each in lists) + "]"
    if isinstance(answer, float):
        return re.sub(r"^(\d+)e", r"\1.0e", f"{answer:.6g}")
    return constant(answer) if isinstance(answer, str) else str(answer)

"""Makes, rebuilds, varies and hands out labs. Each function returns the files of a folder."""

import hashlib
import re
from contextlib import suppress
from dataclasses import replace

from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.analyses.loading import Source, load
from dfmlp.dfm.formats.toml_writer import toml_text, toml_value
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import MarkovNode, inputs_of
from dfmlp.support.errors import InputError
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.inputs.places import Place
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.gradebook.roster import Roster
from dfmlp.teaching.gradebook.vocabulary import distinct_file_names, file_name
from dfmlp.teaching.grading.lab import (
    FORMAT,
    LAB_FILE,
    MODEL_FILE,
    RUBRIC,
    STARTER,
    Lab,
    default_points,
    load_labs,
    reference_model,
)
from dfmlp.teaching.grading.reference import reference_of
from dfmlp.teaching.labs.contents import (
    DIAGRAM,
    HANDOUT,
    NOTES,
    built_files,
    probability_sections,
)
from dfmlp.teaching.labs.handout import without_marks
from dfmlp.teaching.labs.public import CHECKS, public_checks
from dfmlp.teaching.labs.variants import varied

Files = dict[str, bytes]

_FEW_STEPS, _MOST_STEPS = range(3, 13), 50
_SETTING = r"(?m)^[ \t]*{}[ \t]*=.*\n?"

_LAB = """\
format = {format}
title = {title}
file = {file}
reveal = "full"     # or "hints", or "marks"
provided = {provided}       # the nodes whose clauses the starter has

[words]             # how feedback names a node, as in: level = "the water level"

[rubric]
{rubric}
partial_credit = true

# [questions.q1]
# text = "How many prime implicants has the top event?"
# ask = "prime-count"

# [questions.q2]
# text = "Which part would you improve first, and why?"
# written = true
# points = 2
"""

_HANDOUT = """\
# {title}

![The nodes, and which depends on which](diagram.svg)

<!-- nodes -->
<!-- end -->

<!-- tables -->
<!-- end -->

<!-- top -->
<!-- end -->

## Your task

Fill in each TO DO in `{file}`. `dfmlp clauses pump` shows the form of each kind of clause.
Explore with `dfmlp repl {file}`, run `dfmlp lab check`, and hand the file in.

<!-- questions -->
<!-- end -->

<!-- rubric -->
<!-- end -->
"""


def one_lab(source: Source) -> Lab:
    """Read one lab. A bare model, or a folder of variants, is refused."""
    lab, *others = load_labs(source)
    if others or lab.folder is None:
        raise InputError(f"{source} is not the folder of one lab. `dfmlp lab new` makes one.")
    return lab


def new_lab(source: Source, name: str) -> tuple[Files, list[str]]:
    """Make a lab in which students write the clauses of a model. Returns its files, and notes.

    The starter has what no handout teaches: clauses that call helper nodes, and failure nodes
    with modes or repair.
    """
    whole, file = reference_model(source), _student_file(name)
    model = _shortened(whole)
    provided = [
        node.name
        for node in shown_nodes(model).values()
        if any(each.node in model.helpers for each in inputs_of(node))
        or (isinstance(node, MarkovNode) and node.process)
    ]
    rubric = dict(RUBRIC)
    rubric["top"] *= not any(literal.node in model.helpers for literal in model.top)
    rubric["probability"] *= bool(probability_sections(model)) or not provided
    node_points = default_points(model) | dict.fromkeys(provided, 0.0)
    lab = Lab(model, model.name, rubric, node_points, file)
    settings = _LAB.format(
        format=FORMAT,
        title=toml_value(model.name),
        file=toml_value(file),
        provided=toml_value(provided),
        rubric="\n".join(f"{key} = {value:g}" for key, value in rubric.items()),
    )
    files = {
        LAB_FILE: settings.encode(),
        MODEL_FILE: toml_text(model).encode(),
        **built_files(reference_of(lab), _HANDOUT.format(title=model.name, file=file)),
    }
    notes = [
        f"The lab runs for {-model.start} steps in place of {-whole.start:,}, since the grader "
        f"compares every step. {MODEL_FILE} sets that."
    ] * (model is not whole)
    if provided:
        notes.append(f"The starter has the clauses of {', '.join(provided)}: see `provided`.")
    return files, notes


def _shortened(model: Model) -> Model:
    """Cut a long mission to the fewest steps, from three up, in which the top event can happen."""
    if -model.start <= (_FEW_STEPS[-1] if model.step else _MOST_STEPS):
        return model
    for steps in _FEW_STEPS:
        with suppress(InputError):  # the top event or a condition reaches further back
            short = load(model, start=-steps)
            if analyse(short, backend="none", implicants=False).probability != 0:
                return short
    if -model.start <= _MOST_STEPS:
        return model
    raise InputError(
        f"a lab needs a short mission, but this top event cannot happen in {_FEW_STEPS[-1]} steps. "
        f"Give the model another top event, or a mission of at most {_MOST_STEPS} steps."
    )


def rebuilt(lab: Lab) -> Files:
    """Make afresh the files that follow from the lab's model and rubric."""
    return built_files(reference_of(lab), _text(lab, HANDOUT))


def student_files(lab: Lab) -> Files:
    """Return the handout, the starter and the public checks: nothing that holds the solution."""
    assert lab.file
    model = {f"{lab.file.removesuffix('.pl')}.toml": toml_text(lab.model).encode()}
    return {
        HANDOUT: without_marks(_text(lab, HANDOUT)).encode(),
        DIAGRAM: _text(lab, DIAGRAM).encode(),
        lab.file: _text(lab, STARTER).encode(),
        **(model if lab.give_model else {}),
        CHECKS: public_checks(reference_of(lab)),
    }


def teacher_files(lab: Lab, name: str) -> Files:
    """Return the whole lab, for a folder of this name.

    A lab that does not name its student file takes the new folder's name for it, in the handout
    too. The name is then written down, so that it survives a later move.
    """
    assert lab.folder and lab.file
    files = {
        path.name: path.read_bytes() for path in sorted(lab.folder.iterdir()) if path.is_file()
    }
    if re.search(_SETTING.format("file"), _text(lab, LAB_FILE)):
        return files
    file = _student_file(name)
    mention = re.compile(rf"(?<![\w.-]){re.escape(lab.file)}\b")
    for each in files:
        if each.endswith((".md", ".pl")) or each == LAB_FILE:
            files[each] = mention.sub(lambda _: file, _text(lab, each)).encode()
    files[LAB_FILE] = f"file = {toml_value(file)}\n".encode() + files[LAB_FILE]
    return files


def variant(lab: Lab, seed: str, student: Person | None = None) -> Files:
    """Make a whole lab with other numbers or rows.

    Its name is a hash, so the student's files do not tell the seed.
    """
    name = hashlib.sha256(f"name of {seed}".encode()).hexdigest()[:10]
    other = replace(lab.with_model(varied(lab.model, lab.vary, seed)), variant=name)
    settings = f'variant = "{name}"\nfile = {toml_value(lab.file)}\n'
    settings += student_setting(student) if student else ""
    settings += re.sub(_SETTING.format("(variant|file|student)"), "", _text(lab, LAB_FILE))
    files = {
        LAB_FILE: settings.encode(),
        MODEL_FILE: toml_text(other.model).encode(),
        **built_files(reference_of(other), _text(lab, HANDOUT)),
    }
    if lab.folder and (lab.folder / NOTES).is_file():
        files[NOTES] = _text(lab, NOTES).encode()
    return files


def variants(lab: Lab, seed: str, roster: Roster) -> Files:
    """Make a variant for each student, in a folder of their own."""
    files: Files = {}
    labels = roster.labels
    folders = distinct_file_names(labels)
    for label, folder, entry in zip(labels, folders, roster.entries, strict=True):
        own = variant(lab, f"{seed}/{label}", entry.person)
        files |= {f"{folder}/{name}": data for name, data in own.items()}
    return files


def student_setting(student: Person) -> str:
    """Return the line of `lab.toml` that says whose a variant is."""
    return f"student = [{', '.join(map(toml_value, [student.name, *student.ids]))}]\n"


def _student_file(folder: str) -> str:
    """Name the file to hand in after a lab's folder, so that a command needs no quotes for it."""
    return re.sub(r"[ ()]+", "-", file_name(folder)).strip("-") + ".pl"


def _text(lab: Lab, name: str) -> str:
    assert lab.folder
    place = Place(str(lab.folder / name))
    return decoded(read_bytes(lab.folder / name, place), place)

"""Makes, rebuilds, varies and hands out labs. Each function returns the files of a folder."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace

from dfmlp.dfm.analyses.loading import Source
from dfmlp.dfm.formats.toml_writer import toml_text, toml_value
from dfmlp.support.errors import InputError
from dfmlp.support.files.text import decoded, read_bytes
from dfmlp.support.inputs.places import Place
from dfmlp.teaching.grading.grades import file_name
from dfmlp.teaching.grading.lab import (
    FORMAT,
    LAB_FILE,
    MODEL_FILE,
    RUBRIC,
    Lab,
    load_labs,
    reference_model,
)
from dfmlp.teaching.grading.reference import reference_of
from dfmlp.teaching.labs.contents import (
    DIAGRAM,
    HANDOUT,
    NOTES,
    STARTER,
    built_files,
    without_marks,
)
from dfmlp.teaching.labs.public import CHECKS, public_checks
from dfmlp.teaching.labs.variants import varied

Files = dict[str, bytes]

_LAB = """\
format = {format}
title = {title}
file = {file}
reveal = "full"     # or "hints", or "marks"
provided = []       # the nodes whose clauses the starter has

[words]             # how feedback names a node, as in: level = "the water level"

[rubric]
{rubric}

# [questions.q1]
# text = "How many prime implicants has the top event?"
# ask = "prime-count"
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
    """A lab that has a folder."""
    lab, *others = load_labs(source)
    if others or lab.folder is None:
        raise InputError(f"{source} is not the folder of one lab. `dfmlp lab new` makes one.")
    return lab


def new_lab(source: Source, name: str) -> Files:
    """A lab in which students write all the clauses of a model."""
    model, file = reference_model(source), f"{file_name(name)}.pl"
    points = "\n".join(f"{key} = {value:g}" for key, value in RUBRIC.items())
    title, quoted = toml_value(model.name), toml_value(file)
    lab = Lab(model, model.name, RUBRIC, dict.fromkeys(model.nodes, RUBRIC["node"]), file)
    return {
        LAB_FILE: _LAB.format(format=FORMAT, title=title, file=quoted, rubric=points).encode(),
        MODEL_FILE: toml_text(model).encode(),
        **built_files(reference_of(lab), _HANDOUT.format(title=model.name, file=file)),
    }


def rebuilt(lab: Lab) -> Files:
    """What follows from the lab's model and rubric."""
    return built_files(reference_of(lab), _text(lab, HANDOUT))


def student_files(lab: Lab) -> Files:
    """The handout, the starter and the public checks: nothing that holds the solution."""
    assert lab.file
    return {
        HANDOUT: without_marks(_text(lab, HANDOUT)).encode(),
        DIAGRAM: _text(lab, DIAGRAM).encode(),
        lab.file: _text(lab, STARTER).encode(),
        CHECKS: public_checks(reference_of(lab)),
    }


def variant(lab: Lab, seed: str) -> Files:
    """A whole lab. Its name is a hash, so the student's files do not tell the seed."""
    name = hashlib.sha256(f"name of {seed}".encode()).hexdigest()[:10]
    other = replace(lab, model=varied(lab.model, lab.vary, seed), variant=name)
    settings = re.sub(r"(?m)^(variant|file) *=.*\n", "", _text(lab, LAB_FILE))
    files = {
        LAB_FILE: f'variant = "{name}"\nfile = {toml_value(lab.file)}\n{settings}'.encode(),
        MODEL_FILE: toml_text(other.model).encode(),
        **built_files(reference_of(other), _text(lab, HANDOUT)),
    }
    if lab.folder and (lab.folder / NOTES).is_file():
        files[NOTES] = _text(lab, NOTES).encode()
    return files


def variants(lab: Lab, seed: str, students: Sequence[str]) -> Files:
    """A folder for each student."""
    folders = {file_name(student): student for student in students}
    if len({name.casefold() for name in folders}) < len(students):
        raise InputError("two students have the same name. Add a number to one of them.")
    return {
        f"{folder}/{name}": data
        for folder, student in folders.items()
        for name, data in variant(lab, f"{seed}/{student}").items()
    }


def _text(lab: Lab, name: str) -> str:
    assert lab.folder
    place = Place(str(lab.folder / name))
    return decoded(read_bytes(lab.folder / name, place), place)

"""Grades a class: each submission in a sandbox of its own, several at a time."""

import os
import re
import typing
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from dfmlp.dfm.analyses.loading import Source
from dfmlp.dfm.prolog.clause_files.probe import SECONDS
from dfmlp.dfm.prolog.clause_files.sandbox import require_swipl
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import check_choice
from dfmlp.support.jobs import Stop, run_jobs
from dfmlp.support.options import Options
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.grades import Grades, file_name
from dfmlp.teaching.grading.lab import REVEAL, Lab, load_labs
from dfmlp.teaching.grading.marking import mark
from dfmlp.teaching.grading.marks import Submission
from dfmlp.teaching.grading.reference import Reference, reference_of
from dfmlp.teaching.grading.submissions import HandIn, collect

Reveal = typing.Literal["full", "hints", "marks"]

VARIANT_LINE = "% variant: "


def grade(
    lab: Source,
    *submissions: str | os.PathLike[str],
    reveal: Reveal | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Grades:
    """Grade clause files by what they do.

    Args:
        lab: a lab's folder or name, a folder of its variants, or just a reference model.
        submissions: files, folders, or zips as Moodle and Canvas export them.
        reveal: how much the feedback gives away, in place of the lab's choice.
        time_limit: seconds for each submission; 30 by default.
        jobs: how many to run at a time; by default, one for each processor.
        executor: any `concurrent.futures` executor, in place of dfmlp's own threads.
        progress: called in this thread, about ten times a second.
    """
    if reveal is not None:
        place = Place()
        check_choice("reveal", reveal, REVEAL, place)
        place.raise_problems()
    if not submissions:
        raise InputError("name the files, folders or zips to grade")
    labs = load_labs(lab)
    seconds = Options(time_limit=time_limit).time_limit
    handed = collect(submissions, labs[0].file)
    return grade_handed(labs, handed, reveal, seconds, jobs, executor, progress)


def grade_handed(
    labs: Sequence[Lab],
    handed: Sequence[HandIn],
    reveal: str | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Grades:
    """Grade what has been collected."""
    require_swipl()
    references: dict[int, Reference] = {}
    work = []
    for each in handed:
        lab = _variant_for(each, labs)
        if lab is None:
            note = f'The file does not say which variant it is for, in a line "{VARIANT_LINE}...".'
            each = replace(each, data=None, notes=[*each.notes, note])
        used = lab or labs[0]
        if id(used) not in references:
            references[id(used)] = reference_of(used)
        work.append(
            partial(_mark, each, references[id(used)], reveal or used.reveal, seconds, bool(lab))
        )
    graded = run_jobs(work, "grading", Watch(progress=progress), executor, jobs)
    return Grades(labs[0].title, tuple(graded), len(labs) > 1)


def _mark(
    handed: HandIn,
    reference: Reference,
    reveal: str,
    seconds: float | None,
    is_known: bool,
    stop: Stop,
) -> Submission:
    graded = mark(handed, reference, reveal, Watch(seconds or SECONDS, lambda _: stop()))
    return graded if is_known else replace(graded, variant=None)


def _variant_for(handed: HandIn, labs: Sequence[Lab]) -> Lab | None:
    """The one that the file names, or else the one in the student's own folder."""
    if len(labs) == 1:
        return labs[0]
    text = (handed.data or b"").replace(b"\0", b"").decode("ascii", "ignore")
    if named := re.search(rf"{VARIANT_LINE}(\S+)", text):
        return next((lab for lab in labs if lab.variant == named[1]), None)
    student = fold(file_name(re.sub(r" \(\d+\)$", "", handed.student)))
    return next((lab for lab in labs if lab.folder and fold(lab.folder.name) == student), None)

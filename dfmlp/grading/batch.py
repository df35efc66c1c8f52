"""Grades a class: each submission in a sandbox of its own, several at a time."""

import os
import re
import threading
import typing
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from dfmlp.analysis.options import Options, require_count
from dfmlp.analysis.sources import Source
from dfmlp.errors import InputError, LimitError
from dfmlp.grading.grades import Grades
from dfmlp.grading.lab import REVEAL, Lab, load_labs
from dfmlp.grading.marking import mark
from dfmlp.grading.marks import Submission
from dfmlp.grading.reference import Reference, reference_of
from dfmlp.grading.submissions import Handed, collect
from dfmlp.programs.sandbox import require_swipl
from dfmlp.programs.survey import SECONDS
from dfmlp.reading.names import Names
from dfmlp.watch import POLL_SECONDS, Watch

Reveal = typing.Literal["full", "hints", "marks"]

VARIANT_LINE = "% variant: "


def grade(
    lab: Source,
    *submissions: str | os.PathLike[str],
    reveal: Reveal | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Grades:
    """Grade clause files by what they do.

    Args:
        lab: a lab's folder or name, a folder of its variants, or just a reference model.
        submissions: files, folders, or zips as Moodle and Canvas export them.
        reveal: how much the feedback gives away, in place of the lab's choice.
        time_limit: seconds for each submission; 30 by default.
        jobs: how many to run at a time; by default, one for each processor.
        progress: called in this thread, about ten times a second.
    """
    if reveal is not None and reveal not in REVEAL:
        raise InputError(
            f"there is no reveal {reveal!r}. {Names(REVEAL, 'choices').advice(reveal)}"
        )
    if jobs is not None:
        require_count("the number of jobs", jobs, 1, 1000)
    if not submissions:
        raise InputError("name the files, folders or zips to grade")
    labs = load_labs(lab)
    seconds = Options(time_limit=time_limit).time_limit
    return grade_handed(labs, collect(submissions, labs[0].file), reveal, seconds, jobs, progress)


def grade_handed(
    labs: Sequence[Lab],
    handed: Sequence[Handed],
    reveal: str | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Grades:
    """Grade what has been collected."""
    require_swipl()
    stopped, lock = threading.Event(), threading.Lock()
    references: dict[int, Reference] = {}

    def unless_stopped(_: str) -> None:
        if stopped.is_set():
            raise LimitError("stopped")

    def reference(lab: Lab) -> Reference:
        with lock:
            if id(lab) not in references:
                references[id(lab)] = reference_of(lab)
            return references[id(lab)]

    def one(each: Handed) -> Submission:
        lab = _variant_for(each, labs)
        if lab is None:
            note = f'The file does not say which variant it is for, in a line "{VARIANT_LINE}...".'
            lab, each = labs[0], replace(each, data=None, notes=[*each.notes, note])
            return replace(one_of(lab, each), variant=None)
        return one_of(lab, each)

    def one_of(lab: Lab, each: Handed) -> Submission:
        prepared = reference(lab)  # before the student's clock starts
        return mark(each, prepared, reveal or lab.reveal, Watch(seconds or SECONDS, unless_stopped))

    reference(labs[0])  # a mistake in the lab shows before any work
    with ThreadPoolExecutor(jobs or _processors()) as pool:
        futures = [pool.submit(one, each) for each in handed]
        try:
            while left := wait(futures, POLL_SECONDS).not_done:
                if progress:
                    progress(f"graded {len(futures) - len(left)} of {len(futures)}")
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
    return Grades(labs[0].title, tuple(future.result() for future in futures))


def _variant_for(handed: Handed, labs: Sequence[Lab]) -> Lab | None:
    if len(labs) == 1 or handed.data is None:
        return labs[0]
    text = handed.data.replace(b"\0", b"").decode("ascii", "ignore")
    named = re.search(rf"{VARIANT_LINE}(\S+)", text)
    return next((lab for lab in labs if named and lab.variant == named[1]), None)


def _processors() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1

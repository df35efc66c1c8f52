"""Grades a class: each hand-in in a sandbox of its own, several at a time."""

import os
import typing
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from dfmlp.dfm.analyses.loading import Source
from dfmlp.dfm.prolog.clause_files.probe import SECONDS
from dfmlp.dfm.prolog.clause_files.sandbox import require_swipl
from dfmlp.support.errors import InputError
from dfmlp.support.files.text import decode
from dfmlp.support.inputs.places import Place, printable
from dfmlp.support.inputs.values import check_choice, is_whole
from dfmlp.support.jobs import Stop, run_jobs
from dfmlp.support.options import Options
from dfmlp.support.watch import Watch
from dfmlp.teaching.gradebook.canvas import CanvasExport
from dfmlp.teaching.gradebook.grades import Grades
from dfmlp.teaching.gradebook.hand_ins import Given, Received, collect
from dfmlp.teaching.gradebook.layout import Clues
from dfmlp.teaching.gradebook.look_alikes import look_alikes
from dfmlp.teaching.gradebook.marking_sheet import digest
from dfmlp.teaching.gradebook.marks_folder import GradedClass
from dfmlp.teaching.gradebook.own_variant import Choice, Variants, owner_of
from dfmlp.teaching.gradebook.people import Directory
from dfmlp.teaching.gradebook.register import Register
from dfmlp.teaching.gradebook.roster_files import read_roster
from dfmlp.teaching.gradebook.vocabulary import words
from dfmlp.teaching.gradebook.written import written_answers
from dfmlp.teaching.grading.lab import REVEAL, STARTER, Lab, load_labs
from dfmlp.teaching.grading.marking import mark
from dfmlp.teaching.grading.marks import Submission, WrittenAnswer
from dfmlp.teaching.grading.reference import Reference, reference_of

Reveal = typing.Literal["full", "hints", "marks"]

_MOST_STRAYS = 20


def grade(
    lab: Source,
    *submissions: Given,
    roster: str | os.PathLike[str] | None = None,
    column: str | None = None,
    depth: int | None = None,
    reveal: Reveal | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Grades:
    """Grade clause files by what they do.

    Args:
        lab: a lab's folder or name, a folder of its variants, or just a reference model.
        submissions: files, folders, zips as Moodle and Canvas export them, the text of a clause
            file, or a mapping from students to such texts.
        roster: a list of the students, Moodle's grading worksheet or Canvas's gradebook export.
        column: the assignment in Canvas's export, if the lab's name does not tell it.
        depth: how many levels down a folder or zip the students are, if its layout is ambiguous.
        reveal: how much the feedback gives away, in place of the lab's choice.
        time_limit: seconds for each submission; 30 by default.
        jobs: how many to run at a time; by default, one for each processor.
        executor: any `concurrent.futures` executor, in place of dfmlp's own threads.
        progress: called in this thread, about ten times a second.
    """
    place = Place()
    if reveal is not None:
        check_choice("reveal", reveal, REVEAL, place)
    if depth is not None and not is_whole(depth, 1):
        place.error(f"the depth must be a whole number from 1 up, not {depth!r}")
    place.raise_problems()
    labs = load_labs(lab)
    first, variants = labs[0], Variants(labs)
    seconds = Options(time_limit=time_limit).time_limit
    students = None if roster is None else read_roster(roster).for_lab(first, column)
    if column is not None and not isinstance(students, CanvasExport):
        raise InputError("--column names an assignment in Canvas's export, given as --roster")

    owners = [owner_of(each) for each in labs if each.student]
    known = Directory([entry.person for entry in students.entries] if students else owners)
    subjects = {w for name in [first.file or "", *first.model.nodes] for w in words(name)}
    clues = Clues(
        expected=first.file and first.file.lower(),
        subjects={word for word in subjects if len(word) > 2},
        enrolled=known.mentioned_in,
        depth=depth,
    )
    found = collect(submissions, first.file, clues)
    hand_ins = found.hand_ins
    if not hand_ins:
        raise InputError("name the files, folders or zips to grade")
    register = Register(students, hand_ins) if students else None
    choices = [
        variants.choose(each, register.people_of(number) if register else ())
        for number, each in enumerate(hand_ins)
    ]
    graded = mark_all(first, hand_ins, choices, reveal, seconds, jobs, executor, progress)

    starters = [_starter(choice.lab or first) for choice in choices]
    alike = list(look_alikes(graded, [_text(each.data) for each in hand_ins], starters))
    notes = [*(register.notes if register else ()), *(each.note for each in alike)]
    if strays := found.strays:
        more = f" and {len(strays) - _MOST_STRAYS} more" * (len(strays) > _MOST_STRAYS)
        notes.append(
            f"No clause files, and taken for no hand-in: {', '.join(strays[:_MOST_STRAYS])}{more}."
        )
    return Grades(
        lab=first.title,
        submissions=tuple(graded),
        missing=tuple(register.missing if register else ()),
        not_graded=tuple(found.not_graded),
        alike=tuple(dict.fromkeys(tuple(each.students) for each in alike)),
        _class=GradedClass(first, graded, [x.sender.account for x in hand_ins], register, notes),
    )


def mark_all(
    default: Lab,
    hand_ins: Sequence[Received],
    choices: Sequence[Choice],
    reveal: str | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[Submission]:
    """Mark each hand-in against the lab chosen for it. One without a lab scores 0 in `default`."""
    require_swipl()
    labs = [choice.lab or default for choice in choices]
    uses = Counter(map(id, labs))
    # A variant that one student has is worked out in that student's job, beside the others.
    shared = {id(lab): lab for lab in labs if uses[id(lab)] > 1}
    references = {key: reference_of(lab) for key, lab in shared.items()}
    work = [
        partial(_mark, each, choice, references.get(id(lab), lab), reveal or lab.reveal, seconds)
        for each, choice, lab in zip(hand_ins, choices, labs, strict=True)
    ]
    return run_jobs(work, "grading", Watch(progress=progress), executor, jobs)


def _mark(
    hand_in: Received,
    choice: Choice,
    against: Reference | Lab,
    reveal: str,
    seconds: float | None,
    stop: Stop,
) -> Submission:
    reference = reference_of(against) if isinstance(against, Lab) else against
    text, lab = _text(hand_in.data), reference.lab
    notes = [*hand_in.notes, *filter(None, [choice.remark])]
    handed = replace(hand_in, data=hand_in.data if choice.lab else None, notes=notes)
    graded = mark(handed, reference, reveal, Watch(seconds or SECONDS, lambda _: stop()))
    for_teacher = [*hand_in.notes, choice.note] if choice.note else notes
    answers = written_answers(text, [question.name for question in lab.written])
    return replace(
        graded,
        variant=graded.variant if choice.lab else None,
        written=[
            WrittenAnswer(f"Question {q.name}", answers[q.name], q.points) for q in lab.written
        ],
        _notes=[*map(printable, for_teacher), *graded._notes[len(notes) :]],
        _digest=digest(text),
    )


def _text(data: bytes | None) -> str:
    return decode(data or b"", Place()) or ""


def _starter(lab: Lab) -> str:
    with suppress(OSError):
        return _text((lab.folder / STARTER).read_bytes()) if lab.folder else ""
    return ""

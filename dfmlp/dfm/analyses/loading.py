"""Loads, checks, prints and converts DFM models: `load`, `check`, `clauses`, `tables`, `convert`.

What only some formats or commands need is imported where it is used, so that `analyse` starts fast.
"""

import os
from dataclasses import replace
from pathlib import Path

from dfmlp.dfm.formats.event import Literals, Overrides, with_event
from dfmlp.dfm.formats.sources import read_source, read_toml
from dfmlp.dfm.model.conditions import instances
from dfmlp.dfm.model.leaves import MAX_UNROLLED
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.parameters import laws_of
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.generator import generate
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.files.suffixes import is_clause_file, is_workbook
from dfmlp.support.files.text import decoded
from dfmlp.support.watch import Watch

Source = Model | str | os.PathLike[str]


def load(
    source: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    time_limit: float | None = None,
) -> Model:
    """Read and check a model: a TOML file, a workbook, a clause file, or an example's name.

    `start`, or a `mission` such as "300 h", replaces the file's. So does `top`: a name from its
    `[tops]`, a formula, or literals. `given` adds to its own. `time_limit` is for running a clause
    file. Raises InputError with every mistake found. A clause file that can run is loaded whatever
    it means: `check` reports its mistakes.
    """
    if isinstance(source, Model):
        return with_event(source, start, top, given, mission)
    path, data, place = read_source(source)
    asked = Overrides(start, top, mission)
    if is_workbook(path):
        from dfmlp.dfm.formats.workbook_reader import read_workbook  # openpyxl is slow to import

        model = read_workbook(data, place, path.parent, asked)
    elif is_clause_file(path):
        from dfmlp.dfm.prolog.clause_files.reader import read_program

        model = read_program(decoded(data, place), place, start, None, _watch(time_limit))
        model = with_event(model, None if mission is None else start, top, None, mission)
    else:
        model = read_toml(decoded(data, place), place, path.parent, asked)
    return with_event(model, None, None, given)


def load_for_analysis(
    source: Source,
    start: int | None,
    top: Literals | None,
    given: Literals | None,
    ccf: bool,
    options: DfmOptions,
    mission: str | None = None,
) -> Model:
    """Return the model that an analysis is asked about."""
    model = load(
        source, start=start, mission=mission, top=top, given=given, time_limit=options.time_limit
    )
    return replace(model, groups=(), ccf_left_out=True) if model.groups and not ccf else model


def check(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    time_limit: float | None = None,
) -> tuple[str, ...]:
    """Raise InputError with every mistake in a model, or return notes on a valid one."""
    model = load(model, start=start, mission=mission, top=top, given=given, time_limit=time_limit)
    program = model.program
    if program and program.mistakes:
        raise InputError(*program.mistakes)
    if program and program.top is None and not model.top:
        return (*model.notes, "There is no top_event(Tmax, I), so an analysis needs --top.")
    from dfmlp.dfm.solvers.choice import ModelSolver
    from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
    from dfmlp.dfm.solvers.independent_variables import IndependentVariables

    solved = ModelSolver(
        model, DfmOptions(backend=None if program else "none", time_limit=time_limit)
    )
    notes = solved.notes
    if solved.proved:
        solved.watch.run(ConditionedModel(solved.proved).refuse_contradiction)
    elif model.conditions:
        # One of their own literals is the cheapest top event with which to find a contradiction.
        claims = (c.claims[0] for c in instances(model.conditions, model.start))
        cheapest = next((tuple(claim.literals[:1]) for claim in claims), model.top)
        solved.changed(replace(model, top=cheapest)).probability()
    leaves = solved.watch.run(
        lambda: solved.watch.attempt(lambda: solved.leaves, steps=MAX_UNROLLED)
    )
    if leaves is None:  # a very long mission: `analyse` will say if a probability is lacking
        return notes
    if missing := IndependentVariables(leaves).lacking():
        return (*notes, f"The top event may get no probability: the model lacks {missing}.")
    return notes


def clauses(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
) -> str:
    """Return a model as a Prolog file of `literal/6` clauses, which runs in a bare `swipl`.

    For a clause file, this is its own text.
    """
    model = load(model, start=start, mission=mission, top=top, given=given)
    return model.program.text if model.program else generate(model)


def tables(
    model: Source,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    time_limit: float | None = None,
) -> str:
    """Return any model as the text of a model file, with a plain table for each rule or clause.

    Its notes are comments on top.
    """
    model = with_decision_tables(
        load(model, start=start, mission=mission, top=top, given=given, time_limit=time_limit),
        time_limit,
    )
    return _with_notes(model, lowered=True)


def _with_notes(model: Model, lowered: bool) -> str:
    from dfmlp.dfm.formats.toml_writer import toml_text

    return "".join(f"# {note}\n" for note in model.notes) + toml_text(model, lowered)


def convert(
    source: Source, target: str | os.PathLike[str], *, force: bool = False
) -> tuple[str, ...]:
    """Save a model as .toml, .xlsx or .pl, and return notes on what that changed.

    An existing file is replaced only with `force`.
    """
    from dfmlp.support.files.saving import refuse_existing, save_file

    path = Path(target)
    if not (is_clause_file(path) or path.suffix.lower() in (".toml", ".xlsx", ".xlsm")):
        raise InputError(Problem("the name must end in .toml, .xlsx or .pl", str(path)))
    refuse_existing(path, force)
    model = with_decision_tables(load(source))
    notes = list(model.notes)
    if is_workbook(path):
        from dfmlp.dfm.formats.workbook_writer import model_workbook

        data = model_workbook(model)
    elif is_clause_file(path):
        data = generate(model).encode()
        if any(law.kind != "fixed" for law in laws_of(model)):
            notes.append("A clause file has no distributions, so each became its mean.")
    else:
        data = _with_notes(model, lowered=False).encode()
    save_file(path, data, force)
    return tuple(notes)


def with_decision_tables(model: Model, time_limit: float | None = None) -> Model:
    """Return a model with decision tables in place of clauses."""
    if model.program is None:
        return model
    from dfmlp.dfm.prolog.clause_files.tables import tables_of

    return tables_of(model, model.program, _watch(time_limit))


def _watch(time_limit: float | None) -> Watch:
    from dfmlp.dfm.prolog.clause_files.probe import SECONDS

    return Watch(DfmOptions(time_limit=time_limit).time_limit or SECONDS)

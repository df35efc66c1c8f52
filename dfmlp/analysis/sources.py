"""What the public functions do with a model before, or short of, analysing it."""

import os
from dataclasses import replace

from dfmlp.analysis.case import Case
from dfmlp.analysis.options import Options
from dfmlp.analysis.system import unroll
from dfmlp.engine.chances import Chances
from dfmlp.engine.generator import generate
from dfmlp.engine.leaves import LATER_START, Leaves, traced
from dfmlp.model.model import Model
from dfmlp.reading.event import Literals, with_event
from dfmlp.reading.load import load
from dfmlp.watch import Watch

Source = Model | str | os.PathLike[str]


def as_model(
    model: Source,
    start: int | None,
    top: Literals | None,
    given: Literals | None = None,
    ccf: bool = True,
) -> Model:
    """The model that an argument stands for, with the changes that the other arguments ask for."""
    if isinstance(model, Model):
        changed = with_event(model, start, top, given)
    else:
        changed = load(model, start=start, top=top, given=given)
    return changed if ccf else replace(changed, groups=())


def check(
    model: Source,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
) -> tuple[str, ...]:
    """Raise InputError with every mistake in a model, or return notes on a valid one."""
    model = as_model(model, start, top, given)
    if model.conditions:
        system = unroll(model, Options(backend="none"), None)
        system.watch.run(Case(system).refuse_contradiction)
    watch = Watch()
    watch.begin("tracing the top event back", LATER_START)
    chances = Chances(Leaves(model, traced(model, model.top, watch)))
    if missing := chances.lacking(range(len(chances.variables))):
        return (*model.notes, f"The top event may get no probability: the model lacks {missing}.")
    return model.notes


def clauses(
    model: Source,
    *,
    start: int | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
) -> str:
    """A model as a Prolog file of `literal/6` clauses, which runs in a bare `swipl`."""
    return generate(as_model(model, start, top, given))

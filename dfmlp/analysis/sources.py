"""What the public functions do with a model before, or short of, analysing it."""

import os

from dfmlp.engine.generator import generate
from dfmlp.engine.leaves import Leaves
from dfmlp.model.model import Model
from dfmlp.reading.event import Top, with_event
from dfmlp.reading.load import load
from dfmlp.watch import Watch


def as_model(model: Model | str | os.PathLike[str], start: int | None, top: Top | None) -> Model:
    """The model that an argument stands for, with its start and top event replaced."""
    if isinstance(model, Model):
        return with_event(model, start, top)
    return load(model, start=start, top=top)


def check(
    model: Model | str | os.PathLike[str], *, start: int | None = None, top: Top | None = None
) -> tuple[str, ...]:
    """Raise InputError with every mistake in a model, or return notes on a valid one."""
    model = as_model(model, start, top)
    leaves = Leaves(model, Watch())
    if missing := leaves.lacking(range(len(leaves.variables))):
        return (*model.notes, f"The top event may get no probability: the model lacks {missing}.")
    return model.notes


def clauses(
    model: Model | str | os.PathLike[str], *, start: int | None = None, top: Top | None = None
) -> str:
    """A model as a Prolog file of `literal/6` clauses, which runs in a bare `swipl`."""
    return generate(as_model(model, start, top))

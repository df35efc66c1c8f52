"""Runs one analysis for several top events of a model, which is read and proved only once."""

from collections.abc import Callable
from typing import Any

from dfmlp.dfm.analyses.loading import Source, load_for_analysis
from dfmlp.dfm.formats.event import Literals, with_tops
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.prolog.prover import Prover
from dfmlp.support.errors import InputError
from dfmlp.support.results.printable import PrintableResult
from dfmlp.support.results.several import SeveralResults


def for_each_top(
    analysis: Callable[..., PrintableResult],
    source: Source,
    *,
    start: int | None,
    mission: str | None,
    top: Literals | None,
    given: Literals | None,
    ccf: bool,
    **others: Any,
) -> SeveralResults:
    """Return the results for each item of `top`, or else for each of the model's named tops."""
    keys = others.keys() & {"strategy", "backend", "time_limit", "memory_limit"}
    options = DfmOptions(**{key: others[key] for key in keys})
    texts = list(map(str, [top] if isinstance(top, str | Literal) else top or ()))
    model = load_for_analysis(source, start, texts[:1] or None, given, ccf, options, mission)
    if not (texts := texts or list(model.tops)):
        raise InputError("--each-top needs a [tops] section in the model, or --top for each")
    models = with_tops(model, texts)
    first = next(iter(models.values()))
    prover = None if model.program else Prover(first, options, others["progress"])
    results = [analysis(each, prover=prover, **others) for each in models.values()]
    return SeveralResults(model=model, notes=model.notes, tops=list(models), results=results)

"""The public functions that take a model of more than one kind, and pass it to that kind's own.

Each kind's code is imported only when a model of that kind comes.
"""

import importlib
import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from dfmlp.dfm.options import Backend, Strategy
from dfmlp.kinds import Kind, kind_of
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.options import DEFAULT_SAMPLES, Method

if TYPE_CHECKING:
    from dfmlp import static
    from dfmlp.dfm.formats.event import Literals
    from dfmlp.dfm.model.model import Model

File: TypeAlias = str | os.PathLike[str]
AnyModel: TypeAlias = "Model | static.Model | File | Sequence[File]"

_STATIC_LOADING = ("mission_time", "histogram")
_DFM_ONLY = ("start", "mission", "strategy", "backend", "l_minimal", "curve")
_OWN_COMMANDS = {
    "network": "this is a table. If it lists a network's edges, use `dfmlp network`.",
    "bdmp": "this is a BDMP or a dynamic fault tree. Use `dfmlp bdmp`, or --mission-time T.",
}


def analyse(
    model: AnyModel,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: "Literals | None" = None,
    each_top: bool = False,
    given: "Literals | None" = None,
    ccf: bool = True,
    method: Method = "exact",
    strategy: Strategy = "stepwise",
    backend: Backend | None = None,
    implicants: bool = True,
    cut_sets: bool = False,
    curve: bool = False,
    quick: bool = False,
    cutoff: float | None = None,
    max_order: int | None = None,
    l_minimal: bool = False,
    within: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    histogram: str | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Any:
    """Find every way that a top event can happen, and how likely it is.

    Args:
        model: a DFM model, a clause file, a fault tree's files, equations, or an example's name.
        start, mission: the initial time, or a length such as "300 h", in place of the model's.
        top: a name, a formula, or literals such as "level(0)=low", in place of the model's.
        each_top: analyse each item of `top` by itself; or, without `top`, each of the model's.
        given: literals that are known to hold, besides the model's. "a|b" means either state.
        ccf: False leaves out the common cause groups.
        method: how `probability` is computed.
        strategy: "findall" collects whole proofs, as Karanta does, and suits small models only.
        backend: how to reach SWI-Prolog. By default, the first way that is installed.
        implicants: False asks for the probability alone, which is often far quicker.
        cut_sets: list the minimal cut sets in place of the prime implicants.
        curve: also give the probability at every step.
        quick: leave out prime implicants that would take long, as the command's text does.
        cutoff, max_order: drop the implicants that are less probable, or longer, than this.
        l_minimal: also list the implicants from which no literal can be dropped.
        within, mission_time, histogram: for static models, as in `dfmlp.static`.
        time_limit: in seconds. By default 30 for "findall" and clause files, and otherwise none.
        memory_limit: in GB, beyond what the process holds already. By default 2.
        progress: called in this thread, about ten times a second, with the work under way.

    Returns:
        A `Result`, or a `static.Result`. For several top events, an object whose `results` has one
        for each.

    Raises:
        InputError: the model or an argument is wrong.
        LimitError: the job is too big; the message says what to try.

    >>> result = analyse("pump")
    >>> result.count, round(result.probability, 6)
    (2, 0.005)
    >>> print(next(result.implicants()))
    waterLevel(-2)=normal, pumpFailure(-1)=yes, pumpFailure(0)=yes
    """
    return _route("analyse", dict(locals()), static_only=["within"])


def importance(
    model: AnyModel,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: "Literals | None" = None,
    each_top: bool = False,
    given: "Literals | None" = None,
    ccf: bool = True,
    method: Method = "exact",
    strategy: Strategy = "stepwise",
    backend: Backend | None = None,
    implicants: bool = True,
    cut_sets: bool = False,
    quick: bool = False,
    cutoff: float | None = None,
    max_order: int | None = None,
    mission_time: float | None = None,
    histogram: str | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Any:
    """Measure how much each failure, state or basic event matters to the top event.

    The arguments are those of `analyse`, and the result is an `Importance` or a
    `static.Importance`. For a DFM model, "mcub" gives the figures of Tyrväinen's paper II, and
    `implicants=False` leaves out DFV, which is the one measure that rests on implicants.

    >>> round(importance("eccs1").value("drif", "P-fail", "1"), 2)
    3.33
    """
    return _route("importance", dict(locals()), static_only=["cut_sets"])


def uncertainty(
    model: AnyModel,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: "Literals | None" = None,
    each_top: bool = False,
    given: "Literals | None" = None,
    ccf: bool = True,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    backend: Backend | None = None,
    mission_time: float | None = None,
    histogram: str | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Any:
    """Give the mean and percentiles of the probability, over samples of the uncertain inputs.

    The other arguments are those of `analyse`, and the result is an `Uncertainty` or a
    `static.Uncertainty`.
    """
    return _route("uncertainty", dict(locals()))


def check(
    model: AnyModel,
    *,
    start: int | None = None,
    mission: str | None = None,
    top: "Literals | None" = None,
    given: "Literals | None" = None,
    mission_time: float | None = None,
    histogram: str | None = None,
    time_limit: float | None = None,
) -> tuple[str, ...]:
    """Raise InputError with every mistake in a model of any kind, or else return its notes."""
    options = dict(locals())
    kind, source = classified(options.pop("model"))
    if kind == "bdmp":
        from dfmlp import bdmp

        return (source if isinstance(source, bdmp.Model) else bdmp.load(source)).notes
    if kind == "static":
        from dfmlp import static

        return static.check(static_model(source, options), **options)
    from dfmlp.dfm.analyses import loading

    return loading.check(source, **dfm_options(options))


def classified(model: Any) -> tuple[Kind, Any]:
    """Return the kind of a model, and the model in the form that its kind's functions take."""
    if isinstance(model, list | tuple):
        if len(model) != 1:
            return "static", model
        model = model[0]
    if isinstance(model, str | os.PathLike):
        kind = kind_of(model)
        if kind == "network":
            raise InputError(Problem(_OWN_COMMANDS[kind], os.fspath(model)))
        return kind, model
    # Asking isinstance would import every kind.
    packages: dict[str, Kind] = {"dfmlp.static": "static", "dfmlp.bdmp": "bdmp"}
    return packages.get(".".join(type(model).__module__.split(".")[:2]), "dfm"), model


def dfm_options(options: dict[str, Any], static_only: Iterable[str] = ()) -> dict[str, Any]:
    """Return the options without those of static models, and refuse any of those that is set."""
    _take_out([*_STATIC_LOADING, *static_only], options, "fault trees and equations")
    return options


def static_model(source: Any, options: dict[str, Any]) -> "static.Model":
    """Load a static model, and take the options for loading and those of DFM out of `options`."""
    from dfmlp import static

    _take_out(_DFM_ONLY, options, "DFM models")
    loading = {name: options.pop(name) for name in (*_STATIC_LOADING, "ccf") if name in options}
    if not isinstance(source, static.Model):
        return static.load(source, **loading)
    if not loading.pop("ccf", True) or any(value is not None for value in loading.values()):
        raise InputError("this model is loaded: give mission_time, histogram and ccf to `load`")
    return source


def _take_out(names: Iterable[str], options: dict[str, Any], use: str) -> None:
    for name in names:
        value = options.pop(name, None)
        if value is not None and value is not False and value != "stepwise":
            raise InputError(f"--{name.replace('_', '-')} is for {use}. Leave it out.")


def _route(name: str, options: dict[str, Any], static_only: Iterable[str] = ()) -> Any:
    kind, source = classified(options.pop("model"))
    if kind == "bdmp":
        file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        raise InputError(Problem(_OWN_COMMANDS[kind], file))
    if kind == "static":
        return _on_static(name, static_model(source, options), options)
    function = getattr(importlib.import_module(f"dfmlp.dfm.analyses.{name}"), name)
    if not options.pop("each_top"):
        return function(source, **dfm_options(options, static_only))
    from dfmlp.dfm.analyses.several_tops import for_each_top

    return for_each_top(function, source, **dfm_options(options, static_only))


def _on_static(name: str, model: "static.Model", options: dict[str, Any]) -> Any:
    from dfmlp import static
    from dfmlp.support.results.several import SeveralResults

    options.pop("quick", None)
    if name == "importance" and not options.pop("implicants") and options["method"] != "exact":
        raise InputError(f"--method {options['method']} needs implicants")
    function, top, each_top = getattr(static, name), options.pop("top"), options.pop("each_top")
    tops = ([top] if isinstance(top, str) else top) if top and each_top else model.tops
    if len(tops) < 2 or (top and not each_top):
        return function(model, top=top, **options)
    results = [function(model, top=each, **options) for each in tops]
    return SeveralResults(model=model, notes=model.notes, tops=tops, results=results)

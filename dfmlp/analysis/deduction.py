"""The main job: from a model, through SWI-Prolog, to prime implicants and probability."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field

from dfmlp.analysis.options import FINDALL_SECONDS, Method, Options, Strategy
from dfmlp.analysis.result import Result
from dfmlp.analysis.sources import as_model
from dfmlp.display import amount
from dfmlp.engine.backends import HOW_TO_INSTALL, Backend, open_backend
from dfmlp.engine.direct import direct_equations
from dfmlp.engine.leaves import LATER_START, Leaves
from dfmlp.engine.proofs import proved_equations
from dfmlp.errors import InputError
from dfmlp.logic import probability
from dfmlp.logic.diagrams import Functions
from dfmlp.logic.equations import Equations, top_function
from dfmlp.logic.family import Family
from dfmlp.logic.inclusion_exclusion import inclusion_exclusion
from dfmlp.logic.primes import prime_implicants
from dfmlp.logic.truncation import truncated
from dfmlp.model.model import Model
from dfmlp.reading.event import Top
from dfmlp.watch import Watch


def analyse(
    model: Model | str | os.PathLike[str],
    *,
    start: int | None = None,
    top: Top | None = None,
    method: Method = "exact",
    strategy: Strategy = "stepwise",
    backend: Backend | None = None,
    implicants: bool = True,
    cutoff: float | None = None,
    max_order: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find every way that a top event can happen, and how likely it is.

    Args:
        model: a Model, a model file, or the name of an example.
        start: the initial time, in place of the model's.
        top: the literals of the top event, such as "level(0)=low", in place of the model's.
        method: how `Result.probability` is computed.
        strategy: "findall" collects whole proofs, as Karanta does, and suits small models only.
        backend: how to reach SWI-Prolog. By default, the first way that is installed.
        implicants: False asks for the probability alone, which is often far quicker.
        cutoff: drop the implicants that are less probable than this.
        max_order: drop the implicants that have more literals than this.
        time_limit: in seconds. By default 30 for "findall", and otherwise none.
        progress: called in this thread, about ten times a second, with the work under way.

    Raises:
        InputError: the model or an argument is wrong.
        LimitError: the job is too big; the message says what to try.

    >>> result = analyse("pump")
    >>> result.count, round(result.probability, 6)
    (2, 0.005)
    >>> print(next(result.implicants()))
    waterLevel(-2)=normal, pumpFailure(-1)=yes, pumpFailure(0)=yes
    """
    options = Options(method, strategy, backend, implicants, cutoff, max_order, time_limit)
    model = as_model(model, start, top)
    notes = list(model.notes)
    used, serve = open_backend(backend)
    if serve is None and backend is None:
        notes.append(f"SWI-Prolog was not found, so Python stood in. To get it: {HOW_TO_INSTALL}")
    if serve is None and strategy == "findall":
        strategy = "stepwise"
        notes.append("The findall strategy needs SWI-Prolog, so stepwise was used.")
    watch = Watch(time_limit or (FINDALL_SECONDS if strategy == "findall" else None), progress)

    leaves = watch.run(lambda: Leaves(model, watch))
    way_out = "Use --strategy stepwise." if strategy == "findall" else LATER_START
    if serve is None:
        equations = watch.run(lambda: direct_equations(model, leaves, watch))
    else:
        watch.begin(f"collecting proofs ({strategy})", way_out)
        equations = proved_equations(model, leaves, strategy, serve, watch)
    watch.begin("building the decision diagram", way_out)
    found = watch.run(lambda: _solve(equations, leaves, options, watch))

    primes = found.primes if implicants else None
    return Result(
        model=model,
        method=method,
        strategy=strategy,
        backend=used,
        probability=found.figures.get(method),
        exact=found.figures.get("exact"),
        mcub=found.figures.get("mcub"),
        count=primes.count if primes else None,
        notes=(*notes, *found.notes),
        _primes=primes,
        _leaves=leaves,
    )


@dataclass
class _Found:
    primes: Family | None = None
    figures: dict[str, float] = field(default_factory=dict)  # by method
    notes: list[str] = field(default_factory=list)


def _solve(equations: Equations, leaves: Leaves, options: Options, watch: Watch) -> _Found:
    found = _Found()
    functions = Functions(equations.variables, watch)
    top = top_function(equations, functions, watch)
    exact, unknown = probability.exact(top, functions, watch)
    if exact is not None:
        found.figures["exact"] = exact
    elif options.cutoff:
        raise InputError(
            f"a cutoff needs probabilities, and the model lacks {leaves.lacking(unknown)}"
        )
    else:
        found.notes.append(f"There is no probability: the model lacks {leaves.lacking(unknown)}.")
    if top == functions.false:
        found.notes.append("The top event cannot happen.")
    elif top == functions.true:
        found.notes.append("The top event always happens.")
    if not options.implicants and options.method == "exact":
        return found

    so_far = "" if exact is None else f" The exact probability is {exact:.6g}."
    watch.begin("finding prime implicants", f"Try --no-implicants, or a later --start.{so_far}")
    found.primes = prime_implicants(top, functions, watch)
    if options.truncates:
        watch.begin("dropping implicants", "Raise --cutoff, or leave it out and use --limit.")
        total = found.primes.count
        found.primes = truncated(found.primes, options.cutoff, options.max_order, watch)
        if dropped := total - found.primes.count:
            found.notes.append(
                f"The cutoff or maximum order dropped {amount(dropped)} of {amount(total)} "
                "prime implicants. Only the exact probability still covers them."
            )
    if exact is not None:
        _add_figures(found, found.primes, options.method, watch)
    return found


def _add_figures(found: _Found, primes: Family, method: Method, watch: Watch) -> None:
    """The probabilities that are computed from the implicants."""
    watch.begin("adding up the implicants", "Use --method exact with --no-implicants.")
    found.figures["mcub"] = probability.mcub(primes, watch)
    if method == "rare-event":
        found.figures[method] = probability.rare_event(primes)
        if found.figures[method] > 1:
            found.notes.append("The rare-event sum is over 1: these implicants are not rare.")
    elif method == "inclusion-exclusion":
        watch.begin(
            "summing by inclusion-exclusion", "Use --method exact: it gives the same value."
        )
        found.figures[method] = inclusion_exclusion(primes, watch)

"""The probability for several horizons or values of parameters, from as few passes as can be.

One pass gives every horizon, since a table means the same at every step; or else every value, as
further columns. So a sweep needs a job only for each value, or for each horizon.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from dfmlp.core.probability.conditional import LEAST_CONDITION
from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.analyses.loading import Source, load, load_for_analysis
from dfmlp.dfm.analyses.sweep_result import Point, Sweep
from dfmlp.dfm.formats.event import Literals, start_of
from dfmlp.dfm.formats.settings import read_settings
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.parameters import with_values
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.jobs import Stop, run_jobs
from dfmlp.support.watch import Watch

MAX_POINTS = 10_000

Values = Mapping[str, float]
Cell = tuple[int, int]
"""A point's start, and the number of its values."""
_Job = Callable[[Stop], dict[Cell, Point]]


def sweep(
    model: Source,
    *,
    starts: Iterable[int] | None = None,
    missions: Iterable[str] | None = None,
    parameters: Mapping[str, Iterable[float | str]] | None = None,
    count: bool = False,
    start: int | None = None,
    mission: str | None = None,
    top: Literals | None = None,
    given: Literals | None = None,
    ccf: bool = True,
    backend: Backend | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sweep:
    """Compute the exact probability for each start or mission, and each value of some parameters.

    A parameter can also be a failure node, whose values are probabilities, rates such as "1e-4/h",
    or mean times. The jobs are shared among `jobs` processes, or given to `executor`. The limits
    are for each job.

    >>> points = sweep("single-pump", parameters={"PF": [0, 1]}, jobs=1).points
    >>> [point.probability for point in points]
    [0.2, 1.0]
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = load_for_analysis(model, start, top, given, ccf, options, mission)
    lengths = [missions] if isinstance(missions, str) else missions or ()
    times = [*(starts or ()), *(start_of(chosen, each) for each in lengths)] or [chosen.start]
    settings = read_settings(chosen, parameters or {})
    if len(times) * math.prod(map(len, settings.values())) > MAX_POINTS:
        raise LimitError(f"A sweep has at most {MAX_POINTS:,} points. Make it in parts.")
    values = [dict(zip(settings, c, strict=True)) for c in itertools.product(*settings.values())]
    for own in values:
        try:
            with_values(chosen, own)
        except ValueError as error:
            raise InputError(f"with {own}, {error}") from None
    work = _jobs({time: load(chosen, start=time) for time in times}, values, count, options)
    done = run_jobs(work, "sweeping", Watch(progress=progress), executor, jobs, processes=True)
    found = {cell: point for part in done for cell, point in part.items()}
    points = tuple(map(found.__getitem__, itertools.product(times, range(len(values)))))
    shared = (
        f"The members of {group.name} fail alike, so they all vary with {name}."
        for group in chosen.groups
        for name in settings
        if name in group.members
    )
    notes = dict.fromkeys([*shared, *(note for point in points for note in point.notes)])
    units = {name: listed[0].unit for name, listed in settings.items() if listed[0].unit}
    return Sweep(model=chosen, notes=tuple(notes), points=points, units=units)


def _jobs(
    models: Mapping[int, Model], values: Sequence[Values], count: bool, options: DfmOptions
) -> list[_Job]:
    """Return the fewest jobs that cover the points. `models` has the model at each start."""
    longest, numbered = models[min(models)], list(enumerate(values))
    if count or longest.program:
        cells = itertools.product(models.values(), numbered)
        return [partial(_one_point, model, *own, count, options) for model, own in cells]
    # Conditions belong to one horizon, and a literal before the start means something else.
    earliest = min(literal.time for literal in longest.top)
    if len(models) > len(values) and not longest.conditions and earliest >= max(models):
        return [partial(_over_starts, longest, list(models), *own, options) for own in numbered]
    return [partial(_over_values, model, values, options) for model in models.values()]


def _point(start: int, values: Values, probability: float | None, notes: Iterable[str]) -> Point:
    plain = {name: float(value) for name, value in values.items()}
    return Point(start, plain, probability, None, None, tuple(notes))


def _one_point(
    model: Model, number: int, values: Values, count: bool, options: DfmOptions, stop: Stop
) -> dict[Cell, Point]:
    try:
        result = analyse(
            with_values(model, values),
            implicants=count,
            backend=options.backend,
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
            progress=lambda _: stop(),
        )
    except LimitError as error:
        point = _point(model.start, values, None, [f"From {model.start}: {error}"])
    else:
        plain = _point(model.start, values, result.exact, result.notes)
        point = replace(plain, mcub=result.mcub, count=result.count)
    return {(model.start, number): point}


def _over_starts(
    model: Model,
    starts: Sequence[int],
    number: int,
    values: Values,
    options: DfmOptions,
    stop: Stop,
) -> dict[Cell, Point]:
    """Return the points of one combination of values, from the curve of the longest horizon."""
    try:
        solved = ModelSolver(with_values(model, values), options, lambda _: stop())
        curve = solved.ask("computing the probability at every step", lambda s: s.curve())
    except LimitError:
        curve = [None] * (1 - model.start)  # a shorter horizon may yet be within the limits
    points: dict[Cell, Point] = {}
    for start in starts:
        if curve[-start] is None:
            points |= _one_point(load(model, start=start), number, values, False, options, stop)
        else:
            points[start, number] = _point(start, values, curve[-start], solved.notes)
    return points


def _over_values(
    model: Model, values: Sequence[Values], options: DfmOptions, stop: Stop
) -> dict[Cell, Point]:
    """Return the points of one horizon, each as a column of one pass."""
    points: dict[Cell, Point] = {}
    if len(values) > 1:
        from dfmlp.dfm.solvers.parameter_columns import PointColumns  # numpy is slow to import

        columns = PointColumns(model, values)
        try:
            solved = ModelSolver(columns.model, options, lambda _: stop())
            if solved.probability() is not None:
                joint, met = solved.ask("sweeping", lambda solver: solver.sampled(columns))
                for number in (n for n in range(len(values)) if met[n] >= LEAST_CONDITION):
                    probability = min(1.0, float(joint[number] / met[number]))
                    point = _point(model.start, values[number], probability, solved.notes)
                    points[model.start, number] = point
        except LimitError as error:
            note = [f"From {model.start}: {error}"]
            return {
                (model.start, n): _point(model.start, v, None, note) for n, v in enumerate(values)
            }
    for number, own in enumerate(values):
        if (model.start, number) not in points:  # by itself, it says why it has no probability
            points |= _one_point(model, number, own, False, options, stop)
    return points

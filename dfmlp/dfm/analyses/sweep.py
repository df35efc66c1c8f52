"""The same analysis for several horizons or values of parameters."""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.loading import Source, load, prepared
from dfmlp.dfm.formats.event import Literals
from dfmlp.dfm.model.model import Model, describe_event
from dfmlp.dfm.model.parameters import parameter_names, with_values
from dfmlp.dfm.options import Backend, DfmOptions
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.probabilities import ProbabilityReader
from dfmlp.support.jobs import Stop, run_jobs
from dfmlp.support.results.printable import figure
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, amount
from dfmlp.support.watch import Watch

MAX_POINTS = 10_000


@dataclass(frozen=True)
class Point:
    """One analysis of a sweep. `count` and `mcub` are there if counting was asked for.

    All three figures are None if it reached a limit, and `notes` then says which.
    """

    start: int
    parameters: Mapping[str, float]
    probability: float | None
    mcub: float | None
    count: int | None
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sweep(DfmResult):
    """The outcome of `sweep`: a point for each combination, the last parameter changing fastest."""

    points: tuple[Point, ...]

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the points as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(), Path(path), force)

    def _gist(self) -> str:
        return f"{len(self.points)} points"

    def _json(self, limit: int | None) -> dict[str, Any]:
        return {"points": [{**asdict(p), "notes": list(p.notes)} for p in self.points]}

    def _summary(self, limit: int | None) -> Summary:
        counted = any(point.count is not None for point in self.points)
        headings = ["Start", *self.points[0].parameters, "Exact", *["mcub", "Primes"] * counted]
        rows = []
        for point in self.points:
            more = [
                figure(point.mcub, ".6g"),
                "unknown" if point.count is None else amount(point.count),
            ]
            values = (f"{value:g}" for value in point.parameters.values())
            rows.append(
                TableRow(
                    [str(point.start), *values, figure(point.probability, ".6g"), *more * counted]
                )
            )
        columns = [Column(heading, True) for heading in headings]
        return Summary(
            self.model.name, describe_event(self.model)[:-1], columns, rows, "", self.notes
        )


def sweep(
    model: Source,
    *,
    starts: Iterable[int] | None = None,
    parameters: Mapping[str, Iterable[float | str]] | None = None,
    count: bool = False,
    start: int | None = None,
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
    """The exact probability for each start and each value of some parameters or failure nodes.

    The points are shared among `jobs` processes, or given to `executor`. The limits are for each.

    >>> points = sweep("single-pump", parameters={"PF": [0, 1]}, jobs=1).points
    >>> [point.probability for point in points]
    [0.2, 1.0]
    """
    options = DfmOptions(backend=backend, time_limit=time_limit, memory_limit=memory_limit)
    chosen = prepared(model, start, top, given, ccf, options)
    times, values = list(starts or [chosen.start]), _read_values(chosen, parameters or {})
    if len(times) * math.prod(map(len, values.values())) > MAX_POINTS:
        raise LimitError(f"A sweep has at most {MAX_POINTS:,} points. Make it in parts.")
    work = []
    for time, numbers in itertools.product(times, itertools.product(*values.values())):
        own = dict(zip(values, numbers, strict=True))
        try:
            changed = with_values(load(chosen, start=time), own)
        except ValueError as error:
            raise InputError(f"with {own}, {error}") from None
        work.append(partial(_point, changed, own, count, options))
    points = run_jobs(work, "sweeping", Watch(progress=progress), executor, jobs, processes=True)
    notes = dict.fromkeys(note for point in points for note in point.notes)
    shared = (
        f"The members of {group.name} fail alike, so they all vary with {name}."
        for group in chosen.groups
        for name in values
        if name in group.members
    )
    return Sweep(model=chosen, notes=(*shared, *notes), points=tuple(points))


def _read_values(
    model: Model, parameters: Mapping[str, Iterable[float | str]]
) -> dict[str, Sequence[float]]:
    place = Place()
    names, reader = (
        Names(parameter_names(model), "parameters and failure nodes"),
        ProbabilityReader({}, place),
    )
    values: dict[str, Sequence[float]] = {}
    for typed, listed in parameters.items():
        if (name := names.find(typed)) is None:
            place.error(f"there is no parameter or failure node {typed!r}. {names.advice(typed)}")
            continue
        values[name] = [
            float(reader.probability(p, f"a value of {name}", place) or 0) for p in listed
        ]
        if not values[name]:
            place.error(f"{name} needs at least one value")
    place.raise_problems()
    return values


def _point(
    model: Model, values: dict[str, float], count: bool, options: DfmOptions, stop: Stop
) -> Point:
    try:
        result = analyse(
            model,
            implicants=count,
            backend=options.backend,
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
            progress=lambda _: stop(),
        )
    except LimitError as error:
        return Point(model.start, values, None, None, None, (f"From {model.start}: {error}",))
    return Point(model.start, values, result.exact, result.mcub, result.count, result.notes)

"""The public `analyse`: a BDMP's figures, its failure sequences and its cut sets."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from dfmlp.bdmp.analyses import options as choices
from dfmlp.bdmp.analyses.cut_sets import minimal_cut_sets
from dfmlp.bdmp.analyses.deadline import Deadline
from dfmlp.bdmp.analyses.options import BdmpOptions, Measure, Method, Trimming, mission_times
from dfmlp.bdmp.analyses.result import Result
from dfmlp.bdmp.examples import MISSION_TIME, example_path
from dfmlp.bdmp.formats.loading import load
from dfmlp.bdmp.model.model import Model
from dfmlp.support.errors import InputError, LimitError


def analyse(
    model: Model | str | os.PathLike[str],
    *,
    measure: Measure | None = None,
    time: float | Iterable[float] | None = None,
    points: int | None = None,
    trimming: Trimming = "none",
    method: Method = "auto",
    tolerance: float = choices.DEFAULT_TOLERANCE,
    runs: int | None = None,
    seed: int = 0,
    sequences: bool = False,
    cut_sets: bool = False,
    limit: int = choices.DEFAULT_LIMIT,
    time_limit: float = choices.DEFAULT_SECONDS,
    memory_limit: float = choices.DEFAULT_GIGABYTES,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Compute one measure of a BDMP or dynamic fault tree, and list how its top event happens.

    Args:
        model: a Model, a file, or the name of an example.
        measure: by default the unreliability; or none, if a list is asked for without a time.
        time: the mission time, in the unit of the rates; or several times, for a curve.
        points: a curve of this many evenly spaced times, which ends at `time`.
        trimming: "article" and "max" assume that a part stops failing while that cannot matter.
        method: "auto" is exact if it can be, then gives bounds, then simulates.
        tolerance: half the width that bounds or an interval should reach, as a share of the value.
        runs: simulate just this many runs, whatever the tolerance.
        seed: of the simulation.
        sequences: list the likeliest orders of events that lead to the top event.
        cut_sets: list the shortest minimal cut sets of the underlying fault tree.
        limit: the length of each list. 0 means all the cut sets, and 1,000 sequences.
        time_limit: in seconds. Bounds and simulation then give the best that they have.
        memory_limit: in GB.
        progress: called in this thread, about ten times a second, with the work under way.

    Raises:
        InputError: the model or an argument is wrong.
        LimitError: a limit was reached before there was any figure; the message says what to try.

    >>> result = analyse("hospital", measure="mttf")
    >>> result.method, round(result.value / 8760)
    ('exact', 128)
    """
    if measure is None and (time is not None or points or not (sequences or cut_sets)):
        measure = "unreliability"
    timed, notes = measure in choices.TIMED_MEASURES, []
    mistakes: list[InputError] = []
    if not isinstance(model, Model):
        if timed and time is None and example_path(model):
            time = MISSION_TIME
            notes.append("The example's mission is a year, in hours. --time sets another.")
        try:
            model = load(model)
        except InputError as error:
            mistakes.append(error)
    try:
        options = BdmpOptions(
            measure=measure,
            times=mission_times(time, points),
            trimming=trimming,
            method=method,
            tolerance=tolerance,
            runs=runs,
            seed=seed,
            sequences=sequences,
            cut_sets=cut_sets,
            limit=limit,
            time_limit=time_limit,
            memory_limit=memory_limit,
        )
    except InputError as error:
        mistakes.append(error)
    if mistakes:
        raise InputError(*(problem for error in mistakes for problem in error.problems))
    assert isinstance(model, Model)
    if options.times and not (timed or sequences):
        notes.append(f"The time plays no part in {measure}.")
    if model._graph.is_dynamic_tree and trimming == "none":
        # Nothing is repaired, so what has stopped mattering never matters again: no figure changes.
        options = replace(options, trimming="max")
    result = Result(
        model=model,
        trimming=options.trimming,
        measure=measure,
        time=options.times[-1] if options.times and (timed or sequences) else None,
        notes=(*model.notes, *notes),
    )
    return _completed(result, options, Deadline(time_limit, memory_limit, progress))


def _completed(result: Result, options: BdmpOptions, deadline: Deadline) -> Result:
    # numpy and scipy load here, so that no other command, and no mistake, waits for them.
    from dfmlp.bdmp.analyses.methods.choice import with_figures
    from dfmlp.bdmp.analyses.sequences import SequenceSearch
    from dfmlp.bdmp.analyses.states.predicates import Rules

    graph = result.model._graph
    rules = Rules(graph, options.trimming)
    if options.cut_sets:
        count, listed = deadline.run(lambda watch: minimal_cut_sets(graph, options.limit, watch))
        result = replace(result, count=count, cut_sets=listed)
    if options.sequences:
        search, notes = SequenceSearch(rules, options), result.notes
        try:
            deadline.run(search.run, lambda: 0.25 if options.measure else 1)
        except LimitError as error:
            if not (search.found or options.measure):
                raise
            notes += (f"There may be likelier sequences than those listed. {error}",)
        result = replace(result, sequences=tuple(search.found), notes=notes)
    return with_figures(result, rules, options, deadline) if options.measure else result

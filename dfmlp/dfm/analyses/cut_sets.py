"""The minimal cut sets of a DFM top event, as results hold and print them."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.interface import MinimalCutSets, Solver
from dfmlp.support.errors import LimitError
from dfmlp.support.results.listing import listed
from dfmlp.support.results.printable import figure, ratio
from dfmlp.support.results.summary import Column, TableRow

COLUMNS = (
    Column("Rank", numeric=True),
    Column("Probability", numeric=True),
    Column("Share", numeric=True),
    Column("Cut set"),
)
_ORDERS = ("no failure", "1 failure", "2 failures", "3 or more")


@dataclass(frozen=True)
class CutSet:
    """A minimal set of failures with which the top event can happen.

    `literals` are their names. `probability` is that of the top event and all of them together, and
    `share` is that over the top event's. Shares overlap.
    """

    literals: tuple[str, ...]
    probability: float | None
    share: float | None
    failures: tuple[Failure, ...] = field(repr=False, compare=False)

    @property
    def conditions(self) -> tuple[str, ...]:
        """The failures' names for display, as an `Implicant` has its phrases."""
        return self.literals or ("no failure",)

    def __str__(self) -> str:
        return ", ".join(self.conditions)


@dataclass(frozen=True)
class CutSets:
    """How many minimal cut sets there are, the likeliest of them, and the risk by their number.

    Iterating gives all of them. Those after `likeliest` are weighed only when they are asked for.
    """

    count: int
    likeliest: tuple[CutSet, ...]
    by_failures: tuple[float, ...] | None
    notes: tuple[str, ...] = ()
    _all: Callable[[], Iterator[CutSet]] | None = None

    @property
    def needs_no_failure(self) -> bool:
        """Whether the top event can happen with no failure at all."""
        return any(not each.literals for each in self.likeliest[:1])

    def __iter__(self) -> Iterator[CutSet]:
        yield from self.likeliest
        if self._all:
            yield from itertools.islice(self._all(), len(self.likeliest), None)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the whole list, since the solver behind it cannot be pickled."""
        every = tuple(listed(lambda _: iter(self), self.count if self._all else None, None))
        return CutSets, (self.count, every, self.by_failures, self.notes)


def find_cut_sets(
    solved: ModelSolver, most: int, cutoff: float | None = None, max_order: int | None = None
) -> CutSets:
    """Count the minimal cut sets, and weigh so many of the likeliest."""
    whole = solved.probability()

    def ranked(family: MinimalCutSets) -> Iterator[CutSet]:
        for failures, probability in family.ranked():
            share = ratio(probability, whole)
            yield CutSet(
                tuple(map(str, failures)), probability, share and min(share, 1.0), failures
            )

    def question(solver: Solver) -> CutSets:
        family = solver.cut_sets(cutoff, max_order)
        likeliest = tuple(itertools.islice(ranked(family), most))
        more = partial(ranked, family) if len(likeliest) < family.count else None
        return CutSets(family.count, likeliest, None, _all=more)

    unused = ["--cutoff"] * (cutoff is None) + ["--max-order"] * (max_order is None)
    way_out = f"Try {' or '.join(unused)}." if unused else "Raise the cutoff."
    found = solved.ask("finding the cut sets", question, way_out)
    if whole is None:
        return found
    try:
        by_failures = solved.ask("counting the failures", lambda solver: solver.by_failures())
    except LimitError:
        solved.watch.poll()  # the user's own time limit still ends the job
        return replace(found, notes=("The risk by the number of failures is out of reach.",))
    return replace(found, by_failures=tuple(by_failures) if by_failures else None)


def cut_set_json(cut_set: CutSet) -> dict[str, Any]:
    """Return a cut set as the commands print it."""
    literals = list(cut_set.literals)
    return {"literals": literals, "probability": cut_set.probability, "share": cut_set.share}


def cut_set_row(rank: int, cut_set: CutSet) -> TableRow:
    """Return a cut set's row under COLUMNS."""
    cells = [str(rank), figure(cut_set.probability, ".3e"), percent(cut_set.share)]
    return TableRow(cells, cut_set.conditions)


def percent(share: float | None) -> str:
    """Return a share to three digits, which is 0% or 100% only if it is so."""
    if share is None:
        return "-"
    if 0 < share < 1e-5:
        return "<0.001%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{100 * share:.3g}%"


def describe_by_failures(by_failures: Sequence[float]) -> str:
    """Return the top event's shares by the number of failures, in words."""
    whole = sum(by_failures)
    parts = zip(by_failures, _ORDERS, strict=True)
    return ", ".join(f"{percent(p / whole)} with {words}" for p, words in parts if p)


def describe_no_failure(cut_sets: CutSets) -> str:
    """Return the finding that the top event needs no failure."""
    finding = "The top event can happen with no failure at all"
    if not cut_sets.by_failures:
        return f"{finding}."
    alone, whole = cut_sets.by_failures[0], sum(cut_sets.by_failures)
    return f"{finding}: probability {alone:.6g}, or {percent(ratio(alone, whole))} of the risk."

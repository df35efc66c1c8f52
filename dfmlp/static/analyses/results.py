"""The base classes of static results, and families of implicants with the model's event names."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dfmlp.core.circuits.cut_sets import counts_by_order
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.ranking import ranked
from dfmlp.static.analyses.query import worded
from dfmlp.static.model.model import Model
from dfmlp.support.options import Options
from dfmlp.support.results.listing import first, listed
from dfmlp.support.results.printable import JSON_FORMAT, PrintableResult, figure, left_out
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, amount, shortlist
from dfmlp.support.watch import Watch

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Implicant:
    """Literals such as "a" and "not b", and their joint probability if it is known."""

    literals: tuple[str, ...]
    probability: float | None

    def __str__(self) -> str:
        return ", ".join(self.literals) or "always"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StaticResult(PrintableResult):
    """A result on a static model, which has no time steps to describe."""

    model: Model
    _package = "dfmlp.static"

    def _opening(self) -> dict[str, Any]:
        return {"format": JSON_FORMAT, "model": self.model.name}

    def _qualified(self, figure: str, *more: str) -> str:
        """Return a figure's text, followed by the settings that change it."""
        return ", ".join(filter(None, [figure, *self.model._settings, *more]))


class NamedFamily:
    """A family of sets, with a name for each variable and a noun for one set.

    `kept` says which sets were kept, as `describe_truncation` words it.
    """

    def __init__(
        self, family: Family, names: Mapping[int, str], noun: str, watch: Watch, kept: str = ""
    ) -> None:
        self.family, self.noun, self.kept = family, noun, kept
        self.orders = counts_by_order(family, watch)
        spans = ((Span(v, x, x), worded(name, x == 1)) for v, name in names.items() for x in (0, 1))
        self._words = {span: (rank, word) for rank, (span, word) in enumerate(spans)}

    def __iter__(self) -> Iterator[Implicant]:
        for product, probability in ranked(self.family):
            words = sorted(map(self._words.__getitem__, product))
            yield Implicant(tuple(word for _, word in words), probability)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ImplicantResult(StaticResult):
    """A result that may hold sets of literals."""

    _sets: NamedFamily | None = None

    @property
    def count(self) -> int | None:
        """The number of sets; None if they were not sought."""
        return self._sets.family.count if self._sets else None

    @property
    def orders(self) -> Mapping[int, int] | None:
        """How many sets there are of each size."""
        return dict(self._sets.orders) if self._sets else None

    def implicants(self, limit: int | None = None) -> Iterator[Implicant]:
        """Yield the sets, the most probable first, each made only when it is asked for.

        A limit of None or 0 means all of them.
        """
        return first(self._sets or (), limit)

    def save(
        self, path: str | os.PathLike[str], limit: int | None = None, *, force: bool = False
    ) -> None:
        """Save the sets as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(limit), Path(path), force)

    def _sets_json(self, limit: int | None) -> dict[str, Any]:
        if self._sets is None:
            return {"count": None, "orders": None, "implicants": None}
        return {
            "count": self.count,
            "orders": {str(order): count for order, count in self._sets.orders.items()},
            "implicants": [
                {"literals": list(each.literals), "probability": each.probability}
                for each in listed(self.implicants, self.count, limit)
            ],
        }

    def _with_sets(self, facts: Facts, limit: int | None) -> Summary:
        if self._sets is None:
            return Summary(self.model.name, facts, [], [], "", self.notes)
        noun, count = self._sets.noun, self._sets.family.count
        orders = [f"{order}: {amount(n)}" for order, n in self._sets.orders.items()]
        facts = [*facts, (f"{noun}s", f"{amount(count)} {self._sets.kept}".rstrip())]
        facts += [("By order", shortlist(orders, 12 if limit else len(orders), "; "))] * bool(
            orders
        )
        rows = [
            TableRow([str(rank), figure(each.probability, ".3e")], each.literals or ["always"])
            for rank, each in enumerate(listed(self.implicants, self.count, limit), 1)
        ]
        columns = [Column("Rank", numeric=True), Column("Probability", numeric=True), Column(noun)]
        caption = left_out(amount(count - len(rows))) if count > len(rows) else ""
        return Summary(self.model.name, facts, columns, rows, caption, self.notes)


def describe_truncation(options: Options, within: bool = False) -> str:
    """Return words for the sets that some options keep, to follow a count. Empty if all are."""
    limits = [f"of probability {options.cutoff:g} or more"] if options.cutoff else []
    limits += [f"of order {options.max_order} or less"] * (options.max_order is not None)
    return " and ".join(limits + ["among the events named"] * within)


def event_facts(top: str, given: Sequence[str]) -> Facts:
    """Return the first lines of a summary: the top event, and what is given."""
    return [("Top event", top), *[("Given", ", ".join(given))] * bool(given)]

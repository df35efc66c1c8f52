"""What an analysis found: for a program, as JSON, and for a person."""

import itertools
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from dfmlp.analysis.implicant import Implicant, Wording
from dfmlp.display import Column, Summary, TableRow, amount
from dfmlp.engine.leaves import Leaves
from dfmlp.errors import InputError, LimitError
from dfmlp.logic.family import Family
from dfmlp.logic.ranking import ranked
from dfmlp.model.model import Model, describe_event

JSON_FORMAT = 1
DEFAULT_LIMIT = 50
MAX_LISTED = 500_000
MAX_LISTED_LITERALS = 10_000_000

_COLUMNS = [
    Column("Rank", numeric=True),
    Column("Probability", numeric=True),
    Column("Prime implicant"),
]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """The outcome of `analyse`.

    `probability` is by the chosen `method`; `exact` and `mcub` stand beside it. Each is None if
    the model lacks a probability that it needs. `count` and `mcub` are None if implicants were
    not sought.
    """

    model: Model
    method: str
    strategy: str
    backend: str
    probability: float | None
    exact: float | None
    mcub: float | None
    count: int | None
    notes: tuple[str, ...]
    _primes: Family | None
    _leaves: Leaves

    def implicants(self, limit: int | None = None) -> Iterator[Implicant]:
        """The prime implicants, the most probable first, each made only when it is asked for.

        A limit of None or 0 means all of them.
        """
        if limit is not None and limit < 0:
            raise InputError(f"the limit cannot be negative, as {limit} is")
        products = ranked(self._primes) if self._primes else iter(())
        implicants = itertools.starmap(Wording(self._leaves).implicant, products)
        return itertools.islice(implicants, min(limit, sys.maxsize) if limit else None)

    def to_dict(self, limit: int | None = DEFAULT_LIMIT) -> dict[str, Any]:
        """The object that `dfmlp analyse --json` prints."""
        text = cache(str)  # one string for each literal, however often it is listed
        implicants = [
            {"literals": list(map(text, each.literals)), "probability": each.probability}
            for each in self._listed(limit)
        ]
        return {
            **describe_json(self.model),
            "probability": "inf" if self.probability == math.inf else self.probability,
            "method": self.method,
            "exact": self.exact,
            "mcub": self.mcub,
            "count": self.count,
            "strategy": self.strategy,
            "backend": self.backend,
            "notes": list(self.notes),
            "implicants": None if self.count is None else implicants,
        }

    def to_text(self, limit: int | None = DEFAULT_LIMIT, *, width: int = 100) -> str:
        """What `dfmlp analyse` prints."""
        return self._summary(limit).text(width)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        figures = f"count={self.count}, probability={self.probability}"
        return f"<dfmlp.Result {self.model.name!r}: {figures}>"

    def _repr_html_(self) -> str:
        return self._summary(DEFAULT_LIMIT).html()

    def _listed(self, limit: int | None) -> Iterator[Implicant]:
        """The implicants of a listing, which is held in memory and so has a limit."""
        too_long = LimitError(
            f"A listing holds at most {MAX_LISTED:,} implicants and {MAX_LISTED_LITERALS:,} "
            "literals. Shorten it with --limit, or iterate over Result.implicants() in Python."
        )
        if min(self.count or 0, limit or math.inf) > MAX_LISTED:
            raise too_long
        literals = 0
        for implicant in self.implicants(limit):
            literals += len(implicant.literals)
            if literals > MAX_LISTED_LITERALS:
                raise too_long
            yield implicant

    def _summary(self, limit: int | None) -> Summary:
        figures = {self.method: self.probability, "exact": self.exact, "mcub": self.mcub}
        known = [f"{value:.6g} ({name})" for name, value in figures.items() if value is not None]
        facts = [*describe_event(self.model), ("Probability", ", ".join(known) or "unknown")]
        if self.count is not None:
            facts.append(("Prime implicants", amount(self.count)))
        facts.append(("Found by", f"strategy {self.strategy}, back end {self.backend}"))
        rows = [
            TableRow(
                [str(rank), "unknown" if each.probability is None else f"{each.probability:.3e}"],
                each.conditions,
            )
            for rank, each in enumerate(self._listed(limit), 1)
        ]
        left = (self.count or 0) - len(rows)
        caption = f"Not shown: {amount(left)} more. A limit of 0 (--limit 0) lists all."
        return Summary(self.model.name, facts, _COLUMNS, rows, caption if left else "", self.notes)


def describe_json(model: Model) -> dict[str, Any]:
    """The keys that open the JSON object of every command on a model."""
    top = list(map(str, model.top))
    return {"format": JSON_FORMAT, "model": model.name, "start": model.start, "top": top}

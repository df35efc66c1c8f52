"""What `analyse` found: for a program, as JSON, and for a person."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dfmlp.core.diagrams.family import Family
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses.base_result import DfmResult
from dfmlp.dfm.analyses.implicant import Implicant, ImplicantFormatter, implicant_json
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.model import describe_event
from dfmlp.support.results.listing import first, listed
from dfmlp.support.results.printable import figure, json_number, left_out, probabilities
from dfmlp.support.results.saved_tables import save_results
from dfmlp.support.results.summary import Column, Summary, TableRow, amount

_RANK, _PROBABILITY = Column("Rank", numeric=True), Column("Probability", numeric=True)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(DfmResult):
    """The outcome of `analyse`.

    `probability` is by the chosen `method`; `exact` and `mcub` stand beside it. Each is None if
    the model lacks a probability that it needs. `count` and `mcub` are None if implicants were
    not sought. With a cutoff or a maximum order, `left_out` is the probability that the top event
    happens and no kept implicant holds. `l_minimal`, if asked for, pairs each L-minimal implicant
    with a prime that covers it: a prime is paired with itself.
    """

    method: str
    strategy: str
    backend: str
    probability: float | None
    exact: float | None
    mcub: float | None
    left_out: float | None
    count: int | None
    l_minimal: tuple[tuple[Implicant, Implicant], ...] | None
    _primes: Family | None
    _leaves: Leaves

    def implicants(self, limit: int | None = None) -> Iterator[Implicant]:
        """The prime implicants, the most probable first, each made only when it is asked for.

        A limit of None or 0 means all of them.
        """
        primes, wording = self._primes, ImplicantFormatter(self._leaves)
        if primes is None:
            return first((), limit)
        implicants = (
            wording.implicant(itertools.chain(*map(primes.parts, product)), probability)
            for product, probability in ranked(primes)
        )
        return first(implicants, limit)

    def save(
        self, path: str | os.PathLike[str], limit: int | None = None, *, force: bool = False
    ) -> None:
        """Save the implicants as .csv or .xlsx. An existing file is replaced only with `force`."""
        save_results(self.to_dict(limit), Path(path), force)

    def _gist(self) -> str:
        return f"count={self.count}, probability={self.probability}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        implicants = list(map(implicant_json, listed(self.implicants, self.count, limit)))
        reply: dict[str, Any] = {
            "probability": json_number(self.probability),
            "method": self.method,
            "exact": self.exact,
            "mcub": self.mcub,
            "left_out": self.left_out,
            "count": self.count,
            "strategy": self.strategy,
            "backend": self.backend,
            "implicants": None if self.count is None else implicants,
        }
        if self.l_minimal is not None:
            reply["l_minimal_count"] = len(self.l_minimal)
            reply["l_minimal"] = [
                {**implicant_json(each), "covered_by": implicant_json(prime)["literals"]}
                for each, prime in self.l_minimal[: limit or None]
            ]
        return reply

    def _summary(self, limit: int | None) -> Summary:
        known = probabilities(self.method, self.probability, self.exact, self.mcub)
        facts = [*describe_event(self.model), ("Probability", known)]
        if self.count is not None:
            facts.append(("Prime implicants", amount(self.count)))
        if self.left_out is not None:
            facts.append(
                ("Left out", f"{self.left_out:.6g}, the probability that they do not cover")
            )
        if self.l_minimal is None:
            columns, total = [_RANK, _PROBABILITY, Column("Prime implicant")], self.count or 0
            rows = [
                _row([str(n)], each)
                for n, each in enumerate(listed(self.implicants, self.count, limit), 1)
            ]
        else:
            columns = [Column("Is"), _PROBABILITY, Column("L-minimal implicant")]
            total, others = len(self.l_minimal), sum(a != b for a, b in self.l_minimal)
            facts.append(("L-minimal", f"{total:,}, of which {others:,} are not prime"))
            ranks = {p: n for n, p in enumerate(dict.fromkeys(p for _, p in self.l_minimal), 1)}
            rows = [
                _row([f"{'prime' if each == prime else 'covered by'} {ranks[prime]}"], each)
                for each, prime in self.l_minimal[: limit or None]
            ]
        facts.append(("Found by", f"strategy {self.strategy}, back end {self.backend}"))
        caption = left_out(amount(total - len(rows))) if total > len(rows) else ""
        return Summary(self.model.name, facts, columns, rows, caption, self.notes)


def _row(cells: list[str], implicant: Implicant) -> TableRow:
    return TableRow([*cells, figure(implicant.probability, ".3e")], implicant.conditions)

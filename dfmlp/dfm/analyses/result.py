"""The result of `analyse` on a DFM model: for a program, as JSON, and for a person."""

import itertools
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dfmlp.core.diagrams.family import Family
from dfmlp.core.implicants.ranking import ranked
from dfmlp.dfm.analyses import cut_sets as sets
from dfmlp.dfm.analyses.base_result import DfmResult, qualified
from dfmlp.dfm.analyses.implicant import Implicant, ImplicantFormatter, implicant_json
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.model import describe_event
from dfmlp.support.results.listing import first, listed
from dfmlp.support.results.printable import (
    DEFAULT_LIMIT,
    figure,
    json_number,
    left_out,
    probabilities,
)
from dfmlp.support.results.summary import Column, Summary, TableRow, amount, spread

_RANK, _PROBABILITY = Column("Rank", numeric=True), Column("Probability", numeric=True)
_CURVE_ROWS = 21


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(DfmResult):
    """The result of `analyse`.

    `probability` is by the chosen `method`; `exact` and `mcub` stand beside it. Each is None if
    the model lacks a probability that it needs. `count` and `mcub` are None if implicants were
    not sought, and are of the minimal cut sets if `cut_sets` is true. With a cutoff or a maximum
    order, `left_out` is the probability that the top event happens and no kept prime holds.
    `l_minimal`, if asked for, pairs each L-minimal implicant with a prime that covers it: a prime
    is paired with itself. `curve`, if asked for, has the probability at each step.
    """

    method: str
    strategy: str
    backend: str
    solver: str
    probability: float | None
    exact: float | None
    mcub: float | None = None
    left_out: float | None = None
    count: int | None = None
    cut_sets: bool = False
    curve: Mapping[int, float | None] | None = None
    l_minimal: tuple[tuple[Implicant, Implicant], ...] | None = None
    _primes: tuple[Family, Leaves] | None = None
    _cut_sets: sets.CutSets | None = None
    _truncated: bool = False

    @property
    def by_failures(self) -> tuple[float, ...] | None:
        """The top event's probability with exactly 0, 1, 2, and 3 or more failures."""
        return self._cut_sets.by_failures if self._cut_sets else None

    def implicants(self, limit: int | None = None) -> Iterator[Any]:
        """Return the prime implicants, or the cut sets, the most probable first.

        Each is made only when it is asked for. A limit of None or 0 means all of them.
        """
        return first(self._cut_sets or () if self.cut_sets else self._all_primes(), limit)

    def _all_primes(self) -> Iterator[Implicant]:
        if self._primes:
            primes, wording = self._primes[0], ImplicantFormatter(self._primes[1])
            for product, probability in ranked(primes):
                yield wording.implicant(itertools.chain(*map(primes.parts, product)), probability)

    def save(
        self, path: str | os.PathLike[str], limit: int | None = None, *, force: bool = False
    ) -> None:
        """Save the implicants as .csv or .xlsx. An existing file is replaced only with `force`."""
        from dfmlp.support.results.saved_tables import save_results

        save_results(self.to_dict(limit), Path(path), force)

    def _gist(self) -> str:
        return f"count={self.count}, probability={self.probability}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        shown = listed(self.implicants, self.count, limit)
        implicants = [(sets.cut_set_json if self.cut_sets else implicant_json)(x) for x in shown]
        reply: dict[str, Any] = {
            "probability": json_number(self.probability),
            "method": self.method,
            "exact": self.exact,
            "mcub": self.mcub,
            "left_out": self.left_out,
            "count": self.count,
            "strategy": self.strategy,
            "backend": self.backend,
            "solver": self.solver,
            "cut_sets": self.cut_sets,
            "by_failures": self.by_failures and list(self.by_failures),
            "implicants": None if self.count is None else implicants,
        }
        if self.curve is not None:
            elapsed = self.model.clock.elapsed
            reply["curve"] = [
                {"time": time, "elapsed": elapsed(time), "probability": probability}
                for time, probability in self.curve.items()
            ]
        if self.l_minimal is not None:
            reply["l_minimal_count"] = len(self.l_minimal)
            reply["l_minimal"] = [
                {**implicant_json(each), "covered_by": implicant_json(prime)["literals"]}
                for each, prime in self.l_minimal[: limit or None]
            ]
        return reply

    def _summary(self, limit: int | None) -> Summary:
        tables = [self._curve_table(limit)] if self.curve is not None else []
        if self._lists_leading_cut_sets:
            tables.append(self._cut_set_table("Leading cut sets", limit))
        if self.cut_sets:
            tables.append(self._cut_set_table("", limit))
        elif self.count is not None or self.l_minimal is not None:
            tables.append(self._prime_table("Prime implicants" * bool(tables), limit))
        heading = Summary(self.model.name, self._facts(), [], [], "", self.notes, tables)
        if self._cut_sets and self._cut_sets.needs_no_failure:
            return replace(heading, finding=sets.describe_no_failure(self._cut_sets))
        return heading

    @property
    def _lists_leading_cut_sets(self) -> bool:
        """Whether they stand before the primes, as they do if those are many or are left out."""
        if self.cut_sets or not self._cut_sets or self._cut_sets.needs_no_failure:
            return False
        return self.count is None or self.count > DEFAULT_LIMIT

    def _facts(self) -> list[tuple[str, str]]:
        method = self.method + " of those kept" * (self._truncated and self.method != "exact")
        known = qualified(self.model, probabilities(method, self.probability, self.exact))
        facts = [*describe_event(self.model), ("Probability", known)]
        found = self._cut_sets
        if found and (self.cut_sets or self._lists_leading_cut_sets or found.needs_no_failure):
            if found.by_failures and any(found.by_failures):
                facts.append(("Of the risk", sets.describe_by_failures(found.by_failures)))
            number = amount(found.count) + " kept" * self._truncated
            facts.append(("Minimal cut sets", number + ", the empty set" * found.needs_no_failure))
        if self.count is not None and not self.cut_sets:
            facts.append(("Prime implicants", amount(self.count)))
        if self.left_out is not None:
            uncovered = f"{self.left_out:.6g}, the probability that they do not cover"
            facts.append(("Left out", uncovered))
        if self.l_minimal is not None:
            total, others = len(self.l_minimal), sum(a != b for a, b in self.l_minimal)
            facts.append(("L-minimal", f"{total:,}, of which {others:,} are not prime"))
        way = f"{self.solver}; strategy {self.strategy}, back end {self.backend}"
        return [*facts, ("Found by", way)]

    def _curve_table(self, limit: int | None) -> Summary:
        curve, clock = self.curve or {}, self.model.clock
        times = [time for time in curve if curve[time] is not None]
        shown = spread(times, max(2, min(limit, _CURVE_ROWS))) if limit else times
        rows = [TableRow([clock.instant(time), figure(curve[time], ".6g")]) for time in shown]
        caption = left_out(amount(len(times) - len(shown))) if len(shown) < len(times) else ""
        columns = [Column("Time", numeric=True), _PROBABILITY]
        return Summary("The probability over time", [], columns, rows, caption, [])

    def _cut_set_table(self, title: str, limit: int | None) -> Summary:
        assert self._cut_sets
        count, held = self._cut_sets.count, self._cut_sets.likeliest
        shown = listed(self.implicants, count, limit) if self.cut_sets else first(held, limit)
        rows = [sets.cut_set_row(rank, each) for rank, each in enumerate(shown, 1)]
        caption = ""
        if count > len(rows):
            more = amount(count - len(rows))
            caption = left_out(more) if self.cut_sets else f"--cut-sets lists the other {more}."
        return Summary(title, [], sets.COLUMNS, rows, caption, [])

    def _prime_table(self, title: str, limit: int | None) -> Summary:
        if self.l_minimal is None:
            columns, total = [_RANK, _PROBABILITY, Column("Prime implicant")], self.count or 0
            shown = listed(self.implicants, self.count, limit)
            rows = [_row(str(rank), each) for rank, each in enumerate(shown, 1)]
        else:
            columns = [Column("Is"), _PROBABILITY, Column("L-minimal implicant")]
            total = len(self.l_minimal)
            ranks = {p: n for n, p in enumerate(dict.fromkeys(p for _, p in self.l_minimal), 1)}
            rows = [
                _row(f"{'prime' if each == prime else 'covered by'} {ranks[prime]}", each)
                for each, prime in self.l_minimal[: limit or None]
            ]
        caption = left_out(amount(total - len(rows))) if total > len(rows) else ""
        return Summary(title, [], columns, rows, caption, [])


def _row(label: str, implicant: Implicant) -> TableRow:
    return TableRow([label, figure(implicant.probability, ".3e")], implicant.conditions)

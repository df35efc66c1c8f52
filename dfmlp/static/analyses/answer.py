"""The result of asking a knowledge base: consistency, consequences, a proof and supporters."""

from dataclasses import dataclass
from typing import Any

from dfmlp.static.analyses.results import ImplicantResult
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import Summary


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Answer(ImplicantResult):
    """The outcome of `KnowledgeBase.ask`. What was not asked, or has no answer, is None."""

    assumed: tuple[str, ...]
    consistent: bool
    consequences: tuple[str, ...] | None = None
    proved: bool | None = None
    probability: float | None = None
    _goals: tuple[str | None, str | None]  # to prove, and to support

    def _gist(self) -> str:
        return f"consistent={self.consistent}, proved={self.proved}, count={self.count}"

    def _json(self, limit: int | None) -> dict[str, Any]:
        reply: dict[str, Any] = {
            "assumed": list(self.assumed),
            "consistent": self.consistent,
            "consequences": None if self.consequences is None else list(self.consequences),
        }
        if self._goals[0] is not None:
            reply["proved"] = self.proved
        if self._goals[1] is not None:
            reply |= {"probability": self.probability, **self._sets_json(limit)}
        return reply

    def _summary(self, limit: int | None) -> Summary:
        facts = [("Assumed", ", ".join(self.assumed))] * bool(self.assumed)
        facts.append(("Consistent", "yes" if self.consistent else "no, so nothing is concluded"))
        if self.consequences is not None:
            facts.append(("Consequences", ", ".join(self.consequences) or "none"))
        if self.proved is not None:
            facts.append(
                ("Proof", f"{self._goals[0]} {'follows' if self.proved else 'does not follow'}")
            )
        if self._sets:
            facts.append(("Goal", self._goals[1] or ""))
            facts.append(("Probability", figure(self.probability, ".6g")))
        return self._with_sets(facts, limit)

"""A prime implicant in the model's own words."""

from dataclasses import dataclass, field

from dfmlp.engine.leaves import Leaves
from dfmlp.logic.family import Product
from dfmlp.logic.variables import FailureTime, Span
from dfmlp.model.literal import Literal


@dataclass(frozen=True)
class Implicant:
    """Literals that together cause the top event, and their joint probability if it is known.

    `conditions` says the same for a person: "F fails after -4 and by -3" is two literals.
    """

    literals: tuple[Literal, ...]
    probability: float | None
    conditions: tuple[str, ...] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return ", ".join(self.conditions)


class Wording:
    """Turns products into implicants. A span recurs in thousands, so each is worded once."""

    def __init__(self, leaves: Leaves) -> None:
        self._leaves = leaves
        self._known: dict[Span, tuple[tuple[int, str], list[Literal], str]] = {}

    def implicant(self, product: Product, probability: float | None) -> Implicant:
        """The product's conditions in the order of time."""
        parts = sorted(self._known.get(span) or self._word(span) for span in product)
        literals = tuple(literal for _, own, _ in parts for literal in own)
        conditions = tuple(text for _, _, text in parts) or ("always",)
        return Implicant(literals, probability, conditions)

    def _word(self, span: Span) -> tuple[tuple[int, str], list[Literal], str]:
        literals = self._leaves.literals(span)
        first, last = literals[0], literals[-1]
        if not isinstance(self._leaves.variables[span.variable], FailureTime):
            text = str(first)
        elif len(literals) == 2:
            text = f"{first.node} fails after {first.time} and by {last.time}"
        elif span.first == 0:
            text = f"{first.node} fails by {first.time}"
        else:
            text = f"{first.node} does not fail by {first.time}"
        self._known[span] = (last.time, last.node), literals, text
        return self._known[span]

"""`given` and `never`: what is known to hold, and what cannot hold together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from dfmlp.dfm.model.literal import Literal


@dataclass(frozen=True)
class Claim:
    """The claim that a node is in one of some states at a time.

    A `relative` time is counted from `t`, which is any step.
    """

    node: str
    time: int
    states: tuple[str, ...]
    relative: bool = False

    @property
    def literals(self) -> list[Literal]:
        """The literals of which one holds."""
        return [Literal(self.node, self.time, state) for state in self.states]

    @property
    def when(self) -> str:
        """The time as it is written: -2, t or t-1."""
        return (f"t{self.time:+}" if self.time else "t") if self.relative else str(self.time)

    def __str__(self) -> str:
        return f"{self.node}({self.when})={'|'.join(self.states)}"


@dataclass(frozen=True)
class Condition:
    """A `given`, whose claims all hold; or if `forbidden` a `never`, whose claims do not all hold.

    A `given` that was written as a `formula` has one claim, on a helper node. The formula reads
    `reach` steps back from 0.
    """

    claims: tuple[Claim, ...]
    forbidden: bool = False
    file: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)
    formula: str | None = None
    reach: int = 0

    @property
    def text(self) -> str:
        """The claims as a user writes them."""
        return self.formula or " and ".join(map(str, self.claims))

    def __str__(self) -> str:
        return f"{'never' if self.forbidden else 'given'} {self.text}"


def given_at(node: str, time: int, state: str) -> Condition:
    """Return the condition that one literal holds."""
    return Condition((Claim(node, time, (state,)),))


def instances(conditions: Sequence[Condition], start: int) -> Iterator[Condition]:
    """Yield each condition, at every step `t` that keeps its times from the start to 0."""
    for condition in conditions:
        offsets = [claim.time for claim in condition.claims if claim.relative]
        for t in range(start - min(0, *offsets), 1 - max(0, *offsets)) if offsets else [0]:
            claims = (
                Claim(claim.node, claim.time + t, claim.states) if claim.relative else claim
                for claim in condition.claims
            )
            yield replace(condition, claims=tuple(claims))


def literals_in(conditions: Sequence[Condition]) -> list[Literal]:
    """Return every literal that conditions with fixed times speak of."""
    return [each for c in conditions for claim in c.claims for each in claim.literals]

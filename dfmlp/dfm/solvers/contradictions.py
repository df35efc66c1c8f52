"""Names the conditions that cannot hold together."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from dfmlp.dfm.model.conditions import Condition
from dfmlp.support.errors import InputError, Problem


def contradiction(
    conditions: Sequence[Condition], can_hold: Callable[[Sequence[Condition]], bool]
) -> InputError:
    """Return the error for conditions that cannot all hold, with as few of them as show it."""
    culprits: list[Condition] = []
    while not culprits or can_hold(culprits):
        # The condition that tips the balance is needed, and those after it are not.
        index = bisect_left(
            range(len(conditions) - 1),
            True,
            key=lambda k: not can_hold([*conditions[: k + 1], *culprits]),
        )
        culprits.insert(0, conditions[index])
        conditions = conditions[:index]
    named = "; ".join(map(str, culprits))
    message = (
        f"these conditions contradict each other: {named}. Remove one of them."
        if len(culprits) > 1
        else f"the model makes this condition impossible: {named}. Change or remove it."
    )
    placed = next((each for each in reversed(culprits) if each.file), culprits[0])
    return InputError(Problem(message, placed.file, placed.line))

"""What `ConditionedModel.independent` imports. No model takes that way."""

from typing import Any

IndependentLeafSolver = Any


def suits(unrolled: object) -> bool:
    """Return False."""
    return False


def independent(unrolled: object) -> None:
    """Return None."""

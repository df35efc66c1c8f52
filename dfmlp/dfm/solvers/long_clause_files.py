"""The probability of a clause file over many steps.

The chain needs tables that mean the same at every step, and with feedback the diagram grows with
the horizon. So the file's unrolled equations are swept in the order of time instead.
"""

from contextlib import suppress

from dfmlp.core.probability.conditional import LEAST_CONDITION
from dfmlp.dfm.solvers.independent_variables import LeafEvents
from dfmlp.dfm.solvers.unrolled_model import LiteralEvents, UnrolledModel


def swept_probability(unrolled: UnrolledModel) -> float | None:
    """Return the top event's probability, or None to leave it to the diagram.

    That is if a probability is lacking, the conditions have next to none, or too many values must
    be held at once.
    """
    if any(variable.probability(0, 0) is None for variable in unrolled.chances.variables):
        return None
    from dfmlp.core.probability.frontier import Frontier, FrontierTooWideError  # imports numpy

    gates = Frontier(unrolled.chances.variables, unrolled.watch)
    events = LiteralEvents(unrolled, LeafEvents(unrolled.chances, gates))
    met = gates.all_of(
        gates.negation(events.claims(c)) if c.forbidden else events.claims(c)
        for c in unrolled.conditions
    )
    with suppress(FrontierTooWideError):
        both, whole = gates.probabilities([gates.all_of([events.top, met]), met])
        return min(both / whole, 1.0) if whole >= LEAST_CONDITION else None
    return None

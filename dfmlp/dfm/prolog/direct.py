"""The `none` back end: equations straight from the tables, with no Prolog."""

from collections.abc import Sequence

from dfmlp.core.diagrams.equations import Equations
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.prolog.unrolling import unrolled_equations
from dfmlp.support.watch import Watch


def direct_equations(leaves: Leaves, goals: Sequence[Literal], watch: Watch) -> Equations:
    """Return the equations that the stepwise strategy would find."""
    return unrolled_equations(direct_step(leaves.model), leaves, goals, watch)

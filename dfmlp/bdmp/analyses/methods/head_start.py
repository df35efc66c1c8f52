"""Variance reduction for `regeneration.py`: solves the likely first part of each cycle exactly.

The simulation then starts where that part ends.

Plain cycles of a reliable system almost never fail. Cycles that begin at the edge of its likeliest
states often do, and the mean of the whole is the known part plus the mean of the rest.
"""

import math
from dataclasses import dataclass

import numpy as np

from dfmlp.bdmp.analyses.methods.likeliest import LikeliestStates
from dfmlp.bdmp.analyses.options import BdmpOptions
from dfmlp.bdmp.analyses.states.explorer import DOWN
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.core.markov.arrays import Floats, Mask, States
from dfmlp.core.markov.long_run import closed_states, time_within
from dfmlp.support.watch import Watch

SOLVED_STATES = 20_000


@dataclass(frozen=True, eq=False)
class HeadStart:
    """The means of the known part of a cycle, and the states at which the rest may begin."""

    known: Floats  # the length, the time down, and the chance of ending down
    states: States
    down: Mask
    cumulative: Floats  # the chance of beginning at each state or an earlier one

    def draw(self, size: int, random: np.random.Generator) -> tuple[States, Mask]:
        """Draw the states from which some cycles go on, and whether each is down."""
        at = np.searchsorted(self.cumulative[:-1], random.random(size) * self.cumulative[-1])
        return self.states[at], self.down[at]

    def completed(self, rests: Floats) -> Floats:
        """Return samples of whole cycles, given samples of their simulated part."""
        wholes: Floats = self.known[:, None] + self.cumulative[-1] * rests
        return wholes

    def weight_of_failures(self, rests: Floats, absorbing: bool, share: float) -> float:
        """Return the relative rise over the known failures, if this share of the runs failed."""
        each, known = (1.0, self.known[2]) if absorbing else (rests[0].max(), self.known[1])
        return float(self.cumulative[-1] * share * each) / float(known) if known else math.inf


def head_start(rules: Rules, options: BdmpOptions, watch: Watch) -> HeadStart | None:
    """Solve the first part of a cycle. Return None if the system may never leave that part."""
    part = LikeliestStates(rules, options, 0.0, watch)
    explorer = part.explorer
    while True:
        chain = explorer.chain()
        inside = np.arange(chain.size) < chain.size + DOWN
        if explorer.dropped or not inside.any() or closed_states(chain)[inside].any():
            return None
        sojourns = time_within(chain, inside, chain.initial(), watch)
        if chain.size > SOLVED_STATES or explorer.fullness > 0.1:
            break
        part.grow(sojourns)
    exits = explorer.inflow(sojourns)
    exits[explorer.expanded] = 0
    known = [sojourns.sum(), sojourns @ chain.down, (sojourns @ chain.rates)[DOWN]]
    states = explorer.table.states[exits > 0]
    if not len(states):
        return None
    return HeadStart(np.array(known), states, explorer.is_down(states), exits[exits > 0].cumsum())

"""Forces each path that a size switches on inside the chain."""

from contextlib import contextmanager

import pytest

from dfmlp.core.markov import checkpoints, numbering, staged_matrix, strides
from dfmlp.dfm.prolog.one_step import direct_step
from dfmlp.dfm.solvers.chain import observing, operations, sampling, solver
from dfmlp.support.watch import Watch

WAYS = {
    "numpy": [(staged_matrix, "MAX_DENSE_STATES", 0), (staged_matrix, "SCIPY_WORK", 1e18)],
    "scipy": [(staged_matrix, "MAX_DENSE_STATES", 0), (staged_matrix, "SCIPY_WORK", 0)],
    "strides": [(strides, "MIN_STEPS", 1), (strides, "MAX_COST", 1e18)],
    "several words": [(numbering, "WORD_VALUES", 4)],
    "no grid": [(operations, "MAX_GRID_CELLS", 0)],
    "checkpoints": [(checkpoints, "KEPT_BYTES", 0)],
    "a chain each": [(observing, "MAX_SHARED_STATES", 0)],
    "a batch each": [(sampling, "BATCH_MOVES", 0)],
}


@contextmanager
def forced(way):
    with pytest.MonkeyPatch.context() as patch:
        for setting in WAYS[way]:
            patch.setattr(*setting)
        yield


def solver_of(model, max_states=None):
    return solver.ChainSolver(model, direct_step(model), Watch(), max_states)

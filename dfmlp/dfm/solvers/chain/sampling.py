"""The top event's probability under many columns of other probabilities, on one state space."""

import numpy as np

from dfmlp.dfm.solvers.chain.chain import Chain
from dfmlp.dfm.solvers.chain.inference import Inference
from dfmlp.dfm.solvers.chain.passes import MAX_WORK, Passes
from dfmlp.dfm.solvers.interface import ProbabilityColumns, Sampled, TooCostlyError

BATCH_MOVES = 100_000  # so that the matrix of a batch stays in the processor's cache
_LEAST_EXPONENT = -500


def sampled(inference: Inference, columns: ProbabilityColumns) -> Sampled:
    """Return each column's probability of the event with the conditions, and of those alone.

    If the conditions are too unlikely for a float in every column, all are scaled up alike.
    """
    question, space = inference.question, inference.space
    values, exponents = np.zeros((columns.count, 2)), np.zeros((columns.count, 2), np.int64)
    if space.size and columns.count:
        moves = 1 + sum(len(each.moves) for each in space.step)
        products = -question.definitions.model.start * columns.count
        if products * moves > MAX_WORK:
            raise TooCostlyError("the chain is too large for so many samples")
        weights = {draw: draw.weights(columns) for draw in space.draws()}
        batch = max(1, BATCH_MOVES // moves) if weights else columns.count
        for first in range(0, columns.count, batch):
            part = slice(first, first + batch)
            chain = Chain(space, {draw: table[part] for draw, table in weights.items()})
            chain.matrix.expect(products // batch)
            last = Passes(chain, question.conditions, question.event, question.watch).last()
            values[part] = last.values.reshape(chain.copies, space.size, -1).sum(axis=1)
            exponents[part] = last.exponents
        exponents += max(0, _LEAST_EXPONENT - exponents[:, 1].max())
    joint, conditions = np.ldexp(values, exponents).T
    return Sampled(joint, conditions)

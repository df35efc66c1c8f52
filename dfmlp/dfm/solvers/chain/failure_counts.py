"""The probability of the top event by the number of failures that have happened.

The state gains a flag for each failure. Runs with three or more are lumped, so the flags add only
the pairs. A source of failures that the top event and the conditions do not depend on is counted
on a small chain of its own.
"""

from collections.abc import Sequence

import numpy as np

from dfmlp.core.markov.arrays import Floats, sums
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.solvers.chain.inference import Inference, Question
from dfmlp.dfm.solvers.chain.signals import Happened

MANY = 3


def by_failures(base: Inference, max_states: int | None) -> list[float] | None:
    """Return the event's probability with exactly 0, 1, 2, and 3 or more failures."""
    if base.probability is None:
        return None
    question, followed = base.question, set(base.program.names)
    sources = question.definitions.failures
    parts = [(question, [f for name in sources if name in followed for f in sources[name]])]
    parts += [(question.emptied(), sources[name]) for name in sources if name not in followed]
    total = np.ones(1)
    for own, failures in parts:
        if (counts := _distribution(own, failures, max_states)) is None:
            return None
        total = np.convolve(total, counts)
        total = np.append(total[:MANY], total[MANY:].sum())
    return list(total.tolist())


def _distribution(
    question: Question, failures: Sequence[Failure], max_states: int | None
) -> Floats | None:
    flags = [(Happened(failure), 0) for failure in failures]
    inference = Inference(question, flags, max_states, MANY - 1)
    if not all(inference.program.is_known(flag, 0) for flag in flags):
        return None
    counts = np.zeros(inference.space.size, np.intp)
    for flag in flags:
        counts += inference.space.columns[flag]
    return sums(np.minimum(counts, MANY), inference.endings, MANY + 1)

"""Gives up on the prime implicants when they would keep a person waiting."""

from collections.abc import Callable
from typing import TypeVar

from dfmlp.dfm.solvers.choice import SolvedModel
from dfmlp.support.errors import LimitError

T = TypeVar("T")

SECONDS = 10  # the count of steps decides, but some work takes few steps for its time

PRIMES_LEFT_OUT = (
    "The prime implicants would take long, and are left out. --primes waits for them, and "
    "--cutoff, --max-order or a shorter mission makes them fewer."
)
DFV_LEFT_OUT = "DFV needs the prime implicants, which would take long. --primes waits for them."


def within_allowance(solved: SolvedModel, work: Callable[[], T]) -> T | None:
    """Return the result of work on the primes, or None if it takes long or reaches a limit."""
    if solved.proved:  # a clause file, or findall: the primes are what was asked for
        return work()
    from dfmlp.dfm.solvers.primes.forecast import QUICK_WORK, primes_look_feasible

    try:
        if not primes_look_feasible(solved.model, solved.prover):
            return None
        return solved.watch.attempt(work, SECONDS, QUICK_WORK)
    except LimitError:
        return None

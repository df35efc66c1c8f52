"""Gives up on the prime implicants when they would keep a person waiting."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.support.errors import LimitError

T = TypeVar("T")

SECONDS = 10  # the count of steps decides, but some work takes few steps for its time
REACHABLE_WORK = 20_000_000  # steps, several times what fills the usual memory limit

PRIMES_LEFT_OUT = (
    "The prime implicants would take long, and are left out. --primes waits for them, and "
    "--cutoff, --max-order or a shorter mission makes them fewer."
)
DFV_LEFT_OUT = "DFV needs the prime implicants, which would take long. --primes waits for them."
DFV_OUT_OF_REACH = "DFV needs the prime implicants, which are out of reach."


def within_allowance(solved: ModelSolver, work: Callable[[], T]) -> T | None:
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


def is_out_of_reach(solved: ModelSolver) -> bool:
    """Whether the forecast is that all the primes, less their common causes, cannot be found."""
    from dfmlp.dfm.solvers.primes.forecast import predicted_work

    work = predicted_work(replace(solved.model, groups=()), solved.prover)
    return work > solved.watch.scaled(REACHABLE_WORK)

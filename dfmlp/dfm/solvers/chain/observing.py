"""Answers requests that each need a chain to observe more than the top event and the conditions.

What is observed is never forgotten, so each further slot can multiply the states. One chain serves
all the requests if it stays small. Otherwise each set of slots has its own, and the sizes add.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TypeVar

from dfmlp.dfm.solvers.chain.exploration import work_allowed
from dfmlp.dfm.solvers.chain.inference import Inference, Question
from dfmlp.dfm.solvers.chain.program import Slot
from dfmlp.dfm.solvers.interface import TooCostlyError

T = TypeVar("T")

SHARED_STATES = 3_000  # below this, the size of a chain matters less than the number of passes
MAX_SHARED_STATES = 300_000


def observing(
    base: Inference,
    needs: Mapping[int, Sequence[Slot]],
    answer: Callable[[Inference, Sequence[int]], Sequence[T]],
    max_states: int | None,
    growth: int = 2,
) -> dict[int, T]:
    """Return the answers to numbered requests, given the slots that each one needs.

    `answer` is called with a chain and the requests that it serves. A shared chain may have
    `growth` times the states of the base. Slots that are independent of the base's question get a
    chain for the emptied question, which is far smaller.
    """
    results: dict[int, T] = {}
    followed, emptied = set(base.program.names), base.question.emptied()

    def solve(question: Question, numbers: Sequence[int], most: int | None) -> None:
        slots = dict.fromkeys(slot for number in numbers for slot in needs[number])
        is_observed = question is base.question and base.program.observed.issuperset(slots)
        inference = base if is_observed else Inference(question, slots, most)
        results.update(zip(numbers, answer(inference, numbers), strict=True))

    @cache
    def is_dependent(slot: Slot) -> bool:
        return slot[0] in followed or not followed.isdisjoint(emptied.program([slot]).names)

    by_slots = defaultdict(list)
    for number, slots in needs.items():
        by_slots[frozenset(slots)].append(number)
    dependent = []
    for own, numbers in by_slots.items():
        if not own or any(map(is_dependent, own)):
            dependent.append(numbers)
        else:
            solve(emptied, numbers, max_states)
    if len(dependent) > 1:
        with suppress(TooCostlyError):
            most = min(SHARED_STATES + growth * base.space.size, MAX_SHARED_STATES)
            solve(base.question, [number for numbers in dependent for number in numbers], most)
            return results
    if len(dependent) * base.space.work > work_allowed(max_states):
        raise TooCostlyError("the chain would have to be explored too many times")
    for numbers in dependent:
        solve(base.question, numbers, max_states)
    return results

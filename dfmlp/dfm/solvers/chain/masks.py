"""Turns a top event, `given` and `never` into bans on the chain's states at single times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from dfmlp.dfm.model.conditions import Claim, Condition, instances
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.solvers.chain.definitions import Definitions
from dfmlp.dfm.solvers.chain.program import Slot
from dfmlp.dfm.solvers.chain.signals import EverSeen, Seen, Test, Witness

Ban: TypeAlias = tuple[tuple[Slot, frozenset[int]], ...]
"""A state is ruled out if each of these slots has one of its values."""

ONE = frozenset({1})


class Bans:
    """The states that a run must avoid, to meet some conditions or to have some literals.

    `at` has the bans of each time, and the signals in `barred` must never be 1. A claim about a
    time before the start is read from the first state, at a lag.
    """

    def __init__(
        self,
        definitions: Definitions,
        conditions: Iterable[Condition] = (),
        literals: Iterable[Literal] = (),
    ) -> None:
        self._definitions = definitions
        self._start = definitions.model.start
        self.at: dict[int, tuple[Ban, ...]] = {}
        self.barred: list[Slot] = []
        for number, condition in enumerate(conditions):
            self._add(number, condition)
        for each in literals:
            self.require(self._test(Claim(each.node, each.time, (each.state,))), each.time)

    def __bool__(self) -> bool:
        return bool(self.at or self.barred)

    def reads(self) -> Iterator[tuple[Slot, int]]:
        """Yield each slot that is looked at, with each time at which it is."""
        for time, bans in self.at.items():
            yield from ((slot, time) for ban in bans for slot, _ in ban)
        for slot in self.barred:
            yield from ((slot, time) for time in range(self._start, 1))

    def slots(self) -> list[Slot]:
        """Return the slots that a state must have."""
        distinct = dict.fromkeys(self.at.values())
        read = (slot for bans in distinct for ban in bans for slot, _ in ban)
        return list(dict.fromkeys([*read, *self.barred]))

    def require(self, test: Test, time: int) -> None:
        """Rule out the runs in which a test fails at a time."""
        self._forbid([self._negated(test)], time)

    def _add(self, number: int, condition: Condition) -> None:
        relative = [claim for claim in condition.claims if claim.relative]
        if not condition.forbidden and (len(condition.claims) > 1 or not relative):
            for instance in instances([condition], self._start) if relative else [condition]:
                for claim in instance.claims:
                    self.require(self._test(claim), claim.time)
            return
        tests = defaultdict(list)
        for claim in condition.claims:
            if not claim.relative:
                tests[claim.time].append(self._test(claim))
        if relative:
            pattern = self._pattern(relative, condition.forbidden)
            last = min(0, max(claim.time for claim in relative))
            if not tests and last == 0:
                self.barred.append((pattern, 0))
            elif not tests:
                for time in range(self._start, last + 1):
                    self._forbid([(pattern, ONE)], time)
            elif last >= self._start:
                tests[last].append((EverSeen(pattern), ONE))
            else:
                return
        if len(tests) == 1:
            ((time, together),) = tests.items()
            self._forbid(together, time)
        elif tests:
            self._forbid_together(Witness(number, len(tests)), sorted(tests.items()))

    def _pattern(self, claims: Sequence[Claim], forbidden: bool) -> Seen:
        """Return the signal that is 1 when the claims about `t` have just been violated."""
        offsets = [claim.time for claim in claims]
        steps: dict[int, list[Test]] = {t: [] for t in range(min(0, *offsets), max(offsets) + 1)}
        for claim in claims:
            test = self._test(claim)
            steps[claim.time].append(test if forbidden else self._negated(test))
        return Seen(tuple(map(tuple, steps.values())))

    def _forbid_together(self, witness: Witness, tests: Sequence[tuple[int, list[Test]]]) -> None:
        for place, (time, together) in enumerate(tests):
            self._forbid([(witness, frozenset({place})), *together], time)
            later = frozenset(range(place + 1, len(tests)))
            for test in together if later else ():
                self._forbid([(witness, later), self._negated(test)], time)

    def _forbid(self, tests: Iterable[Test], time: int) -> None:
        lag = max(0, self._start - time)
        ban = tuple(((name, lag), values) for name, values in tests)
        self.at[time + lag] = (*self.at.get(time + lag, ()), ban)

    def _test(self, claim: Claim) -> Test:
        values = self._definitions.values(claim.node)
        return claim.node, frozenset(values[state] for state in claim.states)

    def _negated(self, test: Test) -> Test:
        return test[0], self._definitions.others(*test)

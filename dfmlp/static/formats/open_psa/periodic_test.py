"""The unavailability of a periodically tested part: Open-PSA's `periodic-test`.

With repair it is a multi-phase Markov model, whose states are working, failed unnoticed, and in
repair. Each phase is a matrix of transition probabilities. Where the standard is silent this
agrees with SCRAM: a repair begins when the test ends, and only a repair can restart the part badly.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

from dfmlp.static.model.arithmetic import Arithmetic, DomainError, Value

_Matrix: TypeAlias = list[list[Value]]  # rows and columns: working, failed, in repair


def periodic_test(on: Arithmetic, *arguments: Value) -> Value:
    """Return the unavailability, from the standard's 4, 5 or 11 arguments."""
    values = [on.within(value, 0, math.inf, "arguments from 0 up") for value in arguments]
    if len(values) == 4:
        return _renewed_at_once(on, *values)
    if len(values) == 5:
        rate, repair, interval, first, time = values
        values = [rate, 0, repair, interval, first, 0, 0, 1, 1, 0, time]
    if len(values) != 11:
        raise DomainError("4, 5 or 11 arguments")
    for index in 5, 8, 9:
        values[index] = on.within(values[index], 0, 1, "probabilities as gamma, sigma and omega")
    return _TestedPart(on, *values[:-1]).unavailability(values[-1])


def _renewed_at_once(
    on: Arithmetic, rate: Value, interval: Value, first: Value, time: Value
) -> Value:
    on.require(interval > 0, "a positive interval")
    # At the very time of a test, the part has not been renewed yet.
    since = (time - first) % interval
    age = on.where(time <= first, time, on.where(since > 0, since, interval))
    return -on.library.expm1(-rate * age)


@dataclass(frozen=True)
class _TestedPart:
    """The arguments of the full form but the time, in their order."""

    on: Arithmetic
    rate: Value
    rate_in_test: Value
    repair_rate: Value
    interval: Value
    first_test: Value
    broken_by_test: Value
    duration: Value
    available_in_test: Value
    detection: Value
    bad_restart: Value

    def unavailability(self, time: Value) -> Value:
        on, duration = self.on, self.duration
        on.require(self.interval > 0, "a positive interval")
        on.require(duration <= self.interval, "a test that is no longer than the interval")
        tested = time > self.first_test
        periods, since = divmod(on.where(tested, time - self.first_test, 0), self.interval)
        state = self._operation(on.where(tested, self.first_test, time))[:1]
        untested = state[0][1]
        period = _product(self._test(duration), self._operation(self.interval - duration))
        while on.anywhere(periods > 0):  # the power of a matrix, by squaring
            pairs = zip(_product(state, period)[0], state[0], strict=True)
            state = [[on.where(periods % 2 == 1, after, before) for after, before in pairs]]
            period, periods = _product(period, period), periods // 2
        in_test = since <= duration
        test = self._test(on.where(in_test, since, duration))
        last = _product(test, self._operation(on.where(in_test, 0, since - duration)))
        _, failed, in_repair = _product(state, last)[0]
        held = on.where(in_test & (self.available_in_test == 0), state[0][0] * test[0][0], 0)
        total = failed + in_repair + held
        return on.where(tested, on.where(total < 1, total, 1), untested)

    def _operation(self, time: Value) -> _Matrix:
        exponent, library = -self.rate * time, self.on.library
        return [[library.exp(exponent), -library.expm1(exponent), 0], [0, 1, 0], self._repair(time)]

    def _test(self, time: Value) -> _Matrix:
        """Return the matrix of a test, so far as `time`. A part in repair is not tested."""
        exponent, spared = -self.rate_in_test * time, 1 - self.broken_by_test
        fails = self.broken_by_test - spared * self.on.library.expm1(exponent)
        found, missed = self.detection, 1 - self.detection
        working = [spared * self.on.library.exp(exponent), fails * missed, fails * found]
        return [working, [0, missed, found], self._repair(time)]

    def _repair(self, time: Value) -> list[Value]:
        """Return the probability of each state after some time, for a part that was in repair."""
        on, rate, repair = self.on, self.rate, self.repair_rate
        gap = abs(repair - rate) * time
        # (1 - exp(-gap)) / gap, which tends to 1 as the two rates meet.
        damping = on.where(gap > 0, -on.library.expm1(-gap) / on.where(gap > 0, gap, 1), 1)
        slower = on.where(rate < repair, rate, repair)
        working = (1 - self.bad_restart) * repair * time * on.library.exp(-slower * time) * damping
        failed = -on.library.expm1(-repair * time) - working
        return [working, on.where(failed > 0, failed, 0), on.library.exp(-repair * time)]


def _product(left: _Matrix, right: _Matrix) -> _Matrix:
    columns = list(zip(*right, strict=True))
    return [
        [sum(a * b for a, b in zip(row, column, strict=True)) for column in columns] for row in left
    ]

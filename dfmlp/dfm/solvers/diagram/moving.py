"""The probability of an event at each of many times, from as few diagrams as can be.

An event that reads a short window of time has the same diagram wherever the window lies between
two times that are read anyway. Only the weights differ.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from contextlib import suppress

from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.compiled import Case, Compiled, ratio
from dfmlp.dfm.solvers.diagram.logic import UnprovedError

_SEPARATE = 6  # so few events each get a diagram, and more share one


class MovingEvent:
    """The conditional probability of an event that can be placed at any time.

    `literals` gives the circuit's literal for both together, and for the condition. At time t they
    read from t - `reach` to t, which may be infinite, and besides that only the `fixed` times.
    """

    def __init__(
        self,
        chances: Chances,
        literals: Callable[[int], tuple[int, int]],
        reach: float,
        fixed: Collection[int],
    ) -> None:
        self._chances, self._literals = chances, literals
        self._reach, self._fixed = reach, sorted(fixed)

    def at(self, times: Sequence[int], built: Compiled | None = None) -> dict[int, float | None]:
        """Return the probability at some ascending times. `built` is the diagram of the last."""
        gaps: dict[int, list[int]] = {}
        for time in times:
            if time - self._reach >= self._chances.logic.steady:
                gap = bisect_left(self._fixed, time - self._reach)
                if gap == len(self._fixed) or self._fixed[gap] > time:
                    gaps.setdefault(gap, []).append(time)
        found: dict[int, float | None] = {}
        if built:
            found[times[-1]] = _quotient([built.values[root] for root in built.flat.roots])
        for alike in gaps.values():
            if built and alike[-1] == times[-1]:
                found |= self._reweighed(built, alike)
            elif len(alike) > 1 and not (built and built.chances.modules):
                found |= self._reweighed(self._compiled([alike[-1]]), alike)
        return found | self._each([time for time in times if time not in found])

    def _compiled(self, times: Sequence[int]) -> Compiled:
        return Compiled(self._chances, [each for time in times for each in self._literals(time)])

    def _reweighed(self, compiled: Compiled, times: Sequence[int]) -> dict[int, float | None]:
        if any(times[0] - self._reach <= read <= times[-1] for read in compiled.condition_times):
            return {}
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for number in compiled.flat.variables:
            alike[compiled.variables[number].likeness].append(number)
        cases = {time: self._case(compiled, alike.values(), times[-1], time) for time in times}
        usable = {time: case for time, case in cases.items() if case is not None}
        rows = compiled.in_cases(list(usable.values()))
        return dict(zip(usable, map(_quotient, rows), strict=True))

    def _case(
        self, compiled: Compiled, alike: Iterable[list[int]], built: int, time: int
    ) -> Case | None:
        def move(read: int) -> int:
            return read + time - built if built - self._reach <= read <= built else read

        case: dict[int, Sequence[float]] = {}
        for numbers in alike:
            self._chances.watch.step()
            weights = compiled.variables[numbers[0]].moved(move)
            if weights is None:
                return None
            case |= dict.fromkeys(numbers, weights)
        return case

    def _each(self, times: list[int]) -> dict[int, float | None]:
        """Return the probability at each time from a root of its own."""
        found: dict[int, float | None] = dict.fromkeys(times)
        proved = []
        for time in times:
            with suppress(UnprovedError):
                self._literals(time)
                proved.append(time)
        proved.reverse()  # the latest reads the most, and so should set the order
        for part in [proved] if len(proved) > _SEPARATE else [[time] for time in proved]:
            compiled = self._compiled(part)
            values = [compiled.values[root] for root in compiled.flat.roots]
            found |= {time: _quotient(values[2 * k : 2 * k + 2]) for k, time in enumerate(part)}
        return found


def _quotient(roots: Sequence[float]) -> float | None:
    return ratio(roots[0], roots[1])

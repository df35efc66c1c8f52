"""A tree of paths from the initial state, none of which visits a state twice."""

from collections.abc import Iterator

import numpy as np

from dfmlp.bdmp.analyses.states.moves import Move, Moves
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.bdmp.analyses.states.prospects import Prospects
from dfmlp.bdmp.analyses.states.rounds import Rounds
from dfmlp.bdmp.model.model import OnDemand, Phase
from dfmlp.core.markov.arrays import Floats, Indices, Mask, States, enlarged
from dfmlp.core.markov.state_table import differ
from dfmlp.support.watch import Watch

_FIELDS = [
    ("parent", "i4"),  # the path without its last move. Path 0 is empty
    ("move", "i4"),
    ("length", "i4"),  # in moves that take time
    ("exit_rate", "f8"),  # of the state that the last move left
    ("chance", "f8"),  # that these moves come first, however long they take
    # The logarithms of two upper bounds on the chance that they fit in the mission:
    ("each_wait", "f8"),  # the product of min(1, rate * time)
    ("all_waits", "f8"),  # the product of rate * time, over length!
]
_FIXED_BYTES, _SEARCH_BYTES = 280_000_000, 70


class Paths:
    """The paths that the search for sequences has made. Each has a number, and ends at failure."""

    def __init__(self, rules: Rules, time: float | None, gigabytes: float, watch: Watch) -> None:
        self._layout, self._time, self._watch = rules.layout, time, watch
        self._moves, self._rounds = Moves(rules), Rounds(rules, True, watch)
        self._prospects = Prospects(rules, gigabytes, watch)
        self._opens = rules.graph.opening is not None  # then the first move takes no time
        self._paths = np.zeros(1, _FIELDS)
        start = self._rounds.start()
        self._states, self._paths["chance"], self._count = start.states, 1.0, 1
        each = 2 * (self._paths.nbytes + self._states.nbytes) + _SEARCH_BYTES
        self._gigabytes, self._most = gigabytes, min(1e9, (gigabytes * 1e9 - _FIXED_BYTES) / each)
        self.starts_down, self.batch = bool(start.down[0]), self._moves.batch
        self.dropped = 0.0  # no outcome of a move that was left out is likelier than this

    def extend(self, paths: Indices, floor: float) -> Iterator[tuple[Indices, Floats, Mask]]:
        """Yield the paths that are one move longer, and may be likelier than the floor.

        With each comes an upper bound on its probability, and whether it ends down.
        """
        states = self._states.take(paths, axis=0)
        state, move, rate = self._moves.enabled(states)
        exit_rates = np.bincount(state, rate)[state]
        steps = self._paths[paths[state]]
        steps["parent"], steps["move"], steps["exit_rate"] = paths[state], move, exit_rates
        is_timed = (paths[state] > 0) | (not self._opens)
        steps["length"] += is_timed
        steps["chance"] *= rate / exit_rates
        if self._time is not None:
            expected = np.log(exit_rates) + (np.log(self._time) if self._time else -np.inf)
            expected[~is_timed] = 0
            steps["each_wait"] += np.minimum(expected, 0)
            steps["all_waits"] += expected - np.log(np.maximum(steps["length"], 1))
        in_time = np.exp(np.minimum(steps["each_wait"], steps["all_waits"]))
        likely = np.flatnonzero(steps["chance"] * in_time > floor)
        for found in self._rounds.outcomes(self._moves.make(states, state[likely], move[likely])):
            new = steps[likely[found.source]]
            self.dropped = max(self.dropped, found.dropped * float(new["chance"][0]))
            new["chance"] *= found.probability
            ceiling = new["chance"] * in_time[likely[found.source]]
            ceiling[~found.down] *= self._prospects.of(found.states[~found.down])
            kept = (ceiling > floor) & self._is_first_visit(found.states, new["parent"])
            yield self._add(new[kept], found.states[kept]), ceiling[kept], found.down[kept]

    def _is_first_visit(self, states: States, earlier: Indices) -> Mask:
        fresh = differ(states, self._states[:1])
        while earlier.any():
            fresh &= differ(states, self._states.take(earlier, axis=0))
            earlier = self._paths["parent"][earlier]
        return fresh

    def _add(self, paths: np.ndarray, states: States) -> Indices:
        first, self._count = self._count, self._count + len(paths)
        if self._count > self._most:
            limit = f"the memory limit of {self._gigabytes:g} GB (--memory-limit)"
            raise self._watch.limit_error(f"{self._count:,} paths fill {limit}")
        if self._count > len(self._paths):
            self._paths, self._states = (
                enlarged(each, first, self._count) for each in (self._paths, self._states)
            )
        self._paths[first : self._count], self._states[first : self._count] = paths, states
        return np.arange(first, self._count, dtype=np.int32)

    def _beginnings(self, path: int) -> list[int]:
        beginnings = []
        while path:
            beginnings.append(path)
            path = self._paths["parent"][path]
        return beginnings[::-1]

    def chance(self, path: int) -> tuple[float, Floats]:
        """Return the probability that a path's moves come first, and the rate of each wait."""
        timed = self._beginnings(path)[self._opens :]
        return float(self._paths["chance"][path]), self._paths["exit_rate"][timed]

    def history(self, path: int) -> Iterator[tuple[Move, list[str]]]:
        """Yield each move of a path, with the INSTs that failed and PHASEs that started upon it."""
        layout, steps = self._layout, self._beginnings(path)
        parents, moves = self._paths["parent"][steps], self._paths["move"][steps]
        moved, settled = self._moves.make(self._states, parents, moves), self._states[steps]
        changed = {
            name: layout.count(settled, name) > layout.count(moved, name)
            for name, leaf in layout.leaves.items()
            if isinstance(leaf, OnDemand | Phase)
        }
        for at, move in enumerate(moves):
            yield self._moves.all[move], [name for name in changed if changed[name][at]]

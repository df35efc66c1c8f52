"""Best-first search for the likeliest orders of events that end in failure, for `--sequences`.

A path is no likelier than any of its beginnings. So the search extends the likeliest beginnings,
and is done when none is left that could beat the sequences already found.
"""

import numpy as np
from scipy.sparse import csr_array

from dfmlp.bdmp.analyses.options import MAX_SEQUENCES, BdmpOptions
from dfmlp.bdmp.analyses.result_fields import FailureSequence
from dfmlp.bdmp.analyses.states.paths import Paths
from dfmlp.bdmp.analyses.states.predicates import Rules
from dfmlp.bdmp.analyses.states.rounds import TOO_MANY_TRIALS
from dfmlp.bdmp.model.model import Multi, OnDemand, Phase
from dfmlp.core.markov.arrays import Floats, Indices
from dfmlp.core.markov.chain import Chain
from dfmlp.core.markov.transient import ACCURACY, transient
from dfmlp.support.watch import Watch

_TIE = 1 + 1e-9  # like components give many sequences of one probability


class SequenceSearch:
    """The search for failure sequences. `found` is the best so far, even after a limit."""

    def __init__(self, rules: Rules, options: BdmpOptions) -> None:
        self._rules, self._options = rules, options
        self._time = options.times[-1] if options.times else None
        self._wanted = min(options.limit or MAX_SEQUENCES, MAX_SEQUENCES)
        self._in_time: dict[tuple[float, ...], float] = {}
        self._floor = 0.0  # what a sequence must beat to be listed
        self.found: list[FailureSequence] = []

    def run(self, watch: Watch) -> None:
        """Search until no sequence that is left can be likelier than those found."""
        watch.begin("searching for failure sequences", "Lower --limit. " + self._options.way_out())
        paths = Paths(self._rules, self._time, self._options.memory_limit, watch)
        if paths.starts_down:
            self.found = [FailureSequence((), 1.0)]
            return
        pending, ceilings, share = np.zeros(1, np.int32), np.ones(1), 16
        while len(pending):
            share = min(2 * share, max(paths.batch, len(pending) // 20))
            order = np.argpartition(-ceilings, min(share, len(pending) - 1))
            chosen, waiting = pending[order[:share]], order[share:]
            parts = [(pending[waiting], ceilings[waiting])]
            for first in range(0, len(chosen), paths.batch):
                for new, ceiling, down in paths.extend(chosen[first:][: paths.batch], self._floor):
                    self._rank(paths, new[down], ceiling[down], watch)
                    parts.append((new[~down], ceiling[~down]))
            pending, ceilings = map(np.concatenate, zip(*parts, strict=True))
            pending, ceilings = pending[ceilings > self._floor], ceilings[ceilings > self._floor]
        if paths.dropped > self._floor:
            raise watch.limit_error(TOO_MANY_TRIALS)

    def _rank(self, paths: Paths, ended: Indices, ceilings: Floats, watch: Watch) -> None:
        for at in np.argsort(-ceilings, kind="stable"):
            watch.step()
            if ceilings[at] <= self._floor:
                return
            probability, exit_rates = paths.chance(ended[at])
            probability *= self._chance_in_time(exit_rates, watch)
            if probability > self._floor:
                new = FailureSequence(self._events(paths, ended[at]), probability)
                self.found = sorted([*self.found, new], key=_likeliest_first)[: self._wanted]
                if len(self.found) == self._wanted:
                    self._floor = self.found[-1].probability * _TIE

    def _chance_in_time(self, exit_rates: Floats, watch: Watch) -> float:
        """Return the probability that exponential waits in a row end within the mission."""
        if self._time is None or not len(exit_rates):
            return 1.0
        key, size = tuple(sorted(exit_rates)), len(exit_rates) + 1
        if key not in self._in_time:
            last = np.arange(size) == size - 1
            rates = csr_array(np.diag(key, 1))
            waits, sets = Chain(rates, 0, last, np.arange(size)), np.array([last], np.float64)
            reading, _ = transient(waits, np.array([self._time]), sets, ACCURACY, watch)
            self._in_time[key] = min(1.0, float(reading[0, 0]))
        return self._in_time[key]

    def _events(self, paths: Paths, path: int) -> tuple[str, ...]:
        events: list[str] = []
        graph, leaves = self._rules.graph, self._rules.layout.leaves
        for move, followers in paths.history(path):
            if move.leaf == graph.opening:
                events += (f"{name} has failed from the start" for name in followers)
                continue
            leaf, repair = leaves[move.leaf], move.active is None
            if isinstance(leaf, Phase):
                verb = "ends"
            elif isinstance(leaf, Multi):
                verb = "regains an item" if repair else "loses an item"
            elif repair:
                verb = "is repaired"
            else:
                verb = "fails" if move.active else "fails on standby"
            events.append(f"{move.leaf} {verb}")
            for name in followers:
                verb = "fails on demand" if isinstance(leaves[name], OnDemand) else "starts"
                events.append(f"{name} {'fails' if name in graph.forced_failures else verb}")
        return tuple(events)


def _likeliest_first(sequence: FailureSequence) -> tuple[float, tuple[str, ...]]:
    return -sequence.probability, sequence.events

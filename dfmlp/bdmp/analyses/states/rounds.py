"""What follows a move in zero time: updates, trials on demand and the starts of phases.

The rounds always end. They only ever fail leaves, and a round that fails none changes no
activation, so it arms nothing new.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dfmlp.bdmp.analyses.states.layout import locate
from dfmlp.bdmp.analyses.states.planes import to_masks
from dfmlp.bdmp.analyses.states.predicates import Predicates, Rules
from dfmlp.bdmp.model.model import OnDemand, Phase
from dfmlp.core.markov.arrays import Floats, Indices, Mask, States
from dfmlp.support.watch import Watch

TOO_MANY_TRIALS = "too many inst leaves are tried at once"
_BATCH_WORDS = 1 << 16
_MOST_WORDS = 1 << 19  # of the outcomes of one batch


class Outcomes(NamedTuple):
    """Stable states, each with the number of the state that it came from and its probability.

    Where one state has too many outcomes, the least likely are left out, and `dropped` is their
    probability.
    """

    states: States
    source: Indices
    probability: Floats
    down: Mask
    dropped: float = 0.0


class Rounds:
    """Settles states after a move, in zero-time rounds. If `absorbing`, they stop once down."""

    def __init__(self, rules: Rules, absorbing: bool, watch: Watch) -> None:
        self._rules, self._layout, self._watch = rules, rules.layout, watch
        self.absorbing = absorbing
        leaves = self._layout.leaves
        self._gammas = {n: leaf.gamma for n, leaf in leaves.items() if isinstance(leaf, OnDemand)}
        self._phases = [name for name, leaf in leaves.items() if isinstance(leaf, Phase)]
        width = max(self._layout.words, len(rules.graph.nodes) // 512)
        self._batch = self._widest = max(1, 4 * _BATCH_WORDS // max(4, width))
        self._most = _MOST_WORDS // max(2, width)

    def start(self) -> Outcomes:
        """Return the one initial state. No INST is both armed and active after a first update."""
        return next(self.outcomes(self._layout.initial()))

    def outcomes(self, states: States) -> Iterator[Outcomes]:
        """Yield every way that the states can settle, in batches of bounded size."""
        first = 0
        while first < len(states):
            batch = states[first : first + self._batch]
            found = self._settle(batch.copy(), None)
            if found is None:
                self._batch = max(1, len(batch) // 4)
                continue
            yield found._replace(source=found.source + first)
            first += len(batch)
            if 4 * len(found.source) < self._most:
                self._batch = min(2 * self._batch, self._widest)

    def sample(self, states: States, random: np.random.Generator) -> Outcomes:
        """Return one way for each state to settle, drawn at random. The states are overwritten."""
        found = self._settle(states, random)
        assert found is not None
        return found

    def _settle(self, states: States, random: np.random.Generator | None) -> Outcomes | None:
        """Return the stable outcomes; or None if they are too many, and fewer states would help."""
        source, probability = np.arange(len(states)), np.ones(len(states))
        alone, dropped, room = len(states) == 1, 0.0, self._most
        settled: list[tuple[States, Indices, Floats, Mask]] = []
        while True:
            self._watch.step()
            down, unsettled, ready = self._update(states)
            if not unsettled.any():
                settled.append((states, source, probability, down))
                break
            done, row = np.flatnonzero(~unsettled), np.flatnonzero(unsettled)
            settled.append((states.take(done, axis=0), source[done], probability[done], down[done]))
            room = max(room - len(done), self._most // 64)
            states, probability = states.take(row, axis=0), probability[row]
            for name, is_ready in ready.items():
                gamma, (word, bit) = self._gammas[name], self._layout.unit(name)
                tried = np.flatnonzero(is_ready[row])
                if random is not None or gamma in (0, 1):
                    draws = random.random(len(tried)) if random else np.zeros(len(tried))
                    states[tried[draws < gamma], word] |= bit
                    continue
                failing = states.take(tried, axis=0)
                failing[:, word] |= bit
                states, row = np.concatenate([states, failing]), np.concatenate([row, row[tried]])
                probability = np.concatenate([probability, probability[tried] * gamma])
                probability[tried] *= 1 - gamma
                if len(row) > room:
                    if not alone:
                        return None
                    kept, rest = np.split(np.argsort(-probability, kind="stable"), [room])
                    dropped += float(probability[rest].sum())
                    states, row, probability = states[kept], row[kept], probability[kept]
            source = source[row]
        states, source, probability, down = map(np.concatenate, zip(*settled, strict=True))
        return Outcomes(states, source, probability, down, dropped)

    def _update(self, states: States) -> tuple[Mask, Mask, dict[str, Mask]]:
        """Update in place, and do all of the next round but its trials.

        Returns where the top has failed, where a round takes place, and where each INST is tried.
        """
        layout, holds = self._layout, Predicates(self._rules, states)
        down = holds.failed[self._rules.graph.top]
        going = holds.everywhere ^ down if self.absorbing else holds.everywhere
        new = {bit: holds.failed[name] for name, bit in layout.was.items()}
        ready = self._ready(holds, going)
        unsettled = 0
        for name in self._gammas:
            bit, tried = layout.memory[name], ready.get(name, 0)
            new[bit] = (holds.bits[bit] | holds.everywhere ^ holds.active[name]) ^ tried
            unsettled |= tried
        for name in self._phases:
            bit, in_progress = layout.memory[name], holds.failed[name]
            starting = going & holds.bits[bit] & ~(holds.active[name] | in_progress)
            new[bit], new[layout.failed[name].start] = holds.active[name], in_progress | starting
            unsettled |= starting
        for bit, plane in new.items():
            if flips := plane ^ holds.bits[bit]:
                word, mask = locate(bit)
                states[np.flatnonzero(to_masks([flips], len(states))), word] ^= mask
        masks = to_masks([down, unsettled, *ready.values()], len(states))
        return masks[0], masks[1], dict(zip(ready, masks[2:], strict=True))

    def _ready(self, holds: Predicates, going: int) -> dict[str, int]:
        demanded = {}
        for name in self._gammas:
            armed = holds.bits[self._layout.memory[name]]
            demanded[name] = going & armed & holds.active[name] & ~holds.failed[name]
        waiting = dict.fromkeys(demanded, 0)
        for name, predecessors in self._rules.graph.before.items():
            for earlier in predecessors:
                waiting[name] |= demanded[earlier] | waiting[earlier]
        ready = {n: p & holds.relevant[n] & ~waiting[n] for n, p in demanded.items() if p}
        return {name: plane for name, plane in ready.items() if plane}

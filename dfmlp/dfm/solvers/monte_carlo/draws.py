"""All that a simulation leaves to chance, as coins: independent Bernoulli trials.

A draw among several outcomes has a coin for each but its likeliest, and the first that comes up
decides. So most coins seldom come up, only those need work, and a bias is a change of their
probabilities. A node that only fails for good is drawn once, for the whole mission.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Distribution, FailureNode, MarkovNode
from dfmlp.dfm.solvers.processes import AS_WRITTEN, Draw, Process, leaf_draw, processes_of
from dfmlp.support.watch import Watch

Place = tuple[str, int]
"""A node and a time."""

Needs = Mapping[int, Mapping[str, str | Distribution | None]]
"""For each time, the nodes that no table decides then, each with its state or distribution."""

STAYS = -1  # the outcome of a draw that moves no node


class Choice(NamedTuple):
    """A draw as coins: the state if none comes up, and each coin's number and state.

    Later coins take precedence. If the model lacks the probabilities, the state is one past the
    node's last, which stands for unknown.
    """

    usual: int
    coins: tuple[tuple[int, int], ...]


class Move(NamedTuple):
    """A draw that moves some members of a process, if they were in a state within `before`."""

    members: tuple[int, ...]
    before: tuple[int, int]
    choice: Choice


class Lifetime(NamedTuple):
    """A cause that fails some members for good. The choice says whether, and in which mode.

    If it does, it comes in one of the `steps`, each later one less likely by the factor 1 - `rate`.
    """

    members: tuple[int, ...]
    choice: Choice
    rate: float
    steps: range


class Evolution(NamedTuple):
    """The draws of a process. It has either lifetimes, or moves for each step up to `last`.

    The moves after `last_biased` cannot bear on the top event, and have coins of their own.
    """

    names: tuple[str, ...]
    first: tuple[Choice, ...]
    lifetimes: tuple[Lifetime, ...]
    moves: tuple[Move, ...]
    later_moves: tuple[Move, ...]
    last_biased: int
    last: int


class Draws:
    """The coins for some places, of which the `relevant` ones bear on the top event or a condition.

    `probabilities[coin]` is without bias, and `tossed[time]` has the coins of a time. Those of the
    processes' first states and lifetimes belong to the time `first`, which is before all others.
    A condition on one draw or one independent failure narrows it, and so costs no runs; `unmet`
    has the others. `lacking` has the key that each relevant node without probabilities needs.
    """

    def __init__(
        self,
        model: Model,
        needs: Needs,
        relevant: Needs,
        conditions: Sequence[Condition],
        watch: Watch,
    ) -> None:
        self._model, self.first = model, min([model.start, *needs]) - 1
        self._chances: list[float] = []
        self._is_biased: list[bool] = []
        self._tossed: defaultdict[int, list[int]] = defaultdict(list)
        self.lacking: dict[str, str] = {}
        self.has_unknown = False
        self._allowed = _allowed_states(model, conditions)
        self._narrowed: set[Place] = set()
        self.choices: dict[Place, Choice] = {}
        lasts, biased_lasts = self._add_places(needs, relevant, watch)
        self.evolutions = [
            self._evolution(process, lasts, biased_lasts)
            for process in dict.fromkeys(processes_of(model).values())
            if any(node.name in lasts for node in process.nodes)
        ]
        self.unmet = [
            each
            for each in conditions
            if each.claims[1:] or (each.claims[0].node, each.claims[0].time) not in self._narrowed
        ]
        self.probabilities = np.array(self._chances, dtype=float)
        self.is_biased = np.array(self._is_biased, dtype=bool)
        shared: dict[tuple[int, ...], np.ndarray] = {}
        self.tossed = {
            time: shared.setdefault(tuple(coins), np.array(coins, dtype=np.intp))
            for time, coins in sorted(self._tossed.items())
            if coins
        }

    def _add_places(
        self, needs: Needs, relevant: Needs, watch: Watch
    ) -> tuple[dict[str, int], dict[str, int]]:
        """Add the draws of single places. Return when other nodes are last needed, and biased."""
        model, known = self._model, {}
        lasts: dict[str, int] = {}
        biased_lasts: dict[str, int] = {}
        for time in sorted(needs):
            watch.step()
            for name, source in needs[time].items():
                node, biased = model.nodes[name], name in relevant.get(time, ())
                if isinstance(node, FailureNode | MarkovNode):
                    lasts[name] = time
                    biased_lasts |= {name: time} if biased else {}
                    continue
                key = name, source, self._allowed.get((name, time)), biased
                if key not in known:
                    draw = leaf_draw(node, source, time, model, AS_WRITTEN)
                    known[key] = self._narrowed_choice(draw, key[2], biased)
                self.choices[name, time], is_narrowed = known[key]
                self._narrowed.update([(name, time)] * is_narrowed)
                self._toss([self.choices[name, time]], [time])
        return lasts, biased_lasts

    def _evolution(
        self, process: Process, lasts: Mapping[str, int], biased_lasts: Mapping[str, int]
    ) -> Evolution:
        names, start = tuple(node.name for node in process.nodes), self._model.start
        biased = any(name in biased_lasts for name in names)
        last, last_biased = (
            max(start, *(times.get(name, start) for name in names))
            for times in (lasts, biased_lasts)
        )
        first = []
        for name, draw in zip(names, process.first(AS_WRITTEN), strict=True):
            choice, is_narrowed = self._narrowed_choice(
                draw, self._allowed.get((name, start)), biased
            )
            self._narrowed.update([(name, start)] * is_narrowed)
            first.append(choice)
        lifetimes = self._lifetimes(process, biased) if process.lumps and last > start else ()
        self._toss([*first, *(each.choice for each in lifetimes)], [self.first])
        moves = []
        for times in range(start + 1, last_biased + 1), range(last_biased + 1, last + 1):
            draws = process.draws(AS_WRITTEN) if times and not lifetimes else []
            choices = [self._choice(each, times[0] <= last_biased) for each in draws]
            self._toss(choices, times)
            pairs = zip(draws, choices, strict=True)
            moves.append(tuple(Move(d.members, (d.before[0], d.before[-1]), c) for d, c in pairs))
        return Evolution(names, tuple(first), lifetimes, moves[0], moves[1], last_biased, last)

    def _lifetimes(self, process: Process, biased: bool) -> tuple[Lifetime, ...]:
        """Return the causes of a process that only fails for good; none if a rate is unknown."""
        node, start = process.nodes[0], self._model.start
        values = range(1 - start)  # how many steps it survives
        is_alone = isinstance(node, FailureNode) and not process.group
        places = [(node.name, t) for t in range(start + 1, 1) if is_alone]
        for name, time in filter(self._allowed.__contains__, places):
            states, elapsed = self._allowed[name, time], time - start
            earliest, stop = 0 if 1 in states else elapsed, values.stop if 0 in states else elapsed
            values = range(max(values.start, earliest), min(values.stop, stop))
        lifetimes = []
        for draw in (each for each in process.draws(AS_WRITTEN) if each.before[0] == 0):
            modes = [(each.probability, each.state) for each in draw.outcomes if each.state]
            rate = min(math.fsum(p for p, _ in modes), 1.0)
            steps = range(values.start, min(values.stop, -start))
            came, spared = _fails_within(rate, steps, -start in values)
            if len(values) == 1 and is_alone:
                came, spared, modes, rate = len(steps), 1 - len(steps), [(1.0, 1)], 1.0
            if not came + spared > 0:
                return ()
            outcomes = [(spared, 0), *((came * p / rate, mode) for p, mode in modes if p)]
            choice = self._coins(outcomes, biased)
            lifetimes.append(Lifetime(draw.members, choice, rate, steps))
        self._narrowed.update(places)
        return tuple(lifetimes)

    def _narrowed_choice(
        self, draw: Draw, allowed: Collection[int] | None, biased: bool
    ) -> tuple[Choice, bool]:
        """Return a draw of a node's state, and whether it could be kept to the allowed states."""
        kept = tuple(
            each for each in draw.outcomes if allowed is not None and each.state in allowed
        )
        if len(kept) == 1:  # a state that is given outright needs no probability
            kept = (kept[0]._replace(probability=1.0),)
        if not any(each.probability for each in kept):
            return self._choice(draw, biased), False
        return self._choice(draw._replace(outcomes=kept), biased), True

    def _choice(self, draw: Draw, biased: bool) -> Choice:
        if any(math.isnan(each.probability) for each in draw.outcomes):
            name, key = draw.need
            self.lacking |= {name: key} if biased else {}
            self.has_unknown = True
            return Choice(len(self._model.nodes[name].states), ())
        outcomes = [(o.probability, STAYS if o.state is None else o.state) for o in draw.outcomes]
        return self._coins(outcomes, biased)

    def _coins(self, outcomes: Iterable[tuple[float, int]], biased: bool) -> Choice:
        """Return a choice among some weighted states. No coin comes up over half of the time."""
        (total, usual), *others = sorted(outcomes, reverse=True)
        coins = []
        for weight, state in others:
            if weight > 0:
                total += weight
                coins.append((len(self._chances), state))
                self._chances.append(weight / total)
                self._is_biased.append(biased)
        return Choice(usual, tuple(coins))

    def _toss(self, choices: Iterable[Choice], times: Iterable[int]) -> None:
        coins = [coin for choice in choices for coin, _ in choice.coins]
        for time in times if coins else ():
            self._tossed[time] += coins


def _fails_within(rate: float, steps: range, can_last: bool) -> tuple[float, float]:
    """Return weights for a failure in some steps, and for none, if there was none before them."""
    if rate == 1:
        return float(0 in steps), 0.0
    logarithm = len(steps) * math.log1p(-rate)
    return -math.expm1(logarithm), math.exp(logarithm) * can_last


def _allowed_states(model: Model, conditions: Sequence[Condition]) -> dict[Place, frozenset[int]]:
    """Return the states that the conditions of one claim leave to each place."""
    allowed: dict[Place, frozenset[int]] = {}
    for condition in conditions:
        if len(condition.claims) == 1:
            (claim,) = condition.claims
            states = model.nodes[claim.node].states
            own = frozenset(
                k
                for k, state in enumerate(states)
                if (state in claim.states) != condition.forbidden
            )
            allowed[claim.node, claim.time] = own & allowed.get((claim.node, claim.time), own)
    return allowed

"""Brute force that knows which cause failed each member of a group. Shares no code with dfmlp."""

import collections
import itertools
import math

from tests.helpers.brute_force import Truth, share_of, state_of

NEVER = 1  # a time after the last


class CauseTruth:
    """An outcome is a world of `truth`, with the time at which each cause first came up."""

    def __init__(self, spec):
        self.spec, self.truth = spec, Truth(spec)
        self.members = members = spec["group"]["members"]
        rate, times = spec["nodes"][members[0]]["fails"], range(spec["start"] + 1, NEVER + 1)
        sizes = [n for n in range(1, len(members) + 1) if share_of(spec["group"], n)]
        causes = [c for size in sizes for c in itertools.combinations(members, size)]

        def weight(cause, time):
            p = rate * share_of(spec["group"], len(cause))
            return (1 - p) ** (time - times[0]) * (1 if time == NEVER else p)

        by_history = collections.defaultdict(list)
        for drawn in itertools.product(times, repeat=len(causes)):
            firsts = dict(zip(causes, drawn, strict=True))
            history = tuple(min(t for c, t in firsts.items() if m in c) for m in members)
            by_history[history].append((firsts, math.prod(map(weight, causes, drawn))))
        self.outcomes = []
        for index, world in enumerate(self.truth.all):
            ways = by_history[tuple(self._failure_time(world, member) for member in members)]
            if total := sum(p for _, p in ways):
                scale = self.truth.weights[index] / self.truth.total / total
                self.outcomes += [(index, firsts, p * scale) for firsts, p in ways]

    def _failure_time(self, world, member):
        times = range(self.spec["start"], 1)
        failed = (t for t in times if state_of(self.spec, world, member, t) == self.failed(member))
        return next(failed, NEVER)

    def failed(self, member):
        return self.spec["nodes"][member]["states"][1]

    def plain(self, implicant):
        """Its literals, with each common cause as the failures that it brings."""
        return [
            literal
            for x in implicant.literals
            for literal in (
                [(m, t, self.failed(m)) for m, t in zip(x.members, x.times, strict=True)]
                if hasattr(x, "members")
                else [(x.node, x.time, x.state)]
            )
        ]

    def where(self, worlds):
        return {n for n, (index, _, _) in enumerate(self.outcomes) if worlds >> index & 1}

    def came(self, cause, time):
        return {
            n for n, (_, firsts, _) in enumerate(self.outcomes) if firsts.get(cause, NEVER) <= time
        }

    def holds(self, implicant):
        held = self.where(self.truth.worlds(self.plain(implicant)))
        for x in implicant.literals:
            if hasattr(x, "members"):
                held &= self.came(x.members, x.time)
            elif x.node in self.members and x.state == self.failed(x.node):
                held &= self.came((x.node,), x.time)
        return held

    def probability(self, outcomes):
        return math.fsum(self.outcomes[n][2] for n in outcomes)

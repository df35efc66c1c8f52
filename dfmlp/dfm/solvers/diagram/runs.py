"""A likeliest run with the top event, by Viterbi's pass over the diagram."""

import math
from collections.abc import Iterable, Sequence

from dfmlp.dfm.model.nodes import RandomNode
from dfmlp.dfm.solvers.diagram.compiled import Compiled
from dfmlp.dfm.solvers.diagram.logic import Logic, Place, UnprovedError
from dfmlp.dfm.solvers.diagram.variables import Variable
from dfmlp.dfm.solvers.diagram.weighings import NO_RUN, Best
from dfmlp.dfm.solvers.interface import Run


class _Truth:
    """The events of one run: each holds or does not."""

    def all_of(self, factors: Iterable[bool]) -> bool:
        return all(factors)

    def any_of(self, terms: Iterable[bool]) -> bool:
        return any(terms)


def likeliest_run(compiled: Compiled, failures: int, logic: Logic) -> Run | None:
    """Return a likeliest run with the diagram's top event and just some failures, if there is one.

    The diagram must track every failure, and have draws for each step of a stepwise process.
    `logic` is that of the whole model.
    """

    def labelled(variable: Variable) -> Sequence[Best]:
        ways = variable.likeliest(failures & variable.failures)
        return [Best(way.logarithm, (variable, value, way)) for value, way in enumerate(ways)]

    best = compiled.total(labelled, NO_RUN, Best(0.0))[0]
    if best.logarithm == -math.inf:
        return None
    chosen = {variable: (value, way) for variable, value, way in best.records()}
    encoding, start = compiled.encoding, compiled.chances.model.start
    states: dict[Place, int] = {}
    for place, draw in encoding.draws.items():
        states[place] = draw.draw.outcomes[chosen[draw][0]].state or 0
    shown: dict[str, Sequence[str]] = {}
    for module in compiled.chances.modules.values():
        shown.update(*chosen[module][1].records())
    for variable in dict.fromkeys(encoding.histories.values()):
        path = list(chosen[variable][1].records())
        for time in range(start, 1):  # a path ends where nothing more can happen
            state = path[min(time - start, len(path) - 1)]
            states |= {(n.name, time): s for n, s in zip(variable.chain.nodes, state, strict=True)}
    for stepwise in dict.fromkeys(encoding.stepwise.values()):
        for time, events in stepwise.states(_Truth(), lambda v, value: chosen[v][0] == value):
            for node, holds in zip(stepwise.process.nodes, events, strict=True):
                states[node.name, time] = holds.index(True)

    def state_at(place: Place) -> int:
        if place in states:
            return states[place]
        if place[1] > start and not isinstance(logic.model.nodes[place[0]], RandomNode):
            raise UnprovedError  # a module has left the node out
        free = compiled.chances.draw(place, {})
        return free.draw.outcomes[max(range(free.size), key=free.weights.__getitem__)].state or 0

    return logic.states(state_at, shown)

"""The top event's probability under further conditions (suppositions), mostly on the same diagram.

Conditions that are masks change only the weights of the variables that they read. Where they tie
several together, a chain of those gives their joint distribution, and the diagram is weighed for
each combination of their values. Any other conditions get a diagram of their own.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from dfmlp.core.probability.conditional import as_probability
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.solvers.diagram.chances import allowed_states
from dfmlp.dfm.solvers.diagram.compiled import Case, Compiled, ratio
from dfmlp.dfm.solvers.diagram.encoding import MAX_STATES, fits_chain
from dfmlp.dfm.solvers.diagram.histories import HistoryVariable, TooManyHistoriesError
from dfmlp.dfm.solvers.diagram.masks import Constraints, PlacedMask
from dfmlp.dfm.solvers.diagram.variables import allowed_weights
from dfmlp.dfm.solvers.processes import Process

Mixture = list[tuple[float, Case]]
"""Cases, each with its probability. There is none if what is supposed has no probability."""

_MOST_HISTORIES = 4096


class NotByWeightsError(Exception):
    """Some conditions cannot be expressed by other weights in the diagram."""


def supposing(
    compiled: Compiled, suppositions: Sequence[Sequence[Condition]]
) -> list[float | None]:
    """Return the probability of the diagram's top event given each list of conditions."""
    chances = compiled.chances
    found: dict[Constraints, float | None] = {}
    mixtures: dict[Constraints, Mixture] = {}
    split = [chances.masks.split(conditions, together=True) for conditions in suppositions]
    for constraints in dict.fromkeys(split):
        try:
            mixtures[constraints] = _mixture(compiled, constraints)
        except NotByWeightsError:
            own = Compiled(chances, [chances.logic.top()], constraints)
            found[constraints] = as_probability(own.probabilities()[0])
    found.update(zip(mixtures, in_mixtures(compiled, list(mixtures.values())), strict=True))
    return [found[constraints] for constraints in split]


def in_mixtures(compiled: Compiled, mixtures: Sequence[Mixture]) -> list[float | None]:
    """Return the probability of the diagram's top event under each mixture of weights."""
    rows = iter(compiled.in_cases([case for mixture in mixtures for _, case in mixture]))
    found = []
    for mixture in mixtures:
        weighed = [(weight, next(rows)) for weight, _ in mixture]
        found.append(ratio(*(sum(w * row[root] for w, row in weighed) for root in (0, 1))))
    return found


def _mixture(compiled: Compiled, constraints: Constraints) -> Mixture:
    chances, encoding = compiled.chances, compiled.encoding
    if any(not mask.boxes for _, mask in constraints.masks):
        return []
    names = {name for mask in {mask for _, mask in constraints.masks} for name, _ in mask.reads}
    if constraints.others or names & encoding.stepwise.keys():
        raise NotByWeightsError
    tied = {n for _, mask in constraints.masks if mask.reads[1:] for n, _ in mask.reads}
    tied |= names & encoding.histories.keys()
    singles, chained = [], []
    for placed in constraints.masks:
        places = placed.places
        if len(places) == 1 and (places[0][0] not in tied or not chances.process_at(places[0])):
            singles.append(placed)
        elif fits_chain(placed, list(map(chances.process_at, places))):
            chained.append(placed)
        else:
            raise NotByWeightsError
    case = {}
    for place, allowed in allowed_states(singles).items():
        variable = encoding.draws.get(place) or chances.draw(place, {})
        weights = allowed_weights(variable.weights, allowed)
        if not any(weights):
            return []
        if place in encoding.draws:
            known = len(allowed) > 1 or not math.isnan(sum(weights))
            case[compiled.numbers[variable]] = (
                weights if known else _certain(variable.size, *allowed)
            )
    if not chained:
        return [(1.0, case)]
    return [
        (weight, {**case, **more}) for weight, more in _together(compiled, sorted(tied), chained)
    ]


def _together(compiled: Compiled, names: Sequence[str], masks: list[PlacedMask]) -> Mixture:
    """Return the joint distribution of the variables of some nodes, under more masks."""
    chances, encoding = compiled.chances, compiled.encoding
    wholes = list(dict.fromkeys(encoding.histories[n] for n in names if n in encoding.histories))
    random = [name for name in names if name not in encoding.histories]
    processes: list[Process] = [process for whole in wholes for process in whole.chain.processes]
    masks = masks + [placed for whole in wholes for placed in whole.chain.masks]
    for name in random:
        processes.append(chances.processes[name])
        masks += encoding.singles[processes[-1]]
    read = set(compiled.flat.variables)
    draws = [
        (place, compiled.numbers[draw])
        for place, draw in (encoding.draws.items() if random else ())
        if place[0] in random and chances.process_at(place) and compiled.numbers[draw] in read
    ]
    wholes = [whole for whole in wholes if compiled.numbers[whole] in read]
    places = [*(place for whole in wholes for place in whole.places), *(at for at, _ in draws)]
    chain, joint = chances.chain(processes, masks), None
    with suppress(TooManyHistoriesError):
        if chain.states <= MAX_STATES:
            most = _MOST_HISTORIES + sum(whole.size for whole in wholes)
            joint = HistoryVariable(chain, places, most)
    if joint is None:
        raise NotByWeightsError
    if not joint.mass:
        return []
    if not places:
        return [(1.0, {})]
    if not draws and len(wholes) == 1 and wholes[0].chain.nodes == chain.nodes:
        weights = [0.0] * wholes[0].size
        for history, weight in zip(joint.histories, joint.weights, strict=True):
            weights[wholes[0].values[history]] = weight
        return [(1.0, {compiled.numbers[wholes[0]]: weights})]
    numbers = [*(compiled.numbers[whole] for whole in wholes), *(number for _, number in draws)]
    sizes = [compiled.variables[number].size for number in numbers]
    # The largest variable keeps its distribution, and the others get one value in each case.
    free = sizes.index(max(sizes))
    cases: dict[tuple[int, ...], list[float]] = defaultdict(lambda: [0.0] * sizes[free])
    for value, weight in enumerate(joint.weights):
        if weight != 0:
            states = joint.states_in(value)
            values = [*(w.value_with(states) for w in wholes), *(states[at] for at, _ in draws)]
            own, values[free] = values[free], 0
            cases[tuple(values)][own] += weight
    mixture: Mixture = []
    for fixed, weights in cases.items():
        case = dict(zip(numbers, map(_certain, sizes, fixed), strict=True))
        total = sum(weights)
        case[numbers[free]] = [weight / total for weight in weights]
        mixture.append((total, case))
    return mixture


def _certain(size: int, value: int) -> Sequence[float]:
    return [float(each == value) for each in range(size)]

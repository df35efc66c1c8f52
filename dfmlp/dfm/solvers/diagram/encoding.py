"""Chooses the independent variables behind the leaves that a diagram reads.

Where it can, a process is one variable, and applies its masks by itself. Processes that a mask
ties together at many steps are one variable together.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.failures import failed_states, own_failure
from dfmlp.dfm.solvers.diagram.chances import Chances, allowed_states
from dfmlp.dfm.solvers.diagram.histories import HistoryVariable, TooManyHistoriesError
from dfmlp.dfm.solvers.diagram.logic import Leaf, Place
from dfmlp.dfm.solvers.diagram.masks import PlacedMask
from dfmlp.dfm.solvers.diagram.stepwise import Stepwise
from dfmlp.dfm.solvers.diagram.variables import DrawVariable, Indicator, Variable
from dfmlp.dfm.solvers.processes import Process
from dfmlp.support.graphs import strong_components

MAX_STATES = 1024  # of a chain
MAX_LAG = 4  # that a chain remembers for a mask
_HISTORIES = 256
_SPARSE_HISTORIES = 4096  # where the alternative is a draw for each of many steps that are not read
_HISTORIES_PER_TIME = 8
_REPEATED = 5  # a mask at fewer steps is left to the diagram
_TIMES_BY_TIME = 2  # in the order of time, a process that is read more often is taken apart


class Style(NamedTuple):
    """The options of an encoding.

    `by_time` suits an order of time. `tracking` makes a variable decide each failure. Without
    `lump`, every step of a stepwise process has draws of its own.
    """

    by_time: bool = False
    tracking: bool = False
    lump: bool = True


class Encoding:
    """The independent variables that decide the nodes' states at some places.

    `released` has the circuit's literal for each mask that the diagram must apply itself.
    `places` has every variable, with a node and the last time that it speaks of.
    """

    def __init__(
        self, chances: Chances, places: Sequence[Place], masks: Sequence[PlacedMask], style: Style
    ) -> None:
        self._chances, self._style = chances, style
        self.histories: dict[str, HistoryVariable] = {}
        self.stepwise: dict[str, Stepwise] = {}
        self.draws: dict[Place, DrawVariable] = {}
        self.released: list[int] = []
        self.tracks = True  # whether some variable decides each failure
        self.places: dict[Variable, Place] = {v: place for place, v in chances.modules.items()}
        self._drawn_failures: list[tuple[Indicator, str, int]] = []
        self._reads: dict[Process | None, dict[Place, None]] = defaultdict(dict)
        self._read([place for place in places if place not in chances.modules])
        self.singles: dict[Process | None, list[PlacedMask]] = defaultdict(list)
        ties = self._sorted_out(masks)
        self.allowed = allowed_states(self.singles[None])
        for processes, own in _clusters(list(dict.fromkeys(chances.processes.values())), ties):
            if not own or not self._as_histories(processes, own):
                self._release(own)
                for process in processes:
                    self._alone(process)
        for place in [*self._reads[None], *self.allowed]:
            self._add_draw(place)

    def _read(self, places: Sequence[Place]) -> None:
        for place in places:
            self._reads[self._chances.process_at(place)][place] = None

    def _release(self, masks: Sequence[PlacedMask]) -> None:
        self.released += [placed.literal(self._chances.logic) for placed in masks]
        self._read([place for placed in masks for place in placed.places])

    def _sorted_out(self, masks: Sequence[PlacedMask]) -> list[PlacedMask]:
        """Return the masks that tie processes into one chain.

        Those that read one place go to `singles`, and the rest are left to the diagram.
        """
        repeats, ties = Counter(mask for _, mask in masks), []
        for placed in masks:
            processes = [self._chances.process_at(place) for place in placed.places]
            if len(processes) == 1:
                self.singles[processes[0]].append(placed)
            elif processes and repeats[placed.mask] >= _REPEATED and fits_chain(placed, processes):
                ties.append(placed)
            else:
                self._release([placed])
        return ties

    def _as_histories(self, processes: Sequence[Process], ties: Sequence[PlacedMask]) -> bool:
        places = [place for process in processes for place in self._reads[process]]
        times = len({time for _, time in places})
        if self._style.by_time and times > _TIMES_BY_TIME:
            return False
        masks = [*ties, *(placed for process in processes for placed in self.singles[process])]
        chain = self._chances.chain(processes, masks)
        is_sparse = 4 * times < -chain.start and not all(p.lumps or p.is_random for p in processes)
        most = (_SPARSE_HISTORIES if is_sparse else _HISTORIES) + _HISTORIES_PER_TIME * times
        with suppress(TooManyHistoriesError):
            if chain.states <= MAX_STATES:
                variable = HistoryVariable(chain, places, most)
                self.histories |= {node.name: variable for node in chain.nodes}
                self.places[variable] = chain.nodes[0].name, max(variable.times, default=1)
                return True
        return False

    def _alone(self, process: Process) -> None:
        node, masks = process.nodes[0], self.singles[process]
        plain = process.is_random and not failed_states(node)
        if not plain and self._as_histories([process], ()):
            return
        if process.is_random:
            self.allowed |= allowed_states(masks)
            self._reads[None] |= self._reads[process]
            if self._style.tracking and not plain:
                self._track_draws(process)
            self.tracks &= plain or self._style.tracking
            return
        self._release(masks)
        times = {time for _, time in self._reads[process]}
        stepwise = Stepwise(process, times, self._chances, self._style.lump, self._style.tracking)
        self.stepwise |= {node.name: stepwise for node in process.nodes}
        self.places |= {variable: (node.name, time) for variable, time in stepwise.timed()}
        self.tracks &= self._style.tracking or not process.failures

    def _add_draw(self, place: Place) -> None:
        if place not in self.draws:
            self._chances.watch.step()
            self.draws[place] = variable = self._chances.draw(place, self.allowed)
            self.places[variable] = place

    def _track_draws(self, process: Process) -> None:
        chances, node = self._chances, process.nodes[0]
        places = [(node.name, time) for time in range(chances.model.start, 1)]
        for place in places:
            self._add_draw(place)
        for state in failed_states(node):
            number = node.states.index(state)
            bound = sum(
                weight
                for draw in map(self.draws.__getitem__, places)
                for weight, outcome in zip(draw.weights, draw.draw.outcomes, strict=True)
                if outcome.state == number
            )
            bit = chances.bits[own_failure(node, state)]
            indicator = Indicator(bit, bound if bound < 1 else 1.0, process)
            self._drawn_failures.append((indicator, node.name, number))
            self.places[indicator] = node.name, 1

    def ordered(self, places: Sequence[Place]) -> list[Variable]:
        """Return all the variables, in the order in which some places first need them."""
        order: dict[Variable, object] = {}
        served = set()
        for place in places:
            name = place[0]
            if variable := self._chances.modules.get(place) or self.draws.get(place):
                order[variable] = None
            elif name in self.histories:
                order[self.histories[name]] = None
            elif self.stepwise[name] not in served:
                served.add(self.stepwise[name])
                order |= dict(self.stepwise[name].timed())
        return list(order | dict.fromkeys(self.places))

    def functions(
        self, functions: Functions, numbers: dict[Variable, int], check: Callable[[], None]
    ) -> tuple[Callable[[Leaf], Function], list[Function]]:
        """Return what gives each leaf's function, and the ties of the indicators to the draws."""

        def has(variable: Variable, value: int) -> Function:
            check()
            return functions.within(Span(numbers[variable], value, value))

        paths: dict[str, tuple[int, dict[int, list[list[Function]]]]] = {}
        ties = []
        for stepwise in dict.fromkeys(self.stepwise.values()):
            states = dict(stepwise.states(functions, has))
            paths |= {n.name: (k, states) for k, n in enumerate(stepwise.process.nodes)}
            events = stepwise.happenings(has, states) if stepwise.indicators else {}
            for each in stepwise.indicators:
                ties.append(has(each, 1).equiv(functions.any_of(events[each.failures])))

        def leaf(at: Leaf) -> Function:
            name, time, state = at
            if module := self._chances.modules.get((name, time)):
                return has(module, state)
            if draw := self.draws.get((name, time)):
                values = (k for k, each in enumerate(draw.draw.outcomes) if each.state == state)
                return functions.any_of(has(draw, value) for value in values)
            if name in paths:
                member, states = paths[name]
                return states[time][member][state]
            variable = self.histories[name]
            spans = _spans(variable.value_sets[at])
            return functions.any_of(functions.within(Span(numbers[variable], *s)) for s in spans)

        for indicator, name, state in self._drawn_failures:
            times = range(self._chances.model.start, 1)
            ties.append(
                has(indicator, 1).equiv(functions.any_of(leaf((name, t, state)) for t in times))
            )
        return leaf, ties


def fits_chain(placed: PlacedMask, processes: Sequence[Process | None]) -> bool:
    """Whether a chain of the processes that a mask reads can apply it."""
    return None not in processes and all(lag <= MAX_LAG for _, lag in placed.mask.reads)


def _clusters(
    processes: Sequence[Process], ties: Sequence[PlacedMask]
) -> Iterator[tuple[list[Process], list[PlacedMask]]]:
    """Yield each set of processes that masks tie together, with those masks."""
    owners = {node.name: process for process in processes for node in process.nodes}
    links: dict[Process, list[Process]] = defaultdict(list)
    own: dict[Process, list[PlacedMask]] = defaultdict(list)
    for placed in ties:
        own[owners[placed.mask.reads[0][0]]].append(placed)
    for mask in dict.fromkeys(mask for _, mask in ties):
        tied = [owners[name] for name, _ in mask.reads]
        for process in tied:
            links[process] += tied
    for cluster in strong_components(processes, links.__getitem__):
        yield cluster, [placed for process in cluster for placed in own[process]]


def _spans(values: int) -> Iterator[tuple[int, int]]:
    """Yield the first and the last place of each run of ones in a number's bits."""
    while values:
        lowest = values & -values
        carried = values + lowest
        yield lowest.bit_length() - 1, (carried & -carried).bit_length() - 2
        values &= carried

"""A model's random processes and draws, with the masks and outcomes that its conditions fix."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode
from dfmlp.dfm.solvers.diagram.logic import Logic, Place
from dfmlp.dfm.solvers.diagram.masks import MaskMaker, PlacedMask
from dfmlp.dfm.solvers.diagram.variables import DrawVariable, Move, Variable
from dfmlp.dfm.solvers.diagram.walks import LocalChain
from dfmlp.dfm.solvers.processes import (
    CauseProcess,
    Draw,
    Numbers,
    Process,
    leaf_draw,
)


class Chances:
    """The random parts of a model under its conditions, which all of its diagrams share.

    `bits` gives each failure a bit of its own. `modules` gets the variable for each place that is
    solved alone, whose nodes have no process here.
    """

    def __init__(
        self,
        logic: Logic,
        processes: Mapping[str, Process],
        bits: Mapping[Failure | None, int],
        conditions: Sequence[Condition],
    ) -> None:
        self.logic, self.model, self.watch = logic, logic.model, logic.watch
        self.processes, self.bits = processes, bits
        self.modules: dict[Place, Variable] = {}
        self.proven_layout: tuple[int, int] | None = None  # the number and room of one that fitted
        self.masks = MaskMaker(logic)
        self.constraints = self.masks.split(conditions)
        self.pins = _pins(self.constraints.masks, logic, processes)

    def process_at(self, place: Place) -> Process | None:
        """Return the process that decides a leaf; None for an initial value or an earlier draw."""
        return self.processes.get(place[0]) if place[1] >= self.model.start else None

    def chain(self, processes: Sequence[Process], masks: Sequence[PlacedMask]) -> LocalChain:
        """Return the chain of some processes."""
        return LocalChain(processes, masks, self.pins, self.bits, self.model.start, self.watch)

    def draw(self, place: Place, allowed: Mapping[Place, Collection[int]]) -> DrawVariable:
        """Return the variable of a node that is drawn afresh. Its values are the node's states."""
        name, node = place[0], self.model.nodes[place[0]]

        def drawn(numbers: Numbers, move: Move) -> tuple[Draw, Collection[int] | None]:
            at = name, move(place[1])
            draw = leaf_draw(node, self.logic.source(at), at[1], self.model, numbers)
            return draw.pinned(self.pins.get(at)), allowed.get(at)

        return DrawVariable(drawn)


def failure_bits(failures: Iterable[Failure]) -> dict[Failure | None, int]:
    """Return a bit for each failure, and 0 for None."""
    return {None: 0} | {failure: 1 << index for index, failure in enumerate(failures)}


def allowed_states(masks: Iterable[PlacedMask]) -> dict[Place, frozenset[int]]:
    """Return what some masks, of one read each, allow at each place."""
    allowed: dict[Place, frozenset[int]] = {}
    for time, ([(name, _)], boxes) in masks:
        states = frozenset().union(*(box[0] for box in boxes))
        allowed[name, time] = states & allowed.get((name, time), states)
    return allowed


def _pins(
    masks: Sequence[PlacedMask], logic: Logic, processes: Mapping[str, Process]
) -> dict[Place, int]:
    """Return the outcomes of draws that are given outright, and so need no probability.

    These are draws of a state, and first moves. A failure node that is given to work to the end
    has every step pinned.
    """
    model = logic.model
    pins: dict[Place, int] = {}
    grouped = {n for n, each in processes.items() if each.group or isinstance(each, CauseProcess)}
    outright = (placed for placed in masks if len(placed.mask.reads) == 1)
    for (name, time), state in (pair for placed in outright for pair in placed.fixed()):
        node = model.nodes[name]
        if name in grouped:
            continue
        if isinstance(node, FailureNode) and (time, state) == (0, 0):
            pins |= {(name, step): 0 for step in range(model.start + 1, 1)}
        elif isinstance(node, FailureNode):
            pins |= {(name, time): 1} if (time, state) == (model.start + 1, 1) else {}
        elif (
            not isinstance(node, MarkovNode)
            or time == model.start
            or (time == model.start + 1 and isinstance(logic.source((name, model.start)), str))
        ):
            pins[name, time] = state
    return pins

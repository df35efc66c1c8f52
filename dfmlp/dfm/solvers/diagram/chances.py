"""What is left to chance in a model, and what its conditions say of that."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure, failures_of
from dfmlp.dfm.solvers.diagram.logic import Logic, Place
from dfmlp.dfm.solvers.diagram.masks import MaskMaker, PlacedMask, pins_of
from dfmlp.dfm.solvers.diagram.variables import DrawVariable, Move, Variable
from dfmlp.dfm.solvers.diagram.walks import LocalChain
from dfmlp.dfm.solvers.processes import Draw, Numbers, Process, leaf_draw, processes_of


class Chances:
    """All that the diagrams of one model share.

    `bits` gives each failure a bit of its own. `modules` gets the variable for each place that is
    solved alone, and the nodes `inside` those have no process here.
    """

    def __init__(
        self, logic: Logic, conditions: Sequence[Condition], inside: Collection[str] = ()
    ) -> None:
        self.logic, self.model, self.watch = logic, logic.model, logic.watch
        self.modules: dict[Place, Variable] = {}
        self.processes = {n: p for n, p in processes_of(self.model).items() if n not in inside}
        self.bits = failure_bits(failures_of(self.model))
        self.masks = MaskMaker(logic)
        self.constraints = self.masks.split(conditions)
        self.pins = pins_of(self.constraints.masks, logic)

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

        return DrawVariable(drawn, {})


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

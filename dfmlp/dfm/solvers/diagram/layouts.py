"""The encodings and orders of the variables to try for a diagram. None suits every model.

In the order of first use, parts that share nothing follow one another, which suits a wide system.
In the order of time a diagram is as wide as the system has states, which suits one with feedback.
In the order of nodes it is as wide as the histories that the nodes pass to each other.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dfmlp.core.circuits.variable_orders import HEURISTICS, VariableOrders
from dfmlp.dfm.solvers.diagram.chances import Chances
from dfmlp.dfm.solvers.diagram.encoding import Encoding, Style
from dfmlp.dfm.solvers.diagram.logic import Place
from dfmlp.dfm.solvers.diagram.masks import PlacedMask
from dfmlp.dfm.solvers.diagram.variables import Variable
from dfmlp.dfm.solvers.node_orders import node_ranks, open_loop

_MOST_GATES_TO_STUDY = 20_000


@dataclass
class Layout:
    """An encoding and an order of its variables, with the room and the progress of its last try.

    `number` is its place among the candidates, which come in the same order for a similar event.
    """

    encoding: Encoding
    order: list[Variable]
    room: int = 0
    progress: int = 0
    number: int = 0


def layouts(
    chances: Chances, literals: Sequence[int], masks: Sequence[PlacedMask], style: Style
) -> Iterator[Layout]:
    """Yield layouts for some literals of the circuit, each worked out only when it is needed."""
    seen = []
    for number, layout in enumerate(_candidates(chances, literals, masks, style)):
        layout.number = number
        if layout.order not in seen:
            seen.append(layout.order)
            yield layout


def _candidates(
    chances: Chances, literals: Sequence[int], masks: Sequence[PlacedMask], style: Style
) -> Iterator[Layout]:
    logic, circuit = chances.logic, chances.logic.circuit
    cone = circuit.cone(literals)
    places = logic.places(cone)
    whole = Encoding(chances, places, masks, style)
    yield Layout(whole, whole.ordered(_by_groups(chances, places)))
    yield Layout(whole, whole.ordered(places))
    if len({time for _, time in places}) > 2:
        timed = Encoding(chances, places, masks, style._replace(by_time=True))
        yield from _by_time(timed, chances, places)
    if len(cone) <= _MOST_GATES_TO_STUDY:
        studied = VariableOrders(circuit, circuit.all_of(literals), logic.watch)
        for heuristic in HEURISTICS:
            yield Layout(whole, whole.ordered([*logic.places(heuristic(studied)), *places]))


def _by_time(encoding: Encoding, chances: Chances, places: Sequence[Place]) -> Iterator[Layout]:
    ranks, at = node_ranks(chances.model), encoding.places
    apart = open_loop(chances.model, ranks)
    earliest_first = sorted(encoding.ordered(places), key=lambda variable: at[variable][1])
    by_node = sorted(earliest_first, key=lambda variable: ranks.get(at[variable][0], len(ranks)))
    yield Layout(encoding, earliest_first)
    yield Layout(encoding, sorted(by_node, key=lambda variable: at[variable][0] in apart))
    yield Layout(encoding, by_node)
    yield Layout(encoding, sorted(earliest_first, key=lambda variable: -at[variable][1]))


def _by_groups(chances: Chances, places: Sequence[Place]) -> list[Place]:
    """Return the places with each group's members together, each beside what its readers read.

    A group's variable tells of all its members at once. The sooner their tables are settled, the
    less of that the diagram must remember.
    """
    by_node, readers = defaultdict(list), defaultdict(list)
    for place in places:
        by_node[place[0]].append(place)
    for name, needs in chances.logic.reads.items():
        for other, _ in needs:
            readers[other].append(name)
    grouped = {name for group in chances.model.groups for name in group.members}
    order: dict[Place, None] = {}
    for place in places:
        process = chances.process_at(place)
        if process and process.group and place not in order:
            tables = [table for member in process.group.members for table in readers[member]]
            beside = [
                n for table in tables for n, _ in chances.logic.reads[table] if n not in grouped
            ]
            names = [*beside, *process.group.members]
            order |= dict.fromkeys(each for name in names for each in by_node[name])
        order[place] = None
    return list(order)

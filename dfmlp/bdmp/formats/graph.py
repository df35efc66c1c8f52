"""Makes a BDMP's graph from its statements, and checks their names, links and cycles."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from dfmlp.bdmp.formats.nodes import BROKEN, kind_advice, read_node
from dfmlp.bdmp.formats.statements import NAME_COUNTS, TRIGGERS, Word, give_up_on_many, is_kind
from dfmlp.bdmp.model.model import BdmpGraph, Node, OnDemand, Trigger, inputs_of
from dfmlp.support.errors import LimitError
from dfmlp.support.inputs.names import Names
from dfmlp.support.inputs.places import Place

MAX_NODES = 20_000
MOST_ADVISED = 20  # each suggestion, and each cycle, costs a pass over the whole model

_Links = dict[str, dict[str, Place]]
"""For each node, those that must come before it, and where the file says so."""


def read_graph(statements: Iterable[list[Word]], file: Place) -> BdmpGraph:
    """Return the BDMP of some statements, or raise InputError with every mistake found."""
    reader = _Reader()
    links = []
    for words in statements:
        give_up_on_many(words[0].place)
        if words[-1].lacks_semicolon:
            words[-1].place.error(f"a semicolon (;) is missing after {words[-1].text!r}")
        if _is_link(words):
            links.append(words)
        else:
            reader.define(words)
        check_size(len(reader.nodes), file)
    for keyword, *names in links:
        reader.link(keyword, names)
    if not any(words[0].keyword == "toplevel" for words in links):
        file.elsewhere(file.file, 1).error("there is no top event. Add: toplevel NAME;")
    return reader.finish(file)


def check_size(nodes: int, file: Place) -> None:
    """Raise LimitError if a model has too many nodes."""
    if nodes > MAX_NODES:
        raise LimitError(
            f"{file.file}: the model has over {MAX_NODES:,} nodes. Split it, or put one leaf "
            "in the place of each group of components in series."
        )


def _is_link(words: list[Word]) -> bool:
    """Whether a statement links or flags nodes. `before or A B` defines a node named before."""
    count = NAME_COUNTS.get(words[0].keyword)
    return count is not None and (len(words) in (1, count + 1) or not is_kind(words[1]))


class _Reader:
    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self._defined: dict[str, Place] = {}
        self._inputs: dict[str, list[Word]] = {}
        self._top: Word | None = None
        self._triggers: dict[str, tuple[Trigger, Place]] = {}
        self._before: _Links = {}
        self._activation: dict[str, bool] = {}
        self._relevance: dict[str, bool] = {}
        self._advice: dict[str, str] = {}

    def define(self, words: list[Word]) -> None:
        name, *rest = words
        node: Node = BROKEN
        if rest and is_kind(rest[0]) and name.keyword != "=":
            node = read_node(name, rest[0], rest[1:])
        elif meant := self._misspelt_keyword(words):
            name.place.error(f"there is no statement {name.text!r}. Did you mean {meant!r}?")
            return
        elif rest:
            name.place.error(f"{rest[0].text!r} is no kind of gate or leaf. {kind_advice(rest[0])}")
        else:
            name.place.error(f"{name.text!r} stands alone. Follow it with a kind of gate or leaf.")
        if name.text not in self.nodes:
            self.nodes[name.text], self._defined[name.text] = node, name.place
            self._inputs[name.text] = rest[1:] if inputs_of(node) else []
        elif node is not BROKEN:
            first = self._defined[name.text].line
            name.place.error(f"{name.text!r} is defined twice: here and on line {first}")

    @staticmethod
    def _misspelt_keyword(words: list[Word]) -> str | None:
        fitting = [keyword for keyword, count in NAME_COUNTS.items() if count == len(words) - 1]
        return next(iter(Names(fitting, "statements").nearest(words[0].text)), None)

    def link(self, keyword: Word, names: list[Word]) -> None:
        kind, place = keyword.keyword, keyword.place
        if len(names) != NAME_COUNTS[kind]:
            wanted = "one name" if NAME_COUNTS[kind] == 1 else "two names"
            place.error(f"{keyword.text} takes {wanted}, not {len(names)}")
        elif kind in TRIGGERS:
            self._trigger(kind, names[0], names[1], place)
        elif kind == "before":
            for name in filter(self._exists, names):
                node = self.nodes[name.text]
                if node is not BROKEN and not isinstance(node, OnDemand):
                    place.error(f"before links two inst leaves, and {name.text!r} is not one")
            self._before.setdefault(names[1].text, {})[names[0].text] = place
        elif kind == "toplevel":
            self._exists(names[0])
            if self._top:
                place.error(f"there is a toplevel already, on line {self._top.place.line}")
            self._top = self._top or names[0]
        elif self._exists(names[0]):
            self._flag(kind, names[0].text, place)

    def _trigger(self, kind: str, origin: Word, target: Word, place: Place) -> None:
        self._exists(origin)
        if target.text.upper() == "TOP" and target.text not in self.nodes:
            place.error("a trigger cannot have TOP as its target: TOP is always active")
        elif not self._exists(target):
            return
        elif origin.text == target.text:
            place.error(f"a trigger cannot go from {origin.text!r} to itself")
        elif target.text in self._triggers:
            place.error(
                f"two triggers have the target {target.text!r}: this one and that on line "
                f"{self._triggers[target.text][1].line}. Join their origins in a gate."
            )
        else:
            self._triggers[target.text] = Trigger(origin.text, *TRIGGERS[kind]), place

    def _flag(self, flag: str, name: str, place: Place) -> None:
        forced, on, off = self._activation, "always_active", "always_deactive"
        if flag not in (on, off):
            forced, on, off = self._relevance, "always_ntrim", "always_trim"
        if forced.setdefault(name, flag == on) != (flag == on):
            place.error(f"the flags of {name!r} contradict each other: {on} and {off}")

    def _exists(self, name: Word) -> bool:
        if name.text in self.nodes:
            return True
        if name.text not in self._advice and len(self._advice) < MOST_ADVISED:
            self._advice[name.text] = Names(self.nodes, "nodes").advice(name.text)
        name.place.error(f"{name.text!r} is not defined. {self._advice.get(name.text, '')}".strip())
        return False

    def finish(self, file: Place) -> BdmpGraph:
        inputs = {
            gate: {word.text: word.place for word in words if self._exists(word)}
            for gate, words in self._inputs.items()
        }
        order = in_order(inputs, "gate inputs")
        tests = in_order(self._before, "before links")
        file.raise_problems()
        assert self._top
        triggers = {target: trigger for target, (trigger, _) in self._triggers.items()}
        self._note_unused(self._top.text, triggers)
        return BdmpGraph(
            self._top.text,
            {name: self.nodes[name] for name in order},
            triggers,
            {name: tuple(self._before.get(name, ())) for name in tests},
            self._activation,
            self._relevance,
        )

    def _note_unused(self, top: str, triggers: Mapping[str, Trigger]) -> None:
        """Note the nodes that nothing reads. They are legal, but more likely left out of a gate."""
        used = {top, *(trigger.origin for trigger in triggers.values())}
        used.update(name for node in self.nodes.values() for name in inputs_of(node))
        if unused := [name for name in self.nodes if name not in used]:
            more = f" Nor are {len(unused) - 1:,} more nodes." if len(unused) > 2 else ""
            for name in unused[:1] if more else unused:
                self._defined[name].note(f"{name!r} is not an input or a trigger's origin.{more}")


def in_order(links: _Links, what: str) -> list[str]:
    """Return the nodes, each after those that it needs. Cycles are recorded as mistakes."""
    for _ in range(MOST_ADVISED):
        try:
            return list(TopologicalSorter(links).static_order())
        except CycleError as error:
            cycle = error.args[1]
            shown = cycle if len(cycle) < 12 else [*cycle[:8], "...", cycle[-1]]
            links[cycle[1]].pop(cycle[0]).error(f"the {what} form a cycle: {' -> '.join(shown)}")
    return []

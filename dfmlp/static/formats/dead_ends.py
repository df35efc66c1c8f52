"""Finds likely typing mistakes in a network: a dead end whose name is nearly another node's."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator

from dfmlp.static.formats.edge_list import Network, natural
from dfmlp.support.inputs.names import fold

_MOST_NOTES = 10
_SHORTEST_WORD, _LONGEST_WORD = 4, 40  # shorter words are often one letter apart by design
_WORD = re.compile(r"-?\d+|[A-Z]?[a-z]+|[^\W\d_a-z]+")


def note_dead_ends(network: Network, terminals: Collection[str]) -> None:
    """Add a note for each dead end whose name is nearly another node's.

    A dead end has one neighbour, so no connection leads through it.
    """
    neighbours: dict[str, set[str]] = defaultdict(set)
    places = {}
    for edge in network.edges:
        for node, other in edge[:2], (edge.end, edge.start):
            neighbours[node] |= {other} - {node}
            places[node] = edge.place
    dead_ends = [node for node in places if len(neighbours[node]) < 2 and node not in terminals]
    if not dead_ends:
        return
    alike = defaultdict(list)
    for node in sorted(places, key=natural):
        for key in _keys(node):
            alike[key].append(node)
    noted: set[frozenset[str]] = set()
    for node in reversed(dead_ends):  # of two spellings, the later is more often the slip
        other = next((n for key in _keys(node) for n in alike[key] if n != node), "")
        if other and frozenset((node, other)) not in noted and len(noted) < _MOST_NOTES:
            noted.add(frozenset((node, other)))
            places[node].note(f"{node!r} is a dead end. Is it the same node as {other!r}?")


def _keys(name: str) -> Iterator[str]:
    """Yield keys of which two names share one if they differ in signs, accents, case or a letter.

    Numbers and single letters must be equal, since they tell pump1 from pump2 and A from B.
    """
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = [fold(word) for word in _WORD.findall(re.sub(r"(?<=\w)-", " ", bare))]
    words = [f"<{word}>" if word[-1].isdigit() else word for word in words]
    yield "".join(words) or name
    for index, word in enumerate(words):
        if word.isalpha() and _SHORTEST_WORD <= len(word) <= _LONGEST_WORD:
            for at in range(len(word)):
                yield "".join([*words[:index], word[:at], word[at + 1 :], *words[index + 1 :]])

"""Draws a DFM model: round nodes have tables or rules, square ones do not, and arrows show lags."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from dfmlp.dfm.model.model import Model, shown_inputs, shown_nodes
from dfmlp.dfm.model.nodes import inputs_of, process_of
from dfmlp.support.drawing.graph import SECONDS, Box, Link, graph_svg
from dfmlp.support.drawing.palette import PALE_BLUE, PALE_GREY, PALE_ORANGE


def model_svg(
    model: Model, names: Iterable[str] | None = None, seconds: float = SECONDS, bundle: bool = False
) -> str:
    """Return the graph of all the nodes, or of some. Nodes that repeat over a set are grouped.

    With `bundle`, one arrow may stand for those of all the members of a group.
    """
    names = list(names or shown_nodes(model))
    sizes = Counter(map(family_of, names))
    boxes = {}
    lags: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for name in names:
        node, family = model.nodes[name], family_of(name)
        is_decided = bool(inputs_of(node))
        fill = PALE_BLUE if is_decided else PALE_ORANGE if process_of(node) else PALE_GREY
        boxes[name] = Box(name, fill, is_decided, family if sizes[family] > 1 else "")
        for source, lag in shown_inputs(model, node):
            lags[source, name].append(lag)
    links = [Link(*ends, _lag_label(sorted(own)), dashed=all(own)) for ends, own in lags.items()]
    links = [link for link in links if link.source in boxes]
    if bundle:
        boxes, links = _bundled(boxes, links)
    return graph_svg(model.name, boxes, links, seconds)


def family_of(name: str) -> str:
    """Return "pump" for "pump[A]", which repeats over a set, and "" for any other name."""
    match = re.fullmatch(r"([^\[\]]+)\[.+\]", name)
    return match[1] if match else ""


def _lag_label(lags: list[int]) -> str:
    if len(lags) > 3 and lags[-1] - lags[0] == len(lags) - 1:
        return f"{-lags[0]} to {-lags[-1]}"
    return ", ".join(str(-lag) for lag in lags) if any(lags) else ""


def _bundled(boxes: dict[str, Box], links: list[Link]) -> tuple[dict[str, Box], list[Link]]:
    """Return the graph with one box for each family whose members are all linked alike.

    Links between two families are alike if they join the members that have the same indices, or if
    they join all members. Only the second kind has "all" in its label.
    """
    owner = {name: f"{box.group}[]" if box.group else name for name, box in boxes.items()}
    families: defaultdict[str, list[str]] = defaultdict(list)
    for name in boxes:
        families[owner[name]].append(name)
    bundles: defaultdict[Link, list[Link]] = defaultdict(list)
    for link in links:
        bundles[link._replace(source=owner[link.source], target=owner[link.target])].append(link)
    apart: set[str] = set()  # the families that keep a box and links for each member
    paired = []
    for bundle, own in bundles.items():
        ends = families[bundle.source], families[bundle.target]
        pairs = set(itertools.product(*ends))
        if len(own) < len(pairs):
            paired.append(bundle)
            if {link[:2] for link in own} != {pair for pair in pairs if _agree(*pair)}:
                apart |= {bundle.source, bundle.target}
    while joined := [each for each in paired if (each.source in apart) != (each.target in apart)]:
        apart.update(end for each in joined for end in (each.source, each.target))
    merged = {
        name: Box(boxes[own[0]].group, "", False, members=tuple(boxes[n] for n in own))
        for name, own in families.items()
        if len(own) > 1 and name not in apart
    }
    place = {name: owner[name] if owner[name] in merged else name for name in boxes}
    arrows: list[Link] = []
    for bundle, own in bundles.items():
        is_all = bundle not in paired and bundle.source in merged and bundle.target in merged
        label = f"all {bundle.label}".strip() if is_all else bundle.label
        arrows += (Link(place[x.source], place[x.target], label, x.dashed) for x in own)
    return {n: merged.get(n) or boxes[n] for n in place.values()}, list(dict.fromkeys(arrows))


def _agree(first: str, second: str) -> bool:
    """Whether all the indices of one node's name are among those of the other's."""
    one, other = (set(name.partition("[")[2][:-1].split(",")) for name in (first, second))
    return one <= other or other <= one

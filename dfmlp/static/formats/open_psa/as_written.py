"""An Open-PSA model's labels and expressions as short text, for the report's failure data."""

from collections.abc import Iterator, Sequence

from dfmlp.static.formats.open_psa.common_causes import CommonCauses
from dfmlp.static.formats.open_psa.scopes import Catalogue
from dfmlp.static.formats.open_psa.xml_tree import Element
from dfmlp.static.model.model import Datum

_DEEPEST = 8  # calls inside calls, below which an expression is shown as dots


def _label(element: Element) -> str:
    """Return the text of an element's <label> on one line."""
    return " ".join(element.label.split())


def labels_of(catalogue: Catalogue, groups: Sequence[CommonCauses]) -> dict[str, str]:
    """Return the description of each event and gate that has a label, and of each common cause."""
    labels = {name: _label(each.element) for name, each in catalogue.events.definitions.items()}
    for causes in groups:
        labels |= {
            name: f"One cause fails {', '.join(own)}" for name, own in causes.shocks().items()
        }
    return {name: label for name, label in labels.items() if label}


def data_of(catalogue: Catalogue, groups: Sequence[CommonCauses]) -> Iterator[Datum]:
    """Yield the events that are more than a number, and all the parameters and groups."""
    for each in catalogue.events.definitions.values():
        inside = each.element.children
        if each.kind == "basic-event" and inside and "value" not in inside[0].attributes:
            yield Datum("event", each.name, _inside(each.element), _label(each.element))
    for each in catalogue.parameters.definitions.values():
        text = f"{_inside(each.element)} {each.element.attributes.get('unit', '')}".strip()
        yield Datum("parameter", each.name, text, _label(each.element))
    labels = {element.attributes.get("name"): _label(element) for element, *_ in catalogue.groups}
    for causes in groups:
        group, (total, *factors) = causes.group, map(_inside, causes.holders)
        text = f"{', '.join(group.members)}: each {total}; {group.kind} {', '.join(factors)}"
        yield Datum("group", group.name, text, labels.get(group.name, ""))


def _inside(element: Element, depth: int = 0) -> str:
    """Return an element's children, such as "exponential(lambda, system-mission-time)"."""
    if depth > _DEEPEST:
        return "..."
    return ", ".join(
        f"{child.tag}({_inside(child, depth + 1)})"
        if child.children
        else child.attributes.get("value") or child.attributes.get("name") or child.tag
        for child in element.children
    )

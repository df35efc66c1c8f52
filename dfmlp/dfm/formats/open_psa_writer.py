"""Writes a circuit as an Open-PSA fault tree."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from dfmlp.core.circuits.circuit import TRUE, Circuit


class Coin(NamedTuple):
    """A basic event of the fault tree: its label, and its probability if that is known.

    A `later` one decides only if none of the earlier coins of its variable has come up.
    """

    label: str
    probability: float | None
    later: bool


def write_open_psa(
    circuit: Circuit, top: int, coins: Mapping[int, Coin], title: str, label: str
) -> str:
    """Return a circuit as the text of an Open-PSA file.

    Every name begins with the title, so that the tree can stand beside others.
    """
    title = _identifier(title) or "top"
    title = title if title[0].isalpha() else f"top_{title}"
    document = Element("opsa-mef")
    tree = SubElement(document, "define-fault-tree", name=title)
    _add_label(tree, label)
    data, names = SubElement(document, "model-data"), {}
    copies: Counter[str] = Counter()
    for node in sorted(set(circuit.cone([top])).intersection(coins)):
        stem = _identifier(re.sub(r"(?<=[( =])-(?=\d)", "m", coins[node].label)) or "event"
        copies[stem.lower()] += 1
        copy = copies[stem.lower()]
        names[node] = f"{title}-{stem}" + f"-{copy}" * (copy > 1)
        event = SubElement(data, "define-basic-event", name=names[node])
        _add_label(event, coins[node].label + ", unless already decided" * coins[node].later)
        if (probability := coins[node].probability) is not None:
            SubElement(event, "float", value=repr(float(probability)))

    gates, pending = {top: title}, [top]

    def refer(parent: Element, literal: int) -> None:
        if abs(literal) == TRUE:
            SubElement(parent, "constant", value=str(literal == TRUE).lower())
        elif abs(literal) in coins:
            holder = parent if literal > 0 else SubElement(parent, "not")
            SubElement(holder, "basic-event", name=names[abs(literal)])
        else:
            if literal not in gates:
                gates[literal] = f"{title}-gate-g{len(gates)}"
                pending.append(literal)
            SubElement(parent, "gate", name=gates[literal])

    for literal in pending:
        gate = SubElement(tree, "define-gate", name=gates[literal])
        if abs(literal) in circuit.gates:
            formula = SubElement(gate, "and" if literal > 0 else "or")
            for factor in circuit.gates[abs(literal)]:
                refer(formula, factor if literal > 0 else -factor)
        else:
            refer(gate, literal)
    ElementTree.indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(document, "unicode")}\n'


def _identifier(text: str) -> str:
    """Return a text in letters, digits and underscores, which every tool takes."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def _add_label(element: Element, text: str) -> None:
    SubElement(element, "label").text = "".join(c if c.isprintable() else " " for c in text)

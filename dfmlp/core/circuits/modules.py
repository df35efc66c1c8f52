"""Simplifies a circuit without loops, and finds its modules: gates that share nothing outside.

A module is solved alone, and is then one variable of the gates above it. Modules are found by
Dutuit and Rauzy's depth-first test.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from dfmlp.core.circuits.circuit import TRUE, Circuit
from dfmlp.support.watch import Watch

_MOST_ROUNDS = 4  # later ones find next to nothing


def decomposed(circuit: Circuit, top: int, watch: Watch) -> tuple[int, dict[int, int]]:
    """Return the top with a new input for each module, and what each stands for, lowest first.

    A module's input is false when all the inputs under it are, as cut sets require.
    """
    top = _simplified(circuit, top, watch)
    modules = set(_modules(circuit, top)) - {abs(top)}
    images, parts = _Images(), {}
    true_at_rest = {TRUE}
    for gate in _gates(circuit, top):
        factors = circuit.gates[gate]
        if all((abs(factor) in true_at_rest) == (factor > 0) for factor in factors):
            true_at_rest.add(gate)
        images[gate] = circuit.all_of(map(images.of, factors))
        if gate in modules:
            sign, node = -1 if gate in true_at_rest else 1, circuit.new_node()
            parts[node], images[gate] = sign * images[gate], sign * node
    return images.of(top), parts


def _simplified(circuit: Circuit, top: int, watch: Watch) -> int:
    """Return a literal that is equivalent to the top, with fewer gates and more modules."""
    for _ in range(_MOST_ROUNDS):
        before = top
        for rewrite in (_coalesced, _factored, _coalesced, _grouped):
            watch.step()
            top = rewrite(circuit, top)
        if top == before:
            break
    return top


def _gates(circuit: Circuit, top: int) -> list[int]:
    return sorted(node for node in circuit.cone([top]) if node in circuit.gates)


def _uses(circuit: Circuit, gates: Sequence[int]) -> Counter[int]:
    return Counter(abs(factor) for gate in gates for factor in circuit.gates[gate])


class _Images(dict[int, int]):
    """What each node has become in a rewrite."""

    def of(self, literal: int) -> int:
        return self.get(literal, literal) if literal > 0 else -self.get(-literal, -literal)


def _coalesced(circuit: Circuit, top: int) -> int:
    """Merge each gate that is used once into a parent of its own kind."""
    gates = _gates(circuit, top)
    uses, images = _uses(circuit, gates), _Images()
    merged = {f for g in gates for f in circuit.gates[g] if f in circuit.gates and uses[f] == 1}
    for gate in gates:
        if gate not in merged:
            factors, pending = [], [gate]
            while pending:
                factor = pending.pop()
                if factor == gate or factor in merged:
                    pending += circuit.gates[factor][::-1]
                else:
                    factors.append(images.of(factor))
            images[gate] = circuit.all_of(factors)
    return images.of(top)


def _factored(circuit: Circuit, top: int) -> int:
    """Rewrite ab + ac as a(b + c), where nothing else uses ab or ac. And a + ab is a."""
    gates = _gates(circuit, top)
    uses, images = _uses(circuit, gates), _Images()
    for gate in gates:
        factors = dict.fromkeys(map(images.of, circuit.gates[gate]))
        holders = defaultdict(list)
        for old in circuit.gates[gate]:
            term = -images.of(old)
            parts = circuit.gates.get(term, ())
            if any(-part in factors for part in parts):
                factors.pop(-term, None)
            elif uses[abs(old)] == 1:
                for part in parts:
                    holders[part].append(term)
        joined: dict[int, int] = {}
        for part in sorted(holders, key=lambda part: -len(holders[part])):
            terms = [term for term in holders[part] if -term in factors and -term not in joined]
            if len(terms) > 1:
                rests = [circuit.all_of(p for p in circuit.gates[t] if p != part) for t in terms]
                whole = -circuit.all_of([part, circuit.any_of(rests)])
                joined |= {-term: whole for term in terms}
        images[gate] = circuit.all_of(joined.get(factor, factor) for factor in factors)
    return images.of(top)


def _grouped(circuit: Circuit, top: int) -> int:
    """Give a gate of their own to arguments that always occur together."""
    gates = _gates(circuit, top)
    parents = defaultdict(list)
    for gate in gates:
        for factor in circuit.gates[gate]:
            parents[factor].append(gate)
            parents[-factor].append(-gate)
    independent = set(_modules(circuit, top))
    kinds: dict[tuple[int, ...], int] = {}
    kind_of = {
        factor: kinds.setdefault(tuple(own), len(kinds))
        for factor, own in parents.items()
        if abs(factor) in independent or abs(factor) not in circuit.gates
    }
    images = _Images()
    for gate in gates:
        groups: dict[object, list[int]] = defaultdict(list)
        for factor in circuit.gates[gate]:
            kind = kind_of.get(factor)
            groups[factor if kind is None else (kind,)].append(factor)
        factors = []
        for group in groups.values():
            signs = parents[group[0]]
            together = [images.of(factor) for factor in group]
            # A group that is also negated one by one would not be a module.
            factors += [circuit.all_of(together)] if min(signs) > 0 else together
        images[gate] = circuit.all_of(factors)
    return images.of(top)


def _modules(circuit: Circuit, top: int) -> list[int]:
    """Return the gates whose nodes are reached only through them, the lowest first.

    This is Dutuit and Rauzy's test: in a depth-first walk, every visit to a node under a module
    falls between entering the module and leaving it.
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, date = [abs(top)], 0
    while pending:
        node, date = pending.pop(), date + 1
        if node < 0:
            left[-node] = date
            continue
        last[node] = date
        if first.setdefault(node, date) == date and node in circuit.gates:
            pending += [-node, *map(abs, circuit.gates[node])]
    found = []
    for gate, leaving in left.items():
        earliest = min(first[abs(factor)] for factor in circuit.gates[gate])
        latest = max(last[abs(factor)] for factor in circuit.gates[gate])
        if first[gate] < earliest and latest < leaving:
            found.append(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return found

"""Compares a submission's probabilities with the reference's, whatever its rows do."""

import math
from collections.abc import Iterator

from dfmlp.dfm.model.model import Model, source_of
from dfmlp.dfm.model.nodes import FailureNode, MarkovNode, RandomNode, TableNode
from dfmlp.dfm.prolog.clause_files.probabilities import distribution, stated
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe
from dfmlp.dfm.prolog.clause_files.reader import model_of
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.places import Place
from dfmlp.teaching.grading.comparison import Finding
from dfmlp.teaching.grading.reference import Reference

_TOLERANCE = 1e-3  # so that 0.3333 passes for 1/3


def wrong_probability(probe: ClauseFileProbe, reference: Reference) -> Finding | None:
    """The first probability that the top event needs and the file gets wrong, if any."""
    model, words, place = reference.lab.model, reference.lab.words, Place()
    drawn = reference.drawn or []
    chains = [name for name, _ in drawn if isinstance(model.nodes[name], FailureNode | MarkovNode)]
    for name, time in drawn:
        node = model.nodes[name]
        if time is None or not isinstance(node, RandomNode | TableNode):
            continue
        key, right = (name, time), source_of(model, node, time)
        given = stated(probe.box, [key], {name: node.states}, model.start, place)[key]
        found = distribution(key, given, place) or [None] * len(node.states)
        for problem in place.problems:
            return Finding("", problem.message, "", problem.line)
        rows = zip(
            given[0], node.states, found, right if isinstance(right, tuple) else (), strict=False
        )
        for _, state, own, p in sorted(rows, key=lambda row: row[0] is None):  # the remainder last
            if not _same(own, p):
                what = f"that {words.get(name, name)} is {state} at time {time}"
                return _finding(what, own, p, given[1])
    if not chains:
        return None
    try:
        student = dict(_declared(model_of(probe, Place(), model.start, None), chains))
    except InputError as error:
        return Finding("", error.problems[0].message, "", error.problems[0].line)
    for what, number in _declared(model, chains):
        if not _same(student.get(what, 0.0 if "moves" in what else None), number):
            return _finding(what, student.get(what), number, None)
    return None


def _declared(model: Model, names: list[str]) -> Iterator[tuple[str, float | None]]:
    """The numbers of failure nodes, Markov nodes and groups, each with what it is."""
    for node in (model.nodes[name] for name in dict.fromkeys(names) if name in model.nodes):
        if isinstance(node, FailureNode):
            yield f"that {node.name} fails in one step (failure_node/2)", node.fails
        elif isinstance(node, MarkovNode):
            for state, row in zip(node.states, node.transitions, strict=True):
                for after, p in zip(node.states, row or (), strict=False):
                    yield f"that {node.name} moves from {state} to {after}", p
            if isinstance(node.initial, tuple):
                for state, p in zip(node.states, node.initial, strict=True):
                    yield f"that {node.name} starts as {state}", p
    for group in model.groups:
        for members in group.combinations() if set(group.members) & set(names) else ():
            together = " and ".join(sorted(members))
            yield f"that a failure is one of {together} together", group.share(len(members))


def _same(own: float | None, right: float | None) -> bool:
    if own is None or right is None:
        return right is None
    return math.isclose(own, right, rel_tol=_TOLERANCE, abs_tol=1e-12 * (right == 0))


def _finding(what: str, own: float | None, right: float | None, line: int | None) -> Finding:
    said = "no probability" if own is None else f"the probability {own:.6g}"
    return Finding("", f"your file gives {said} {what}", f"; it should be {right:.6g}", line)

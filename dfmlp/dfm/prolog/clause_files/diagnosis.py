"""Gathers the mistakes in a clause file, for `check`, `lab check`, `analyse` and `grade` alike."""

from collections.abc import Mapping, Sequence

from dfmlp.dfm.prolog.clause_files.answers import stated_answers
from dfmlp.dfm.prolog.clause_files.naming import Spoilt, report_names, report_strings
from dfmlp.dfm.prolog.clause_files.probabilities import Key, distribution, stated
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, Outline
from dfmlp.dfm.prolog.clause_files.structure import report_structure
from dfmlp.support.errors import Problem
from dfmlp.support.inputs.places import Place

# For each declaration that may be made only once: how many arguments say what it is about.
_DECLARED_BY = {"initial_time": 0, "states": 1, "failure_node": 1, "markov_move": 3}


def mistakes_in(
    probe: ClauseFileProbe, states: Mapping[str, Sequence[str]], start: int, file: str | None
) -> tuple[Problem, ...]:
    """All the mistakes in a loaded file, in the order of its lines. `states` has each node's."""
    place = Place(file)
    spoilt = report_wording(probe, place)
    if not any(problem.affects == "model" for problem in probe.outline.problems):
        report_structure(probe, spoilt, place)
    keys = drawn_keys(probe, start)
    for key, given in stated(probe.box, keys, states, start, place).items():
        distribution(key, given, place)
    facts = (clause["line"] for clause in probe.clauses if clause["name"] == "answer")
    questions = list(dict.fromkeys(probe.outline.subject(line)[1] for line in facts))
    for answer in stated_answers(probe.box, probe.outline, questions, start).values():
        if answer.mistake:
            place.elsewhere(file, answer.line).error(answer.mistake)
    for line, _, message in _rivals(probe):
        place.elsewhere(file, line).error(message)
    return place.sorted()


def cautions_in(probe: ClauseFileProbe, file: str | None) -> tuple[Problem, ...]:
    """The slips that need not change what dfmlp finds, but that cost marks in a lab.

    Strings serve as names if they are used throughout, and a proof that contradicts itself
    adds no implicant.
    """
    place = Place(file)
    report_strings(probe, place)
    faults = [
        (node, fault)
        for (node, _), cell in probe.cells.items()
        for fault in cell.faults
        if fault.kind == "contradicts"
    ]
    spoilt = report_names(probe, Place()) if faults else Spoilt()
    for node, fault in faults:
        if node not in spoilt.nodes:
            place.elsewhere(file, fault.line or 1).error(fault.message)
    return place.sorted()


def report_wording(probe: ClauseFileProbe, place: Place) -> Spoilt:
    """Record the mistakes that show in the text: what could not be loaded, and slips in names."""
    problems = [problem for problem in probe.outline.problems if problem.is_mistake]
    for problem in problems:
        place.elsewhere(place.file, problem.line).error(problem.message)
    # With a clause left out, right names would look unused or undefined.
    is_whole = all(problem.affects != "model" for problem in problems)
    return report_names(probe, place if is_whole else Place())


def report_skipped(outline: Outline, place: Place) -> None:
    """Note the lines that were left out and are no mistake, such as a leftover query."""
    for skipped in (each for each in outline.problems if not each.is_mistake):
        place.elsewhere(place.file, skipped.line).note(skipped.message)


def drawn_keys(probe: ClauseFileProbe, start: int) -> list[Key]:
    """The nodes that a proof can assume, at the start or at time 0, and so need probabilities."""
    return [
        (node, time)
        for node in probe.named
        for time, probed in ((start, FAR), (0, INNER))
        if any(row.is_leaf for row in probe.cells[node, probed].rows)
    ]


def report_rival_declarations(probe: ClauseFileProbe, place: Place) -> None:
    """Record facts that give one failure or move two probabilities, so that no figure is right."""
    for line, name, message in _rivals(probe):
        if name in ("failure_node", "markov_move"):
            place.elsewhere(place.file, line).error(message)


def _rivals(probe: ClauseFileProbe) -> list[tuple[int | None, str, str]]:
    """Each declaration that disagrees with an earlier one: its line, its name and a message."""
    found = []
    for name, width in _DECLARED_BY.items():
        firsts: dict[str, tuple[int | None, str]] = {}
        for line, arguments in probe.facts[name]:
            about, value = ", ".join(map(str, arguments[:width])), arguments[width]
            said = f"[{', '.join(sorted(map(str, value)))}]" if isinstance(value, list) else value
            at, before = firsts.setdefault(about, (line, said))
            if said != before:
                what = f"{name}({about}, ...)" if about else name
                message = f"{what} is {said} here, but {before} at line {at}. Keep one of them."
                found.append((line, name, message))
    return found

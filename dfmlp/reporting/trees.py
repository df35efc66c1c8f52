"""Gathers the findings on a fault tree or on equations, and orders their sections."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from dfmlp import static
from dfmlp.reporting import graphs, shared
from dfmlp.reporting.charts import curves
from dfmlp.reporting.findings import LEADING, Block, Entry, Findings, Headline, overdue
from dfmlp.reporting.request import Request
from dfmlp.reporting.static_parts import add_importance, entry_of, set_blocks
from dfmlp.reporting.wording import listing, number
from dfmlp.static.analyses.query import TopQuery, listed, read_question
from dfmlp.static.formats.deviates import EventDistributions
from dfmlp.static.formats.loading import Source
from dfmlp.static.formats.open_psa.expressions import DEFAULT_MISSION_TIME
from dfmlp.static.model.model import AT_THE_MEANS, Formula, Gate
from dfmlp.support.errors import InputError
from dfmlp.support.results.summary import TableRow

OPTIONS = ("top", "given", "ccf", "cut_sets", "mission_time", "histogram", "cutoff", "max_order")

_TIMES = 8
_LONGEST_WORDS = 200  # characters
_GIVEN_IS_ENOUGH = "The top event can happen with no failure beyond what is given."
_ASSUMPTIONS = (
    "Basic events are independent. A common cause is a basic event of its own.",
    "Equations that loop mean their least solution.",
    "Outside the uncertainty analysis, a number that has a distribution is taken at its mean.",
)


def findings(source: Source, request: Request) -> Findings:
    """Return the findings on one top event."""
    if not isinstance(source, static.Model):
        model = _load(source, request, request.mission_time)
    elif request.mission_time is None and request.ccf and request.histogram is None:
        model = source
    else:
        raise InputError("give `mission_time`, `ccf` and `histogram` to static.load, or files here")
    question = read_question(model, request.top, request.given)
    given = ", ".join(question.given_literals)
    headline = Headline(_in_words(model, question), ", ".join(["Probability", *model._settings]))
    headline.qualifiers += [f"Given: {given}."] * bool(given)
    found = Findings(model.name, headline, assumptions=list(_ASSUMPTIONS))
    found.facts += [("Top event", question.top), *[("Given", given)] * bool(given)]
    run = partial(static.analyse, model, implicants=False, **request.pick("top", "given"))
    sets: list[tuple[str, list[Block]]] = []
    if result := found.attempt("the probability and all that rests on it", run):
        headline.probability = result.exact
        found.notes += result.notes
        sets = list(_sets(model, question.formula, request, found))
    if headline.probability is not None:
        found.facts.append(("Probability", f"{headline.probability:.6g} (exact)"))
        curve = found.attempt("the risk over time", lambda: _over_time(source, model, request))
        found.add("Risk over time", curve)
        rank = partial(static.importance, model, **request.pick("top", "given"))
        if headline.probability and (ranked := found.attempt("importance", rank)):
            add_importance(found, ranked, request.limit, model._labels)
        found.add("Uncertainty", _uncertainty(model, request, found))
    found.add("Failure data", _failure_data(model))
    for title, blocks in sets:
        found.add(title, blocks)
    draw = partial(graphs.tree, model, question.formula, request.time_limit)
    found.add("Model", [found.attempt("the graph", draw)])
    found.notes[:] = [note for note in found.notes or model.notes if note != AT_THE_MEANS]
    return found


def _load(source: Source, request: Request, mission_time: float | None) -> static.Model:
    assert not isinstance(source, static.Model)
    return static.load(
        source, mission_time=mission_time, ccf=request.ccf, histogram=request.histogram
    )


def _in_words(model: static.Model, question: TopQuery) -> str:
    """Return the top event with its label; or else with its gate, if that is short enough."""
    name, gate = question.top, model._gates.get(question.top)
    if name in model._labels:
        return f"{name}: {model._labels[name]}"
    words = "\0" if gate is None else _gate_in_words(gate, 0)
    return name if "\0" in words or len(words) > _LONGEST_WORDS else f"{name}, caused by {words}"


def _gate_in_words(formula: Formula, depth: int) -> str:
    """Return a formula in words, with a NUL character for any part that has none."""
    if not isinstance(formula, Gate):
        return formula if isinstance(formula, str) else f"{formula.name} by itself"
    if depth > 2 or not formula.arguments:
        return "\0"
    parts = [_gate_in_words(each, depth + 1) for each in formula.arguments]
    if formula.kind == "not":
        return f"not {parts[0]}"
    some = {"atleast": f"at least {formula.least} of ", "xor": "an odd number of "}
    words = some.get(formula.kind, "") + listing(parts, "or" if formula.kind == "or" else "and")
    return f"({words})" if depth else words


def _has_negation(formulas: list[Formula]) -> bool:
    seen = set()
    while formulas:
        if isinstance(part := formulas.pop(), Gate) and part not in seen:
            if part.kind in ("not", "xor"):
                return True
            seen.add(part)
            formulas += part.arguments
    return False


def _sets(
    model: static.Model, top: Formula, request: Request, found: Findings
) -> Iterator[tuple[str, list[Block]]]:
    """Yield the sections on cut sets and primes, which are the same if nothing is negated."""
    options = request.pick("top", "given", "cutoff", "max_order")
    differ = _has_negation([top, *model._gates.values()])
    nouns = ["minimal cut set", *["prime implicant"] * (differ and not request.cut_sets)]
    for noun in nouns:
        are_cuts = noun == nouns[0]

        def seek(noun: str = noun, are_cuts: bool = are_cuts) -> list[Block]:
            result = static.analyse(model, cut_sets=are_cuts, method="rare-event", **options)
            found.notes += (note for note in result.notes if "rare-event" not in note)
            leading = list(result.implicants(LEADING))
            if are_cuts and leading and not leading[0].literals:
                found.headline.alert = _GIVEN_IS_ENOUGH if request.given else shared.NO_FAILURE
            elif found.headline.causes is None:
                entries = [entry_of(each, result.exact, model._labels) for each in leading]
                if are_cuts and differ and result.exact:
                    entries = list(map(partial(_with_top, model, request, result.exact), leading))
                found.headline.causes = shared.causes(
                    noun, entries, result.count or 0, request.kept
                )
            text, table = set_blocks(result, noun, request)
            sums = shared.approximations(result.exact, result.mcub, result.probability)
            return [f"{text} {sums}", table]

        yield f"{noun.capitalize()}s", found.attempt(f"the {noun}s", seek) or []


def _with_top(model: static.Model, request: Request, whole: float, cut: static.Implicant) -> Entry:
    """Return the entry of a cut set that need not cause the top event, as with negations.

    Its share is that of the cut set and the top event together.
    """
    both = [*listed(request.given), *cut.literals]
    after = static.analyse(model, implicants=False, given=both, **request.pick("top")).exact
    joint = static.Implicant(cut.literals, (cut.probability or 0) * (after or 0))
    return entry_of(joint, whole, model._labels)


def _over_time(source: Source, whole: static.Model, request: Request) -> list[Block]:
    """Return the curve against the mission time, if some probability depends on that."""
    if not isinstance(source, list) or ".xml" not in Path(source[0]).name.lower():
        return []
    last = DEFAULT_MISSION_TIME if request.mission_time is None else request.mission_time
    points, end = [], time.monotonic() + request.time_limit
    for step in [*range(1, _TIMES + 1), 0]:
        if time.monotonic() > end:
            raise overdue(request.time_limit)
        with suppress(InputError):  # an expression may be out of range at another time
            model = _load(source, request, last * step / _TIMES)
            if step == 1 and model.events == whole.events:
                return []
            result = static.analyse(model, implicants=False, **request.pick("top", "given"))
            points.append((last * step / _TIMES, result.exact or 0.0))
    caption = "The top event's probability at a few mission times. It may dip or peak between them."
    return [curves("horizon", caption, {"": sorted(points)}, "Mission time", "Probability", True)]


def _uncertainty(model: static.Model, request: Request, found: Findings) -> list[Block] | None:
    if model._random is None:
        found.headline.spread = shared.NOTHING_UNCERTAIN
        return None
    found.headline.spread = "Its uncertainty could not be computed."
    sample = partial(static.uncertainty, model, **request.pick("top", "given"))
    try:
        result = found.attempt("the uncertainty", sample)
    except InputError as error:  # in an expression that only the samples reach
        found.notes.append(f"Left out: the uncertainty. {error}")
        return None
    return shared.uncertainty_blocks(result, found) if result else None


def _failure_data(model: static.Model) -> list[Block]:
    random = model._random
    laws = random.distributions if isinstance(random, EventDistributions) else {}
    written = {name: str(law) for name, law in laws.items() if law.kind != "fixed"}
    written |= {each.name: each.text for each in model._data if each.kind == "event"}
    rows = [
        TableRow([name, number(value, 6), written.get(name, ""), model._labels.get(name, "")])
        for name, value in model.events.items()
    ]
    tables = [shared.table(["Basic event", "#Probability", "Given as", "Description"], rows)]
    for kind, title in ("parameter", "Parameters"), ("group", "Common cause groups"):
        rows = [TableRow(each[1:]) for each in model._data if each.kind == kind]
        tables.append(shared.table([kind.capitalize(), "Data", "Description"], rows, title=title))
    return [each for each in tables if each.rows]

"""Gathers the findings on a DFM model: runs each analysis, and orders the sections."""

import time
from dataclasses import replace
from functools import partial

from dfmlp.dfm.analyses.cut_sets import (
    CutSets,
    describe_by_failures,
    find_cut_sets,
    percent,
)
from dfmlp.dfm.analyses.fmea import fmea_of
from dfmlp.dfm.analyses.importance import importance_of
from dfmlp.dfm.analyses.loading import Source, load_for_analysis, with_decision_tables
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.analyses.uncertainty import Uncertainty, uncertainty_of
from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.formats.toml_writer import toml_text
from dfmlp.dfm.model.failures import failures_of
from dfmlp.dfm.model.model import Model, describe_event
from dfmlp.dfm.model.parameters import laws_of
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.reporting import shared, wording
from dfmlp.reporting.charts import curves
from dfmlp.reporting.dfm import importance, inputs
from dfmlp.reporting.dfm.names import explained, short_name, time_axis
from dfmlp.reporting.dfm.parts import Parts
from dfmlp.reporting.dfm.primes import find_primes, prime_blocks, timeline_blocks
from dfmlp.reporting.dfm.runs import RUNS, run_figure
from dfmlp.reporting.dfm.top_event import top_in_words
from dfmlp.reporting.findings import LEADING, Block, Entry, Findings, Headline, Ranking
from dfmlp.reporting.graphs import flowgraph, top_nodes
from dfmlp.reporting.request import Request
from dfmlp.support.errors import InputError
from dfmlp.support.options import DEFAULT_SAMPLES
from dfmlp.support.results.listing import MAX_LISTED
from dfmlp.support.results.printable import figure, ratio
from dfmlp.support.results.summary import TableRow, counted

OPTIONS = ("start", "mission", "top", "given", "ccf", "backend", "cutoff", "max_order")

_BY_FAILURES = ("No failure", "One failure", "Two failures", "Three or more")
_TRIAL_SAMPLES = 100
_SAMPLING_SECONDS = 10


def findings(source: Source, request: Request) -> Findings:
    """Return the findings on a DFM model. Without probabilities, the parts that need none."""
    limits = DfmOptions(time_limit=request.time_limit)
    asked = request.start, request.top, request.given, request.ccf
    model = load_for_analysis(source, *asked, limits, request.mission)
    found = Findings(model.name, _headline(model), model.description, describe_event(model))
    found.notes += model.notes
    found.assumptions += inputs.assumptions(model)
    found.listing = model.program.text if model.program else toml_text(model)
    parts = Parts(model, request, found)
    if parts.attempt("the probability and all that rests on it", lambda s: _solve(s, parts)):
        _add_results(parts)
    else:
        found.notes.append("`dfmlp simulate --biased` can estimate the probability.")
        found.add("Failure data", _failure_data(parts))
    graph = found.attempt("the graph", lambda: flowgraph(model, request.time_limit))
    found.add("Model", [graph, inputs.node_table(model)])
    return found


def _headline(model: Model) -> Headline:
    qualifiers = [f"{'Never' if c.forbidden else 'Given'}: {c.text}." for c in model.conditions]
    if len(qualifiers) > 2:
        qualifiers = [f"If the {len(qualifiers)} conditions below hold."]
    qualifiers += ["Without common causes (--no-ccf)."] * model.ccf_left_out
    measure = f"Probability, for a mission of {model.clock.duration(-model.start)}"
    described = {family_of(n) or n: model.descriptions.get(n) for n in top_nodes(model)}
    about = " ".join([f"{n}: {text.rstrip('.')}." for n, text in described.items() if text][:2])
    return Headline(top_in_words(model), measure, about, qualifiers=qualifiers)


def _solve(solved: ModelSolver, parts: Parts) -> bool:
    found = parts.found
    if parts.request.cutoff:
        solved.require_probability("a cutoff")
    found.headline.probability = solved.probability()
    found.notes += solved.notes
    if (exact := found.headline.probability) is None:
        found.notes.append(f"There is no probability: {solved.why_unknown()}.")
    else:
        found.facts.append(("Probability", f"{exact:.6g} (exact), from {solved.solver_name}"))
    return True


def _add_results(parts: Parts) -> None:
    model, found, limit = parts.model, parts.found, parts.request.limit
    exact, has_failures = found.headline.probability, any(failures_of(model))
    if exact is not None:
        found.add("Risk over time", parts.attempt("the risk over time", _over_time))
    sets = parts.attempt("the cut sets", lambda s: _cut_sets(s, parts)) if has_failures else None
    if sets and sets.likeliest:
        runs = parts.attempt("the likeliest runs", lambda solved: _runs(solved, sets))
        found.add("How the leading cut sets unfold", runs)
    gains = parts.attempt("what to improve", importance.improvements) if exact else None
    found.headline.remedies = shared.remedies(gains or ())
    effects = parts.attempt("FMEA", fmea_of) if exact is not None else None
    spread = _uncertainty(parts) if exact is not None else None
    primes = find_primes(parts)
    found.notes += (note for note in primes.notes if "rare-event" not in note) if primes else ()
    found.headline.causes = _causes(model, sets, primes, parts.request.kept)
    timelines = None
    if primes:
        draw = partial(timeline_blocks, primes, parts, sets is not None)
        timelines = found.attempt("the timelines of the primes", draw)
    if not sets:
        found.add("How the leading implicants unfold", timelines)
    if exact:
        options = replace(parts.options, implicants=primes is not None)
        ranked = parts.attempt("DRIF, DRDF and DFV", lambda s: importance_of(s, options))
        found.notes += ranked.notes if ranked else ()
        blocks = importance.improvement_blocks(gains or [], limit)
        found.add(
            "Importance", blocks + (importance.importance_blocks(ranked, limit) if ranked else [])
        )
    if effects:
        found.add("Failure modes and effects", importance.fmea_blocks(effects, limit))
    found.add("Uncertainty", spread)
    found.add("Failure data", _failure_data(parts))
    if sets and not sets.needs_no_failure:
        found.add("Minimal cut sets", _cut_set_blocks(sets, parts))
    if primes:
        listing = found.attempt("the list of primes", lambda: prime_blocks(primes, parts))
        found.add("Prime implicants", listing)
    if sets:
        found.add("How the leading implicants unfold", timelines)


def _failure_data(parts: Parts) -> list[Block] | None:
    """Return the failure data. A clause file has them only if it can be read as tables."""

    def read() -> list[Block]:
        try:
            return inputs.failure_data(with_decision_tables(parts.model, parts.request.time_limit))
        except InputError:
            return ["The probabilities are those in the clause file, at the end of this page."]

    return parts.found.attempt("the failure data", read)


def _over_time(solved: ModelSolver) -> list[Block]:
    values = solved.ask("computing the probability at every step", lambda solver: solver.curve())
    axis, times = time_axis(solved.model)
    points = [(at, value) for at, value in zip(times, values, strict=True) if value is not None]
    caption = "The top event's probability, if the mission ended at each time."
    return [curves("horizon", caption, {"": points}, axis, "Probability", True)] if points else []


def _cut_sets(solved: ModelSolver, parts: Parts) -> CutSets:
    request, found = parts.request, parts.found
    sets = find_cut_sets(
        solved, max(request.limit or MAX_LISTED, LEADING), request.cutoff, request.max_order
    )
    if sets.by_failures and any(sets.by_failures):
        found.facts.append(("Of the risk", describe_by_failures(sets.by_failures)))
    if sets.needs_no_failure:
        found.headline.alert = shared.NO_FAILURE
    if sets.needs_no_failure and sets.by_failures and any(sets.by_failures):
        alone = sets.by_failures[0]
        found.headline.alert += (
            f" That has probability {wording.probability(alone)}, which is "
            f"{wording.share(alone / sum(sets.by_failures))} of the risk."
        )
    return sets


def _causes(model: Model, sets: CutSets | None, primes: Result | None, kept: str) -> Ranking | None:
    """Return the leading cut sets. Where they say nothing, the risk by failures, or the primes."""
    if sets and not sets.needs_no_failure:
        entries = [
            Entry(short_name(model, x.failures), x.share, explained(model, x.failures))
            for x in sets.likeliest[:LEADING]
        ]
        return shared.causes("minimal cut set", entries, sets.count, kept)
    if sets and sets.by_failures and (whole := sum(sets.by_failures)):
        pairs = zip(_BY_FAILURES, sets.by_failures, strict=True)
        remark = "The risk by the number of failures in a run. The only minimal cut set is empty."
        return Ranking(
            "What causes it", [Entry(label, p / whole) for label, p in pairs if p], remark
        )
    if primes is None:
        return None
    entries = []
    for each in primes.implicants(LEADING):
        share = ratio(each.probability, primes.exact or None)
        entries.append(Entry(str(each) or "always", share and min(share, 1)))
    return shared.causes("prime implicant", entries, primes.count or 0, kept)


def _runs(solved: ModelSolver, sets: CutSets) -> list[Block]:
    leading = sets.likeliest[:LEADING]
    runs = solved.ask(
        "finding the likeliest runs", lambda s: [s.likeliest_run(x.failures) for x in leading]
    )
    pairs = enumerate(zip(leading, runs, strict=True), 1)
    figures = [run_figure(solved.model, rank, each, run) for rank, (each, run) in pairs if run]
    return [RUNS, *figures] if figures else []


def _cut_set_blocks(sets: CutSets, parts: Parts) -> list[Block]:
    text = (
        "A minimal cut set is a least set of failures with which the top event can happen. Its "
        "probability is that of the top event and all of its failures together, so shares overlap. "
        f"There are {counted(sets.count, 'minimal cut set')}{parts.request.kept}."
    )
    rows = [
        TableRow([str(rank), figure(x.probability, ".3e"), percent(x.share)], x.conditions)
        for rank, x in enumerate(sets.likeliest[: parts.request.limit or None], 1)
    ]
    headings = ["#Rank", "#Probability", "#Share", "Cut set"]
    return [text, shared.table(headings, rows, total=sets.count)]


def _uncertainty(parts: Parts) -> list[Block] | None:
    headline = parts.found.headline
    if all(law.kind == "fixed" for law in laws_of(parts.model)):
        headline.spread = shared.NOTHING_UNCERTAIN
        return None
    headline.spread = "Its uncertainty was too costly to compute."
    result = parts.attempt("the uncertainty", lambda solved: _sampled(solved, parts.is_patient))
    return shared.uncertainty_blocks(result, parts.found) if result else None


def _sampled(solved: ModelSolver, is_patient: bool) -> Uncertainty:
    """Return the result of 100, 1,000 or 10,000 samples: the most that take a few seconds."""
    samples = _TRIAL_SAMPLES
    while True:
        began = time.monotonic(), time.process_time()
        result = uncertainty_of(solved, samples, 0)
        took = min(time.monotonic() - began[0], time.process_time() - began[1])
        allowed = solved.watch.seconds_left() / 2 if is_patient else _SAMPLING_SECONDS
        if samples >= DEFAULT_SAMPLES or 10 * took > allowed:
            return result
        samples *= 10

"""Which failures of a DFM model matter: what to improve, the importance measures, and FMEA."""

from collections import defaultdict
from collections.abc import Iterator

from dfmlp.dfm.analyses.fmea import Effect, Fmea
from dfmlp.dfm.analyses.importance_result import Importance
from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.model.conditions import Claim, Condition
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.model import Model, shown_nodes
from dfmlp.dfm.model.nodes import is_repaired, process_of
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.reporting import shared
from dfmlp.reporting.charts import MOST_CURVES, bars, curves
from dfmlp.reporting.dfm.names import state_in_words, time_axis, together
from dfmlp.reporting.findings import Block, Entry
from dfmlp.reporting.wording import number, share, significant
from dfmlp.support.results.printable import ratio
from dfmlp.support.results.summary import TableRow, spread

_Alike = defaultdict[tuple[object, str, tuple[str, ...]], list[str]]
"""The nodes that share one row of a table, by their family, their state and their figures."""

_MEASURES = ("drif", "drdf", "dfv")
_SPACE = "\u00a0"  # at which no line breaks
_LEGEND = (
    "DRIF: how many times the risk grows if this state always holds. DRDF: how many times it falls "
    "if the state never holds. Both are ratios of conditional probabilities, and a dash means "
    "that the condition cannot hold. A state failed-X is X in a component that has failed."
)
_DFV_LEGEND = "DFV: the share of the risk whose prime implicants hold this state by the end."


def improvements(solved: ModelSolver) -> list[Entry]:
    """Return, for each node, the share of the risk that goes if it never fails in any mode.

    Members of a repeated node that have the same share are one entry.

    A group counts as a whole. To suppose that one member never fails would rule out the common
    causes of the others too, and so promise more than mending that member gives.
    """
    model, whole = solved.model, solved.probability()
    grouped = {member for group in model.groups for member in group.members}
    subjects: list[tuple[str, ...]] = [
        (name,)
        for name, node in shown_nodes(model).items()
        if 0 < len(failed_states(node)) < len(node.states) and name not in grouped
    ]
    subjects += [group.members for group in model.groups]
    asked = [[each for name in own for each in _never_fails(model, name)] for own in subjects]
    risks = solved.ask("finding what to improve", lambda solver: solver.supposing(asked))
    alike: defaultdict[tuple[object, float], list[tuple[str, ...]]] = defaultdict(list)
    for own, risk in zip(subjects, risks, strict=True):
        if risk is not None and whole:
            family = family_of(own[0]) if len(own) == 1 else ""
            alike[family or own, round(1 - risk / whole, 10)].append(own)
    groups = {group.members: group.name for group in model.groups}
    entries = []
    for (_, gain), like in alike.items():
        names = [name for members in like for name in members]
        label, about = together(model, names, len(like) > 1), model.descriptions.get(names[0], "")
        if like[0] in groups:
            about = f"The whole common cause group {groups[like[0]]}"
        entries.append(Entry(label, gain, about))
    return entries


def _never_fails(model: Model, name: str) -> Iterator[Condition]:
    node = model.nodes[name]
    working = tuple(state for state in node.states if state not in failed_states(node))
    stays_failed = process_of(node) and not is_repaired(node)
    for time in [0] if stays_failed else range(model.start + 1, 1):
        yield Condition((Claim(name, time, working),))


def improvement_blocks(entries: list[Entry], limit: int) -> list[Block]:
    """Return all of `improvements` as a table. A negative share is that of a helpful failure."""
    ranked = sorted(entries, key=lambda each: -(each.share or 0))
    rows = [TableRow([e.label, share(e.share), e.description]) for e in ranked[: limit or None]]
    headings = ["If this never failed", "#The risk would fall by", "Description"]
    return [shared.table(headings, rows, total=len(ranked))] if rows else []


def importance_blocks(ranked: Importance, limit: int) -> list[Block]:
    """Return the bars of DRIF, the curves of DFV, and the table, with the failures first."""
    model = ranked.model
    axis, places = time_axis(model)
    values: defaultdict[tuple[str, str], dict[str, float | None]] = defaultdict(dict)
    dfv: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    has_failures = any(ranked.is_failure(row.node, row.state) for row in ranked.rows)
    drif = {}
    for row in ranked.rows:
        values[row.node, row.state][row.measure] = row.value  # DFV's last is that at the end
        label = f"{row.node}={row.state}"
        if row.value is not None and row.time is not None:
            dfv[label].append((places[row.time - model.start], row.value))
        elif row.value is not None and row.measure == "drif":
            drif[label] = row.value, ranked.is_failure(row.node, row.state) or not has_failures
    blocks: list[Block] = []
    if shown := {label: value for label, (value, counts) in drif.items() if counts}:
        caption = "DRIF: how many times the risk grows if this state holds from the start."
        blocks.append(bars("drif", caption, _merged(shown)))
    if leading := _leading_curves(dfv, {label for label in drif if drif[label][1]}):
        caption = "DFV over time, for the states that matter most. Equal curves are drawn once."
        blocks.append(curves("dfv", caption, leading, axis, "DFV", linear=True))

    def rank(subject: tuple[str, str]) -> tuple[float, ...]:
        figures = (values[subject].get(measure) or 0 for measure in ("dfv", "drdf", "drif"))
        return not ranked.is_failure(*subject), *(-significant(each) for each in figures)

    used = {row.measure for row in ranked.rows}
    alike: _Alike = defaultdict(list)
    for node, state in sorted(values, key=rank):
        cells = (number(values[node, state].get(m)) if m in used else "" for m in _MEASURES)
        alike[family_of(node) or (node,), state, tuple(cells)].append(node)
    rows = _rows(model, alike)
    caption = "\n".join([_LEGEND, *[_DFV_LEGEND] * bool(dfv)])
    title = "Every state" + ", with the failures first" * has_failures
    headings = ["Node", "State", "#DRIF", "#DRDF", "#DFV"]
    return [
        *blocks,
        shared.table(headings, rows[: limit or None], caption, title=title, total=len(rows)),
    ]


def _rows(model: Model, alike: _Alike) -> list[TableRow]:
    return [
        TableRow([together(model, nodes, True), state_in_words(model, nodes[0], state), *cells])
        for (_, state, cells), nodes in alike.items()
    ]


def _merged(values: dict[str, float]) -> dict[str, float]:
    """Return one bar for the members of a family that have the same value."""
    alike: defaultdict[object, list[str]] = defaultdict(list)
    for label, value in values.items():
        name, _, state = label.rpartition("=")
        alike[family_of(name) or (name,), state, f"{value:.9g}"].append(label)
    return {_and_more(labels): values[labels[0]] for labels in alike.values()}


def _and_more(labels: list[str]) -> str:
    return labels[0] + f" and {len(labels) - 1} alike" * (len(labels) > 1)


def _leading_curves(
    dfv: dict[str, list[tuple[float, float]]], failures: set[str]
) -> dict[str, list[tuple[float, float]]]:
    """Return the highest DFV curves, and only those of failures if any has one.

    Curves that look the same are merged, since they would hide each other.
    """
    peaks = {label: max(value for _, value in points) for label, points in dfv.items()}
    labels = [label for label in dfv if peaks[label]]
    labels = [label for label in labels if label in failures] or labels
    highest = max((peaks[label] for label in labels), default=1)
    alike: defaultdict[object, list[str]] = defaultdict(list)
    for label in sorted(labels, key=lambda x: -peaks[x]):
        alike[tuple((time, f"{value / highest:.2f}") for time, value in dfv[label])].append(label)
    return {_and_more(own): dfv[own[0]] for own in list(alike.values())[:MOST_CURVES]}


def fmea_blocks(result: Fmea, limit: int) -> list[Block]:
    """Return the top event's probability after each failure: early, midway, late, and at worst."""
    model, clock = result.model, result.model.clock
    times = spread(range(model.start + 1, 1), 3)
    modes: defaultdict[tuple[str, str], dict[int, Effect]] = defaultdict(dict)
    for effect in result.effects:
        modes[effect.node, effect.state][effect.time] = effect
    alike: _Alike = defaultdict(list)
    worst = {mode: max(e.probability or 0 for e in own.values()) for mode, own in modes.items()}
    for node, state in sorted(modes, key=lambda mode: -significant(worst[mode])):
        own = modes[node, state]
        alone = [e.without_ccf for e in own.values() if e.without_ccf is not None]
        cells = (
            *(number(own[time].probability) for time in times),
            number(worst[node, state]),
            number(ratio(worst[node, state], result.probability)),
            number(max(alone)) if alone else "",
        )
        alike[family_of(node) or (node,), state, cells].append(node)
    rows = _rows(model, alike)
    headings = [
        "Failure of",
        "State",
        *(f"#If at {clock.instant(t).replace(' ', _SPACE)}" for t in times),
    ]
    headings += ["#At worst", "#Times the usual risk", "#At worst, without common causes"]
    text = (
        "The top event's probability, given that one failure comes at a certain time. With nothing "
        f"supposed it is {number(result.probability)}."
    )
    if result.without_ccf is not None:
        text += (
            " A failed member makes the rest of its common cause group suspect, and that is "
            "counted. The last column is for the failure alone, in a model without common causes, "
            f"whose own probability is {number(result.without_ccf)}."
        )
    return [text, shared.table(headings, rows[: limit or None], total=len(rows))] if rows else []

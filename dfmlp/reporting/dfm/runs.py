"""How the top event comes about: a likeliest run of each cut set, and what each prime forces."""

import math
from collections import defaultdict
from collections.abc import Sequence

from dfmlp.dfm.analyses.cut_sets import CutSet
from dfmlp.dfm.analyses.replay import Replay, marked_cells
from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.model.failures import failed_states
from dfmlp.dfm.model.model import Model, follows_table, shown_inputs, shown_nodes
from dfmlp.dfm.model.nodes import Node, TableNode, inputs_of
from dfmlp.dfm.solvers.interface import Run
from dfmlp.reporting import wording
from dfmlp.reporting.dfm.names import short_name, state_in_words, time_axis, together
from dfmlp.reporting.figure import Figure
from dfmlp.reporting.graphs import top_nodes
from dfmlp.reporting.lanes import Lane, lanes_figure
from dfmlp.support.drawing.palette import PALE_BLUE, PALE_GREY, PALE_ORANGE
from dfmlp.support.results.summary import counted

MOST_LANES = 14

RUNS = (
    "Each figure is one likeliest run that has the top event and just the failures of a cut set. "
    "Other runs differ, as in when the failures come. Failed states are orange, and a numeric node "
    "is a curve. Nodes that stay as they are, and are not next to a failure, are not drawn."
)
TIMELINES = (
    "Each figure shows what one leading implicant forces, step by step. A star on orange marks the "
    "implicant, and brackets on blue the top event. A dot is any state."
)


def run_figure(model: Model, rank: int, cut_set: CutSet, run: Run) -> Figure:
    """Return a run as lanes: the failures, what changes in the order that it does, and the top."""
    nodes = {name: node for name, node in shown_nodes(model).items() if name in run}
    if cut_set.probability is not None:  # then an initial value that is missing cannot matter
        run = {**run, **{n: ["", *run[n][1:]] for n in nodes if _is_open(model, nodes[n])}}
    failed = [name for each in cut_set.failures for name in each.nodes if name in nodes]
    tops = [name for name in top_nodes(model) if name in nodes and name not in failed]
    last = [name for name in tops if inputs_of(nodes[name])]
    changes = {name: _first_change(run[name]) for name in nodes}
    between = [
        name
        for name, node in nodes.items()
        if name not in failed and name not in last
        if changes[name] < math.inf
        or name in tops
        or any(n in failed for n, _ in shown_inputs(model, node))
    ]
    first, middle, end = (
        _lanes(model, run, sorted(names, key=changes.__getitem__))
        for names in (dict.fromkeys(failed), between, last)
    )
    end = end[: MOST_LANES // 2]
    lanes = [*first, *middle[: max(0, MOST_LANES - len(first) - len(end))], *end]
    share = f", with {wording.share(cut_set.share)} of the risk" * bool(cut_set.share and failed)
    caption = f"Cut set {rank}: {short_name(model, cut_set.failures)}{share}."
    caption += _story(model, run, failed)
    if more := len(first) + len(middle) + len(end) - len(lanes):
        caption += f" Not drawn: {counted(more, 'more lane')}, with later changes or none."
    return _figure(model, f"run-{rank}", caption, [*lanes, _top_lane(model, run)])


def _is_open(model: Model, node: Node) -> bool:
    """Whether nothing decides a node's state at the start, so that a run has an arbitrary one."""
    is_table = isinstance(node, TableNode) and not follows_table(model, node, model.start)
    return is_table and getattr(node, "initial", "") is None


def _first_change(states: Sequence[str]) -> float:
    first = next(filter(None, states), "")
    return next((step for step, state in enumerate(states) if state not in ("", first)), math.inf)


def _lanes(model: Model, run: Run, names: Sequence[str]) -> list[Lane]:
    """Return a lane for each node, with one for all members of a family that do the same."""
    alike: defaultdict[object, list[str]] = defaultdict(list)
    for name in names:
        alike[family_of(name) or (name,), tuple(run[name])].append(name)
    lanes = []
    for own in alike.values():
        node, states = model.nodes[own[0]], run[own[0]]
        failures = failed_states(node)
        fills = [
            PALE_ORANGE if x in failures else PALE_GREY if x == node.states[0] else "white"
            for x in states
        ]
        words = {state: state_in_words(model, node.name, state) for state in node.states}
        lanes.append(
            Lane(
                together(model, own),
                [words.get(x, x) for x in states],
                fills,
                None if failures else _levels(node),
            )
        )
    return lanes


def _levels(node: Node) -> tuple[float, float] | None:
    """Return the lowest and highest state of a node that has over two, all of them numbers."""
    try:
        values = set(map(float, node.states))
    except ValueError:
        return None
    return (min(values), max(values)) if len(values) > 2 and math.isfinite(sum(values)) else None


def _top_steps(model: Model, run: Run) -> list[bool]:
    """Return whether the top event holds at each step. One that names earlier times cannot move."""
    steps = range(1 - model.start)
    if model.top and all(each.time == 0 and each.node in run for each in model.top):
        return [all(run[each.node][step] == each.state for each in model.top) for step in steps]
    return [step == steps[-1] for step in steps]


def _top_lane(model: Model, run: Run) -> Lane:
    holds = _top_steps(model, run)
    fills = [PALE_BLUE if each else "white" for each in holds]
    return Lane("Top event", ["holds" if each else "" for each in holds], fills)


def _story(model: Model, run: Run, failed: Sequence[str]) -> str:
    """Return the times of the failures and of the top event, as a sentence."""
    at: defaultdict[int, list[str]] = defaultdict(list)
    for name in dict.fromkeys(failed):
        failures = failed_states(model.nodes[name])
        if steps := [step for step, state in enumerate(run[name]) if state in failures]:
            at[steps[0]].append(name)
    phrases = [
        f"{together(model, at[step])} fail{'s' * (len(at[step]) == 1)} "
        + model.clock.at(model.start + step)
        for step in sorted(at)
    ]
    holds = _top_steps(model, run)
    if not phrases:
        return ""
    onset = max((step + 1 for step, is_so in enumerate(holds[:-1]) if not is_so), default=0)
    top = f"the top event comes {model.clock.at(model.start + onset)}"
    return f" In this run {'; '.join([*phrases, top])}."


def timeline_figure(rank: int, replay: Replay, usual: Replay) -> Figure:
    """Return what a prime forces, from causes to effects. `usual` is the replay of no prime."""
    cells = marked_cells(replay)
    causes = [name for name, row in cells.items() if any(c.cause for c in row.values())]
    effects = [name for name, row in cells.items() if any(c.effect for c in row.values())]
    effects = effects or [name for name in top_nodes(replay.model) if name in cells]
    forced = {
        node: [t for t, states in row.items() if len(states) == 1 < len(usual.timeline[node][t])]
        for node, row in replay.timeline.items()
    }
    others = [node for node in cells if forced[node] and node not in {*causes, *effects}]
    room = max(0, MOST_LANES - len({*causes, *effects}))
    kept = sorted(others, key=lambda node: -len(forced[node]))[:room]
    kept.sort(key=lambda node: forced[node][0])
    lanes = []
    for node in [*(node for node in causes if node not in effects), *kept, *effects] or cells:
        row, states = cells[node], replay.timeline[node]
        plain = {time: PALE_GREY if len(states[time]) == 1 else "white" for time in row}
        fills = [
            PALE_ORANGE if c.cause else PALE_BLUE if c.effect else plain[t] for t, c in row.items()
        ]
        lanes.append(Lane(node, [cell.text for cell in row.values()], fills))
    caption = f"Prime implicant {rank}: {replay.implicant}"
    return _figure(replay.model, f"timeline-{rank}", caption, lanes)


def _figure(model: Model, name: str, caption: str, lanes: Sequence[Lane]) -> Figure:
    axis, times = time_axis(model)
    return lanes_figure(name, caption, lanes, [f"{time:.10g}" for time in times], axis)

"""Loads a clause file into the sandbox, lists its names, and runs each of its rows by itself."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dfmlp.dfm.prolog.clause_files.advice import LoadProblem, fault_message, load_problems
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox, sandbox
from dfmlp.dfm.prolog.row_rules import Need
from dfmlp.support.inputs.places import Place
from dfmlp.support.watch import Watch

SECONDS = 30

# The start and a later step at which rows are run: far from any time that a clause could name.
FAR = -1_000_005
INNER = FAR + 5

_SUBJECT = re.compile(r"\W*(\w+)\s*\(\s*(?:i\s*\(\s*)?(?:['\"]([^'\"]*)|(\w+))?")


class Mention(NamedTuple):
    """A literal/6 or i/3 term in the text of a file, in the clause from line `first` to `last`.

    `role` is "head", "call" or "item" (an i term). A `node` or `state` that is a variable is None,
    and `variables` then has its name.
    """

    role: str
    arity: int
    node: str | None
    state: str | None
    variables: list[str | None]
    first: int
    last: int


class ProbedRow(NamedTuple):
    """One way to prove a state, and the inputs it `needs`. A leaf also assumes the literal itself.

    A row `inlines` if it assumes literals of other nodes or times, without calling literal/6.
    """

    line: int | None
    state: str | None
    needs: tuple[Need, ...]
    is_leaf: bool
    inlines: bool


class Fault(NamedTuple):
    """Something that a clause did which keeps its rows from saying what the file means.

    `cut` has the nodes whose calls the clause cuts short.
    """

    kind: str
    line: int | None
    message: str
    cut: tuple[str, ...] = ()


@dataclass
class ProbedCell:
    """The rows that prove a node at one time, and the faults seen while running them."""

    rows: list[ProbedRow] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class Outline:
    """What loading a file found: its clauses, its declarations, and what was left out."""

    lines: Sequence[str]
    clauses: Sequence[Mapping[str, Any]]
    facts: Sequence[Sequence[Any]]
    problems: Sequence[LoadProblem]

    def fault(self, reply: Mapping[str, Any]) -> Fault:
        """The fault in a sandbox's reply. For a clause that was left out, it gives the reason."""
        kind, line = reply.get("fault", "unfinished"), reply.get("line")
        for problem in self.problems if kind == "broken" else ():
            if problem.first == line:
                return Fault(kind, problem.line, problem.message)
        return Fault(kind, line, fault_message(reply), tuple(reply.get("cut", ())))

    def first_line(self, line: int | None) -> int | None:
        """Where the clause that has this line begins, even if it cannot be read."""
        spans = [(p.first, p.last) for p in self.problems]
        spans += ((clause["line"], clause["last"]) for clause in self.clauses)
        return next((first for first, last in spans if first <= (line or 0) <= last), None)

    def subject(self, line: int | None) -> tuple[str, str]:
        """The predicate of the clause that has this line, and the node or question it is about."""
        first = self.first_line(line)
        match = _SUBJECT.match(self.lines[first - 1]) if first else None
        return (match[1].lower(), match[2] or match[3] or "") if match else ("", "")


@contextmanager
def loaded(
    text: str, place: Place, watch: Watch, *, in_part: bool = False
) -> Iterator[tuple[Sandbox, Outline]]:
    """Load a clause file into a fresh sandbox, and yield that with the file's outline.

    Raises InputError if a clause that the model needs cannot be read or run, unless `in_part`
    asks for what is left.
    """
    watch.begin("running the clause file", "Look for a loop, or raise --time-limit.")
    with sandbox(place.file or "", watch) as box:
        reply, lines = box.ask("load", text=text), text.split("\n")
        if "fault" in reply:
            place.elsewhere(place.file, reply["line"]).error(fault_message(reply))
            place.raise_problems()
        problems = load_problems(reply["problems"], lines)
        is_broken = any(problem.affects == "model" for problem in problems)
        if (is_broken and not in_part) or not reply["clauses"]:
            for problem in (each for each in problems if each.is_mistake):
                place.elsewhere(place.file, problem.line).error(problem.message)
            place.raise_problems()
        yield box, Outline(lines, reply["clauses"], reply["facts"], problems)


class ClauseFileProbe:
    """A loaded clause file's names and rows.

    `cells` has the rows of each node at a later step (INNER), at the start (FAR), and before it.
    """

    def __init__(self, box: Sandbox, outline: Outline) -> None:
        self.box = box
        self.outline = outline
        self.clauses = outline.clauses
        self.mentions = [
            Mention(**mention, first=clause["line"], last=clause["last"])
            for clause in self.clauses
            for mention in clause["mentions"]
        ]
        self.facts: defaultdict[str, list[tuple[int | None, list[Any]]]] = defaultdict(list)
        for name, line, arguments in outline.facts:
            self.facts[name].append((line, arguments))
        self.declared = {
            node: [state for state in states if isinstance(state, str)]
            for _, (node, states) in reversed(self.facts["states"])
            if isinstance(node, str) and isinstance(states, list)
        }
        self.named: dict[str, dict[str, None]] = {n: {} for n in reversed(self.declared)}
        for role in ("head", "call", "item"):
            for mention in self.mentions:
                if mention.role == role and mention.arity == (3 if role == "item" else 6):
                    self._name(mention.node, mention.state)
        self.top = self.probe_top(FAR)
        self._name_hidden_states()
        self.cells = self.run_rows((INNER, FAR, FAR - 1), FAR)

    @property
    def has_top(self) -> bool:
        """Whether the file defines top_event/2."""
        return self.defines("top_event", 2)

    def defines(self, name: str, arity: int) -> bool:
        """Whether the file has a clause of a predicate."""
        return any((clause["name"], clause["arity"]) == (name, arity) for clause in self.clauses)

    def states(self, node: str) -> list[str]:
        """A node's states: those of its states/2 fact, or else those that the file names."""
        return self.declared.get(node) or list(self.named.get(node, ()))

    def cuts_single_proofs(self, fault: Fault) -> bool:
        """Whether a fault is a cut after calls that have one proof, as those of drawn nodes do.

        Such a cut can hide other rows, but takes nothing from its own.
        """
        called = [self.cells[node, time] for node in fault.cut for time in (INNER, FAR)]
        is_unseen = any(f.kind in ("deep", "unfinished") for cell in called for f in cell.faults)
        has_inputs = any(row.needs for cell in called for row in cell.rows)
        return fault.kind == "cut" and not (is_unseen or has_inputs)

    def probe_top(self, start: int) -> ProbedCell:
        """The rows of top_event/2, with lags from time 0."""
        return self._cells([("", 0, "top")], start)["", 0] if self.has_top else ProbedCell()

    def run_rows(
        self, times: Sequence[int], start: int, known: Mapping[str, Sequence[str]] | None = None
    ) -> defaultdict[tuple[str, int], ProbedCell]:
        """The rows of each node at each time. `known` adds nodes, or says what states they have."""
        nodes: dict[str, Sequence[str | None]] = {
            n: [*self.states(n)] or [None] for n in self.named
        }
        nodes |= known or {}
        goals = [(n, t, [n, s, t]) for n, states in nodes.items() for t in times for s in states]
        return self._cells(goals, start)

    def _name_hidden_states(self) -> None:
        """Find the nodes and states that only a helper predicate knows, by running the rows."""
        probed: set[str] = set()
        if any(fault.kind == "deep" for fault in self.top.faults):
            self.probe_top(-2)
        while fresh := [node for node in self.named if node not in probed]:
            probed.update(fresh)
            cells = self._cells([(n, t, [n, None, t]) for n in fresh for t in (INNER, FAR)], FAR)
            deep = [n for n in fresh if any(f.kind == "deep" for f in cells[n, INNER].faults)]
            if deep:
                self._cells([(n, t, [n, None, t]) for n in deep for t in (FAR + 1, FAR + 2)], FAR)

    def _cells(
        self, goals: Sequence[tuple[str, int, object]], start: int
    ) -> defaultdict[tuple[str, int], ProbedCell]:
        cells: defaultdict[tuple[str, int], ProbedCell] = defaultdict(ProbedCell)
        answers = self.box.ask("rows", start=start, goals=[goal for *_, goal in goals])["answers"]
        for (node, time, _), answer in zip(goals, answers, strict=True):
            cell = cells[node, time]
            cell.faults += map(self.outline.fault, answer.get("flaws", [answer]))
            cell.rows += (self._row(node, time, **row) for row in answer.get("rows", []))
        return cells

    def _row(
        self, node: str, time: int, line: int | None, state: str | None, needs: Iterable[list[Any]]
    ) -> ProbedRow:
        items = list(needs)
        for _, other, its_state, _ in [*items, [None, node, state, None]]:
            if its_state is not None:
                self._name(other, its_state)
        own = ["i", node, state, time]
        others = [item for item in items if item != own]
        distinct = dict.fromkeys(Need(n, s, time - t) for _, n, s, t in others if s is not None)
        return ProbedRow(
            line, state, tuple(distinct), own in items, any(item[0] == "i" for item in others)
        )

    def _name(self, node: str | None, state: str | None) -> None:
        if node is not None:
            self.named.setdefault(node, {}).update({} if state is None else {state: None})


def as_table(
    rows: Sequence[ProbedRow],
) -> tuple[tuple[tuple[str, int], ...], list[tuple[ProbedRow, tuple[str | None, ...]]]]:
    """The inputs of some rows, and the cells of each row that can ever match."""
    inputs = tuple(dict.fromkeys((need.node, need.lag) for row in rows for need in row.needs))
    table = []
    for row in rows:
        cells = {(need.node, need.lag): need.state for need in row.needs}
        if len(cells) == len(row.needs) and row.state is not None and not row.is_leaf:
            table.append((row, tuple(map(cells.get, inputs))))
    return inputs, table

"""Decides which nodes of a submission are wrong, so that one slip is blamed on one node.

A node is wrong only for what can be shown: inputs on which its clauses differ from the reference,
an error, or a goal that calls itself unchanged. Rows settle most files. Where a fault keeps them
from saying what the file means, whole proofs decide, and scenarios where those take too long.
Such a node must be seen to work at least once, or it would earn marks by never answering. If
its inputs are wrong in every scenario, the reference stands in for them.
"""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import inputs_of
from dfmlp.dfm.prolog.clause_files.advice import NO_ANSWER
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe, Fault, ProbedCell
from dfmlp.dfm.prolog.clause_files.proving import Goal, Trial
from dfmlp.support.errors import LimitError
from dfmlp.teaching.grading.comparison import TOP, Comparison, Finding, Step, rows_at, step_of
from dfmlp.teaching.grading.counterexample import counterexample
from dfmlp.teaching.grading.reference import Horizon, Reference
from dfmlp.teaching.grading.scenarios import covering_scenarios, scenario
from dfmlp.teaching.grading.trials import TrialResult, leaf_trials, run_trials, trials_apart

# Inferences for each horizon, which unlike seconds are the same on every run. Where the rows are
# sound, whole proofs are only a second opinion.
_SECOND_OPINION, _WHOLE_PROOFS, _SCENARIOS = 40_000, 400_000, 2_000_000
_LEAF_HORIZON = -2

# Faults that a right file can have. "misleads" is for rows that differ where real proofs do not.
STYLES = ("cut", "looks", "deep", "start", "misleads")


@dataclass
class Verdict:
    """Which nodes of a submission are wrong. `wrong` has a finding for each, and for TOP if it is.

    `wrong_at_start` has the nodes that are wrong where no table decides them. `undecided` has
    those that are among the wrong only because they gave no answer within their budget. `rows`
    has the student's rows at each horizon. `cut_short` names the limit of time or memory, if
    one kept the longer horizons from being compared.
    """

    wrong: dict[str, Finding] = field(default_factory=dict)
    wrong_at_start: set[str] = field(default_factory=set)
    undecided: set[str] = field(default_factory=set)
    rows: list[tuple[Horizon, Mapping[Step, ProbedCell]]] = field(default_factory=list)
    cut_short: str | None = None


def verdict_on(probe: ClauseFileProbe, reference: Reference) -> Verdict:
    """The verdict on a file. The shortest horizon comes first, for the smallest counterexamples."""
    judge = _Judge(reference.lab.words)
    if not probe.has_top:
        judge.verdict.wrong[TOP] = Finding(TOP, "there is no top_event(Tmax, I)")
    for horizon in reference.horizons:
        try:
            rows = rows_at(horizon, probe)
            judge.verdict.rows.append((horizon, rows))
            comparison = Comparison(horizon, probe, rows, probe.box.watch)
            judge.compare_rows(comparison)
            judge.compare_proofs(comparison)
            judge.compare_apart(comparison)
        except LimitError as error:
            if horizon is reference.horizons[0]:
                raise
            judge.verdict.cut_short = str(error).partition(". ")[0]
            break
    judge.blame_the_unproven()
    return judge.verdict


def upstream(model: Model, node: str) -> set[str]:
    """The other nodes on which a node, or TOP, depends."""
    found: set[str] = set()
    pending = [literal.node for literal in model.top] if node == TOP else [node]
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += (source for source, _ in inputs_of(model.nodes[name]))
    return found - {node}


class _Judge:
    """Gathers the evidence on each node over all the horizons, and builds the `verdict`."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self.verdict = Verdict()
        self._words = words
        self._faults: dict[str, Fault] = {}
        self._differing: dict[str, Finding] = {}  # rows that differ, but cannot be trusted
        self._downstream: dict[str, Finding] = {}  # proofs that differ, as their inputs do
        self._seen_to_work: set[str] = set()
        self._works_apart: set[str] = set()
        self._differs_apart: dict[str, Finding] = {}
        self._has_run_out = False  # then the whole proofs of longer horizons will, too

    def compare_rows(self, comparison: Comparison) -> None:
        """Blame the nodes whose sound rows differ, and note those whose rows are not sound."""
        refuted = set()
        for goal in comparison.horizon.goals:
            node, _ = step_of(goal)
            if node in self.verdict.wrong or node in refuted:
                continue
            fault = comparison.fault(goal)
            if fault and (node not in self._faults or self._faults[node].kind in STYLES):
                self._faults[node] = fault
            if fault and fault.kind == "unfinished":  # it proves nothing at all, so earns nothing
                self.verdict.undecided.add(node)
                self._blame(comparison, goal, Finding(node, fault.message, "", fault.line))
            elif (fault and fault.kind == "deep") or comparison.agrees(goal):
                continue
            elif fault and comparison.probe.cuts_single_proofs(fault) and _adds(comparison, goal):
                self._blame(comparison, goal, counterexample(comparison, goal, self._words))
            elif fault:
                if node not in self._differing:
                    self._differing[node] = counterexample(comparison, goal, self._words)
            elif _rows_mislead(comparison, goal):
                refuted.add(node)
                self._faults.setdefault(node, Fault("misleads", None, ""))
            else:
                self._blame(comparison, goal, counterexample(comparison, goal, self._words))

    def compare_proofs(self, comparison: Comparison) -> None:
        """Blame the nodes at which whole proofs first differ."""
        wrong, goals = self.verdict.wrong, comparison.horizon.goals
        if comparison.model.start >= _LEAF_HORIZON:
            for result in run_trials(comparison, list(leaf_trials(comparison)), _SCENARIOS):
                self._weigh(comparison, result)
        in_doubt = self._faults.keys() - wrong.keys()
        if wrong.keys() - {TOP} and not in_doubt:
            return
        stalled = {node for node, fault in self._faults.items() if fault.kind == "unfinished"}
        goals = [
            x for x in goals if step_of(x)[0] not in stalled and (x or comparison.probe.has_top)
        ]
        budget = _WHOLE_PROOFS if in_doubt and not self._has_run_out else _SECOND_OPINION
        (whole,) = run_trials(comparison, [Trial([], goals)], budget)
        self._weigh(comparison, whole)
        self._has_run_out |= bool(whole.undecided) and bool(in_doubt)
        if (whole.undecided or whole.findings) and self._faults.keys() - wrong.keys():
            trials = [Trial(assumed, goals) for assumed in covering_scenarios(comparison)]
            for result in run_trials(comparison, trials, _SCENARIOS):
                self._weigh(comparison, result)

    def compare_apart(self, comparison: Comparison) -> None:
        """Run each node that no proof has shown to work, with its inputs from the reference."""
        settled = {*self._seen_to_work, *self.verdict.wrong, *self._differs_apart}
        for node in (each for each in self._faults if each not in settled):
            trials = list(trials_apart(comparison, node))
            for result in run_trials(comparison, trials, _SCENARIOS):
                for finding in result.findings.values():
                    self._differs_apart.setdefault(node, replace(finding, node=node))
                if any(comparison.is_telling(x) for x in {*result.goals} - result.undecided):
                    self._works_apart.add(node)

    def blame_the_unproven(self) -> None:
        """Blame the nodes whose rows are not sound, and that no real proof has shown to work."""
        for node, fault in self._faults.items():
            if node in self._seen_to_work:
                continue
            if finding := self._differs_apart.get(node):
                self.verdict.wrong.setdefault(node, self._explained(node, finding))
            elif fault.kind not in STYLES:
                finding = self._downstream.get(node, Finding(node, NO_ANSWER, "", fault.line))
                self.verdict.wrong.setdefault(node, self._explained(node, finding))
            elif node not in self._works_apart and node not in self.verdict.wrong:
                self.verdict.wrong[node] = Finding(node, NO_ANSWER, "", fault.line)
                self.verdict.undecided.add(node)

    def _weigh(self, comparison: Comparison, result: TrialResult) -> None:
        """Note the nodes that work in a trial, and blame those that are the first to differ."""
        unsure = set(map(step_of, [*result.findings, *result.undecided]))
        for goal in result.goals:
            if comparison.is_telling(goal) and not unsure & {
                step_of(goal),
                *comparison.inputs(goal),
            }:
                self._seen_to_work.add(step_of(goal)[0])
        for goal, finding in result.findings.items():
            node, _ = step_of(goal)
            self._downstream.setdefault(node, finding)
            fault = self._faults.get(node)
            # A loop spoils all the nodes on it, so there only the reference can say what is first.
            sources = comparison.inputs(goal)
            sources |= set() if goal in result.stopped else comparison.calls(goal)
            is_first = not sources & unsure
            drops_rows = fault and fault.kind == "cut" and node in self._differing
            if drops_rows or (fault and fault.kind not in STYLES):
                self._blame(comparison, goal, self._explained(node, finding))
            elif is_first and finding.node != node and not self._broken_inputs(comparison, node):
                self._blame(comparison, None, self._explained(finding.node, finding))
            elif is_first:
                for culprit in self._culprits(comparison, node):
                    own = goal if culprit == node else None
                    self._blame(comparison, own, self._explained(culprit, finding))
        if result.findings and not self.verdict.wrong and not result.undecided:
            goal, finding = next(iter(result.findings.items()))
            self._blame(comparison, goal, finding)

    def _culprits(self, comparison: Comparison, node: str) -> list[str]:
        """The nodes to blame for a difference that first shows at `node`.

        They may be upstream, since a clause that loses its list shows that only in its caller.
        """
        sources = upstream(comparison.model, node)
        faulty = [name for name in self._faults if name in sources]
        if broken := self._broken_inputs(comparison, node):
            return broken
        if node in self._faults:
            return [node]
        return [] if {node, *sources} & self.verdict.wrong.keys() else faulty or [node]

    def _broken_inputs(self, comparison: Comparison, node: str) -> list[str]:
        sources = upstream(comparison.model, node)
        return [n for n, fault in self._faults.items() if n in sources and fault.kind not in STYLES]

    def _explained(self, node: str, finding: Finding) -> Finding:
        """The finding for a node, led by the fault that is its likely cause if it has one."""
        fault = self._faults.get(node)
        if fault is None or fault.kind in ("looks", "deep", "misleads"):
            plain = Finding(node, finding.hint, finding.secret, finding.line)
            return self._differing.get(node, plain) if finding.line is None else plain
        cause = fault.message.rstrip(".")
        says_more = fault.kind in ("lost", "cut", "start", "contradicts") and finding.line is None
        return Finding(node, f"{cause}. So {finding.hint}" if says_more else cause, "", fault.line)

    def _blame(self, comparison: Comparison, goal: Goal, finding: Finding) -> None:
        self.verdict.wrong.setdefault(finding.node, finding)
        if goal and goal.node == finding.node and not comparison.table(goal):
            self.verdict.wrong_at_start.add(goal.node)


def _adds(comparison: Comparison, goal: Goal) -> bool:
    """Whether the rows prove a goal where the reference lacks it, which no cut could explain."""
    has_extra = (comparison.local(goal) & ~comparison.expected(goal)).satisfiable()
    return has_extra and not _rows_mislead(comparison, goal)


def _rows_mislead(comparison: Comparison, goal: Goal) -> bool:
    """Whether real proofs agree with the reference, in a scenario in which the rows do not."""
    if goal and not comparison.table(goal):
        return False  # a scenario would assume the goal itself
    difference = comparison.local(goal) ^ comparison.expected(goal)
    assumed, _ = scenario(comparison.unrolled, difference, random.Random(0))
    sources = comparison.inputs(goal) | comparison.calls(goal)
    goals = [
        *(each for each in comparison.horizon.goals if each and step_of(each) in sources),
        goal,
    ]
    (result,) = run_trials(comparison, [Trial(assumed, list(dict.fromkeys(goals)))], _SCENARIOS)
    return not result.findings and not result.undecided

"""Decides which nodes of a submission are wrong, so that one slip is blamed on one node."""

from dataclasses import dataclass, field

from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe
from dfmlp.teaching.grading.comparison import TOP, Comparison, Finding
from dfmlp.teaching.grading.counterexample import counterexample
from dfmlp.teaching.grading.reference import Reference


@dataclass
class Verdict:
    """`wrong` has a finding for each node, or TOP, that is to blame.

    `spoils_top` says whether the whole proofs of the top event differ, or may.
    """

    wrong: dict[str, Finding] = field(default_factory=dict)
    spoils_top: bool = False


def verdict_on(probe: ClauseFileProbe, reference: Reference) -> Verdict:
    """The shortest horizon comes first, so the counterexamples are the smallest."""
    verdict = Verdict()
    whole: dict[str, Finding] = {}
    flawed: dict[str, Finding] = {}
    if not probe.has_top:
        verdict.wrong[TOP] = Finding(TOP, "there is no top_event(Tmax, I)")
    top_is_proved = True
    for horizon in reference.horizons:
        comparison = Comparison(horizon, probe)
        for goal in horizon.goals:
            node = goal.node if goal else TOP
            if node in verdict.wrong:
                continue
            if flaw := comparison.flaw(goal):
                flawed.setdefault(node, flaw)
            elif comparison.local(goal) != comparison.expected(goal):
                verdict.wrong[node] = counterexample(comparison, goal, reference.lab.words)
        # Wrong clauses can have very many proofs, so stop asking once the blame is clear.
        blamed = (verdict.wrong.keys() - {TOP}) | (flawed.keys() & whole.keys())
        is_clear = bool(blamed) and flawed.keys() <= blamed
        for finding in () if is_clear else comparison.whole_findings():
            whole.setdefault(finding.node, finding)
        top_is_proved &= None not in horizon.goals or (None in horizon.budgets and not is_clear)
    for node, flaw in flawed.items():
        if node in whole and node not in verdict.wrong:
            same = whole[node].hint.startswith(flaw.hint)
            hint = flaw.hint if same else f"{flaw.hint}. So {whole[node].hint}"
            verdict.wrong[node] = Finding(node, hint, "", flaw.line)
    if whole and not verdict.wrong.keys() - {TOP}:  # a flaw may show only downstream
        verdict.wrong |= flawed
    # What no row explains falls on the node at which it first shows; a loop, on all in it.
    if whole and not verdict.wrong.keys() - ({TOP} if TOP not in whole else set()):
        first = next(iter(whole.values()))
        looped = [each for each in whole.values() if each.is_unfinished and first.is_unfinished]
        verdict.wrong |= {each.node: each for each in [first, *looped]}
    verdict.spoils_top = (
        TOP in whole or TOP in verdict.wrong or (bool(verdict.wrong) and not top_is_proved)
    )
    return verdict

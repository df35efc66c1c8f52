"""Runs one submission, and applies the rubric."""

from collections.abc import Collection, Iterator

from dfmlp.dfm.model.model import is_derived, shown_nodes
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.answers import stated_answers
from dfmlp.dfm.prolog.clause_files.naming import UNWRITTEN
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, Outline, loaded
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.support.errors import DfmlpError, InputError, Problem
from dfmlp.support.files.text import decoded
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place, printable
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.blame import STYLES, Verdict, upstream, verdict_on
from dfmlp.teaching.grading.comparison import TOP, Finding
from dfmlp.teaching.grading.counterexample import unreached_difference
from dfmlp.teaching.grading.diagnosis import all_mistakes, wording_mistakes
from dfmlp.teaching.grading.marks import Submission
from dfmlp.teaching.grading.partial_credit import right_shares
from dfmlp.teaching.grading.probabilities import wrong_probability
from dfmlp.teaching.grading.questions import form_of, how_to_answer, judge, read_answer
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.sheet import LONGEST, MarkSheet
from dfmlp.teaching.grading.submissions import HandIn

LOADS, TOP_EVENT, PRIMES, PROBABILITY = "Loads", "Top event", "Prime implicants", "Probability"
_MOST_REMARKS = 5  # of each kind
_PROBABILITY_FACTS = ("p", "failure_node", "markov_move", "ccf_group")


def rubric(reference: Reference) -> dict[str, float]:
    """The points of each item that is worth something, in order."""
    lab = reference.lab
    items = {
        LOADS: lab.points["loads"],
        **{_node_item(node): points for node, points in lab.node_points.items()},
        TOP_EVENT: lab.points["top"],
        PRIMES: lab.points["primes"],
        PROBABILITY: lab.points["probability"] * (reference.drawn is not None),
        **{f"Question {question.name}": question.points for question in lab.questions},
    }
    return {item: points for item, points in items.items() if points}


def _node_item(node: str) -> str:
    return f"Node {node}" if node != TOP else TOP_EVENT


def mark(handed: HandIn, reference: Reference, reveal: str, watch: Watch) -> Submission:
    """The marks of one submission, whatever its file does.

    If the file passes a limit of time or memory, the items that are left are not `checked`.
    """
    sheet = MarkSheet(rubric(reference), reveal)
    sheet.remarks += handed.notes
    place = Place(handed.file)
    try:
        if handed.data is None:
            raise InputError(" ".join(handed.notes))
        with loaded(decoded(handed.data, place), place, watch, in_part=True) as (box, outline):
            if not outline.clauses:
                raise InputError("the file has no clauses")
            sheet.award(LOADS, 1)
            _mark_loaded(box, outline, reference, sheet)
    except InputError as error:
        first, *others = error.problems
        sheet.stop(first.message, first.line)
        sheet.remarks += map(_remark, others[:_MOST_REMARKS])
    except (DfmlpError, MemoryError, RecursionError) as error:
        reason = str(error).partition(". ")[0] or "the check took too much memory"
        sheet.stop(reason, None, at_limit=True)
    remarks = [printable(remark)[:LONGEST] for remark in sheet.remarks]
    notes = [*remarks[: len(handed.notes)], *sheet.notes]
    marks = [sheet.marks[item] for item in sheet.points]
    return Submission(handed.file, handed.student, marks, remarks, reference.lab.variant, notes)


def _mark_loaded(box: Sandbox, outline: Outline, reference: Reference, sheet: MarkSheet) -> None:
    model = reference.lab.model
    states = {name: node.states for name, node in shown_nodes(model).items()}
    _mark_answers(box, outline, reference, sheet)
    probe = ClauseFileProbe(box, outline)
    causes = wording_mistakes(probe, states, None)
    mistakes = all_mistakes(probe, states, model.start, None)
    if PROBABILITY in sheet.points:
        finding = wrong_probability(probe, reference)
        sheet.award(PROBABILITY, finding is None, finding)
    verdict = _mark_nodes(probe, reference, sheet) if reference.horizons else None
    for cause in (each for each in causes if not each.message.endswith(UNWRITTEN)):
        sheet.explain(_item_at(cause.line, outline, sheet), cause.message, cause.line)
    for (node, _), cell in probe.cells.items():
        for fault in (each for each in cell.faults if each.kind not in STYLES):
            sheet.explain(_node_item(node), fault.message, fault.line)
    for node in verdict.undecided if verdict else ():
        sheet.leave_unchecked(_node_item(node))
    if verdict and verdict.undecided:
        sheet.leave_unchecked(PRIMES)
    if sheet.reveal == "marks":  # only why a part of the file did not run
        unread = {problem.line for problem in outline.problems}
        mistakes = tuple(each for each in mistakes if each.line in unread)
    untold = [each for each in mistakes if not sheet.says(each.message)]
    sheet.remarks += map(_remark, untold[:_MOST_REMARKS])
    skipped = [Problem(p.message, None, p.line) for p in outline.problems if not p.is_mistake]
    sheet.remarks += map(_remark, sorted(skipped, key=lambda p: p.line or 0)[:_MOST_REMARKS])
    if verdict and sheet.reveal != "marks":
        told = {each.line for each in mistakes}
        sheet.remarks += list(_harmless_slips(probe, reference, verdict, told))[:_MOST_REMARKS]


def _remark(problem: Problem) -> str:
    return f"Line {problem.line}: {problem.message}" if problem.line else problem.message


def _item_at(line: int | None, outline: Outline, sheet: MarkSheet) -> str | None:
    """The item of the rubric to which the clause at a line belongs."""
    predicate, name = outline.subject(line)
    if predicate in _PROBABILITY_FACTS or predicate == "top_event":
        return TOP_EVENT if predicate == "top_event" else PROBABILITY
    wanted = fold(f"Question {name}" if predicate == "answer" else _node_item(name or "?"))
    return next((item for item in sheet.points if fold(item) == wanted), None)


def _mark_answers(box: Sandbox, outline: Outline, reference: Reference, sheet: MarkSheet) -> None:
    questions = reference.lab.questions
    stated = stated_answers(box, outline, [q.name for q in questions], reference.lab.model.start)
    for question in questions:
        expected, item = reference.answers[question.name], f"Question {question.name}"
        value, line, mistake = stated[question.name]
        given = read_answer(value, form_of(expected))
        if given is None:
            hint = mistake or how_to_answer(question.name, form_of(expected), value)
            sheet.award(item, 0, Finding(item, hint, "", line))
        else:
            share, hint, secret = judge(given, expected, question.tolerance)
            sheet.award(item, share, None if share == 1 else Finding(item, hint, secret, line))


def _mark_nodes(probe: ClauseFileProbe, reference: Reference, sheet: MarkSheet) -> Verdict:
    verdict = verdict_on(probe, reference)
    if verdict.cut_short:
        sheet.remarks.append(f"{verdict.cut_short}. What was not compared costs nothing.")
        sheet.notes.append(f"{verdict.cut_short}, so only the shorter horizons were compared.")
    shares = right_shares(probe, reference, verdict) if reference.lab.partial_credit else {}
    for node in [*reference.lab.model.nodes, TOP]:
        finding, (right, total) = verdict.wrong.get(node), shares.get(node, (0, 1))
        tally = f"It is right in {right} of {total} cases." if right else ""
        sheet.award(_node_item(node), right / total if finding else 1, finding, tally)
        if finding and _node_item(node) not in sheet.points and sheet.reveal != "marks":
            sheet.remarks.append(f"{_node_item(node)}: {finding.hint.rstrip('.')}.")
    sheet.award(PRIMES, *_primes_mark(probe, reference, verdict, sheet))
    return verdict


def _primes_mark(
    probe: ClauseFileProbe, reference: Reference, verdict: Verdict, sheet: MarkSheet
) -> tuple[float, Finding | None]:
    """The share of the points for the prime implicants, and the finding that explains it.

    A slip that has cost its marks is not counted again. Missing work is not a slip.
    """
    model, outline = reference.lab.model, probe.outline
    wrong = verdict.wrong.keys() & {TOP, *upstream(model, TOP)}
    if not wrong:
        return 1, None
    graded = [n for n in [*model.nodes, TOP] if _node_item(n) in sheet.points]
    tried = {m.node for m in probe.mentions if m.role == "head"} | {TOP if probe.has_top else None}
    tried |= {node for (node, _), cell in probe.cells.items() if cell.rows or cell.faults}
    for predicate, name in (outline.subject(problem.first) for problem in outline.problems):
        tried.add({"literal": name or None, "top_event": TOP}.get(predicate))
    if wrong <= tried & set(graded) and len(wrong) <= max(1, (len(graded) - 1) // 2):
        return 1, Finding(
            PRIMES, "they differ only through the slip above, which is not counted twice"
        )
    return 0, Finding(PRIMES, "your clauses do not give the top event's prime implicants")


def _harmless_slips(
    probe: ClauseFileProbe, reference: Reference, verdict: Verdict, told: Collection[int | None]
) -> Iterator[str]:
    lab = reference.lab
    for node in lab.model.nodes.values():
        cell = probe.cells[node.name, INNER]
        is_sound = cell.rows and not cell.faults and node.name not in verdict.wrong
        if isinstance(node, TableNode) and is_sound and node.name not in lab.model.helpers:
            yield from filter(None, [unreached_difference(probe, reference, node)])
            early = [row.line for row in probe.cells[node.name, FAR].rows if row.needs]
            if early and early[0] not in told and not is_derived(lab.model.initial_signals, node):
                yield (
                    f"Line {early[0]}: this row applies at the initial time too, which nothing "
                    "here asks for. Begin its body with `T > Tmax`."
                )

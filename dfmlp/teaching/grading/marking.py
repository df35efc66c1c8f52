"""Runs one submission, and applies the rubric."""

from collections.abc import Iterator

from dfmlp.dfm.model.model import is_derived
from dfmlp.dfm.model.nodes import TableNode
from dfmlp.dfm.prolog.clause_files.naming import report_names
from dfmlp.dfm.prolog.clause_files.probe import FAR, INNER, ClauseFileProbe, loaded
from dfmlp.dfm.prolog.clause_files.sandbox import Sandbox
from dfmlp.support.errors import DfmlpError, InputError
from dfmlp.support.files.text import decoded
from dfmlp.support.inputs.places import Place, printable
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.blame import Verdict, verdict_on
from dfmlp.teaching.grading.comparison import TOP, Finding
from dfmlp.teaching.grading.counterexample import unreached_difference
from dfmlp.teaching.grading.marks import Mark, Submission
from dfmlp.teaching.grading.probabilities import wrong_probability
from dfmlp.teaching.grading.questions import form_of, how_to_answer, judge, read_answer
from dfmlp.teaching.grading.reference import Reference
from dfmlp.teaching.grading.submissions import HandIn

LOADS, TOP_EVENT, PRIMES, PROBABILITY = "Loads", "Top event", "Prime implicants", "Probability"
_MOST_REMARKS = 5
_LONGEST = 600  # characters of one message, which can quote a student's text


def rubric(reference: Reference) -> dict[str, float]:
    """Each item that is worth something, in order."""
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
    """Whatever the file does, this returns. A check that did not finish scores nothing."""
    sheet = _Sheet(reference, reveal)
    sheet.remarks += handed.notes
    place = Place(handed.file)
    try:
        if handed.data is None:
            raise InputError(" ".join(handed.notes))
        text = decoded(handed.data, place)
        with loaded(text, place, watch) as (box, outline):
            if not outline["clauses"]:
                raise InputError("the file has no clauses")
            sheet.award(LOADS, 1)
            _mark_answers(box, reference, sheet)
            if reference.horizons or PROBABILITY in sheet.points:
                _mark_clauses(ClauseFileProbe(box, outline), text, reference, sheet)
    except InputError as error:
        first, *others = error.problems
        sheet.stop(first.message, first.line)
        sheet.remarks += [f"Line {p.line}: {p.message}" for p in others[:_MOST_REMARKS]]
    except (DfmlpError, MemoryError, RecursionError) as error:
        sheet.stop(str(error).partition(". ")[0] or "the check took too much memory", None)
    remarks = [printable(remark)[:_LONGEST] for remark in sheet.remarks]
    notes = remarks[: len(handed.notes)]
    marks = [sheet.marks[item] for item in sheet.points]
    return Submission(handed.file, handed.student, marks, remarks, reference.lab.variant, notes)


class _Sheet:
    def __init__(self, reference: Reference, reveal: str) -> None:
        self.points = rubric(reference)
        self.marks: dict[str, Mark] = {}
        self.remarks: list[str] = []
        self.reveal = reveal

    def award(self, item: str, share: float, finding: Finding | None = None) -> None:
        if item not in self.points:
            return
        hint, secret, line = (
            (finding.hint, finding.secret, finding.line) if finding else ("", "", None)
        )
        whole, partial = (
            printable(x.rstrip("."))[:_LONGEST] + "." * bool(x) for x in (hint + secret, hint)
        )
        shown = {"full": whole, "hints": partial}.get(self.reveal, "")
        score = round(share * self.points[item], 2) if share < 1 else self.points[item]
        self.marks[item] = Mark(
            item, score, self.points[item], shown, line if shown else None, whole
        )

    def stop(self, reason: str, line: int | None) -> None:
        """The first unfinished item carries the reason, which is never a secret."""
        left = [item for item in self.points if item not in self.marks]
        said = printable(reason.rstrip("."))[:_LONGEST] + "."
        for item in left:
            first = item == left[0]
            self.marks[item] = Mark(
                item,
                0,
                self.points[item],
                said if first else "not checked.",
                line if first else None,
                said * first,
            )


def _mark_answers(box: Sandbox, reference: Reference, sheet: _Sheet) -> None:
    questions = reference.lab.questions
    replies = box.ask(
        "answers", start=reference.lab.model.start, goals=[], names=[q.name for q in questions]
    )
    for question, reply in zip(questions, replies["answers"], strict=True):
        expected, item = reference.answers[question.name], f"Question {question.name}"
        given = read_answer(reply, form_of(expected))
        if given is None:
            hint = how_to_answer(question.name, form_of(expected))
            sheet.award(item, 0, Finding(item, hint, "", reply.get("line")))
        else:
            share, hint, secret = judge(given, expected, question.tolerance)
            sheet.award(
                item, share, None if share == 1 else Finding(item, hint, secret, reply["line"])
            )


def _mark_clauses(probe: ClauseFileProbe, text: str, reference: Reference, sheet: _Sheet) -> None:
    lab = reference.lab
    if PROBABILITY in sheet.points:
        finding = wrong_probability(probe, text, reference)
        sheet.award(PROBABILITY, finding is None, finding)
    verdict = verdict_on(probe, reference)
    for node in [*lab.model.nodes, TOP]:
        finding = verdict.wrong.get(node)
        sheet.award(_node_item(node), finding is None, finding)
        if finding and _node_item(node) not in sheet.points and sheet.reveal != "marks":
            sheet.remarks.append(f"{_node_item(node)}: {finding.hint}.")
    sheet.award(PRIMES, *_primes_mark(probe, reference, verdict, sheet))
    if sheet.reveal != "marks":
        sheet.remarks += list(_remarks(probe, text, reference, verdict))[:_MOST_REMARKS]


def _primes_mark(
    probe: ClauseFileProbe, reference: Reference, verdict: Verdict, sheet: _Sheet
) -> tuple[float, Finding | None]:
    """A slip that has cost its marks is carried forward. Missing work is not a slip."""
    if not verdict.spoils_top:
        return 1, None
    graded = [n for n in [*reference.lab.model.nodes, TOP] if _node_item(n) in sheet.points]
    tried = all(
        probe.has_top
        if node == TOP
        else any(m.role == "head" and m.node == node for m in probe.mentions)
        for node in verdict.wrong
    )
    if (
        tried
        and set(verdict.wrong) <= set(graded)
        and len(verdict.wrong) <= max(1, (len(graded) - 1) // 2)
    ):
        return 1, Finding(
            PRIMES, "they differ only through the slip above, which is not counted twice"
        )
    return 0, Finding(PRIMES, "your clauses do not give the top event's prime implicants")


def _remarks(
    probe: ClauseFileProbe, text: str, reference: Reference, verdict: Verdict
) -> Iterator[str]:
    lab = reference.lab
    for node in lab.model.nodes.values():
        is_sound = not probe.cells[node.name, INNER].faults and node.name not in verdict.wrong
        if isinstance(node, TableNode) and is_sound:
            yield from filter(None, [unreached_difference(probe, lab.model, node, lab.words)])
            early = [row.line for row in probe.cells[node.name, FAR].rows if row.needs]
            if early and not is_derived(lab.model.initial_signals, node):
                yield (
                    f"Line {early[0]}: this row applies at the initial time too, which nothing "
                    "here asks for. Begin its body with `T > Tmax`."
                )
    if verdict.wrong:
        slips = Place()
        report_names(probe, text.split("\n"), slips)
        yield from (f"Line {problem.line}: {problem.message}" for problem in slips.sorted())

"""Works out the answers to a lab's questions, and judges a student's."""

import math
import re
from typing import Any

from dfmlp.dfm.analyses.analyse import analyse
from dfmlp.dfm.analyses.importance import importance
from dfmlp.dfm.analyses.loading import load
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.prolog.clause_files.probe import SECONDS, Fault, loaded
from dfmlp.dfm.prolog.clause_files.proving import Trial, whole_proofs
from dfmlp.dfm.prolog.generator import generate
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.places import Place
from dfmlp.support.results.summary import counted
from dfmlp.support.watch import Watch
from dfmlp.teaching.grading.lab_questions import LabQuestion

Implicants = frozenset[frozenset[Literal]]
Answer = int | float | str | Implicants

MAX_INFERENCES = 100_000_000  # for the proofs that a question asks about


def expected_answer(question: LabQuestion, model: Model) -> Answer:
    """The right answer. A question that cannot be answered is an InputError at its line."""
    try:
        answer = (
            _ask(question, question.model or model) if question.answer is None else question.answer
        )
    except InputError as error:
        answer, reason = None, error.problems[0].message
    else:
        reason = "the model gives it no answer"
    if answer is None or answer == math.inf:
        place = question.place
        raise InputError(Problem(f"question {question.name}: {reason}", place.file, place.line))
    return answer


def _ask(question: LabQuestion, model: Model) -> Answer | None:
    ask, options = question.ask, dict(question.options)
    if ask == "importance":
        where = [options.pop(key, "") for key in ("measure", "node", "state")]
        time = options.pop("time", 0)
        return importance(model, backend="none", **options).value(
            where[0], where[1], where[2], time
        )
    if ask in ("proofs", "proof-count"):
        proofs = _proofs(load(model, **options))
        return proofs if ask == "proofs" or proofs is None else len(proofs)
    if ask == "primes":
        primes = analyse(model, backend="none", ccf=False, **options).implicants()
        return frozenset(frozenset(prime.literals) for prime in primes)
    if ask == "cut-set-count":
        return analyse(model, backend="none", cut_sets=True, **options).count
    if ask == "l-minimal-count":
        return len(analyse(model, backend="none", l_minimal=True, **options).l_minimal or ())
    result = analyse(model, backend="none", **options)
    return result.count if ask == "prime-count" else result.probability


def _proofs(model: Model) -> Implicants | None:
    with loaded(generate(model), Place(model.name), Watch(SECONDS)) as (box, outline):
        (outcomes,) = whole_proofs(box, outline, model.start, [Trial([], [None])], MAX_INFERENCES)
    proofs = outcomes[None]
    return None if isinstance(proofs, Fault) else frozenset(proofs)


def form_of(answer: Answer) -> str:
    """What kind of answer is wanted, in a student's words."""
    if isinstance(answer, frozenset):
        return "a list of lists of literals"
    return "a word" if isinstance(answer, str) else "a number"


def how_to_answer(name: str, form: str, value: Any) -> str:
    """The hint for an answer that is missing, or has another form."""
    if form == "a number" and isinstance(value, str) and re.search(r"\d,\d", value):
        return f"{value} has a decimal comma. Write a point, and no quotes"
    example = {"a number": "0.25", "a word": "small_letters"}.get(form, "[[i(a, x, 0)], [...]]")
    return f"there must be one fact with {form}, as in answer({name}, {example})"


def read_answer(value: Any, form: str) -> Answer | None:
    """The answer that a student's answer/2 fact states; None unless it has that form."""
    try:
        if form == "a number":
            return float(value.strip('"')) if isinstance(value, str) else None
        if form == "a word":
            return value.strip('"') if isinstance(value, str) else None
        if isinstance(value, list) and all(isinstance(each, list) for each in value):
            return frozenset(frozenset(map(_literal, each)) for each in value)
    except (TypeError, ValueError):
        pass
    return None


def _literal(term: Any) -> Literal:
    if not isinstance(term, list) or not all(isinstance(part, str) for part in term):
        raise TypeError
    node, state, time = term
    return Literal(node, int(time), state)


def judge(given: Answer, expected: Answer, tolerance: float) -> tuple[float, str, str]:
    """Judge an answer: its share of the points, a hint, and what gives the right one away."""
    if isinstance(given, frozenset) and isinstance(expected, frozenset):
        missing, wrong = expected - given, given - expected
        if not missing and not wrong:
            return 1, "", ""
        share = max(0, len(given & expected) - len(wrong)) / max(1, len(expected))
        hint = (
            f"your list lacks {counted(len(missing), 'implicant')}, and has {len(wrong)} too many"
        )
        least = min(wrong or missing, key=lambda each: (len(each), sorted(map(str, each))))
        literals = ", ".join(sorted(map(str, least))) or "the empty one"
        return share, hint, f"; {'one too many' if wrong else 'it lacks, for one'}: {literals}"
    if isinstance(given, float) and isinstance(expected, int | float):
        right = math.isclose(given, expected, rel_tol=tolerance * isinstance(expected, float))
        return (
            right,
            f"you answer {given:.6g}, which is not right",
            f"; it should be {expected:.6g}",
        )
    right = fold(str(given)) == fold(str(expected))
    return right, f"you answer {given}, which is not right", f"; it should be {expected}"

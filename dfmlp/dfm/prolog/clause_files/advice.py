"""Says in a beginner's words what went wrong in a clause file, and how to mend it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dfmlp.support.inputs.names import Names

SIGNATURE = "literal(Node, State, T, Tmax, L0, L)"
NO_ANSWER = (
    "this clause gives no answer, even for one step with its inputs given. Check the helpers that "
    "it calls."
)

# What a line looks like, and how to mend it. The first that fits is shown.
_SYNTAX = {
    "[\u2018\u2019\u201c\u201d\u201e]": "Use straight quotes (') in place of curly ones.",
    "[\u00ad\u200b-\u200f\u2060\ufeff]": "This line has an invisible character. Type it afresh.",
    "[\u2013\u2014\u2212]": "Use a plain minus sign (-).",
    "\u2264|<=": "Write =< for 'at most'.",
    "\u2265|=>": "Write >= for 'at least'.",
    "\u2260|!=|<>": r"Write \= for 'is not'.",
    r"\b(?!(?:is|mod|rem|dynamic)\b)[a-z]\w*[ \t]+\(": "Remove the space before the bracket.",
    r"^\s*(#|//)": "A comment begins with %.",
    r":\s+-|<-|:=": "Write :- for 'if'.",
    r"&|\band\b": "Write a comma for 'and'.",
    r"[(,\s]\.\d": "Write a digit before the point, as in 0.5.",
    r",\s*[.,]": "Remove the extra comma.",
    r"[\w)]\.[a-z]\w*\(": "Put a space or a new line after the full stop.",
    r"\b[A-Z]\w*\(": "A name before a bracket must begin with a small letter.",
    r"[(,]\s*[a-z]\w* +(?!is\b|mod\b)[a-z]\w*\s*[,)]": "Quote a name with a space: 'too low'.",
}
_QUOTED_OR_COMMENT = re.compile(r"'(?:[^'\\\n]|\\.)*'|\"(?:[^\"\\\n]|\\.)*\"|%.*")
_BLOCK_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)

_LOADS = ("consult", "ensure_loaded", "use_module", "include", "'[|]'")
_AT_THE_PROMPT = ("primes", "prime_implicants", "exact_probability", "cut_sets", "minimal_cut_sets")

_FAULTS = {
    "lost": "this clause does not pass its lists along, so literals get lost. Each call must begin "
    "with the list that the call before it ended with: L0 to L1, then L1 to L. With no call, "
    "the two lists of the head are the same.",
    "cut": "a cut (!), \\+, once/1 or -> here keeps only the first proof of a call to literal/6, "
    "so implicants can get lost. Remove it.",
    "start": "this clause does not pass Tmax on. It is the fourth argument of every call: "
    f"{SIGNATURE}.",
    "arguments": "a call here has no node, or a time that is not a whole number. Compute the time "
    "first, as in `T1 is T - 1`, and pass T1.",
    "looks": "what this clause proves depends on the other literals in its list. Check how it "
    "uses find/2 and consistent/2.",
    "runaway": "this clause never reaches the initial time. Begin its body with `T > Tmax`, and "
    "step back with `T1 is T - 1`.",
    "contradicts": "this clause accepts a literal that contradicts its list. End its body with "
    "consistent(i(Node, S, T), L).",
    "loop": "a goal here calls itself again unchanged, so it never ends. One call needs an "
    "earlier time: `T1 is T - 1`.",
    "unfinished": NO_ANSWER,
    "deep": "these clauses go back in time without calling literal/6, so they are no table.",
    "broken": "this calls a clause that cannot run.",
    "unknown": "this calls a goal that is not known until it runs, and that is none of the file's "
    "own predicates. Write the goal out. If it is a name, begin it with a small letter.",
    "probability": "a probability must be a number, such as 0.1 or 1/3.",
    "not_literals": "a proof must be a list of i(Node, State, Time) with whole times, but one has "
    "{text}. Check that the lists are passed along, and that times come from `T1 is T - 1`.",
}


def fault_message(fault: Mapping[str, Any]) -> str:
    """The message for a `fault` of the sandbox: something that the clauses did when they ran."""
    if "limit" in fault:
        return _FAULTS["unfinished"]
    if fault["fault"] in _FAULTS:
        return _FAULTS[fault["fault"]].replace("{text}", fault["text"])
    return _error_message(fault["text"])


def _error_message(error: str) -> str:
    if error.startswith("instantiation_error"):
        return "a variable has no value where one is needed. Check how T, T1 and Tmax are spelt."
    if error.startswith("type_error(callable") and re.search(r"\d,\d", error):
        return "a number here has a decimal comma. Write a point, as in 0.5."
    if error == "succ/2":
        return "succ/2 takes no negative numbers, and times are negative. Write `T1 is T - 1`."
    if name := re.match(r"type_error\(evaluable,(.*)/0\)", error):
        return f"{name[1]} is not a number. A variable begins with a capital, as T and Tmax do."
    return f"Prolog stopped with the error {error}"


class LoadProblem(NamedTuple):
    """A part of a file that was left out when it was loaded.

    `first` and `last` are the lines of the whole clause. `affects` is "model", "answer" or
    "nothing". What is no mistake, such as a leftover query, earns only a remark.
    """

    message: str
    line: int
    first: int
    last: int
    affects: str
    is_mistake: bool


def load_problems(problems: Iterable[Mapping[str, Any]], lines: Sequence[str]) -> list[LoadProblem]:
    """The sandbox's `problems`, each with its likeliest line and its mend."""
    found = []
    for problem in problems:
        line, kind, text, affects = (problem[key] for key in ("line", "kind", "text", "affects"))
        is_mistake = affects != "nothing" or kind in ("syntax", "fragment")
        if kind == "syntax":
            line, mend = _mend_syntax(problem, lines)
            reason = re.sub(r"\(.*", "", text).replace("_", " ")
            message = f"syntax error ({reason}). {mend}"
        elif kind == "cut_off":
            message = "this line ends with a full stop, but the next goes on. Write a comma."
        elif is_mistake:
            line = line_of(text.rpartition("/")[0] or text, line, problem["last"], lines)
            message = _refusal(kind, text, lines)
        else:
            message = _skipped(kind, text, lines)
        first, last = problem["first"], problem["last"]
        found.append(LoadProblem(message, line, first, last, affects, is_mistake))
    return found


def _skipped(kind: str, text: str, lines: Sequence[str]) -> str:
    if kind == "tests":
        return "these tests are skipped: the model does not need them."
    if kind == "query":
        return "this query is skipped. Type it at the prompt, in `dfmlp repl`."
    if kind == "error":
        return f"this did not run to its end: {_error_message(text).rstrip('.')}."
    if text in ("(=)/2", "true/0", "false/0"):
        return "this is skipped: it is the prompt's output, not a clause."
    if kind == "refused" and text.rpartition("/")[0] not in _LOADS:
        return f"this is skipped: the model does not need it, and {text} is not allowed."
    return f"this is skipped: {_refusal(kind, text, lines)}"


def line_of(word: str, first: int, last: int, lines: Sequence[str]) -> int:
    """The number of the first line from `first` to `last` that has a word; or else `first`."""
    pattern = re.compile(rf"(?<!\w){re.escape(word)}(?!\w)")
    numbers = range(first, min(last, len(lines)) + 1)
    return next((n for n in numbers if pattern.search(lines[n - 1].partition("%")[0])), first)


def _refusal(kind: str, text: str, lines: Sequence[str]) -> str:
    name = text.rpartition("/")[0]
    if kind == "undefined" and name == "literal":
        return f"literal has {text[8:]} arguments here, but needs 6: {SIGNATURE}."
    if kind == "undefined" and name in _AT_THE_PROMPT:
        return f"{text} works only at the prompt. Ask it there, and write down the result."
    if kind == "undefined":
        defined = re.findall(r"^([a-z]\w*)(?=\(|\s*:-)", "\n".join(lines), re.MULTILINE)
        known = Names([*defined, "literal", "find", "consistent"], "predicates")
        if known.find(name) == name:
            return f"there is no {text}. Check the number of arguments of {name}."
        return f"there is no predicate {text}. {known.advice(name)}"
    if kind == "fragment":
        return "this is the rest of a clause. Is there a full stop above where a comma belongs?"
    if kind == "refused" and name in _LOADS:
        return (
            "a clause file cannot load other files, but for libraries such as lists and apply. "
            "Remove this: find/2 and consistent/2 are supplied."
        )
    return {
        "refused": f"{text} is not allowed. A clause file may compute and print, but not use "
        "files, programs or other modules, or end Prolog. Remove it.",
        "unknown": _FAULTS["unknown"],
        "unsafe": "the file makes too many calls that are not allowed, so none of it was loaded.",
        "reserved": f"{text} belongs to Prolog, so a file cannot define it. Choose another name.",
        "head": "a clause must begin with a name in small letters, such as literal.",
    }.get(kind) or _error_message(text)


def _mend_syntax(problem: Mapping[str, Any], lines: Sequence[str]) -> tuple[int, str]:
    """The likeliest line of the mistake, and the mend."""
    first, at, last = problem["first"], problem["line"], min(problem["last"], len(lines))
    text = _BLOCK_COMMENT.sub(lambda m: "\n" * m[0].count("\n"), "\n".join(lines[first - 1 : last]))
    bare = (_QUOTED_OR_COMMENT.sub(lambda m: "x" * (m[0][0] != "%"), x) for x in text.split("\n"))
    code = {number: line.rstrip() for number, line in enumerate(bare, first) if line.strip()}
    if len(code) > 1 and code.get(first, "").endswith("."):
        del code[first]  # the line also ends the clause before
    if percent := re.search(r"\d ?%\s*\)", text):
        number = first + text[: percent.start()].count("\n")
        return number, "A % begins a comment. Write the number as a decimal, such as 0.25."
    for pattern, mend in _SYNTAX.items():
        for number in sorted(code, key=lambda n: abs(n - at)):
            if re.search(pattern, code[number][:1000]):
                return number, mend
    if "/*" in text:
        return first + text[: text.index("/*")].count("\n"), "This comment lacks its closing */."
    for number, line in code.items():
        if "'" in line or '"' in line:
            return number, "A closing quote is missing."
    numbers, depth = list(code), 0
    for number, following in zip(numbers, [*numbers[1:], None], strict=True):
        line = code[number]
        depth += sum(map(line.count, "([")) - sum(map(line.count, ")]"))
        after = code[following] if following else ""
        ends_clause = not after or (re.match(r"[a-z]\w*\(", after) and not line.endswith(":-"))
        if depth < 0 or (depth > 0 and ends_clause):
            opens = (n for n in numbers if code[n].count("(") != code[n].count(")"))
            return next(opens, number), f"A bracket is not {'opened' if depth < 0 else 'closed'}."
        if depth == 0 and ends_clause and not line.endswith(".") and not line.endswith(","):
            return number, "End this clause with a full stop."
        if depth == 0 and line.endswith(",") and (not after or ":-" in after):
            return number, "End this clause with a full stop, not a comma."
        if depth == 0 and after and re.search(r"[\w)!\]]$", line):
            return number, "A comma is missing at the end of this line."
    return at, "Check the commas and brackets."

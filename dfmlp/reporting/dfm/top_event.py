"""A DFM top event in words."""

from dfmlp.dfm.formats.flowgraph import family_of
from dfmlp.dfm.model.model import Model, describe_top
from dfmlp.dfm.model.nodes import process_of
from dfmlp.reporting.wording import listing, number
from dfmlp.support.inputs.expressions import ExpressionError, Syntax, parse

_SIGNS = {
    "==": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
    "in": "is",
    "not in": "is not",
}
_COUNTS = {"==": "exactly", "<": "fewer than", "<=": "at most", ">": "more than", ">=": "at least"}


class _NoWordsError(Exception):
    """A formula is clearer as it was written."""


def top_in_words(model: Model) -> str:
    """Return the top event, such as "overflow: level is 5 at some time"."""
    literals, phrases = {str(each): each for each in model.top}, []
    times: dict[str, list[int]] = {}
    for literal in filter(None, map(literals.get, model.top_items)):
        times.setdefault(f"{literal.node} is {literal.state}", []).append(literal.time)
    for claim, own in times.items():
        instants = listing(list(map(model.clock.instant, sorted(own))), most=len(own))
        steps = "" if model.step else "steps " if own[1:] else "step "
        phrases.append(f"{claim} at {'the end' if own == [0] else steps + instants}")
    for item in (item for item in model.top_items if item not in literals):
        formula = model.tops.get(item, item)
        try:
            tree = parse(formula)
            words = _Words(model).claim(tree, nested=len(model.top_items) > 1)
            phrases.append(f"at the end, {words}" if _is_at_the_end(tree) else words)
        except (ExpressionError, _NoWordsError):
            phrases.append(" ".join(formula.split()))
    words = ", and ".join(phrases) or describe_top(model)
    return f"{model.top_name}: {words}" if model.top_name else words


def _is_at_the_end(tree: Syntax) -> bool:
    """Whether a formula speaks of the last step, and not of a stretch of time."""
    is_timed = tree.kind == "call" and tree.value in ("ever", "always", "lasting")
    return not is_timed and all(map(_is_at_the_end, tree.parts))


class _Words:
    def __init__(self, model: Model) -> None:
        self._model = model

    def claim(self, tree: Syntax, nested: bool = False) -> str:
        """Return the words for a part that is true or false."""
        match tree.kind, tree.value, tree.parts:
            case (("and" | "or"), _, parts):
                words = f" {tree.kind} ".join(self.claim(part, nested=True) for part in parts)
                return f"({words})" if nested else words
            case "not", _, [Syntax("name", name)]:
                return f"{name} {'works' if self._is_failure(name) else 'does not hold'}"
            case "not", _, [part]:
                return f"it is not so that ({self.claim(part)})"
            case "name", name, _:
                return f"{name} {'has failed' if self._is_failure(name) else 'holds'}"
            case "call", "ever", [part]:
                return f"{self.claim(part, nested=True)} at some time"
            case "call", "always", [part]:
                return f"{self.claim(part, nested=True)} all the time"
            case "call", "lasting", [Syntax("number", steps), part]:
                return (
                    f"{self.claim(part, True)} for {self._model.clock.duration(int(steps))} on end"
                )
            case "call", ("any" | "all"), [part]:
                return self._over(part, "some" if tree.value == "any" else "all")
            case "compare", [sign], [Syntax("call", "count", [part]), other] if sign in _COUNTS:
                return self._over(part, f"{_COUNTS[sign]} {self._value(other)}")
            case "compare", [sign], [first, second]:
                return f"{self._value(first)} {_SIGNS[sign]} {self._value(second)}"
        raise _NoWordsError

    def _is_failure(self, name: str) -> bool:
        """Whether a name is a failure node's. It may have an index in place of a member."""
        family = family_of(name)
        like = (
            x for n, x in self._model.nodes.items() if n == name or "" != family == family_of(n)
        )
        return any(map(process_of, like))

    def _over(self, tree: Syntax, how_many: str) -> str:
        if tree.kind != "for" or len(tree.parts) != 2 or tree.parts[0].kind != "name":
            raise _NoWordsError
        members, item = tree.parts
        return f"{self.claim(item, nested=True)} for {how_many} of the {members.value}"

    def _value(self, tree: Syntax) -> str:
        match tree.kind, tree.parts:
            case (("name" | "text"), _):
                return str(tree.value)
            case "number", _:
                return number(float(tree.value), 12)
            case "-", [Syntax("number") as part]:
                return f"-{self._value(part)}"
            case "call", [Syntax("-", _, [Syntax("number", lag)])] if (
                tree.value in self._model.nodes
            ):
                return f"{tree.value} ({self._model.clock.duration(int(lag))} earlier)"
            case "list", parts:
                return listing(list(map(self._value, parts)), "or", len(parts))
        raise _NoWordsError

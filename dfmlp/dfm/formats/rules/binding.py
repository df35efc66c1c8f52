"""Binds the names in a rule to nodes, states and members of sets, and writes out its loops."""

from collections.abc import Iterator, Sequence

from dfmlp.dfm.formats.rules.advice import OVER_MANY, SIGNATURES, unknown_call, unknown_name
from dfmlp.dfm.formats.rules.terms import TEMPORAL, Apply, Term, apply, is_constant, truth
from dfmlp.dfm.formats.rules.vocabulary import Vocabulary
from dfmlp.dfm.formats.sets import MAX_MEMBERS, Index, Indices, with_indices
from dfmlp.dfm.formats.state_values import BOOLEANS, exact, value_of, values_of
from dfmlp.dfm.model.nodes import MAX_STEPS, Input
from dfmlp.support.inputs.expressions import ExpressionError, Syntax, TooLargeError
from dfmlp.support.inputs.names import fold
from dfmlp.support.inputs.values import MAX_STATES, Domain

MAX_TERMS = 20_000  # of one rule, with its loops written out
MAX_NESTED_TOPS = 3  # names of top events that stand in one another's formulas

_MOST_MISTAKES = 20  # of one rule
_MIRRORED = str.maketrans("<>", "><")
_UNREAD = Input("", 0)  # stands for a part that has a mistake


class Binder:
    """Makes a term of one rule or formula, and gathers its `mistakes`.

    The term is usable only if `is_whole`. `reach` is how many steps back it reads.
    """

    def __init__(self, vocabulary: Vocabulary, text: str, is_formula: bool) -> None:
        self.mistakes: dict[Syntax, ExpressionError] = {}  # one for all the turns of a loop
        self.is_whole = True
        self.reach = 0
        self.size = 0
        self._words = vocabulary
        self._text = text
        self._is_formula = is_formula
        self._open_tops: list[str] = []

    def term(self, syntax: Syntax, indices: Indices, result: Domain | None = None) -> Term:
        """Return a part's term. `result` has the states that a word in it is expected to be."""
        self.size += 1
        if self.size > MAX_TERMS:
            raise TooLargeError(f"with its loops written out, it has over {MAX_TERMS:,} parts")
        kind, value, parts, _ = syntax
        if kind == "number":
            return exact(value)
        if kind == "text":
            state = result.names.find(value) if result else None
            return _value_in(result, state) if result and state else value_of(value)
        if kind == "name":
            return self._name(syntax, indices, result)
        if kind == "call":
            return self._call(syntax, indices)
        if kind == "compare":
            sides = zip(value, parts, parts[1:], strict=False)
            return apply("and", *[self._compare(*each, indices) for each in sides])
        if kind in ("list", "range", "for"):
            return self._refuse("a list goes after `in`, or in a function such as any()", syntax)
        return self._operator(syntax, indices, result)

    def _operator(self, syntax: Syntax, indices: Indices, result: Domain | None) -> Term:
        # What an index rules out is not bound, since it may name a member that does not exist.
        kind, _, parts, _ = syntax
        if kind == "if":
            test = truth(self.term(parts[0], indices))
            if test in (0, 1):
                return self.term(parts[1 if test else 2], indices, result)
            return apply(kind, test, *[self.term(part, indices, result) for part in parts[1:]])
        operands = []
        for part in parts:
            if kind in ("and", "or") and _is_written_value(part):
                mend = "Compare each value, or write x in (1, 2)"
                return self._refuse(f"a value stands alone beside `{kind}`. {mend}", part)
            operands.append(self.term(part, indices))
            if kind in ("and", "or") and truth(operands[-1]) == int(kind == "or"):
                break
        return apply(kind, *operands)

    def _refuse(self, message: str, syntax: Syntax) -> Term:
        self.is_whole = False
        if not self._open_tops:  # else it is reported where that top event is defined
            self.mistakes.setdefault(syntax, ExpressionError(message, syntax.line))
        return _UNREAD

    def _node(self, typed: str, indices: Indices) -> str | None:
        names = self._words.node_names
        return names.find(with_indices(typed, indices)) or names.find(typed)

    def _read(self, node: str, lag: int) -> Term:
        self.reach = max(self.reach, lag)
        self.is_whole &= self._words.domains[node] is not None
        return Input(node, lag)

    def _name(self, syntax: Syntax, indices: Indices, result: Domain | None) -> Term:
        typed = syntax.value
        if typed in indices:
            return self.term(syntax._replace(kind="text", value=indices[typed].member), {}, result)
        if fold(typed) in BOOLEANS and typed not in self._words.domains:
            return BOOLEANS.index(fold(typed))
        is_state = result is not None and typed in result.states
        # A node LOW must not take the place of the state low.
        if (node := self._node(typed, indices)) and (node == typed or not is_state):
            return self._read(node, 0)
        if result and (state := result.names.find(typed)):
            return _value_in(result, state)
        if self._is_formula and (top := self._words.top_names.find(typed)):
            return self._top(top, syntax)
        return self._unknown(syntax, indices, result.states if result else ())

    def _unknown(self, syntax: Syntax, indices: Indices, states: Sequence[str] = ()) -> Term:
        if syntax in self.mistakes or len(self.mistakes) >= _MOST_MISTAKES:
            return _UNREAD  # finding the nearest name is slow
        words = self._words
        if syntax.kind == "call":
            return self._refuse(unknown_call(syntax.value, indices, words, self._text), syntax)
        others = [*(words.tops if self._is_formula else ()), *states]
        return self._refuse(unknown_name(syntax.value, indices, words, self._text, others), syntax)

    def _top(self, name: str, syntax: Syntax) -> Term:
        if name in self._open_tops:
            raise ExpressionError(f"the top event {name} is defined by itself", syntax.line)
        if len(self._open_tops) == MAX_NESTED_TOPS:
            raise TooLargeError(f"it goes through over {MAX_NESTED_TOPS} names of top events")
        self._open_tops.append(name)
        try:
            inner = self._words.parsed(self._words.tops[name])
        except ExpressionError as error:
            term = self._refuse(str(error), syntax)
        else:
            term = self.term(inner, {})
        self._open_tops.pop()
        return term

    def _call(self, syntax: Syntax, indices: Indices) -> Term:
        typed, arguments = syntax.value, syntax.parts
        node, function = self._node(typed, indices), fold(typed)
        if node and (function not in SIGNATURES or _looks_like_a_lag(arguments, indices)):
            return self._lagged(node, syntax, indices)
        if function not in SIGNATURES:
            return self._unknown(syntax, indices)
        if function in OVER_MANY:
            return self._many(function, syntax, indices)
        wanted = SIGNATURES[function].count(",") + 1
        if len(arguments) != wanted and (function, len(arguments)) != ("round", 2):
            return self._refuse(f"write it as {SIGNATURES[function]}", syntax)
        if function in TEMPORAL:
            return self._temporal(function, syntax, indices)
        first, *others = [self.term(argument, indices) for argument in arguments]
        if function == "round" and others and others[0] not in range(-20, 21):
            return self._refuse("in round(x, digits), digits is a whole number up to 20", syntax)
        if function == "clip":
            return apply("min", apply("max", first, others[0]), others[1])
        return apply(function, first, *others)

    def _lagged(self, node: str, syntax: Syntax, indices: Indices) -> Term:
        now = {"t": Index("0", ("0",)), **indices}
        time = self.term(syntax.parts[0], now) if len(syntax.parts) == 1 else None
        if not isinstance(time, int):
            return self._refuse(f"a lag is a whole number of steps, as in {node}(-1)", syntax)
        if time > 0:
            mend = f"Did you mean {node}(-{time})?"
            return self._refuse(f"{node}({time}) lies in the future. {mend}", syntax)
        if -time > MAX_STEPS:
            return self._refuse(f"the lag of {node} is over {MAX_STEPS:,} steps", syntax)
        return self._read(node, -time)

    def _many(self, function: str, syntax: Syntax, indices: Indices) -> Term:
        items = []
        for test, part, own in self._items(syntax.parts, indices):
            item = self.term(part, own)
            item = truth(item) if function in ("count", "any", "all") else item
            if function in ("min", "max") and test != 1:
                return self._refuse(
                    f"in {function}(), the test after `if` cannot read a node", part
                )
            items.append(apply("if", test, item, int(function == "all")))
        if not items and function in ("min", "max"):
            return self._refuse(f"{function}() has nothing to choose from", syntax)
        operator = {"count": "+", "sum": "+", "any": "or", "all": "and"}.get(function, function)
        return apply(operator, *items)

    def _items(
        self, parts: Sequence[Syntax], indices: Indices, test: Term = 1
    ) -> Iterator[tuple[Term, Syntax, Indices]]:
        """Yield each item of some lists and loops, with the test that it counts under."""
        for part in parts:
            if part.kind == "list":
                yield from self._items(part.parts, indices, test)
            elif part.kind == "for":
                source, item, *filters = part.parts
                members = self._members(source, indices)
                for member in members:
                    own = {**indices, part.value: Index(member, members)}
                    passes = self.term(Syntax("and", None, tuple(filters), part.line), own)
                    if passes != 0:
                        yield from self._items([item], own, apply("and", test, passes))
            elif repeated := self._repeated(part, indices):
                yield from ((test, part._replace(value=name), indices) for name in repeated)
            else:
                yield test, part, indices

    def _repeated(self, syntax: Syntax, indices: Indices) -> list[str]:
        """Return the nodes that `pump` or `pump(-1)` stands for, in any(pump)."""
        typed, words = syntax.value, self._words
        if syntax.kind not in ("name", "call") or not (members := words.members_of(typed)):
            return []
        is_function = syntax.kind == "call" and fold(typed) in SIGNATURES
        is_top = self._is_formula and words.top_names.find(typed)
        taken = is_function or is_top or typed in indices or self._node(typed, indices)
        return [] if taken else members

    def _members(self, syntax: Syntax, indices: Indices) -> tuple[str, ...]:
        words = self._words
        if syntax.kind == "range":
            if syntax.value[1] - syntax.value[0] >= MAX_MEMBERS:
                raise TooLargeError(f"a loop has over {MAX_MEMBERS:,} members", syntax.line)
            if syntax.value[0] > syntax.value[1]:
                self._refuse("a range has its lower end first, as in -3..-1", syntax)
            return tuple(map(str, range(syntax.value[0], syntax.value[1] + 1)))
        if syntax.kind == "name" and (name := words.set_names.find(syntax.value)):
            self.is_whole &= bool(words.sets[name])
            return words.sets[name]
        if syntax.kind == "list":
            members = [self.term(part, indices) for part in syntax.parts]
            if all(map(is_constant, members)):
                return tuple(map(str, members))
        if syntax.kind == "name":
            advice = words.set_names.advice(syntax.value)
            self._refuse(f"there is no set {syntax.value!r} in [sets]. {advice}", syntax)
        else:
            self._refuse(
                "after `in` comes a set's name, a range such as 1..3, or ('a', 'b')", syntax
            )
        return ()

    def _temporal(self, function: str, syntax: Syntax, indices: Indices) -> Term:
        if not self._is_formula:
            return self._refuse(
                f"{function}() is for top events. A rule remembers by reading its own node's "
                "last state, as in `seen(-1) or alarm`",
                syntax,
            )
        length = [self.term(part, indices) for part in syntax.parts[:-1]]
        outer, self.reach = self.reach, 0
        condition = truth(self.term(syntax.parts[-1], indices))
        inner, self.reach = self.reach, outer
        if length and not (isinstance(length[0], int) and 1 <= length[0] < MAX_STATES):
            most = f"a whole number of steps from 1 to {MAX_STATES - 1}"
            return self._refuse(f"lasting(steps, condition) begins with {most}", syntax)
        if length and isinstance(length[0], int):
            self.reach = max(outer, inner + length[0] - 1)
        return Apply(function, (condition, inner, *length))

    def _compare(self, sign: str, left: Syntax, right: Syntax, indices: Indices) -> Term:
        if sign in ("!=", "not in"):
            return apply("not", self._compare("==" if sign == "!=" else "in", left, right, indices))
        if sign == "==":
            return self._equal(left, right, indices)
        if sign != "in":
            first, second = self.term(left, indices), self.term(right, indices)
            if is_constant(first):  # a count is cut short only before a constant
                return apply(sign.translate(_MIRRORED), second, first)
            return apply(sign, first, second)
        if right.kind == "range":
            if right.value[0] > right.value[1]:
                return self._refuse("a range has its lower end first, as in -3..-1", right)
            return apply("within", self.term(left, indices), *right.value)
        options = right.parts if right.kind == "list" else [right]  # ('a') is no tuple
        if right.kind == "name" and self._words.set_names.find(right.value):
            members = self._members(right, indices)
            options = [right._replace(kind="text", value=member) for member in members]
        return apply("or", *[self._equal(left, option, indices) for option in options])

    def _equal(self, left: Syntax, right: Syntax, indices: Indices) -> Term:
        """Return the term for `left == right`.

        The side that has states is bound first, so that the other is read as one of them.
        """
        if self._rank(right, indices) < self._rank(left, indices):
            left, right = right, left
        first = self.term(left, indices)
        domain = self._words.domains.get(first.node) if isinstance(first, Input) else None
        if left.kind == "name" and left.value in indices:
            domain = Domain(f"the index {left.value}", indices[left.value].members)
        elif isinstance(first, Input) and domain is None:
            return first  # its mistake is known, and a word beside it cannot be judged
        second = self.term(right, indices, domain)
        if domain and is_constant(second) and second not in values_of(domain.states):
            shown = right.value if right.kind == "text" else str(second)
            shown = fold(right.value) if right.kind == "name" and second in (0, 1) else shown
            advice = domain.names.advice(shown if isinstance(second, str) else "")
            return self._refuse(f"{shown!r} is not a state of {domain.node}. {advice}", right)
        other = self._words.domains.get(second.node) if isinstance(second, Input) else None
        if domain and other and set(values_of(domain.states)).isdisjoint(values_of(other.states)):
            mend = f" For the state, write '{right.value}'" * (right.value in domain.states)
            return self._refuse(f"{domain.node} and {other.node} have no state alike.{mend}", right)
        return apply("==", first, second)

    def _rank(self, syntax: Syntax, indices: Indices) -> int:
        """Return 0 for a part that reads a node, 1 for an index, and 2 for a value or a word."""
        if syntax.kind == "name":
            return 1 if syntax.value in indices else 0 if self._node(syntax.value, indices) else 2
        return 2 if syntax.kind in ("text", "number", "-") else 0


def _value_in(domain: Domain, state: str) -> Term:
    return values_of(domain.states)[domain.states.index(state)]


def _looks_like_a_lag(arguments: Sequence[Syntax], indices: Indices) -> bool:
    """Whether `count(-1)` is a node of that name one step earlier, and not the function."""
    if len(arguments) != 1:
        return False
    kind, value, parts, _ = arguments[0]
    if kind in ("+", "-"):
        return all(_looks_like_a_lag([part], indices) for part in parts)
    return kind == "number" or (kind == "name" and (value == "t" or value in indices))


def _is_written_value(syntax: Syntax) -> bool:
    return (syntax.parts[0] if syntax.kind == "-" else syntax).kind in ("number", "text")

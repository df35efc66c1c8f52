"""A top event as Boolean equations, and their evaluation as diagrams, gates or simulated runs."""

from collections.abc import Generator, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from dfmlp.core.diagrams.decision_diagrams import Function, Functions
from dfmlp.core.diagrams.variables import Span, Variable
from dfmlp.support.recursion import recurse
from dfmlp.support.watch import Watch

T = TypeVar("T")

SumOfProducts = Sequence[Sequence[Hashable]]


@dataclass(frozen=True)
class Equations:
    """Boolean equations without loops. A name stands for a span, or a sum of products of names.

    The diagrams take the variables in the order given.
    """

    variables: Sequence[Variable]
    definitions: Mapping[Hashable, Span | SumOfProducts]
    top: Hashable


class Connectives(Protocol[T]):
    """Combines sets of outcomes: functions in a diagram, gates of a circuit, or simulated runs."""

    def all_of(self, factors: Iterable[T]) -> T:
        """Return the intersection."""

    def any_of(self, terms: Iterable[T]) -> T:
        """Return the union."""


class Events(Connectives[T], Protocol[T]):
    """Sets of outcomes of some variables."""

    def within(self, span: Span) -> T:
        """Return the outcomes in which a variable has a value in the span."""


class Solution(Generic[T]):
    """Each name of some equations as an event, worked out when it is first asked for."""

    def __init__(self, equations: Equations, events: Events[T], watch: Watch) -> None:
        self.events = events
        self._definitions = equations.definitions
        self._watch = watch
        self._known: dict[Hashable, T] = {}

    def __getitem__(self, name: Hashable) -> T:
        return recurse(self._event_of, name, self._watch, self._known)

    def suppose(self, name: Hashable, event: T) -> None:
        """Replace a name by an event, in all that is yet to be worked out."""
        self._known[name] = event

    def _event_of(self, name: Hashable) -> Generator[Hashable, T, T]:
        definition = self._definitions[name]
        if isinstance(definition, Span):
            return self.events.within(definition)
        terms = []
        for product in definition:
            self._watch.step()
            factors = []
            for factor in product:
                factors.append((yield factor))
            terms.append(self.events.all_of(factors))
        return self.events.any_of(terms)


def top_function(equations: Equations, functions: Functions, watch: Watch) -> Function:
    """Return the top event as a function of the variables alone."""
    return Solution(equations, functions, watch)[equations.top]

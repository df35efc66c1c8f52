"""A top event as Boolean equations, and its decision diagram."""

from collections.abc import Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass

from dfmlp.logic.diagrams import Function, Functions
from dfmlp.logic.variables import Span, Variable
from dfmlp.recursion import recurse
from dfmlp.watch import Watch

SumOfProducts = Sequence[Sequence[Hashable]]


@dataclass(frozen=True)
class Equations:
    """Each name stands for a span or for a sum of products of other names, without loops.

    The diagrams take the variables in the order given.
    """

    variables: Sequence[Variable]
    definitions: Mapping[Hashable, Span | SumOfProducts]
    top: Hashable


def top_function(equations: Equations, functions: Functions, watch: Watch) -> Function:
    """The top event as a function of the variables alone."""

    def function_of(name: Hashable) -> Generator[Hashable, Function, Function]:
        definition = equations.definitions[name]
        if isinstance(definition, Span):
            return functions.within(definition)
        terms = []
        for product in definition:
            watch.step()
            factors = []
            for factor in product:
                factors.append((yield factor))
            terms.append(functions.all_of(factors))
        return functions.any_of(terms)

    return recurse(function_of, equations.top, watch)

"""Solves one top event of a static model by binary decision diagrams, module by module.

Every static analysis but `ask` and `propagate` uses it. The probability comes straight from the
diagrams, and implicants are found only when they are asked for.
"""

import math
from collections.abc import Collection, Mapping
from functools import cached_property

from dfmlp.core.circuits.birnbaum import CircuitProbability
from dfmlp.core.circuits.circuit import Odds
from dfmlp.core.circuits.circuit_diagrams import solve
from dfmlp.core.circuits.cut_sets import circuit_primes
from dfmlp.core.diagrams.family import Family
from dfmlp.core.diagrams.variables import Span
from dfmlp.core.implicants.cost_bound import CostBound
from dfmlp.core.implicants.ranking import ranked
from dfmlp.core.implicants.truncation import truncated, without_spans
from dfmlp.core.probability.approximations import mcub, rare_event
from dfmlp.core.probability.inclusion_exclusion import inclusion_exclusion
from dfmlp.static.analyses.query import TopQuery
from dfmlp.static.model.circuit_builder import CircuitBuilder
from dfmlp.static.model.model import Model, odds_of
from dfmlp.support.errors import InputError
from dfmlp.support.options import Options
from dfmlp.support.results.summary import shortlist
from dfmlp.support.watch import Watch

BUILDING = "building the decision diagram"

_SMALLER = (
    "Take a gate lower down as --top, or fix some events with --given. The probability needs this "
    "diagram too, so --no-implicants, --cutoff and --max-order help only after it."
)
_NARROWER = "The network is too wide. Merge nodes that are joined by edges that hardly ever fail."
_CUTOFF_STEPS = 24  # a cutoff's logarithm is spent in so many whole steps, to share subproblems


class FaultTreeSolver:
    """The diagrams of one top event, and what follows from them. Use it under `watch.run`.

    A `network` gives its own odds, and its equations are swept as one block.
    """

    def __init__(
        self,
        model: Model,
        question: TopQuery,
        watch: Watch,
        network: Mapping[str, Odds] | None = None,
    ) -> None:
        self.model, self.question, self.watch = model, question, watch
        self.notes = list(model.notes)
        if model._knowledge:
            self.notes.append("[knowledge] plays no part here. `dfmlp ask` uses it.")
        watch.begin(BUILDING, _SMALLER if network is None else _NARROWER)
        wiring = CircuitBuilder(
            model, watch, question.given, None if network is None else model._gates
        )
        top = wiring.literal(question.formula, watch)
        with wiring.explaining():
            self.solved = solve(wiring.circuit, top, watch, together=network is not None)
        self.nodes = wiring.inputs
        self.odds = network or {n: odds_of(p) for n, p in model.events.items() if p is not None}
        self.quantified = CircuitProbability(
            self.solved, {self.nodes[n]: o for n, o in self.odds.items()}
        )

    @cached_property
    def names(self) -> dict[int, str]:
        """The event of each variable that has one, in the model's order."""
        variables = {node: variable for variable, node in enumerate(self.solved.nodes)}
        return {variables[node]: name for name, node in self.nodes.items() if node in variables}

    @cached_property
    def exact(self) -> float | None:
        """The top event's exact probability; None if the model lacks one that it needs."""
        probability = self.quantified.probability()
        return None if math.isnan(probability) else probability

    def lacking(self) -> str:
        """Return the end of a sentence that names the events without a probability."""
        needed = set(self.quantified.support())
        names = [n for n, node in self.nodes.items() if node in needed and n not in self.odds]
        return f"the model has none for {shortlist(names)}"

    def require_probability(self, purpose: str) -> float:
        """Return the top event's probability, or raise InputError that `purpose` needs it."""
        if self.exact is None:
            raise InputError(f"{purpose} needs probabilities, and {self.lacking()}")
        return self.exact

    def primes(
        self,
        options: Options,
        cut_sets: bool,
        within: Collection[str] | None = None,
        way_out: str = "Try --no-implicants, or keep fewer with --cutoff or --max-order.",
    ) -> Family:
        """Return the prime implicants or the minimal cut sets that the options keep."""
        exact = self.require_probability("a cutoff") if options.cutoff else self.exact
        way_out += "" if cut_sets or self.solved.rising else " There are far fewer --cut-sets."
        so_far = "" if exact is None else f" The exact probability is {exact:.6g}."
        self.watch.begin(
            f"finding {'minimal sets' if cut_sets else 'implicants'}", way_out + so_far
        )
        unwanted = {
            Span(variable, 1, 1)
            for variable, name in self.names.items()
            if within is not None and name not in within
        }
        budget = self._budget(options, unwanted) if options.truncates or unwanted else None
        family = circuit_primes(
            self.solved, self.quantified.variables, cut_sets, budget, self.watch
        )
        if unwanted:
            family = without_spans(family, unwanted)
        if options.truncates:
            family = truncated(family, options.cutoff, options.max_order, self.watch)
        if options.truncates or within is not None:
            self.notes.append(
                "Only the sets that were asked for are counted. The exact probability covers all."
            )
        return family

    def _budget(self, options: Options, unwanted: Collection[Span]) -> CostBound:
        """Return a bound for the search that lets through all wanted sets, and few others."""
        spans = [Span(variable, value, value) for variable in self.names for value in (0, 1)]
        costs: dict[Span, float] = dict.fromkeys(spans, options.max_order is not None)
        total = options.max_order or 0
        if options.cutoff and options.max_order is None:
            total, step = _CUTOFF_STEPS, (1e-9 - math.log(options.cutoff)) / _CUTOFF_STEPS
            for span in spans:
                chance = self.quantified.variables[span.variable].probability(*span[1:])
                costs[span] = -math.log(chance) // step if chance else math.inf
        return CostBound((costs | dict.fromkeys(unwanted, math.inf)).__getitem__, total)


def estimate(family: Family, method: str, watch: Watch) -> float:
    """Return the probability from implicants: by "mcub", "rare-event" or "inclusion-exclusion".

    Every literal must have a probability.
    """
    if method == "inclusion-exclusion":
        watch.begin("summing by inclusion-exclusion", "Use --method exact.")
        weights = family.probabilities
        products = (product for product, _ in ranked(family))
        return inclusion_exclusion(
            products, lambda spans: math.prod(weights[s] for s in spans), watch
        )
    return mcub(family, watch) if method == "mcub" else rare_event(family)

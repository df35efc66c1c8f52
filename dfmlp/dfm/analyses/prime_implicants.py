"""Adds the prime implicants to a result, with the probabilities that are computed from them."""

from dataclasses import replace

from dfmlp.core.diagrams.family import EMPTY, UNIT, Family
from dfmlp.core.probability.approximations import mcub, rare_event
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.options import DfmOptions
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.dfm.solvers.truncation import by_inclusion_exclusion, kept_primes, left_out
from dfmlp.support.errors import LimitError
from dfmlp.support.options import Method


def with_primes(
    result: Result, solved: ModelSolver, options: DfmOptions, l_minimal: bool = False
) -> Result:
    """Return the result with the primes, and the L-minimal implicants if they are asked for."""
    try:
        conditioned = ConditionedModel(solved.unrolled())
        if options.implicants or options.method != "exact":
            result = solved.watch.run(lambda: _with_primes(result, conditioned, options))
        if l_minimal:
            result = solved.watch.run(lambda: _with_l_minimal(result, conditioned))
    except LimitError as error:
        known = "" if result.exact is None else f" The exact probability is {result.exact:.6g}."
        raise LimitError(f"{error} --cut-sets needs no primes.{known}") from None
    return result


def _with_primes(result: Result, conditioned: ConditionedModel, options: DfmOptions) -> Result:
    notes = list(result.notes)
    figures = {"exact": result.exact}
    primes = kept_primes(conditioned, options, notes)
    if result.exact is not None and len(primes.probabilities) == len(primes.orders):
        figures |= _figures(conditioned, primes, options.method, notes)
    if options.truncates and result.exact is not None:
        figures["left out"] = left_out(conditioned, primes)
    if not options.truncates and primes.root in (EMPTY, UNIT):
        notes.append(f"The top event {'always happens' if primes.count else 'cannot happen'}.")
    return replace(
        result,
        notes=tuple(notes),
        probability=figures.get(options.method),
        mcub=figures.get("mcub"),
        left_out=figures.get("left out"),
        count=primes.count if options.implicants else None,
        _primes=(primes, conditioned.unrolled.leaves) if options.implicants else None,
        _truncated=options.truncates,
    )


def _figures(
    conditioned: ConditionedModel, primes: Family, method: Method, notes: list[str]
) -> dict[str, float]:
    """Return the probabilities that are computed from the implicants, by the method's name."""
    watch = conditioned.unrolled.watch
    watch.begin("adding up the implicants", "The exact probability alone needs no implicants.")
    figures = {"mcub": mcub(primes, watch)}
    if method == "rare-event":
        figures[method] = rare_event(primes)
        if figures[method] > 1:
            notes.append("The rare-event sum is over 1: these implicants are not rare.")
    elif method == "inclusion-exclusion":
        figures[method] = by_inclusion_exclusion(conditioned, primes)
    return figures


def _with_l_minimal(result: Result, conditioned: ConditionedModel) -> Result:
    from dfmlp.dfm.analyses.l_minimal import l_minimal

    conditioned.unrolled.watch.begin("listing L-minimal implicants", "Leave out --l-minimal.")
    note = "The L-minimal implicants are those before common causes are added."
    notes = (*result.notes, *[note] * bool(result.model.groups))
    return replace(result, l_minimal=tuple(l_minimal(conditioned)), notes=notes)

"""The prime implicants of a DFM report, which are sought only if they look within reach."""

from dataclasses import replace

from dfmlp.dfm.analyses.implicant import Implicant
from dfmlp.dfm.analyses.prime_implicants import with_primes
from dfmlp.dfm.analyses.replay import replays
from dfmlp.dfm.analyses.result import Result
from dfmlp.dfm.model.model import shown_nodes
from dfmlp.dfm.solvers.choice import ModelSolver
from dfmlp.dfm.solvers.primes.forecast import predicted_work
from dfmlp.reporting import shared
from dfmlp.reporting.dfm.parts import Parts
from dfmlp.reporting.dfm.runs import TIMELINES, timeline_figure
from dfmlp.reporting.findings import LEADING, Block
from dfmlp.support.errors import InputError, LimitError
from dfmlp.support.results.listing import listed
from dfmlp.support.results.printable import figure
from dfmlp.support.results.summary import TableRow, counted

MOST_WORK = 1_000_000  # steps of the search, which take about 7 s
MOST_STATES = 8  # of a node; with more, timelines are slow, and may need a higher --time-limit

_TOO_LONG = "They would take long, and --cutoff, --max-order or a higher --time-limit seeks them."


def find_primes(parts: Parts) -> Result | None:
    """Return the result with the primes and their sums; or None, with a note."""
    options = replace(parts.options, method="rare-event")

    def find(solved: ModelSolver) -> Result:
        is_asked = parts.is_patient or options.truncates
        if not is_asked and predicted_work(solved.model, solved.prover) > MOST_WORK:
            raise LimitError(_TOO_LONG)
        bare = Result(
            model=solved.model,
            notes=(),
            method=options.method,
            strategy=solved.strategy,
            backend=solved.backend,
            solver=solved.solver_name,
            probability=None,
            exact=solved.probability(),
        )
        return with_primes(bare, solved, options)

    return parts.attempt("the prime implicants and DFV", find)


def prime_blocks(primes: Result, parts: Parts) -> list[Block]:
    """Return a paragraph that says what a prime implicant is, and the ranked table of them."""
    text = (
        "A prime implicant is a least set of states, each at its time, that is sure to cause the "
        f"top event. There are {counted(primes.count or 0, 'prime implicant')}"
        f"{parts.request.kept}."
    )
    if primes.left_out is not None:
        text += f" They leave a probability of {primes.left_out:.6g} uncovered."
    rows = [
        TableRow(
            [str(rank), figure(x.probability, ".3e"), str(len(x.literals))],
            x.conditions or ["always"],
        )
        for rank, x in enumerate(listed(primes.implicants, primes.count, parts.request.limit), 1)
    ]
    headings = ["#Rank", "#Probability", "#Order", "Prime implicant"]
    sums = shared.approximations(primes.exact, primes.mcub, primes.probability)
    return [f"{text} {sums}", shared.table(headings, rows, total=primes.count or 0)]


def timeline_blocks(primes: Result, parts: Parts, has_runs: bool) -> list[Block]:
    """Return a timeline of each leading prime, unless runs show a many-valued model better."""
    if not (leading := list(primes.implicants(LEADING))):
        return []
    most = max(len(node.states) for node in shown_nodes(parts.model).values())
    if has_runs and most > MOST_STATES and not parts.is_patient:
        raise LimitError(
            "They take long for nodes of many states, and a higher --time-limit waits."
        )
    options = replace(parts.options, time_limit=parts.request.time_limit)
    asked = [Implicant((), None, ()), *leading]
    try:
        usual, *replayed = replays(parts.model, asked, options, parts.request.progress)
    except InputError:  # each was a prime a moment ago, so the clauses are at odds
        raise LimitError("The clauses do not say what follows from an implicant.") from None
    return [TIMELINES, *(timeline_figure(n, each, usual) for n, each in enumerate(replayed, 1))]

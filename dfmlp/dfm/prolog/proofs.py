"""Asks SWI-Prolog for proofs from generated clauses, and reads them as equations."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.prolog.generator import generate
from dfmlp.dfm.prolog.one_step import StepEquations
from dfmlp.dfm.prolog.row_rules import Need
from dfmlp.dfm.prolog.syntax import ascii_atom, constant
from dfmlp.support.errors import DfmlpError
from dfmlp.support.watch import Watch

MAX_PROOFS = 250_000

Serve = Callable[[str, Watch], str]
"""All that a Prolog back end does: `serve/2` of `server.pl`, from a request to JSON text."""


def proved_step(model: Model, serve: Serve, watch: Watch) -> StepEquations:
    """Run a model's clauses for one typical step, as the stepwise strategy does."""
    request = f"step({ascii_atom(watch.run(lambda: generate(model)))})"
    products: defaultdict[tuple[str, str], list[tuple[Need, ...]]] = defaultdict(list)
    for node, state, uses in read_reply(serve(request, watch), watch)["rows"]:
        needs = (Need(str(name), str(value), -time) for name, value, time in reversed(uses))
        products[str(node), str(state)].append(tuple(needs))
    return StepEquations(dict(products))


def whole_proofs(leaves: Leaves, goals: Sequence[Literal], serve: Serve, watch: Watch) -> Equations:
    """Collect every proof of the top event and of other goals, as the findall strategy does."""
    model = leaves.model
    clauses = ascii_atom(watch.run(lambda: generate(model)))
    request = f"whole({clauses}, {model.start}, {prolog_literals(goals)}, {MAX_PROOFS})"
    return read_equations(read_reply(serve(request, watch), watch)["definitions"], leaves, goals)


def prolog_literals(literals: Sequence[Literal]) -> str:
    """Return literals as the text of a Prolog list."""
    terms = (f"i({constant(each.node)}, {constant(each.state)}, {each.time})" for each in literals)
    return f"[{', '.join(terms)}]"


def read_reply(text: str, watch: Watch) -> dict[str, Any]:
    """Parse a reply, and raise the error if it tells of a limit or a breakdown."""
    try:
        reply: dict[str, Any] = json.loads(text)
    except ValueError:
        reply = {"error": text.strip()[-300:] or "it gave no reply"}
    if reply.get("limit") == "proofs":
        raise watch.limit_error(f"there are over {MAX_PROOFS:,} proofs")
    if "limit" in reply:
        raise watch.limit_error("SWI-Prolog needs too much memory")
    if "error" in reply:
        raise DfmlpError(f"SWI-Prolog failed: {reply['error']}")
    return reply


def read_equations(rows: Sequence[Any], leaves: Leaves, goals: Sequence[Literal]) -> Equations:
    """Read the definitions of a reply. The top event has the number 0, and the goals -1, -2, ..."""
    definitions: dict[Hashable, Span | SumOfProducts] = {
        goal: [[-number]] for number, goal in enumerate(goals, 1)
    }
    for number, *definition in rows:
        if len(definition) == 1:
            definitions[number] = definition[0]
        else:
            node, state, time = definition
            definitions[number] = leaves.definition(Literal(str(node), time, str(state)))
    return Equations(leaves.variables, definitions, 0)

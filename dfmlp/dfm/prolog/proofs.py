"""Asks SWI-Prolog for the proofs of the top event, and reads them as Equations."""

import json
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from dfmlp.core.diagrams.equations import Equations, SumOfProducts
from dfmlp.core.diagrams.variables import Span
from dfmlp.dfm.model.leaves import Leaves
from dfmlp.dfm.model.literal import Literal
from dfmlp.dfm.prolog.generator import generate
from dfmlp.dfm.prolog.syntax import constant
from dfmlp.support.errors import DfmlpError
from dfmlp.support.watch import Watch

MAX_PROOFS = 250_000

Serve = Callable[[str, Watch], str]
"""All that a Prolog back end does: `serve/2` of `server.pl`, from JSON text to JSON text."""


def proved_equations(
    leaves: Leaves, goals: Sequence[Literal], strategy: str, serve: Serve, watch: Watch
) -> Equations:
    """Run a model's clauses under a strategy, for its top event and other goals."""
    request = {
        "clauses": watch.run(lambda: generate(leaves.model)),
        "goals": prolog_literals(goals),
        "strategy": strategy,
        "start": leaves.model.start,
        "max_proofs": MAX_PROOFS,
    }
    reply = read_reply(serve(json.dumps(request, ensure_ascii=False), watch), watch)
    return read_equations(reply["definitions"], leaves, goals)


def prolog_literals(literals: Sequence[Literal]) -> str:
    """Literals as the text of a Prolog list."""
    terms = (f"i({constant(each.node)}, {constant(each.state)}, {each.time})" for each in literals)
    return f"[{', '.join(terms)}]"


def read_reply(text: str, watch: Watch) -> dict[str, Any]:
    """A reply, unless it tells of a limit or a breakdown."""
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
    """The definitions of a reply. The top event has the number 0, and the goals -1, -2, ..."""
    definitions: dict[Hashable, Span | SumOfProducts] = {
        goal: [[-number]] for number, goal in enumerate(goals, 1)
    }
    for number, *definition in rows:
        if len(definition) == 1:
            definitions[number] = definition[0]
        else:
            node, state, time = definition
            definitions[number] = leaves.definition(Literal(node, time, state))
    return Equations(leaves.variables, definitions, 0)

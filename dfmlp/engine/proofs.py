"""Asks SWI-Prolog for the proofs of the top event, and reads them as Equations."""

import json
from collections.abc import Callable, Hashable

from dfmlp.engine.generator import generate
from dfmlp.engine.leaves import Leaves
from dfmlp.errors import DfmlpError
from dfmlp.logic.equations import Equations, SumOfProducts
from dfmlp.logic.variables import Span
from dfmlp.model.literal import Literal
from dfmlp.model.model import Model
from dfmlp.watch import Watch

MAX_PROOFS = 250_000

Serve = Callable[[str, Watch], str]
"""All that a Prolog back end does: `serve/2` of `server.pl`, from JSON text to JSON text."""


def proved_equations(
    model: Model, leaves: Leaves, strategy: str, serve: Serve, watch: Watch
) -> Equations:
    """Run the model's clauses under a strategy."""
    request = {
        "clauses": watch.run(lambda: generate(model)),
        "strategy": strategy,
        "start": model.start,
        "max_proofs": MAX_PROOFS,
    }
    text = serve(json.dumps(request, ensure_ascii=False), watch)
    try:
        reply = json.loads(text)
    except ValueError:
        reply = {"error": text.strip()[-300:] or "it gave no reply"}
    if reply.get("limit") == "proofs":
        raise watch.limit_error(f"there are over {MAX_PROOFS:,} proofs")
    if "limit" in reply:
        raise watch.limit_error("SWI-Prolog needs too much memory")
    if "error" in reply:
        raise DfmlpError(f"SWI-Prolog failed: {reply['error']}. Try --backend none.")
    definitions: dict[Hashable, Span | SumOfProducts] = {}
    for number, *definition in reply["definitions"]:
        if len(definition) == 1:
            definitions[number] = definition[0]
        else:
            node, state, time = definition
            definitions[number] = leaves.span(Literal(node, time, state))
    return Equations(leaves.variables, definitions, 0)

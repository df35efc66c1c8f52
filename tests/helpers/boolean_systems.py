"""Random Boolean systems, and their meaning by the definitions. Shares no code with dfmlp."""

import itertools
import math


def random_formula(rng, names, depth, negation):
    """A formula's text, and the same as a Python expression."""
    if depth == 0 or rng.random() < 0.25:
        text = code = rng.choice(names)
    else:
        kind = rng.choice(
            ["&", "|", "&", "|", "atleast", *["->", "<->"] * (rng.random() < negation)]
        )
        count = 2 if "->" in kind else rng.randint(2, 3)
        parts = [random_formula(rng, names, depth - 1, negation) for _ in range(count)]
        texts, codes = zip(*parts, strict=True)
        if kind == "atleast":
            least = rng.randint(1, count)
            text = f"atleast({least}, {', '.join(texts)})"
            code = f"({' + '.join(codes)} >= {least})"
        else:
            text = f"({f' {kind} '.join(texts)})"
            code = f"({ {'->': ' <= ', '<->': ' == '}.get(kind, kind).join(codes) })"
    return (f"~{text}", f"(not {code})") if rng.random() < negation else (text, code)


def subsets(names):
    for size in range(len(names) + 1):
        yield from map(frozenset, itertools.combinations(names, size))


def minimal(sets):
    sets = set(sets)
    return {one for one in sets if not any(other < one for other in sets)}


def holds(code, true, names):
    return bool(eval(code, {name: name in true for name in names}))


def chance(points, probabilities):
    """The probability of some outcomes, each of which is its true events."""
    return math.fsum(
        math.prod(p if name in point else 1 - p for name, p in probabilities.items())
        for point in points
    )


def products(names):
    """Each product as its literals, with the outcomes in which it holds."""
    for values in itertools.product([None, False, True], repeat=len(names)):
        pairs = list(zip(names, values, strict=True))
        true = frozenset(name for name, value in pairs if value)
        free = [name for name, value in pairs if value is None]
        literals = true | {f"not {name}" for name, value in pairs if value is False}
        yield literals, {true | more for more in subsets(free)}


def primes(points, names):
    return minimal(literals for literals, covered in products(names) if covered <= points)


def sets_of(result):
    found = [frozenset(each.literals) for each in result.implicants()]
    assert len(found) == len(set(found)) == result.count
    return set(found)

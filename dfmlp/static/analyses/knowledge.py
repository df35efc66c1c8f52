"""The reasoning base: formulas that are kept consistent, and what follows from them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from dfmlp.core.diagrams.decision_diagrams import Function
from dfmlp.static.analyses.answer import Answer
from dfmlp.static.analyses.query import Texts, listed, worded
from dfmlp.static.analyses.reasoning import NoSpareVariablesError, Reasoner
from dfmlp.static.analyses.results import NamedFamily
from dfmlp.static.formats.formulas import Vocabulary, read_formula
from dfmlp.static.formats.loading import Source, as_model
from dfmlp.static.model.model import Formula, Model, Statement, names_in
from dfmlp.support.errors import InputError
from dfmlp.support.inputs.names import Spellings
from dfmlp.support.inputs.places import Place
from dfmlp.support.options import Options
from dfmlp.support.watch import Watch

T = TypeVar("T")

_State = tuple[Reasoner, Function]
"""The diagram, and in it the conjunction of the formulas."""


class KnowledgeBase:
    """A consistent set of Boolean formulas, over a model's events and gates and any other names.

    It starts with the model's `[knowledge]`. The limits and `progress` apply to each call.

    >>> base = KnowledgeBase()
    >>> base.add("rain -> wet", "rain")
    >>> base.ask().consequences
    ('rain', 'wet')
    """

    def __init__(
        self,
        model: Source | None = None,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._options = Options(time_limit=time_limit, memory_limit=memory_limit)
        self._model = Model("knowledge", {}, ()) if model is None else as_model(model)
        self._progress = progress
        self._names = dict.fromkeys([*self._model.events, *self._model._gates])
        self._statements: list[Statement] = []
        self._state: _State | None = None
        self._admit(self._model._knowledge)

    @property
    def formulas(self) -> tuple[str, ...]:
        """The text of each formula in the base."""
        return tuple(statement.text for statement in self._statements)

    def add(self, *formulas: str) -> None:
        """Add all the formulas; or none, with an InputError, if the base would be inconsistent."""
        place, spellings = Place(), Spellings(self._names)
        read = [
            Statement(read_formula(f, spellings, f"the formula {f!r}", place), f, place)
            for f in formulas
        ]
        place.raise_problems()
        self._admit(read)

    def ask(
        self,
        assume: Texts = (),
        *,
        prove: str | None = None,
        supporters: str | None = None,
        over: Texts | None = None,
        minimal: bool = True,
    ) -> Answer:
        """Find whether some assumptions are consistent with the base, and what then follows.

        Args:
            assume: literals such as "a" and "not b", or any formulas.
            prove: a formula to prove.
            supporters: a formula for which to find the consistent sets of literals that prove it.
            over: the names that supporters are made of. By default, the model's events.
            minimal: False finds all the supporters.
        """
        if supporters is None and (over is not None or not minimal):
            raise InputError("--over and --all need --supporters")
        place, names, texts = Place(), Vocabulary(self._names), tuple(listed(assume))
        assumed = [names.formula(text, "the assumption", place) for text in texts]
        claim, goal = (
            t if t is None else names.formula(t, "the goal", place) for t in (prove, supporters)
        )
        free = [n for n in self._names if n in self._model.events or n not in self._model._gates]
        chosen = {Vocabulary(free).meant(text, "--over", place) for text in listed(over)}
        if supporters is not None and not (chosen := chosen or set(self._model.events)):
            place.error(
                "supporters are made of [events], and there are none. Name some with --over."
            )
        place.raise_problems()
        asked: dict[str, Any] = {
            "model": self._model,
            "assumed": texts,
            "_goals": (prove, supporters),
        }

        def answer(reasoner: Reasoner, base: Function) -> Answer:
            base &= reasoner.functions.all_of(map(reasoner.function, assumed))
            if not base.satisfiable():
                return Answer(**asked, notes=self._model.notes, consistent=False)
            consequences = tuple(
                worded(name, value)
                for name in self._names
                for value in _forced(base, reasoner.function(name), reasoner.watch)
            )
            sets = probability = None
            if goal is not None:
                variables = {reasoner.variable(name): name for name in free if name in chosen}
                family, probability = reasoner.supporters(
                    base, reasoner.function(goal), variables, minimal
                )
                noun = "Minimal supporter" if minimal else "Supporter"
                sets = NamedFamily(family, variables, noun, reasoner.watch)
            return Answer(
                **asked,
                notes=self._model.notes,
                consistent=True,
                consequences=consequences,
                proved=None if claim is None else base.imp(reasoner.function(claim)).valid(),
                probability=probability,
                _sets=sets,
            )

        return self._run(answer)

    def _admit(self, statements: Sequence[Statement]) -> None:
        refusals = Place()

        def extended(reasoner: Reasoner, base: Function) -> _State | None:
            for formula, text, place in statements:
                if (both := base & reasoner.function(formula)).satisfiable():
                    base = both
                else:
                    refusals.elsewhere(place.file, place.line).error(
                        f"the formula {text!r} would make the base inconsistent. "
                        "Change it, or one of those before it."
                    )
            return None if refusals.problems else (reasoner, base)

        self._state = self._run(extended, [each.formula for each in statements]) or self._state
        refusals.raise_problems()
        self._statements += statements
        self._names |= dict.fromkeys(n for each in statements for n in names_in(each.formula))

    def _run(self, work: Callable[[Reasoner, Function], T], new: Sequence[Formula] = ()) -> T:
        """Work on the diagram, which is kept between calls and built again only if it must be."""
        watch = self._options.watch(self._progress)
        watch.begin("reasoning", "Leave out some formulas, or name fewer events with --over.")

        def attempt(state: _State | None) -> tuple[_State, T]:
            if state:
                state[0].attend(watch)
                with suppress(NoSpareVariablesError):
                    return state, work(*state)
            formulas = [each.formula for each in self._statements]
            reasoner = Reasoner(self._model, [*formulas, *new], watch)
            state = reasoner, reasoner.functions.all_of(map(reasoner.function, formulas))
            return state, work(*state)

        kept, self._state = self._state, None  # work that is cut short may leave it half changed
        self._state, result = watch.run(lambda: attempt(kept))
        return result


def _forced(base: Function, function: Function, watch: Watch) -> list[bool]:
    """Return the value that the base forces on a function, as a list of one; or an empty list."""
    watch.step()
    both = base & function
    return [True] if both == base else [] if both.satisfiable() else [False]

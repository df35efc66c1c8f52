"""Works out a fault tree's probabilities again, with samples in place of its deviates' means."""

from collections.abc import Sequence
from dataclasses import dataclass

from dfmlp.static.formats.open_psa.common_causes import CommonCauses
from dfmlp.static.formats.open_psa.expressions import Expressions, Settings
from dfmlp.static.formats.open_psa.scopes import Catalogue
from dfmlp.static.model.arithmetic import Arithmetic, Value
from dfmlp.support.watch import Watch


@dataclass(frozen=True, eq=False)
class TreeDeviates:
    """The random inputs of an Open-PSA model: its definitions, kept to be evaluated again."""

    catalogue: Catalogue
    groups: Sequence[CommonCauses]
    settings: Settings
    size: int

    def probabilities(self, arithmetic: Arithmetic, events: Sequence[str]) -> dict[str, Value]:
        """Work out some events' probabilities. Events that share a parameter share its value."""
        expressions = Expressions(self.catalogue.parameters, self.settings, Watch(), arithmetic)
        found: dict[str, Value] = {}
        wanted = set(events)
        for causes in self.groups:
            if not wanted.isdisjoint([*causes.group.members, *causes.shocks()]):
                total, *factors = (
                    arithmetic.within(expressions.value_in(holder, causes.scope), 0, 1, "")
                    for holder in causes.holders
                )
                found |= causes.probabilities(total, factors, self.settings.ccf)
        for name in events:
            definition = self.catalogue.events.definitions.get(name)
            if definition and definition.element.children:
                found[name] = expressions.value_in(definition.element, definition.scope)
        # A branch that the means do not take is read for the first time here.
        self.catalogue.place.raise_problems()
        return found

"""What the analyses ask of a solver. The chain and the diagram both answer all of it.

Every probability is conditional on the model's `given` and `never`. Call the methods under
`watch.run`. Past a limit they raise LimitError or MemoryError.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.dfm.model.conditions import Condition
from dfmlp.dfm.model.failures import Failure
from dfmlp.dfm.model.nodes import Distribution

if TYPE_CHECKING:
    from dfmlp.core.probability.flat_diagram import Samples

Entry = tuple[tuple[str, str], ...]
"""Nodes that enter a state in the same step, each as its name and that state."""

Run = Mapping[str, Sequence[str]]
"""The state of some nodes at each step from the start to 0."""


class TooCostlyError(Exception):
    """A solver needs more work than it was allowed, or does not suit the model at all."""


class MinimalCutSets(Protocol):
    """The minimal cut sets that a cutoff and a maximum order have left."""

    @property
    def count(self) -> int:
        """How many there are."""

    def ranked(self) -> Iterator[tuple[tuple[Failure, ...], float | None]]:
        """Yield each, likeliest first, with the probability of the top event and its failures."""


class Sampled(NamedTuple):
    """For each column, the probability of the top event with the conditions, and of those alone."""

    joint: "Samples"
    conditions: "Samples"


class ProbabilityColumns(Protocol):
    """Other values for a model's probabilities, a column for each sample or point of a sweep.

    Each method takes the very object that the model holds. A value that is alike in all columns
    may come back as a float. What has probability 0 in the model has it in every column.
    """

    @property
    def count(self) -> int:
        """The number of columns."""

    def value(self, probability: float) -> "Samples | float":
        """Return the columns of a probability of failure or of repair."""

    def distribution(self, distribution: Distribution) -> "Sequence[Samples | float]":
        """Return the columns of each probability in a distribution over states or modes."""

    def share(self, group: Group, size: int) -> "Samples | float":
        """Return the share of `fails` with which one set of so many members fails together."""


class Solver(Protocol):
    """Answers questions on one model. It keeps what one answer can lend to the next."""

    @property
    def name(self) -> str:
        """How it works, in a few words for the user, such as "a chain of 122 states"."""

    def probability(self) -> float | None:
        """Return the top event's probability; None if one is lacking or the conditions clash."""

    def curve(self) -> Sequence[float | None]:
        """Return the top event's probability if it is moved to each step from the start to 0.

        The conditions stay where they are. A step is None if the moved top event would have a
        literal before the start.
        """

    def cut_sets(self, cutoff: float | None, max_order: int | None) -> MinimalCutSets:
        """Return the minimal cut sets; without probabilities, those of all possible runs."""

    def by_failures(self) -> Sequence[float] | None:
        """Return the top event's probability with exactly 0, 1, 2, and 3 or more failures."""

    def after_entries(self, entries: Sequence[Entry]) -> Sequence[Sequence[float | None]]:
        """Return the top event's probability given each entry, at each step after the start.

        A random node enters a state whenever it is in it. Any other must have been in another
        state in the step before. A value is None if what it supposes has no probability.
        """

    def supposing(self, suppositions: Sequence[Sequence[Condition]]) -> Sequence[float | None]:
        """Return the top event's probability given each list of conditions at fixed times."""

    def sampled(self, columns: ProbabilityColumns) -> Sampled:
        """Return the probabilities under each column of other values."""

    def likeliest_run(self, failures: Sequence[Failure]) -> Run | None:
        """Return a likeliest run with the top event and just these failures, or None.

        It holds every node that the top event depends on.
        """

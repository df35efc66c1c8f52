"""Other values for a model's probabilities, many at once: samples, or the points of a sweep.

Both classes are the `ProbabilityColumns` of `interface.py`. Rates, mean times and combined
parameters are worked out from the values of the numbers behind them, column by column.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from dfmlp.core.probability.ccf_groups import Group
from dfmlp.core.probability.flat_diagram import Samples
from dfmlp.dfm.model.conditions import instances, literals_in
from dfmlp.dfm.model.leaves import traced
from dfmlp.dfm.model.model import Model
from dfmlp.dfm.model.nodes import Distribution, MarkovNode, process_of
from dfmlp.dfm.model.parameters import (
    Setting,
    in_hours,
    laws_of,
    numbers_of,
    numbers_of_node,
    parts_in,
    with_values,
)
from dfmlp.dfm.model.revaluation import Arithmetic, Revaluation
from dfmlp.support.inputs.uncertain import Computed, ParameterDistribution, Uncertain, name_of
from dfmlp.support.watch import Watch

_Z95 = NormalDist().inv_cdf(0.95)  # an error factor is the 95th percentile over the median
_MOST_TRACED = 50_000  # pairs of a node and a time, looked at to order the distributions

_ARRAYS = Arithmetic(np.maximum, np.minimum, np.expm1, np.all)


class _Columns:
    def __init__(
        self, count: int, given: Callable[[Uncertain | Computed], Any], strict: bool
    ) -> None:
        self.count = count
        self._values = Revaluation(given, _ARRAYS, strict)

    def value(self, probability: float) -> Samples | float:
        """Return the columns of a `fails` or a `repairs`."""
        with np.errstate(all="ignore"):  # a mean time of 0 is a certain event
            columns: Samples | float = self._values.probability(probability)
        return columns

    def distribution(self, distribution: Distribution) -> Sequence[Samples | float]:
        """Return the columns of each state's probability."""
        with np.errstate(all="ignore"):
            return self._values.distribution(distribution)

    def share(self, group: Group, size: int) -> Samples | float:
        """Return the share of `fails` with which one set of so many members fails together."""
        share: Samples | float = group.share(size, list(map(self.value, group.factors)))
        return share


class SampledColumns(_Columns):
    """A column for each sample. A distribution is drawn once, so all that share it move together.

    `laws` has the samples of those that have been needed so far.
    """

    def __init__(self, model: Model, count: int, seed: int) -> None:
        super().__init__(count, self._sampled, strict=False)
        self.laws: dict[ParameterDistribution, Samples] = {}
        self._model = model
        self._seed = seed
        self._streams = {law: stream for stream, law in enumerate(_in_order_of_streams(model))}

    @property
    def capped(self) -> list[str]:
        """The probabilities so far needed that had samples over 1, which were taken as 1."""
        names = []
        for each in numbers_of(self._model):
            for p in each if isinstance(each, tuple) else [each]:
                laws = [part.law for part in parts_in(p) if isinstance(part, Uncertain)]
                if any(law in self.laws for law in laws) and np.any(self._values.value(p) > 1):
                    names.append(name_of(p) or getattr(p, "text", None) or str(laws[0]))
        return list(dict.fromkeys(names))

    def _sampled(self, number: Uncertain | Computed) -> Samples | float | None:
        if not isinstance(number, Uncertain):
            return None
        if (law := number.law).kind == "fixed":
            return float(number)  # so it keeps its value while other states are scaled
        if law not in self.laws:
            random = np.random.default_rng([self._seed, self._streams[law]])
            self.laws[law] = _draw(law, self.count, random)
        return self.laws[law]


class PointColumns(_Columns):
    """A column for each point of a sweep. Raises ValueError where `with_values` would.

    The points give values to the same names. They are to be solved on `model`, which has the
    points' means, so that what is impossible in it is impossible at every point.
    """

    def __init__(self, model: Model, points: Sequence[Mapping[str, float]]) -> None:
        arrays = {name: np.array([in_hours(p[name])[0] for p in points]) for name in points[0]}
        super().__init__(len(points), lambda p: arrays.get(name_of(p) or ""), strict=True)
        means = {}
        for name, array in arrays.items():
            unit = {-1: "/h", 0: "", 1: "h"}[in_hours(points[0][name])[1]]
            means[name] = Setting(float(array.mean()), unit)
        self.model = with_values(model, means)
        for each in numbers_of(self.model):
            self.distribution(each) if isinstance(each, tuple) else self.value(each)


def _draw(law: ParameterDistribution, count: int, random: np.random.Generator) -> Samples:
    if law.kind == "beta":
        return random.beta(law.first, law.second, count)
    if law.kind == "uniform":
        return random.uniform(law.first, law.second, count)
    sigma = math.log(law.second) / _Z95
    return random.lognormal(math.log(law.first) - sigma**2 / 2, sigma, count)


def _in_order_of_streams(model: Model) -> list[ParameterDistribution]:
    """Return the distributions in the order in which they take the streams of a seed.

    Those last met in tracing the top event back come first. The order is arbitrary, but a seed
    must go on giving the same samples, whichever solver asks for them.
    """
    laws = [law for law in laws_of(model) if law.kind != "fixed"]
    if len(laws) > 1 and len(model.nodes) * (1 - model.start) <= _MOST_TRACED:
        parts = parts_in(*(each for draw in reversed(list(_draws(model))) for each in draw))
        laws[:0] = [p.law for p in parts if isinstance(p, Uncertain) and p.law.kind != "fixed"]
    return list(dict.fromkeys(laws))


def _draws(model: Model) -> Iterator[Sequence[float | Distribution]]:
    """Yield the numbers of each draw that the top event and the conditions depend on."""
    goals = [*model.top, *literals_in(list(instances(model.conditions, model.start)))]
    factors = {member: group.factors for group in model.groups for member in group.members}
    latest: dict[str, int] = {}
    for name, time, source in traced(model, goals, Watch()):
        node = model.nodes[name]
        if process_of(node):
            if name not in latest:
                yield [*factors.get(name, ()), *numbers_of_node(node)]
        elif isinstance(node, MarkovNode):
            if name not in latest and isinstance(node.initial, tuple):
                yield [node.initial]
            if time > latest.get(name, model.start):
                yield from ([row] for row in node.transitions if row)
        elif source:
            yield [source]
        latest[name] = max(time, latest.get(name, model.start))

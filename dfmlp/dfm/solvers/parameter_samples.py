"""Samples a model's uncertain probabilities, and the weights that they give the variables."""

import math
from statistics import NormalDist

import numpy as np

from dfmlp.core.diagrams.variables import Choice, FailureTime, Span
from dfmlp.core.probability.sampled import Samples
from dfmlp.dfm.model.nodes import FailureNode
from dfmlp.dfm.solvers.conditioned_model import ConditionedModel
from dfmlp.support.inputs.uncertain import ParameterDistribution, Rest, Uncertain

_Z95 = NormalDist().inv_cdf(0.95)  # an error factor is the 95th percentile over the median
_LOG_ZERO = -1e300  # finite, so that surviving no steps has probability 1

Value = Samples | float


class ParameterSamples:
    """Each law is sampled once, so all that share it move together."""

    def __init__(self, conditioned: ConditionedModel, samples: int, seed: int) -> None:
        self._conditioned = conditioned
        self._samples = samples
        self._seed = seed
        self.laws: dict[ParameterDistribution, Samples] = {}

    def weights(self, span: Span, part: slice) -> Value:
        """A span's probability in some of the samples."""
        variable = self._conditioned.measure.variables[span.variable]
        if isinstance(variable, Choice):
            each = self._distribution(variable.weights or (0.0,) * variable.size, part)
            return sum(each[span.first : span.last + 1])
        assert isinstance(variable, FailureTime)
        rate = np.minimum(self._rate(span.variable, variable, part), 1.0)
        with np.errstate(divide="ignore"):
            log_survival = np.maximum(np.log1p(-rate), _LOG_ZERO)
        weight: Samples = np.exp(span.first * log_survival)
        if span.last < variable.steps:
            weight = weight * -np.expm1((span.last + 1 - span.first) * log_survival)
        return weight

    def _rate(self, number: int, variable: FailureTime, part: slice) -> Value:
        unrolled = self._conditioned.unrolled
        if number not in unrolled.chances.shares:
            return self._value(variable.rate or 0.0, part)
        group, members = unrolled.chances.shares[number]
        first = unrolled.model.nodes[group.members[0]]  # the members have one `fails`
        assert isinstance(first, FailureNode)
        share: Value = group.share(len(members), [self._value(f, part) for f in group.factors])
        return self._value(first.fails or 0.0, part) * share

    def _distribution(self, weights: tuple[float, ...], part: slice) -> list[Value]:
        """The "rest" takes what the others leave. Without one, the fixed ones are scaled to it."""
        drawn = {i: self._value(w, part) for i, w in enumerate(weights) if isinstance(w, Uncertain)}
        if not drawn:
            return list(weights)
        if any(isinstance(w, Rest) for w in weights):
            own = [0.0 if isinstance(w, Rest) else drawn.get(i, w) for i, w in enumerate(weights)]
            total = np.maximum(sum(own), 1.0)
            pairs = zip(weights, own, strict=True)
            return [1 - sum(own) / total if isinstance(w, Rest) else p / total for w, p in pairs]
        fixed = math.fsum(w for i, w in enumerate(weights) if i not in drawn)
        taken = sum(drawn.values())
        whole = np.maximum(taken, 1.0 if fixed else np.finfo(float).tiny)
        scale = (1 - taken / whole) / (fixed or 1.0)
        return [drawn[i] / whole if i in drawn else w * scale for i, w in enumerate(weights)]

    def _value(self, probability: float, part: slice) -> Value:
        if not isinstance(probability, Uncertain) or probability.law.kind == "fixed":
            return probability
        law = probability.law
        if law not in self.laws:
            self.laws[law] = self._draw(law, np.random.default_rng([self._seed, len(self.laws)]))
        return self.laws[law][part]

    def _draw(self, law: ParameterDistribution, random: np.random.Generator) -> Samples:
        if law.kind == "beta":
            return random.beta(law.first, law.second, self._samples)
        if law.kind == "uniform":
            return random.uniform(law.first, law.second, self._samples)
        sigma = math.log(law.second) / _Z95
        drawn = random.lognormal(math.log(law.first) - sigma**2 / 2, sigma, self._samples)
        return np.minimum(drawn, 1.0)

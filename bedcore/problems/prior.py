"""What is believed of the parameters before the survey."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array, generator
from bedcore.problems.density import Density, Straightening
from bedcore.problems.fitting import fitted_density
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo

REFERENCE_SAMPLES = 16_384
"""Kept with a prior's density. They give its mean and covariance to better than 1%."""
ENTROPY_WINDOW = 32
"""Neighbours across which a spacing is measured.

Fewer are noisy, and more would blur a hard edge.
"""
_derived = Memo(megabytes=50)


class Quantity(NamedTuple):
    """A parameter that users care about. It is one column of the prior samples."""

    name: str
    unit: str
    column: int

    @property
    def columns(self) -> tuple[int, ...]:
        """The parameters whose variances add up to its squared error."""
        return (self.column,)


class MapPosition(Quantity):
    """A quantity of two columns, east and then north, such as an epicentre.

    Its error is a distance.
    """

    @property
    def columns(self) -> tuple[int, ...]:
        """Its own column and the next."""
        return (self.column, self.column + 1)


@dataclass(frozen=True)
class Prior:
    """A distribution of the parameters.

    Only `sample` is needed; the rest make some estimators better.
    """

    key: Hashable
    """Equal for equal priors. Whatever is derived from the prior is cached under it."""
    sample: Callable[[int, np.random.Generator], Array] = field(compare=False)
    """From a count and a generator to (count, parameters), in the independent blocks of
    `table.BLOCKS`.
    """
    quantities: tuple[Quantity, ...] = ()
    log_density: Callable[[Array], Array] | None = field(default=None, compare=False)
    """Exact and normalised, from (points, parameters) to (points,).

    Without it, one is fitted when it is needed.
    """
    log_marginal: Callable[[list[int], Array], Array] | None = field(default=None, compare=False)
    """The exact log density of the listed columns alone, at points (points, parameters)."""
    straightening: Callable[[Array], Straightening | None] = field(
        default=lambda samples: None, compare=False
    )
    scales: Callable[[Array], Array] = field(
        default=lambda samples: samples.std(axis=0), compare=False
    )
    """From samples to the unit in which each parameter counts for the linear A and E criteria."""
    size: int | None = None
    """Set if the prior is only a list of this many samples, with nothing known between them."""
    is_discrete: bool = False
    """Some parameter takes only separate values.

    It has no derivative, and no density can be fitted to it.
    """

    def samples(self, count: int, seed: int, fresh: bool = False) -> Array:
        """(count, parameters), cached.

        The `fresh` ones are the referee's, which no search has seen.
        """
        return _derived.get(
            (self, count, seed, fresh),
            lambda: self.sample(count, np.random.default_rng([seed, fresh])),
        )

    def reference_samples(self) -> Array:
        """Samples that belong to no seed, cached."""
        return _derived.get(
            (self, "reference"), lambda: self.sample(REFERENCE_SAMPLES, generator(0, "prior"))
        )

    def density(self) -> Density:
        """The exact density if there is one, and else a fitted one, which takes a few seconds the
        first time.
        """

        def build() -> Density:
            with clock.paused():
                samples = self.reference_samples()
                if self.is_discrete and self.log_density is None:
                    return Density(samples, None)
                if self.log_density is None:
                    return fitted_density(samples, self.sample)
                return Density(
                    samples,
                    self.log_density,
                    straightening=self.straightening(samples) or Straightening(),
                )

        return _derived.get((self, "density"), build)

    def stretches(self, points: Array) -> Array | None:
        """Those of its `straightening`, for which linearised methods allow.

        It needs an exact density to have any.
        """
        return self.density().straightening.stretches(points) if self.log_density else None

    def fitted_marginal(self, columns: list[int]) -> Density:
        """A density of these parameters alone, which takes a few seconds the first time."""

        def fit() -> Density:
            with clock.paused():
                samples = self.reference_samples()[:, columns]
                return fitted_density(
                    samples, lambda count, rng: self.sample(count, rng)[:, columns]
                )

        return _derived.get((self, "marginal", *columns), fit)

    def marginal_entropy(self, columns: Sequence[int]) -> float:
        """The differential entropy, in nats, of these parameters alone."""

        def compute() -> float:
            from scipy import stats  # Slow to import.

            samples = self.reference_samples()
            chosen = list(columns)
            if self.log_marginal:
                return -float(self.log_marginal(chosen, samples[:4096]).mean())
            if len(chosen) == 1:
                # From the spacings of the sorted samples (Ebrahimi and others 1994).
                values = samples[:, chosen[0]]
                return float(
                    stats.differential_entropy(
                        values, window_length=ENTROPY_WINDOW, method="ebrahimi"
                    )
                )
            return self.fitted_marginal(chosen).entropy

        return _derived.get((self, "entropy", *columns), compute)

    def gaussian_covariance(self, samples: Array, columns: Sequence[int]) -> Array:
        """The covariance of the Gaussian that stands in for the prior when the physics is
        linearised.

        It is that of the `samples`. But separate clusters leave far less open than their covariance
        suggests. So if the marginals are known, it is diagonal, and scaled so that the `columns`
        have their true entropy. If the prior has `stretches`, it is of the new variables.
        """
        if self.stretches(samples[:1]) is not None:
            return self.density().moments[1]
        if self.log_marginal is None:
            return np.atleast_2d(np.cov(samples, rowvar=False))
        chosen = list(columns)
        variances = self.density().moments[1].diagonal().copy()
        gaussian_entropy = 0.5 * np.log(2 * math.pi * math.e * variances[chosen]).sum()
        excess = gaussian_entropy - self.marginal_entropy(chosen)
        variances[chosen] *= math.exp(-2 * excess / len(chosen))
        return np.diag(variances)

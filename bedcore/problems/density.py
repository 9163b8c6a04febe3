"""A prior's density, which is needed to weight any sample that did not come from the prior itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array


class Straightening(NamedTuple):
    """A change of variables under which sharp posteriors bend less. It changes no result, only its cost."""

    column: int
    factor: Callable[[Array], Array]
    """From all parameters, a positive multiplier of that column which does not depend on it."""


@dataclass(frozen=True, eq=False)
class Density:
    """A prior's density, and reference samples of it that belong to no seed."""

    samples: Array
    """(samples, parameters)."""
    log_density: Callable[[Array], Array] | None
    """None if there is none, as when a parameter takes only a few values."""
    poorly_fitted: bool = False
    """The density had to be fitted to samples, and can be told from them."""
    straightening: Straightening | None = None

    def straighten(self, parameters: Array, power: float = 1.0) -> Array:
        """Changes the variables of (points, parameters) in place, and gives each point's multiplier.

        A `power` of -1 undoes the change.
        """
        if self.straightening is None:
            return np.ones(len(parameters))
        with np.errstate(all="ignore"):
            factor = self.straightening.factor(parameters) ** power
        parameters[:, self.straightening.column] *= factor
        return factor

    @cached_property
    def straight_samples(self) -> Array:
        """The samples after the change of variables."""
        values = self.samples.copy()
        self.straighten(values)
        return values

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """Each parameter's least and greatest sample."""
        return self.samples.min(axis=0), self.samples.max(axis=0)

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """The mean and covariance, after the change of variables."""
        values = self.straight_samples
        return values.mean(axis=0), np.atleast_2d(np.cov(values, rowvar=False))

    @cached_property
    def entropy(self) -> float:
        """Of all the parameters together, in nats."""
        assert self.log_density
        return -float(self.log_density(self.samples).mean())

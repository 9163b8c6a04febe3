"""What an estimator needs of a scenario to go beyond its table: the physics to call, and the prior's density."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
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
class Prior:
    samples: Array
    """(samples, parameters). They belong to no table."""
    log_density: Callable[[Array], Array] | None
    """None if there is none, as when a parameter takes only a few values."""
    poorly_fitted: bool = False
    """The density had to be fitted to samples, and can be told from them."""
    straightening: Straightening | None = None

    def straighten(self, parameters: Array, power: float = 1.0) -> Array:
        """In place, for (points, parameters). A `power` of -1 undoes it. Gives each point's multiplier."""
        if self.straightening is None:
            return np.ones(len(parameters))
        with np.errstate(all="ignore"):
            factor = self.straightening.factor(parameters) ** power
        parameters[:, self.straightening.column] *= factor
        return factor

    @cached_property
    def straight_samples(self) -> Array:
        self.straighten(values := self.samples.copy())
        return values

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        return self.samples.min(axis=0), self.samples.max(axis=0)

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """The mean and covariance, once straightened."""
        values = self.straight_samples
        return values.mean(axis=0), np.atleast_2d(np.cov(values, rowvar=False))

    @cached_property
    def entropy(self) -> float:
        assert self.log_density
        return -float(self.log_density(self.samples).mean())


@dataclass(frozen=True, eq=False)
class Simulator:
    key: Hashable
    """Equal for equal physics, prior and question."""
    positions: Array
    """Of the table's rows."""
    forward: Callable[[Array, Array], Array]
    sample: Callable[[int, np.random.Generator], Array]
    prior: Callable[[], Prior]
    quantities: list[int]
    """The parameters whose errors are reported. A narrower question is about the first."""
    answer: Callable[[Array], Array]
    """From parameters to `Table.target`."""
    fresh: bool
    """For the referee, whose random numbers no search has seen."""
    runs: list[int] = field(default_factory=list)
    """A tally of what the estimators spent beyond the table, in evaluations of one sample at one position."""

    @property
    def asked(self) -> int:
        return self.quantities[0]

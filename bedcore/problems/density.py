"""A prior's density, which is needed to weight any sample that did not come from the prior
itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bedcore.arrays import Array


class Straightening:
    """A change of variables under which sharp posteriors bend less.

    It changes no result, only its cost.

    This one changes nothing. Arrays have the shape (points, parameters), and are changed in place.
    """

    def apply(self, parameters: Array) -> None:
        """From the parameters to the new variables."""

    def undo(self, straight: Array, held: list[int]) -> Array:
        """The reverse.

        Gives ln of its Jacobian determinant, (points,), over the parameters that are not `held`.
        """
        return np.zeros(len(straight))

    def stretches(self, parameters: Array) -> Array | None:
        """The derivative of each parameter by its new variable, if each depends on that alone and
        some are not 1.
        """
        return None


@dataclass(frozen=True)
class Scaling(Straightening):
    """One `column`, which no question asks about, is multiplied by a `factor`."""

    column: int
    factor: Callable[[Array], Array]
    """From all parameters, a positive number that does not depend on that column."""

    def apply(self, parameters: Array) -> None:
        """Multiplies."""
        with np.errstate(all="ignore"):
            parameters[:, self.column] *= self.factor(parameters)

    def undo(self, straight: Array, held: list[int]) -> Array:
        """Divides."""
        with np.errstate(all="ignore"):
            inverse = self.factor(straight) ** -1.0
        straight[:, self.column] *= inverse
        return np.log(inverse)


@dataclass(frozen=True, eq=False)
class Density:
    """A prior's density, and reference samples of it that belong to no seed."""

    samples: Array
    """(samples, parameters)."""
    log_density: Callable[[Array], Array] | None
    """None if there is none, as when a parameter takes only a few values."""
    poorly_fitted: bool = False
    """The density had to be fitted to samples, and can be told from them."""
    straightening: Straightening = field(default_factory=Straightening)

    @cached_property
    def straight_samples(self) -> Array:
        """The samples after the change of variables."""
        values = self.samples.copy()
        self.straightening.apply(values)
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

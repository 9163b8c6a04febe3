"""The distribution of one parameter, as a user gives it from SciPy."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.own.quantiles import has_slow_quantiles, quantile_table

TAIL = 1e-6
"""The share that is cut from each end of a distribution.

A user's function is never called beyond.
"""
MAX_VALUES = 2_000_000
"""Of one discrete distribution, since they are all listed."""


@dataclass(frozen=True)
class Marginal:
    """One parameter's distribution."""

    distribution: Any

    @cached_property
    def is_discrete(self) -> bool:
        """Whether it takes only separate values."""
        kind = getattr(self.distribution, "dist", self.distribution)
        return any(
            each.__name__ in ("rv_discrete", "DiscreteDistribution") for each in type(kind).__mro__
        )

    def at(self, quantiles: Array) -> Array:
        """SciPy's own values, within the cut tails. Stored studies depend on their digits."""
        inverse = getattr(self.distribution, "ppf", None) or self.distribution.icdf
        return np.asarray(inverse(np.clip(quantiles, TAIL, 1 - TAIL)), float)

    @cached_property
    def _quantile_table(self) -> tuple[Array, Array] | None:
        return (
            quantile_table(self.distribution, TAIL)
            if has_slow_quantiles(self.distribution)
            else None
        )

    def quickly_at(self, quantiles: Array) -> Array:
        """As `at`, but perhaps only to a millionth in probability."""
        if self.is_discrete:
            values, shares = self.masses
            return values[np.searchsorted(np.cumsum(shares)[:-1], quantiles)]
        return (
            np.interp(quantiles, *self._quantile_table)
            if self._quantile_table
            else self.at(quantiles)
        )

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return float(self.distribution.mean()), float(self.distribution.std())

    @cached_property
    def masses(self) -> tuple[Array, Array]:
        """The values of a discrete one within the cut tails, ascending, and their probabilities."""
        low, high = self.at(np.array([0.0, 1.0]))
        family = getattr(self.distribution, "dist", self.distribution)
        if hasattr(family, "pk"):  # It lists its own values, which need not be whole numbers.
            shares = family.pk[family.pk > 0]
            values = np.asarray(self.distribution.ppf(np.cumsum(shares) - shares / 2), float)
        elif high - low < MAX_VALUES:
            values = low + np.arange(round(high - low) + 1)
            shares = self.distribution.pmf(values)
        else:
            raise InputError(
                f"A discrete prior may take at most {MAX_VALUES:,} values. Give a continuous one "
                "instead."
            )
        kept = (shares > 0) & (values >= low) & (values <= high)
        return values[kept], shares[kept] / shares[kept].sum()

    def log_density(self, values: Array) -> Array | float:
        """Within its range. SciPy spends ten times as long on checking as on the two commonest."""
        if self.is_discrete:
            possible, shares = self.masses
            index = np.searchsorted(possible, values).clip(max=len(possible) - 1)
            return np.where(possible[index] == values, np.log(shares[index]), -np.inf)
        match getattr(getattr(self.distribution, "dist", None), "name", ""):
            case "uniform":
                return -math.log(self._moments[1] * math.sqrt(12))
            case "norm":
                mean, sd = self._moments
                return -0.5 * ((values - mean) / sd) ** 2 - math.log(sd * math.sqrt(2 * math.pi))
        with np.errstate(all="ignore"):
            return self.distribution.logpdf(values)


def marginal_of(name: str, distribution: Any) -> Marginal:
    """Refuses whatever is not one usable distribution."""
    subject = f"The prior of {name}"
    is_family = callable(distribution) and getattr(distribution, "numargs", None) is not None
    if is_family and not hasattr(distribution, "xk"):
        # With `xk`, it lists its own values and needs no numbers.
        raise InputError(f"{subject} is not frozen. Give it its numbers, as in norm(0, 1).")
    if hasattr(distribution, "rvs") and not hasattr(distribution, "ppf"):
        raise InputError(
            f"{subject} has several dimensions. For parameters that go together, give a table of "
            "samples."
        )
    if not (hasattr(distribution, "ppf") or hasattr(distribution, "icdf")):
        raise InputError(
            f"{subject} must be a SciPy distribution such as norm(0, 1), not "
            f"{quoted(distribution)}. "
            + (
                "For a range, write uniform(low, high - low)."
                if isinstance(distribution, tuple | list)
                else "Write a number that is known into the function, or make it a slider."
            )
        )
    marginal = Marginal(distribution)
    try:
        with np.errstate(all="ignore"):
            low = marginal.at(np.array(0.0))
            high = marginal.at(np.array(1.0))
    except (TypeError, ValueError, AttributeError):
        low = high = np.array(np.nan)
    if low.ndim:
        raise InputError(
            f"{subject} holds {low.size} distributions. Give each parameter a name and a prior of "
            "its own."
        )
    if not (np.isfinite(low) and np.isfinite(high) and low < high):
        raise InputError(
            f"{subject} has no spread, or numbers that it cannot take. Note that uniform(a, b) "
            "runs from a to a + b, and that a scale must be above zero."
        )
    return marginal

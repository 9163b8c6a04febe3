"""A user's prior: independent SciPy distributions, or a table of samples."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.own.tables import columns_of, is_table, numbers_in
from bedcore.problems.fitting import fitted_to_table
from bedcore.scenarios.priors import sample_inside, unit_cube

TAIL = 1e-6
"""The share that is cut from each end of a distribution. A user's function is never called beyond."""
MAX_PARAMETERS = 40
"""Beyond about this many, the particles cannot follow a posterior that the data have narrowed in most directions."""
MAX_VALUES = 2_000_000
"""Of one discrete distribution, since they are all listed."""
FEWEST_ROWS, FEWEST_VALUES = 100, 50
"""A table with fewer different rows, or a column with fewer different values, is taken as a list of separate cases."""


class OwnPrior:
    """What the kinds have in common. Points have the shape (points, parameters)."""

    names: tuple[str, ...]
    low: Array
    high: Array
    """The least and the greatest value that each parameter takes."""
    is_discrete = False
    discrete: dict[int, tuple[Array, Array]]
    """For each discrete column of a prior that has a `log_density`: its values, ascending, and their probabilities."""
    notes: tuple[str, ...] = ()

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """In the independent blocks of `table.BLOCKS`."""
        raise NotImplementedError

    def log_density(self, points: Array) -> Array:
        """With the probabilities of its `discrete` columns as factors, and minus infinity outside the prior."""
        raise NotImplementedError

    def at(self, quantiles: Array) -> Array:
        """Points of the prior, from as many of the unit cube. They use no random numbers, so they never change."""
        raise NotImplementedError

    def nearest(self, point: Array) -> Array:
        """A point whose discrete parameters have values that they can take."""
        return point

    def holds(self, points: Array) -> Array:
        """Whether each lies from `low` to `high`."""
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=1))


@dataclass(frozen=True)
class _Marginal:
    """One parameter's distribution."""

    distribution: Any

    @cached_property
    def is_discrete(self) -> bool:
        kind = getattr(self.distribution, "dist", self.distribution)
        return any(each.__name__ in ("rv_discrete", "DiscreteDistribution") for each in type(kind).__mro__)

    def at(self, quantiles: Array) -> Array:
        inverse = getattr(self.distribution, "ppf", None) or self.distribution.icdf
        return np.asarray(inverse(np.clip(quantiles, TAIL, 1 - TAIL)), float)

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
            raise InputError(f"A discrete prior may take at most {MAX_VALUES:,} values. Give a continuous one instead.")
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


def _checked(name: str, distribution: Any) -> _Marginal:
    subject = f"The prior of {name}"
    is_family = callable(distribution) and getattr(distribution, "numargs", None) is not None
    if is_family and not hasattr(distribution, "xk"):  # With `xk`, it lists its own values and needs no numbers.
        raise InputError(f"{subject} is not frozen. Give it its numbers, as in norm(0, 1).")
    if hasattr(distribution, "rvs") and not hasattr(distribution, "ppf"):
        raise InputError(f"{subject} has several dimensions. For parameters that go together, give a table of samples.")
    if not (hasattr(distribution, "ppf") or hasattr(distribution, "icdf")):
        raise InputError(
            f"{subject} must be a SciPy distribution such as norm(0, 1), not {quoted(distribution)}. "
            + (
                "For a range, write uniform(low, high - low)."
                if isinstance(distribution, tuple | list)
                else "Write a number that is known into the function, or make it a slider."
            )
        )
    marginal = _Marginal(distribution)
    try:
        with np.errstate(all="ignore"):
            low, high = marginal.at(np.array(0.0)), marginal.at(np.array(1.0))
    except (TypeError, ValueError, AttributeError):
        low = high = np.array(np.nan)
    if low.ndim:
        raise InputError(
            f"{subject} holds {low.size} distributions. Give each parameter a name and a prior of its own."
        )
    if not (np.isfinite(low) and np.isfinite(high) and low < high):
        raise InputError(
            f"{subject} has no spread, or numbers that it cannot take. Note that uniform(a, b) runs from a to a + b, "
            "and that a scale must be above zero."
        )
    return marginal


class Independent(OwnPrior):
    """One distribution for each parameter."""

    def __init__(self, distributions: Mapping[str, Any]) -> None:
        self.names = tuple(distributions)
        self._marginals = [_checked(name, each) for name, each in distributions.items()]
        self.discrete = {column: each.masses for column, each in enumerate(self._marginals) if each.is_discrete}
        self.is_discrete = bool(self.discrete)
        self.low, self.high = self.at(np.outer([0, 1], np.ones(len(self.names))))

    def at(self, quantiles: Array) -> Array:
        """Each parameter at its own quantile."""
        return np.column_stack([each.at(column) for each, column in zip(self._marginals, quantiles.T, strict=True)])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """By Sobol points."""
        return self.at(unit_cube(count, len(self.names), rng))

    def log_marginal(self, columns: list[int], points: Array) -> Array:
        """The log density of these parameters alone. A discrete one counts with its probability."""
        total = np.zeros(len(points))
        for column in columns:
            values = points[:, column]
            total += self._marginals[column].log_density(values)
            total[(values < self.low[column]) | (values > self.high[column])] = -np.inf
        return total

    def log_density(self, points: Array) -> Array:
        """The sum of the parameters' own."""
        return self.log_marginal(list(range(len(self.names))), points)

    def nearest(self, point: Array) -> Array:
        """Each discrete parameter moves by itself."""
        moved = point.copy()
        for column, (values, _) in self.discrete.items():
            moved[column] = values[np.abs(values - point[column]).argmin()]
        return moved


class Listed(OwnPrior):
    """Equally likely rows, with nothing between them."""

    is_discrete = True

    def __init__(self, names: tuple[str, ...], rows: Array) -> None:
        self.names, self._rows = names, rows[np.lexsort(rows.T[::-1])]
        self.low, self.high = rows.min(axis=0), rows.max(axis=0)
        self.discrete = {}

    def at(self, quantiles: Array) -> Array:
        """The first coordinate picks a row."""
        return self._rows[(quantiles[:, 0] * len(self._rows)).astype(int).clip(max=len(self._rows) - 1)]

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Each row comes about equally often."""
        return self.at(unit_cube(count, 1, rng))

    def nearest(self, point: Array) -> Array:
        """The nearest row."""
        return self._rows[(((self._rows - point) / (self.high - self.low)) ** 2).sum(axis=1).argmin()]


class Fitted(Listed):
    """The smooth distribution that the rows seem to come from, cut to their range.

    The rows themselves could show no more than ln(rows) nats, and no posterior narrower than their spacing.
    """

    is_discrete = False

    def __init__(self, names: tuple[str, ...], rows: Array) -> None:
        super().__init__(names, rows)
        self._fit, is_poor = fitted_to_table(self._rows)
        self._share = float(self.holds(self._fit.at(unit_cube(2**14, len(names) + 1, np.random.default_rng(0)))).mean())
        if is_poor:
            self.notes = (
                "No smooth distribution fits the prior's table well. The results are for the closest one that was "
                "found, which blurs its thin or sharp-edged parts.",
            )

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """From the fit."""
        return sample_inside(self._fit.at, self.holds, self._share, len(self.names) + 1, count, rng)

    def log_density(self, points: Array) -> Array:
        """The fit's."""
        return np.where(self.holds(points), self._fit.log_density(points) - math.log(self._share), -np.inf)

    def nearest(self, point: Array) -> Array:
        """Any point will do."""
        return point


def _from_table(table: Any) -> OwnPrior:
    columns = columns_of(table, "The prior")
    names = tuple(columns)
    _require_usable(names)
    rows = np.column_stack([numbers_in(columns, name, "The prior's table") for name in names])
    counts = [len(np.unique(column)) for column in rows.T]
    if min(counts) == 1:
        raise InputError(f"{names[counts.index(1)]} has one value throughout the prior's table. Leave that column out.")
    is_smooth = min(counts) >= FEWEST_VALUES and len(np.unique(rows, axis=0)) >= FEWEST_ROWS
    return Fitted(names, rows) if is_smooth else Listed(names, rows)


def _require_usable(names: tuple[Any, ...]) -> None:
    if not 1 <= len(names) <= MAX_PARAMETERS:
        raise InputError(f"The prior needs from 1 to {MAX_PARAMETERS} parameters, not {len(names)}.")
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"The prior has a parameter called {quoted(name)}, which no function could take by name.")


def prior_of(given: Any) -> OwnPrior:
    """From a dict of distributions, a table, or the path of a CSV file."""
    if isinstance(given, Mapping):
        _require_usable(tuple(given))
        # Two numbers are far more often meant as a range than as two samples.
        is_column = [np.ndim(each) == 1 and not isinstance(each, tuple) and len(each) > 2 for each in given.values()]
        if not any(is_column):
            return Independent(given)
        if not all(is_column):
            raise InputError("The prior mixes samples with distributions. Give samples of every parameter, or of none.")
    if is_table(given) or isinstance(given, str | os.PathLike):
        return _from_table(given)
    raise InputError(
        'The prior must be a dict such as {"depth": norm(3000, 500)}, or a table of samples with named columns, '
        f"not {quoted(given)}."
    )

"""A user's prior: independent SciPy distributions, or a table of samples."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.own.code import CodeError
from bedcore.own.fitted.columns import spikes_in
from bedcore.own.fitted.parts import parts_of
from bedcore.own.fitted.smooth import fewest_rows
from bedcore.own.marginals import TAIL, marginal_of
from bedcore.own.samples import Samples
from bedcore.own.tables import EVERYTHING, Asked, is_table
from bedcore.scenarios.priors import picked, sample_inside, unit_cube

MAX_PARAMETERS = 40
"""Beyond about this many, the particles cannot follow a posterior that the data have narrowed in
most directions.
"""
_AS_CASES = (
    "If the rows are the only possible cases, give the prior as bedcore.Samples(table, "
    'classes="all").'
)


class NoValueError(CodeError):
    """A user's function gave NaN, or another unusable value, for the `samples` of a mask."""

    samples: Array


class OwnPrior:
    """What the kinds have in common. Points have the shape (points, parameters)."""

    names: tuple[str, ...]
    low: Array
    high: Array
    """The least and the greatest value that each parameter takes."""
    is_discrete = False
    """Whether some parameter has a value with a probability of its own."""
    has_density = True
    """Whether some parameter is smooth, and `log_density` is known."""
    spikes: Mapping[int, Array] = MappingProxyType({})
    """For each smooth column that has values with a probability of their own: those values,
    ascending.
    """
    discrete: dict[int, tuple[Array, Array]]
    """For each discrete column, unless the prior is a list of rows: its values, ascending, and
    their probabilities.
    """
    notes: tuple[str, ...] = ()

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """In the independent blocks of `table.BLOCKS`."""
        raise NotImplementedError

    def log_density(self, points: Array) -> Array:
        """With the probabilities of its `discrete` columns and `spikes` as factors.

        Minus infinity outside.
        """
        raise NotImplementedError

    def log_marginal(self, columns: list[int], points: Array) -> Array:
        """As `log_density`, for these parameters alone."""
        raise NotImplementedError

    def at(self, quantiles: Array) -> Array:
        """Points of the prior, from as many of the unit cube.

        They use no random numbers, so they never change.
        """
        raise NotImplementedError

    def nearest(self, point: Array) -> Array:
        """A point whose discrete parameters have values that they can take."""
        return point

    def within(self, points: Array) -> Array:
        """A copy in which any point outside the prior lies on its edge, since a user's function may
        fail beyond.

        Each of its columns is contiguous, which suits those functions.
        """
        return np.minimum(np.maximum(points.T, self.low[:, None], order="C"), self.high[:, None]).T

    def evaluated(self, function: Callable[[Array], Array], points: Array) -> Array:
        """What runs a user's code, at the points.

        A finite difference may step just outside the prior.
        """
        return function(self.within(points))


class Independent(OwnPrior):
    """One distribution for each parameter."""

    def __init__(self, distributions: Mapping[str, Any]) -> None:
        self.names = tuple(distributions)
        self._marginals = [marginal_of(name, each) for name, each in distributions.items()]
        self.discrete = {
            column: each.masses for column, each in enumerate(self._marginals) if each.is_discrete
        }
        self.is_discrete = bool(self.discrete)
        self.has_density = len(self.discrete) < len(self.names)
        self.low, self.high = self.at(np.outer([0, 1], np.ones(len(self.names))))

    def at(self, quantiles: Array) -> Array:
        """Each parameter at its own quantile."""
        return np.column_stack(
            [each.at(column) for each, column in zip(self._marginals, quantiles.T, strict=True)]
        )

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """By Sobol points."""
        # Nothing piles up at the cuts.
        quantiles = TAIL + (1 - 2 * TAIL) * unit_cube(count, len(self.names), rng)
        pairs = zip(self._marginals, quantiles.T, strict=True)
        return self.within(
            np.column_stack([each.quickly_at(column) for each, column in pairs])
        ).copy()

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
    has_density = False

    def __init__(self, names: tuple[str, ...], rows: Array) -> None:
        self.names = names
        self._rows = rows[np.lexsort(rows.T[::-1])]
        self.low, self.high = rows.min(axis=0), rows.max(axis=0)
        self.discrete = {}

    def at(self, quantiles: Array) -> Array:
        """The first coordinate picks a row."""
        return self._rows[
            (quantiles[:, 0] * len(self._rows)).astype(int).clip(max=len(self._rows) - 1)
        ]

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Each row comes about equally often."""
        return self.at(unit_cube(count, 1, rng))

    def nearest(self, point: Array) -> Array:
        """The nearest row."""
        return self._rows[
            (((self._rows - point) / (self.high - self.low)) ** 2).sum(axis=1).argmin()
        ]


class Fitted(Listed):
    """The distribution that the rows seem to come from.

    The package `fitted` says how it is found.
    """

    def __init__(self, names: tuple[str, ...], rows: Array, is_class: Array) -> None:
        super().__init__(names, rows)
        self._is_class = is_class
        self._table = rows
        self._marginals: dict[tuple[int, ...], Fitted] = {}
        found = {
            column: spikes_in(rows[:, column]) for column in np.flatnonzero(~is_class).tolist()
        }
        self.spikes = {column: values for column, values in found.items() if len(values)}
        has_spikes = bool(self.spikes)
        self.is_discrete = has_spikes or bool(is_class.any())
        self._parts = parts_of(rows, self._exact_cells(rows), has_spikes)
        self._weights = np.array([len(part.rows) for part in self._parts]) / len(rows)
        self.has_density = all(part.has_density for part in self._parts)
        for part in self._parts:
            if part.blurred:
                raise _too_thin([names[column] for column in part.blurred])
        for column in np.flatnonzero(is_class).tolist():
            values, counts = np.unique(rows[:, column], return_counts=True)
            self.discrete[column] = values, counts / len(rows)

    def _exact_cells(self, points: Array) -> Array:
        is_exact = np.tile(self._is_class, (len(points), 1))
        for column, values in self.spikes.items():
            is_exact[:, column] = np.isin(points[:, column], values)
        return is_exact

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """From the fit. A part is drawn from more often, the more of its samples are cut off."""
        draws = self._weights / [part.share for part in self._parts]

        def uncut(unit: Array) -> Array:
            which, first = picked(draws / draws.sum(), unit[:, 0])
            unit = np.column_stack([first, unit[:, 1:]])
            points = np.empty((len(unit), len(self.names)))
            for index, part in enumerate(self._parts):
                points[which == index] = part.at(unit[which == index])
            return points

        def is_kept(points: Array) -> Array:
            return np.asarray(~np.isnan(points).any(axis=1))

        return sample_inside(uncut, is_kept, 1 / draws.sum(), len(self.names) + 1, count, rng)

    def log_density(self, points: Array) -> Array:
        """The fit's. No point belongs to two parts."""
        is_exact = self._exact_cells(points)
        pairs = zip(self._parts, np.log(self._weights), strict=True)
        return np.max(
            [log_weight + part.log_density(points, is_exact) for part, log_weight in pairs], axis=0
        )

    def log_marginal(self, columns: list[int], points: Array) -> Array:
        """The log density of these parameters alone, by a fit to their columns."""
        if (key := tuple(columns)) not in self._marginals:
            names = tuple(self.names[column] for column in columns)
            self._marginals[key] = Fitted(names, self._table[:, columns], self._is_class[columns])
        alone = self._marginals[key]
        return alone.log_density(alone.within(points[:, columns]))

    def within(self, points: Array) -> Array:
        """Within the outline of the rows too."""
        moved = points.copy()
        is_exact = self._exact_cells(points)
        for part in self._parts:
            part.move_within(moved, is_exact)
        return super().within(moved)

    def evaluated(self, function: Callable[[Array], Array], points: Array) -> Array:
        """An outline is convex, so it may hold impossible points.

        Where a function has no value, a row stands in.
        """
        inside = self.within(points)
        try:
            return function(inside)
        except NoValueError as error:
            failed = np.broadcast_to(error.samples, len(inside))
            spreads = self._rows.std(axis=0)
            inside[failed] = self._rows[
                KDTree(self._rows / spreads).query(inside[failed] / spreads)[1]
            ]
        return function(inside)

    def nearest(self, point: Array) -> Array:
        """Its classes become those of the row that is nearest in them."""
        moved = point.copy()
        if classes := list(self.discrete):
            offsets = (self._rows - point) / (self.high - self.low)
            distances = (offsets[:, classes] ** 2).sum(axis=1)
            moved[classes] = self._rows[distances.argmin(), classes]
        return self.within(moved[None])[0]


def _too_thin(names: list[str]) -> InputError:
    *others, last = names
    return InputError(
        f"In the prior's table, {last} follows {' and '.join(others)} so closely that a smooth "
        "distribution would blur the relation, and surveys would seem to learn what the table "
        f"already says. Leave {last} out and compute it in your function, or make its departure "
        f"from that relation the parameter. {_AS_CASES}"
    )


def _from_table(samples: Samples, asked: Asked) -> OwnPrior:
    names, rows, is_class, notes = samples.parameters(asked)
    _require_usable(names)
    needed = fewest_rows(int(np.sum(~is_class)))
    if not is_class.all() and len(rows) < needed:
        raise InputError(
            f"The prior's table has {len(rows)} rows. If they are samples, give at least {needed}, "
            f"or give distributions. {_AS_CASES}"
        )
    prior = Listed(names, rows) if is_class.all() else Fitted(names, rows, is_class)
    prior.notes = notes
    return prior


def _require_usable(names: tuple[Any, ...]) -> None:
    if not 1 <= len(names) <= MAX_PARAMETERS:
        raise InputError(
            f"The prior needs from 1 to {MAX_PARAMETERS} parameters, not {len(names)}."
        )
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(
                f"The prior has a parameter called {quoted(name)}, which no function could take by "
                "name."
            )


def prior_of(given: Any, asked: Asked = EVERYTHING) -> OwnPrior:
    """From a dict of distributions, or a table.

    Only those of its columns that are `asked` for are parameters.
    """
    if isinstance(given, Samples):
        return _from_table(given, asked)
    if isinstance(given, Mapping):
        # Two numbers are far more often meant as a range than as two samples.
        is_column = [
            np.ndim(each) == 1 and not isinstance(each, tuple) and len(each) > 2
            for each in given.values()
        ]
        if not any(is_column):
            _require_usable(tuple(given))
            return Independent(given)
        if not all(is_column):
            raise InputError(
                "The prior mixes samples with distributions. Give samples of every parameter, or "
                "of none."
            )
    if is_table(given):
        return _from_table(Samples(given), asked)
    raise InputError(
        'The prior must be a dict such as {"depth": norm(3000, 500)}, or a table of samples with '
        "named columns, "
        f"not {quoted(given)}."
    )

"""A smooth distribution for rows of measurements."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from bedcore.arrays import Array, generator
from bedcore.own.fitted import misfit
from bedcore.own.fitted.chains import stride_of
from bedcore.own.fitted.columns import unrounded
from bedcore.own.fitted.outline import outline_of
from bedcore.problems.compression import Compression, compression
from bedcore.problems.fitting import fitted_to_table, refitted
from bedcore.scenarios.priors import sobol

EXACT = 1e-3
"""A column that the others predict to this share of its spread follows from them, but for its
rounding.
"""
THICKNESS = 1e-4
"""The share of its spread by which such a column still varies, so that the prior has a density."""
PROBES = 2**13
"""Samples of the fit, by which its edges are found and its share within them is measured."""
REFITS = 4
"""Of a fit that is cut. Later ones hardly change it."""
LONG_TAIL = 20
"""A column whose range is so many times that of its middle half is compressed before it is
fitted.
"""


def fewest_rows(columns: int) -> int:
    """The rows that a fit to so many columns needs."""
    return max(20, 3 * columns)


def can_be_fitted(values: Array) -> bool:
    """Whether the rows are enough, and no column is constant or nearly so."""
    if not values.size or min(len(np.unique(column)) for column in values.T) < 3:
        return False
    return len(values) >= fewest_rows(values.shape[1])


class Relations(NamedTuple):
    """The columns that are `tied` to the `free` ones by an exact linear relation, such as shares
    that add up to one.
    """

    free: list[int]
    tied: list[int]
    slopes: Array
    """(free, tied)."""
    means: Array
    sds: Array
    """(tied,): how far they stray."""

    def predicted(self, points: Array) -> Array:
        """(points, tied)."""
        return self.means[self.tied] + (points[:, self.free] - self.means[self.free]) @ self.slopes


def _relations(rows: Array) -> Relations:
    means, spreads = rows.mean(axis=0), rows.std(axis=0)
    scores = (rows - means) / spreads
    # By medians, since two long tails that share their largest row would pass for a line.
    typical = np.median(np.abs(scores - np.median(scores, axis=0)), axis=0)
    free: list[int] = []
    tied: list[int] = []
    for column, own in enumerate(scores.T):
        residuals = own - scores[:, free] @ np.linalg.lstsq(scores[:, free], own)[0]
        (tied if residuals.std() < EXACT * typical[column] else free).append(column)
    slopes = (
        np.linalg.lstsq(scores[:, free], scores[:, tied])[0] * spreads[tied] / spreads[free, None]
    )
    return Relations(free, tied, slopes, means, THICKNESS * spreads[tied])


def _held_out(labels: Array, stride: int, rng: np.random.Generator) -> Array:
    """A quarter of the rows. Copies of a row stay together, and so do the stretches of a chain."""
    if stride > 1:
        return np.arange(len(labels)) // (3 * stride) % 4 == 0
    return rng.permutation(labels.max() + 1)[labels] % 4 == 0


def _long_tails(values: Array) -> Compression:
    """For the columns that span orders of magnitude.

    Others keep their scale, and so any straight ridge.
    """
    lower, upper = np.quantile(values, [0.25, 0.75], axis=0)
    columns = np.flatnonzero(np.ptp(values, axis=0) > LONG_TAIL * (upper - lower))
    if found := compression(values[:, columns]):
        return replace(found, columns=columns[found.columns].tolist())
    return Compression([], np.empty(0), np.empty(0))


class Smooth:
    """A Gaussian mixture that is fitted to `rows` (samples, columns), and cut off at their
    outline.
    """

    def __init__(self, rows: Array) -> None:
        rng = generator(0, "fitting")
        self._relations = _relations(rows)
        free = self._relations.free
        self._low, self._high = rows.min(axis=0), rows.max(axis=0)
        stride = stride_of(rows[:, free])
        values, labels = unrounded(rows[:, free], rng)
        self._compression = _long_tails(values)
        self._compression.apply(values)
        is_unseen = _held_out(labels, stride, rng)
        independent = rng.permutation(np.unique(values[::stride], axis=0))
        # Shuffled from a sorted order, so that the order of a table's rows changes nothing.
        order = rng.permutation(np.argsort(labels, kind="stable"))
        values = values[order]
        self._fit = fitted_to_table(values, is_unseen[order], independent)

        probes = sobol(PROBES, len(free) + 1, rng)
        self._outline = outline_of(
            rows[:, free], self._expanded(self._fit.at(probes)), len(independent)
        )
        self._allow_for_the_cut(values, probes)
        self.share = float(self._is_kept(self._fit.at(probes)).mean())
        """Of the mixture, within the outline."""

        # Random ones, since evenly spread samples would keep further from their neighbours than the
        # rows do.
        fitted = self._fit.at(rng.random(probes.shape))
        fitted = fitted[self._is_kept(fitted)]
        count = min(len(independent), len(fitted), misfit.MOST_ROWS)
        blurred = misfit.blurred_columns(
            independent[:count], fitted[:count], self._fit.mixture.n_components
        )
        self.blurred = [free[column] for column in blurred]
        """The columns that it fits too poorly to be used, if any."""

    def _expanded(self, fitted: Array) -> Array:
        """Samples of the mixture, on the columns' own scales."""
        values = fitted.copy()
        self._compression.undo(values, [])
        return values

    def _is_kept(self, fitted: Array) -> Array:
        return self._outline.holds(self._expanded(fitted))

    def _allow_for_the_cut(self, values: Array, probes: Array) -> None:
        """A cut fit is narrower than the rows, and droops at an edge.

        So its own samples beyond the outline join the rows, as in EM for truncated data (Dempster
        and others 1977).
        """
        for _ in range(REFITS):
            fitted = self._fit.at(probes)
            outside = fitted[~self._is_kept(fitted)]
            share = len(outside) / len(fitted)
            if not 0.01 < share < 0.5:
                return
            # Few rows are repeated, so that a small share of them is still a fair number.
            used = np.tile(values[:PROBES], (math.ceil(1000 / len(values)), 1))
            missing = min(round(len(used) * share / (1 - share)), len(outside))
            self._fit = refitted(self._fit, np.vstack([used, outside[:missing]]))

    def at(self, unit: Array) -> Array:
        """Samples, from points of the unit cube (points, 1 + columns).

        Those that are cut off are NaN.
        """
        free, tied = self._relations.free, self._relations.tied
        points = np.empty((len(unit), len(free) + len(tied)))
        points[:, free] = self._expanded(self._fit.at(unit[:, : 1 + len(free)]))
        points[:, tied] = self._relations.predicted(points) + self._relations.sds * ndtri(
            unit[:, 1 + len(free) :]
        )
        points[~self._outline.holds(points[:, free])] = np.nan
        return points

    def log_density(self, points: Array) -> Array:
        """Minus infinity outside the outline."""
        free, tied, _, _, sds = self._relations
        strays = (points[:, tied] - self._relations.predicted(points)) / sds
        of_tied = -0.5 * (strays**2).sum(axis=1) - np.log(math.sqrt(2 * math.pi) * sds).sum()
        values = points[:, free]
        log_stretch = np.log(self._compression.stretches(values)).sum(axis=1)
        self._compression.apply(values)
        of_free = self._fit.log_density(values) - log_stretch - math.log(self.share)
        return np.where(self._outline.holds(points[:, free]), of_free + of_tied, -np.inf)

    def within(self, points: Array) -> Array:
        """The points, moved inside the outline and onto any exact relation."""
        free, tied = self._relations.free, self._relations.tied
        moved = np.empty(points.shape)
        moved[:, free] = self._outline.within(points[:, free])
        moved[:, tied] = self._relations.predicted(moved).clip(self._low[tied], self._high[tied])
        return moved

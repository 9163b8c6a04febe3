"""A table's rows, divided by their classes and spikes.

Points have the shape (points, columns), and `is_exact` marks those of their cells that are a class
or lie on a spike.
"""

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.own.fitted.gaps import fit_of
from bedcore.own.fitted.smooth import can_be_fitted
from bedcore.scenarios.priors import picked

MOST_FITS = 16
"""The largest so many parts get a fit of their own."""


class Rows:
    """Rows as they are, since they have no smooth cells, or are too few to fit.

    Only the former have a density.
    """

    share = 1.0

    def __init__(self, rows: Array, has_density: bool) -> None:
        self.rows = rows[np.lexsort(rows.T[::-1])]
        self.has_density = has_density
        self.blurred: list[int] = []
        self._cases, self._counts = np.unique(rows, axis=0, return_counts=True)

    def at(self, unit: Array) -> Array:
        """The first coordinate picks a row."""
        return self.rows[(unit[:, 0] * len(self.rows)).astype(int)]

    def log_density(self, points: Array, is_exact: Array) -> Array:
        """The share of the rows that equal each point."""
        distance, case = KDTree(self._cases).query(np.nan_to_num(points))
        return np.where(distance == 0, np.log(self._counts[case] / len(self.rows)), -np.inf)

    def move_within(self, points: Array, is_exact: Array) -> None:
        """They have no outline."""


class Part:
    """Rows whose `exact` columns take only the combinations of values that they have, and whose
    others are smooth.

    Rare combinations share one part. It has the fit of the `pooled` rows, once the effect of each
    class is taken off.
    """

    has_density = True

    def __init__(self, rows: Array, exact: Array, pooled: Array | None = None) -> None:
        self.rows, self._exact = rows, exact
        self._cases, counts = np.unique(rows[:, exact], axis=0, return_counts=True)
        self._chances = counts / len(rows)
        self._shifts = np.zeros((len(self._cases), np.count_nonzero(~exact)))
        values = rows[:, ~exact]
        if pooled is not None:
            classes = pooled[:, exact]
            effects = np.linalg.lstsq(_indicators(classes, classes), pooled[:, ~exact])[0]
            values = pooled[:, ~exact] - _indicators(classes, classes) @ effects
            self._shifts = _indicators(self._cases, classes) @ effects
        self._smooth = fit_of(values)
        self.share = self._smooth.share
        """Of the samples from `at`, that are not NaN."""
        self.blurred = np.flatnonzero(~exact)[self._smooth.blurred].tolist()
        """The columns that it fits too poorly to be used, if any."""

    def at(self, unit: Array) -> Array:
        """Samples, from points of the unit cube (points, 1 + smooth columns or more).

        Some are cut off, as NaN.
        """
        case, first = picked(self._chances, unit[:, 0])
        points = np.empty((len(unit), len(self._exact)))
        points[:, self._exact] = self._cases[case]
        own = np.column_stack([first, unit[:, 1 : 1 + self._shifts.shape[1]]])
        points[:, ~self._exact] = self._smooth.at(own) + self._shifts[case]
        return points

    def _case_of(self, points: Array, is_exact: Array) -> tuple[Array, Array]:
        """Which of the points belong to this part, and the index of each one's combination."""
        is_own = (is_exact == self._exact).all(axis=1)
        if len(self._cases) == 1:
            is_own &= (points[:, self._exact] == self._cases).all(axis=1)
            return is_own, np.zeros(np.count_nonzero(is_own), int)
        distance, case = KDTree(self._cases).query(np.nan_to_num(points[:, self._exact]))
        is_own &= distance == 0
        return is_own, case[is_own]

    def log_density(self, points: Array, is_exact: Array) -> Array:
        """With the chance of their combination as a factor."""
        is_own, case = self._case_of(points, is_exact)
        result = np.full(len(points), -np.inf)
        if is_own.any():
            values = points[is_own][:, ~self._exact] - self._shifts[case]
            result[is_own] = np.log(self._chances)[case] + self._smooth.log_density(values)
        return result

    def move_within(self, points: Array, is_exact: Array) -> None:
        """Moves those of its own points that lie outside its outline onto it."""
        is_own, case = self._case_of(points, is_exact)
        own = np.ix_(is_own, ~self._exact)
        points[own] = self._smooth.within(points[own] - self._shifts[case]) + self._shifts[case]


def _indicators(classes: Array, known: Array) -> Array:
    """(rows, values): whether each row has each value that a column of `known` takes."""
    columns = [
        own[:, None] == np.unique(values) for own, values in zip(classes.T, known.T, strict=True)
    ]
    return np.hstack(columns).astype(float)


def parts_of(rows: Array, is_exact: Array, has_spikes: bool) -> list[Part | Rows]:
    """One for each common combination of exact cells, and one for the rest."""
    patterns = np.where(is_exact, rows, np.inf)
    _, which, counts = np.unique(patterns, axis=0, return_inverse=True, return_counts=True)
    which = which.ravel()
    parts: list[Part | Rows] = []
    is_rare = np.ones(len(rows), bool)
    for index in np.argsort(-counts, kind="stable")[:MOST_FITS]:
        own = which == index
        exact = is_exact[own][0]
        if len(counts) == 1 or can_be_fitted(rows[own][:, ~exact]):
            parts.append(Part(rows[own], exact))
            is_rare[own] = False
    if not is_rare.any():
        return parts
    is_all_exact = bool(is_exact[is_rare].all())
    if is_all_exact or has_spikes:
        return [*parts, Rows(rows[is_rare], has_density=is_all_exact)]
    return [*parts, Part(rows[is_rare], is_exact[0], pooled=rows)]

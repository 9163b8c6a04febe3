"""Rows on the two sides of an abrupt gap are fitted apart, since a mixture would fill it in."""

import math

import numpy as np

from bedcore.arrays import Array
from bedcore.own.fitted.smooth import Smooth, can_be_fitted
from bedcore.scenarios.priors import picked

NEIGHBOURS, ABRUPT = 10, 60
"""A gap is this many times the mean spacing of so many values on either side.

Chance gives that once in 10⁸.
"""
LEAST_SIDE = 0.1
"""The share of the rows that each side must have."""


def _gap(column: Array) -> float | None:
    """The middle of the most abrupt one, if there is any."""
    values = np.unique(column)
    if len(values) < 2 * NEIGHBOURS + 2:
        return None
    spans = values[NEIGHBOURS:] - values[:-NEIGHBOURS]
    spacings = np.maximum(spans[: -NEIGHBOURS - 1], spans[NEIGHBOURS + 1 :]) / NEIGHBOURS
    gaps = np.diff(values)[NEIGHBOURS:-NEIGHBOURS]
    middles = values[NEIGHBOURS : -NEIGHBOURS - 1] + gaps / 2
    below = np.searchsorted(np.sort(column), middles) / len(column)
    ratios = np.where(np.minimum(below, 1 - below) >= LEAST_SIDE, gaps / spacings, 0)
    return float(middles[ratios.argmax()]) if ratios.max() > ABRUPT else None


class Divided:
    """Two fits, below and above a `threshold` in one `column`. It answers as a `Smooth` does."""

    def __init__(self, rows: Array, column: int, threshold: float) -> None:
        self._column, self._threshold = column, threshold
        self._sides = [fit_of(rows[own]) for own in self._on_sides(rows)]
        self._weights = np.array([own.mean() for own in self._on_sides(rows)])
        self._draws = self._weights / [side.share for side in self._sides]
        self.share: float = 1 / self._draws.sum()
        self.blurred: list[int] = self._sides[0].blurred or self._sides[1].blurred

    def _on_sides(self, points: Array) -> tuple[Array, Array]:
        is_below = points[:, self._column] < self._threshold
        return is_below, ~is_below

    def at(self, unit: Array) -> Array:
        """The first coordinate also picks the side."""
        which, first = picked(self._draws * self.share, unit[:, 0])
        unit = np.column_stack([first, unit[:, 1:]])
        points = np.empty((len(unit), unit.shape[1] - 1))
        for index, side in enumerate(self._sides):
            points[which == index] = side.at(unit[which == index])
        return points

    def log_density(self, points: Array) -> Array:
        """That of each point's own side."""
        result = np.empty(len(points))
        for side, weight, own in zip(
            self._sides, self._weights, self._on_sides(points), strict=True
        ):
            if own.any():
                result[own] = math.log(weight) + side.log_density(points[own])
        return result

    def within(self, points: Array) -> Array:
        """A point in the gap moves to the nearer side."""
        moved = np.empty(points.shape)
        for side, own in zip(self._sides, self._on_sides(points), strict=True):
            moved[own] = side.within(points[own])
        return moved


def fit_of(rows: Array) -> Smooth | Divided:
    """For `rows` (samples, columns) of measurements."""
    for column, values in enumerate(rows.T):
        threshold = _gap(values)
        if threshold is not None and all(
            can_be_fitted(rows[own]) for own in (values < threshold, values > threshold)
        ):
            return Divided(rows, column, threshold)
    return Smooth(rows)

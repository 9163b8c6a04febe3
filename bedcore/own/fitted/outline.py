"""The edges of a table's rows.

A user's function need have no answer beyond them, as where lower < upper.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from bedcore.arrays import Array

SURELY_EMPTY = {2: 14, 3: 22}
"""For two and for three columns: the rows that a fit must expect beyond one side of their hull for
that to be an edge. Chance alone leaves gaps of up to about half as many.
"""
HARMLESS = 0.01
"""The share of a fit that may be cut off for safety, with no sign of an edge."""
MOST_FOR_TRIPLES = 8
"""Columns. With more, there are too many triples to try."""
PIECE = 4096
"""Points that are held against all the walls at once."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A convex region: a box, and walls within which (point − centre) @ normal ≤ 1."""

    low: Array
    high: Array
    centre: Array
    normals: Array
    """(columns, walls)."""

    def _reach(self, points: Array) -> Array:
        """How far each point lies from the centre, where 1 is on the first wall in its
        direction.
        """
        offsets = (points - self.centre).T
        reach = np.zeros(len(points))
        for start in range(0, len(points), PIECE):
            piece = slice(start, start + PIECE)
            reach[piece] = (self.normals.T @ offsets[:, piece]).max(axis=0, initial=0)
        return reach

    def holds(self, points: Array) -> Array:
        """Whether each lies within it."""
        in_box = ((points >= self.low) & (points <= self.high)).all(axis=1)
        return in_box & (self._reach(points) <= 1)

    def within(self, points: Array) -> Array:
        """The points, with any that lie outside moved onto its edge."""
        points = points.clip(self.low, self.high)
        reach = self._reach(points)
        beyond = reach > 1
        # A little further, lest round-off leave it outside.
        points[beyond] = (
            self.centre + (points[beyond] - self.centre) * (1 - 1e-9) / reach[beyond, None]
        )
        return points

    def walled(self, rows: Array, directions: Array) -> Self:
        """With a wall at the furthest of the `rows` in each of the `directions`, (columns,
        walls).
        """
        furthest = ((rows - self.centre) @ directions).max(axis=0)
        normals = directions[:, furthest > 0] / (furthest[furthest > 0] * (1 + 1e-12))
        return replace(self, normals=np.hstack([self.normals, normals]))


def _usual_rules(rows: Array) -> Iterator[Array]:
    """The directions of rules that every row obeys, and that are too common to need more proof.

    One column is less than another of like size, and so is their ratio; or shares add up to no more
    than the whole.
    """
    axes = np.eye(rows.shape[1])
    low, high = rows.min(axis=0), rows.max(axis=0)
    for less, more in itertools.permutations(range(rows.shape[1]), 2):
        if 2 * high[less] > low[more] > 0 or high[less] > low[more]:
            if not (rows[:, less] <= rows[:, more]).all():
                continue
            yield axes[less] - axes[more]
            if low[more] > 0:
                yield axes[less] - axes[more] * (rows[:, less] / rows[:, more]).max()
    for whole in (1, 100):
        shares = np.flatnonzero((low >= 0) & (high <= whole)).tolist()
        for group in [list(pair) for pair in itertools.combinations(shares, 2)] + [shares]:
            if rows[:, group].sum(axis=1).max() <= whole < high[group].sum():
                yield axes[group].sum(axis=0)


def _sides(rows: Array, group: tuple[int, ...]) -> Array:
    """(columns, sides): the outward directions of the convex hull of these columns."""
    chosen = rows[:, group]
    spread = chosen.std(axis=0)
    try:
        normals = ConvexHull((chosen - chosen.mean(axis=0)) / spread).equations[:, :-1]
    except QhullError:  # The rows lie in a plane.
        normals = np.empty((0, len(group)))
    directions = np.zeros((rows.shape[1], len(normals)))
    directions[list(group)] = (normals / spread).T
    return directions


def outline_of(rows: Array, fitted: Array, independent_rows: int) -> Outline:
    """The range of the `rows`, and their convex hull in any two or three columns in which they end
    abruptly.

    That shows where many of the samples of a smooth fit, `fitted`, lie beyond it. A hull is not
    taken everywhere, since it would cut off the tails that few rows leave empty.
    """
    count = rows.shape[1]
    box = Outline(rows.min(axis=0), rows.max(axis=0), rows.mean(axis=0), np.empty((count, 0)))
    outline = box.walled(rows, np.reshape(list(_usual_rules(rows)), (-1, count)).T)
    fitted = fitted[box.holds(fitted)]
    groups: list[tuple[int, ...]] = list(itertools.combinations(range(count), 2))
    if count <= MOST_FOR_TRIPLES:
        groups += itertools.combinations(range(count), 3)
    is_cut = np.zeros(len(fitted), bool)
    for group in groups:
        sides = _sides(rows, group)
        beyond = (fitted[~is_cut] - box.centre) @ box.walled(rows, sides).normals > 1
        share = beyond.any(axis=1).sum() / len(fitted)
        is_straight_edge = (
            beyond.sum(axis=0).max(initial=0) / len(fitted) * independent_rows
            > SURELY_EMPTY[len(group)]
        )
        # By chance, about as many new rows would fall outside a hull as it has corners (Efron
        # 1965).
        corners = sides.shape[1] / (len(group) - 1)
        is_curved_edge = share * independent_rows > corners + 3 * corners**0.5 + 3
        is_harmless = len(group) == 2 and share * len(groups) < HARMLESS
        if is_straight_edge or is_curved_edge or is_harmless:
            outline = outline.walled(rows, sides)
            is_cut[~is_cut] = beyond.any(axis=1)
    return outline

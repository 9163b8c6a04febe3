"""The course of a fibre over the ground or down a borehole, and its channels.

Points are flat metres, with depth.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.seismic.network.mapping import Relief

ON_THE_GROUND = 30.0
"""Metres.

A corner this near the ground is taken to lie on it, since terrain and GPS heights differ by as
much.
"""
MOST_STEPS = 200
"""Of one leg that follows the ground."""


def is_borehole(start: Array, end: Array) -> bool:
    """Whether a leg is steeper than 45°, as hardly any ground is."""
    return bool(abs(end[2] - start[2]) > math.dist(start[:2], end[:2]))


def _leg(start: Array, end: Array, burials: Array, relief: Relief) -> Array:
    """The points after its `start`.

    It follows the ground if both its ends lie on that, and is otherwise straight.
    """
    if np.abs(burials).max() > ON_THE_GROUND or (burials.any() and is_borehole(start, end)):
        return end[None]
    steps = int(np.clip(math.dist(start[:2], end[:2]) / relief.step, 1, MOST_STEPS))
    shares = np.arange(1, steps + 1) / steps
    points = start + shares[:, None] * (end - start)
    points[:, 2] = relief.depth(points) + np.interp(shares, (0, 1), burials)
    return points


@dataclass(frozen=True, eq=False)
class Route:
    """A fibre. Only one that is listed in a file has the fields after the first two."""

    corners: Array
    """(corners, 3), as they were given."""
    path: Array
    """(points, 3): the same, with the points between at which it follows the ground.

    No two in a row are equal.
    """
    name: str = ""
    existing: bool = False
    cost: float = 0.0
    """Besides that of the fibre itself."""

    @classmethod
    def through(cls, plan: Array, relief: Relief, depths: Array | None = None) -> "Route":
        """Through the corners at `plan` (corners, 2).

        One with no depth, or one above the ground, lies on it.
        """
        ground = relief.depth(plan)
        corners = np.column_stack([plan, ground if depths is None else np.fmax(depths, ground)])
        burials = corners[:, 2] - ground
        pairs = itertools.pairwise(range(len(corners)))
        path = np.vstack(
            [
                corners[:1],
                *(_leg(corners[i], corners[j], burials[[i, j]], relief) for i, j in pairs),
            ]
        )
        moves = np.linalg.norm(np.diff(path, axis=0), axis=1) > 1e-6
        return cls(corners, path[np.append(True, moves)])

    @cached_property
    def distances(self) -> Array:
        """Metres of cable up to each point of the `path`."""
        return np.append(0, np.linalg.norm(np.diff(self.path, axis=0), axis=1).cumsum())

    @property
    def length(self) -> float:
        """Metres of cable, up and down the slopes."""
        return float(self.distances[-1])

    def at(self, distances: Array) -> Array:
        """(distances, 3): the points so many metres along the cable."""
        return np.column_stack([np.interp(distances, self.distances, axis) for axis in self.path.T])

    def channel_count(self, spacing: float) -> int:
        """The first channel is half a `spacing` from the start.

        A fibre that is shorter still has one.
        """
        return max(math.floor(self.length / spacing + 0.5), 1)

    def channel_distances(self, spacing: float) -> Array:
        """Metres along the cable."""
        return np.minimum((np.arange(self.channel_count(spacing)) + 0.5) * spacing, self.length)

    def axes_at(self, distances: Array) -> Array:
        """(distances, 3): the cable's direction there, as unit vectors."""
        last_corners = np.searchsorted(self.distances, distances, side="right") - 1
        pieces = last_corners.clip(0, len(self.path) - 2)
        return (self.path[pieces + 1] - self.path[pieces]) / np.diff(self.distances)[pieces, None]

"""Between a user's own coordinates, flat metres, and longitude and latitude; and the height of the
ground.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyproj
from scipy import ndimage

from bedcore.arrays import Array

DEGREES = "EPSG:4326"
"""Longitude and latitude on WGS84."""


@lru_cache(64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def transformed(points: Array, source: str | None, target: str | None) -> Array:
    """(any, 2), east first. Infinite where a system does not reach."""
    if source == target or not len(points):
        return points
    # A list, since pyproj takes an array of one element for a scalar.
    return np.column_stack(
        _transformer(source, target).transform(
            *(points.T if len(points) > 1 else points.T.tolist())
        )
    )


def in_words(longitude: float, latitude: float) -> str:
    """Such as 39.2800°S 175.5700°E."""
    return (
        f"{abs(latitude):.4f}°{'S' if latitude < 0 else 'N'} "
        f"{abs(longitude):.4f}°{'W' if longitude < 0 else 'E'}"
    )


def centred_on(longitude: float, latitude: float) -> str:
    """A flat map in metres. Distances from its middle are true, and the date line does no harm."""
    return f"+proj=aeqd +lon_0={longitude:.4f} +lat_0={latitude:.4f} +datum=WGS84 +units=m"


@dataclass(frozen=True)
class Chart:
    """A region's coordinates. Points are (any, 2), east first."""

    geographic: bool
    """Whether the user's own coordinates are longitude and latitude.

    Otherwise they are the flat metres.
    """
    crs: str | None
    """Of the flat metres, if their place on Earth is known."""

    def flat(self, own: Array) -> Array:
        """Flat metres, from the user's own coordinates."""
        return transformed(own, DEGREES, self.crs) if self.geographic else own

    def own(self, flat: Array) -> Array:
        """The user's own coordinates, from flat metres."""
        return self.degrees(flat) if self.geographic else flat

    def degrees(self, flat: Array) -> Array:
        """Longitude and latitude, from flat metres. It needs a `crs`."""
        return transformed(flat, self.crs, DEGREES)


@dataclass(frozen=True, eq=False)
class Relief:
    """Elevations in metres, (north, east), on square cells.

    Beyond them the ground continues as it ends.
    """

    elevation: Array
    known: Array
    """False for a cell with no data, whose elevation is that of the nearest with some."""
    corner: tuple[float, float]
    """The flat metres of the first cell's middle."""
    step: float
    surveyed: bool
    """Whether it came from a terrain file. If not, it has no edge."""
    sea: Array | None = None
    """A mask of the cells that are sea, where the terrain stores that as 0 m and so does not know
    its depth.
    """
    lakes: Array | None = None
    """A mask of the cells that are a lake."""

    def _cells(self, flat: Array) -> Array:
        return ((flat[:, :2] - self.corner) / self.step).T[::-1]

    def _at(self, values: Array, flat: Array) -> Array:
        return ndimage.map_coordinates(values, self._cells(flat), float, order=1, mode="nearest")

    def depth(self, flat: Array) -> Array:
        """Of the ground, below sea level."""
        return 0 - self._at(self.elevation, flat)

    def is_sea(self, flat: Array) -> Array:
        """A mask of the points below sea level, or within a cell of a `sea` that is stored as
        0 m.
        """
        below = self.depth(flat) > 0
        return below if self.sea is None else below | (self._at(self.sea, flat) > 0)

    def is_lake(self, flat: Array) -> Array:
        """A mask of the points within a cell of the `lakes`."""
        return np.zeros(len(flat), bool) if self.lakes is None else self._at(self.lakes, flat) > 0

    def covers(self, flat: Array) -> Array:
        """A mask of the points that have an elevation of their own."""
        if not self.surveyed:
            return np.ones(len(flat), bool)
        return ndimage.map_coordinates(self.known, self._cells(flat), order=0, mode="grid-constant")

    @cached_property
    def _slopes(self) -> Array:
        return np.degrees(np.arctan(np.hypot(*np.gradient(self.elevation, self.step))))

    def slope(self, flat: Array) -> Array:
        """Degrees."""
        return self._at(self._slopes, flat)

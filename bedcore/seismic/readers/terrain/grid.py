"""An elevation grid, as its file has it and as it is used."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array

KEPT_CELLS = 16_000_000
"""A larger terrain is coarsened as it is read."""


class Raster(NamedTuple):
    """What one file holds.

    `values` are (rows, columns), with NaN where the file declares that it has no data.
    """

    values: Array
    corners: Array
    """(2, 3): from (column, row, 1) to the first corner of that cell."""
    crs: str | None = None
    unit: str | None = None
    """That of the values, if the file states one of `LENGTHS`."""
    counts_down: bool = False
    """Whether it says that they are depths."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """An elevation grid in its file's own coordinates.

    `crs` names their system, and is None if the file does not.
    """

    elevation: Array
    """Metres, (rows, columns); NaN where there are no data."""
    transform: Array
    """(2, 3): from (column, row, 1) to the middle of that cell."""
    crs: str | None
    lakes: Array | None = None
    """A mask of the cells that are a lake, if any is."""
    zero_is_land: bool = False
    """Whether the user says that a plain at 0 m is no sea."""

    def at(self, cells: Array) -> Array:
        """The coordinates of (column, row) pairs."""
        return cells @ self.transform[:, :2].T + self.transform[:, 2]

    def cells_at(self, points: Array) -> Array:
        """The (column, row) pairs of these coordinates: the inverse of `at`."""
        return np.linalg.solve(self.transform[:, :2], (points - self.transform[:, 2]).T).T

    @property
    def outline(self) -> Array:
        """The coordinates (81, 2) of a 9 by 9 lattice over the grid, row by row, from corner cell
        to corner cell.
        """
        rows, columns = (np.linspace(0, count - 1, 9) for count in self.elevation.shape)
        return self.at(np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2))

    @property
    def sample(self) -> Array:
        """About 100,000 of the elevations that it has, from all over the grid."""
        stride = 1 + math.isqrt(self.elevation.size // 100_000)
        values = self.elevation[::stride, ::stride]
        return values[~np.isnan(values)]

    @cached_property
    def sea(self) -> Array | None:
        """A mask of the cells at 0 m, if that is how the sea is stored, as in SRTM. Otherwise None.

        Such a sea is a plain at exactly 0. Ground that only passes through 0 has about as many
        cells just below.
        """
        if self.zero_is_land:
            return None
        zero = self.elevation == 0
        plain = np.count_nonzero(zero[1:, 1:] & zero[:-1, 1:] & zero[1:, :-1] & zero[:-1, :-1])
        just_below = np.count_nonzero((self.elevation < 0) & (self.elevation >= -1))
        return zero if plain > 3 * just_below and (self.elevation > 0).any() else None

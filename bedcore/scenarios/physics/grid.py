"""Velocity models on a regular grid of nodes."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.runtime.compiling import compiled


class Box(NamedTuple):
    """A section's extent in metres."""

    left: float
    right: float
    top: float
    bottom: float

    def holds(self, points: Array) -> Array:
        """Whether each of the `points` (..., 2), as (x, z), lies inside the box or on its edge."""
        x, z = points[..., 0], points[..., 1]
        return (x >= self.left) & (x <= self.right) & (z >= self.top) & (z <= self.bottom)

    def describe(self) -> str:
        """The extent to the nearest metre, as words that complete "The section spans"."""
        return (
            f"x {self.left:,.0f} to {self.right:,.0f} m and depth {self.top:,.0f} to "
            f"{self.bottom:,.0f} m"
        )

    def nodes(self, step: float) -> tuple[Array, Array]:
        """x and z of nodes about `step` apart that span the box exactly."""
        columns = max(round((self.right - self.left) / step), 8) + 1
        rows = max(round((self.bottom - self.top) / step), 8) + 1
        return np.linspace(self.left, self.right, columns), np.linspace(self.top, self.bottom, rows)

    def step_for(self, nodes: int) -> float:
        """The side in metres of square cells of which this many fill the box."""
        return math.sqrt((self.right - self.left) * (self.bottom - self.top) / nodes)


@dataclass(frozen=True, eq=False)
class Grid:
    """One wave's velocity at evenly spaced nodes of a section. Raises InputError unless all are
    positive.
    """

    speed: Array
    """m/s, (z, x). The outermost nodes lie on the box."""
    box: Box

    def __post_init__(self) -> None:
        # scikit-fmm is silently wrong on strided arrays, and passes some invalid speeds.
        object.__setattr__(self, "speed", np.ascontiguousarray(self.speed, dtype=float))
        if not np.all(np.isfinite(self.speed) & (self.speed > 0)):
            raise InputError("Every velocity must be a positive, finite number.")

    @property
    def steps(self) -> tuple[float, float]:
        """Metres between nodes: (down, across)."""
        rows, columns = self.speed.shape
        down = float(self.box.bottom - self.box.top) / (rows - 1)
        across = float(self.box.right - self.box.left) / (columns - 1)
        return down, across

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the box and the velocities, by which cached travel times are found."""
        geometry = np.array([*self.box, *self.speed.shape], float)
        return hashlib.sha256(geometry.tobytes() + self.speed.tobytes()).hexdigest()

    def interpolate(self, field: Array, points: Array, layers: Array) -> Array:
        """Bilinear values (points, layers) of `field` (z, x, any number of layers) at (x, z)
        `points`.
        """
        cells = (points[:, ::-1] - (self.box.top, self.box.left)) / self.steps
        return _bilinear(
            np.ascontiguousarray(field), np.ascontiguousarray(cells), np.array(layers, np.uintp)
        )


@compiled
def _bilinear(field: Array, cells: Array, layers: Array) -> Array:
    """`cells` are (down, across), counted in nodes. Beyond the edges the values stay level."""
    rows, columns = field.shape[:2]
    values = np.empty((len(cells), len(layers)), field.dtype)
    for i in range(len(cells)):
        down = min(max(cells[i, 0], 0), rows - 1)
        across = min(max(cells[i, 1], 0), columns - 1)
        # The cell's top left node, and the point's share of the way down (v) and across (u) that
        # cell.
        row = max(min(int(down), rows - 2), 0)
        column = max(min(int(across), columns - 2), 0)
        v, u = down - row, across - column
        for k in range(len(layers)):
            above = (1 - u) * field[row, column, layers[k]] + u * field[row, column + 1, layers[k]]
            below = (1 - u) * field[row + 1, column, layers[k]] + u * field[
                row + 1, column + 1, layers[k]
            ]
            values[i, k] = (1 - v) * above + v * below
    return values


def cell_edges(nodes: Array) -> Array:
    """The (nodes + 1) edges of the nodes' cells.

    A node's cell is all that is nearer to it than to its neighbours.
    """
    return np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])


def averaging_matrix(source_edges: Array, nodes: Array) -> sparse.csr_array:
    """A matrix (nodes, source cells) that averages values held between `source_edges` over each
    node's cell.

    An entry is the share of the node's cell that the source cell covers. The end values extend
    outwards.
    """
    edges = cell_edges(nodes)
    cuts = np.union1d(edges, np.clip(source_edges, edges[0], edges[-1]))
    middles = (cuts[1:] + cuts[:-1]) / 2
    target = np.clip(np.searchsorted(edges, middles) - 1, 0, len(nodes) - 1)
    source = np.clip(np.searchsorted(source_edges, middles) - 1, 0, len(source_edges) - 2)
    shares = np.diff(cuts) / np.diff(edges)[target]
    return sparse.csr_array((shares, (target, source)), shape=(len(nodes), len(source_edges) - 1))


def resample(speed: Array, x: Array, z: Array, box: Box, step: float) -> Grid:
    """`speed` (z, x) on new nodes, by averaging slowness, which keeps vertical travel times."""
    new_x, new_z = box.nodes(step)
    down = averaging_matrix(cell_edges(z), new_z)
    # In strips, so that a large model is never copied whole.
    width = max(1, 2**21 // len(z))
    strips = [
        down @ (1 / speed[:, start : start + width].astype(float))
        for start in range(0, len(x), width)
    ]
    across = averaging_matrix(cell_edges(x), new_x)
    slowness = (across @ np.hstack(strips).T).T
    return Grid(1 / slowness, box)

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


class Box(NamedTuple):
    """A section's extent in metres."""

    left: float
    right: float
    top: float
    bottom: float

    def holds(self, points: Array) -> Array:
        x, z = points[..., 0], points[..., 1]
        return (x >= self.left) & (x <= self.right) & (z >= self.top) & (z <= self.bottom)

    def describe(self) -> str:
        return f"x {self.left:,.0f} to {self.right:,.0f} m and depth {self.top:,.0f} to {self.bottom:,.0f} m"

    def nodes(self, step: float) -> tuple[Array, Array]:
        """x and z of nodes about `step` apart that span the box exactly."""
        columns = max(round((self.right - self.left) / step), 8) + 1
        rows = max(round((self.bottom - self.top) / step), 8) + 1
        return np.linspace(self.left, self.right, columns), np.linspace(self.top, self.bottom, rows)

    def step_for(self, nodes: int) -> float:
        return math.sqrt((self.right - self.left) * (self.bottom - self.top) / nodes)


@dataclass(frozen=True, eq=False)
class Grid:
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
        return float(self.box.bottom - self.box.top) / (rows - 1), float(self.box.right - self.box.left) / (columns - 1)

    @cached_property
    def digest(self) -> str:
        geometry = np.array([*self.box, *self.speed.shape], float)
        return hashlib.sha256(geometry.tobytes() + self.speed.tobytes()).hexdigest()

    def interpolate(self, field: Array, points: Array, layers: Array) -> Array:
        """Bilinear values (points, layers) of `field` (z, x, any number of layers) at (x, z) `points`."""
        rows, columns = self.speed.shape
        down = np.clip((points[:, 1] - self.box.top) / self.steps[0], 0, rows - 1)
        across = np.clip((points[:, 0] - self.box.left) / self.steps[1], 0, columns - 1)
        row, column = np.minimum(down.astype(int), rows - 2), np.minimum(across.astype(int), columns - 2)
        v, u = (down - row).astype(field.dtype)[:, None], (across - column).astype(field.dtype)[:, None]
        flat = field.reshape(rows * columns, -1)

        def at(offset: int) -> Array:
            node = row * columns + column + offset
            # Whole rows are contiguous, and far quicker to copy than many single values.
            return flat[node].take(layers, axis=1) if len(layers) > 16 else flat[node[:, None], layers]

        return (1 - v) * ((1 - u) * at(0) + u * at(1)) + v * ((1 - u) * at(columns) + u * at(columns + 1))


def cell_edges(nodes: Array) -> Array:
    """A node stands for all that is nearer to it than to its neighbours."""
    return np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])


def averaging_matrix(source_edges: Array, nodes: Array) -> sparse.csr_array:
    """Averages values held between `source_edges` over the cell of each node. The end values extend outwards."""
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
    strips = [down @ (1 / speed[:, start : start + width].astype(float)) for start in range(0, len(x), width)]
    return Grid(1 / (averaging_matrix(cell_edges(x), new_x) @ np.hstack(strips).T).T, box)

"""A user's model on the grid that travel times are solved on."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.velocities import Layers, Model
from bedcore.physics.grid import Box, Grid, averaging_matrix, cell_edges, resample

MAX_NODES = 50_000
MAX_FIELD_VALUES = 20_000_000
"""Nodes times receivers: 80 MB for each of P and S."""


def seabed(model: Model, x: Array) -> Array:
    """The depth at which Vs stops being zero; minus infinity where there is no water."""
    if model.vs is None:
        return np.full(len(x), -np.inf)
    if isinstance(model, Layers):
        first = np.argmax(model.vs[0] > 0)
        return np.full(len(x), model.tops[first] if first else -np.inf)
    first = np.argmax(model.vs > 0, axis=0)
    depths = np.where(first > 0, cell_edges(model.z)[first], -np.inf)
    return depths[np.searchsorted(cell_edges(model.x)[1:-1], x)]


def _layered(model: Layers, speed: Array, box: Box, step: float) -> Grid:
    x, z = box.nodes(step)
    # Cut at every interface, so that each node averages the slowness of exactly its own cell.
    edges = np.union1d(np.linspace(box.top, box.bottom, 8 * len(z)), np.clip(model.tops, box.top, box.bottom))
    speeds = model.at(speed, np.maximum((edges[1:] + edges[:-1]) / 2, seabed(model, x[:1])))
    if speeds.min() <= 0:
        raise InputError(f"The last layer's gradient brings its velocity to zero above {box.bottom:,.0f} m.")
    return Grid(np.repeat(1 / (averaging_matrix(edges, z) @ (1 / speeds))[:, None], len(x), axis=1), box)


def grids(model: Model, box: Box, receivers: int) -> tuple[Grid, Grid | None]:
    """Vp and Vs. Water takes the speed of the rock beneath, as receivers lie on the seabed and S cannot cross it."""
    nodes = min(MAX_NODES, MAX_FIELD_VALUES // receivers)
    sides = sorted((box.right - box.left, box.bottom - box.top))
    if sides[1] > 200 * sides[0]:
        raise InputError(
            f"The section is {box.right - box.left:,.0f} m wide and {box.bottom - box.top:,.0f} m deep, "
            "over 200 to 1. Check the units, or set x_min, x_max and bottom."
        )
    step = box.step_for(nodes)

    def on_grid(speed: Array) -> Grid:
        if isinstance(model, Layers):
            return _layered(model, speed, box, step)
        if model.vs is not None and not model.vs[0].all():
            speed = np.where(model.vs > 0, speed, speed[np.argmax(model.vs > 0, axis=0), np.arange(len(model.x))])
        return resample(speed, model.x, model.z, box, step)

    return on_grid(model.vp), None if model.vs is None else on_grid(model.vs)

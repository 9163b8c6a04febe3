"""A user's model on the grid that travel times are solved on."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.scenarios.physics.grid import Box, Grid, averaging_matrix, resample
from bedcore.seismic.readers.velocities import Layers, Model, Nodes
from bedcore.seismic.sites.record import Record

MAX_NODES = 50_000
"""Enough for travel times that are well within a pick's error, and few enough to solve in
milliseconds.
"""
MAX_FIELD_VALUES = 20_000_000
"""Nodes times receivers: 80 MB for each of P and S."""


def _layered(model: Layers, speed: Array, box: Box, step: float) -> Grid:
    """`speed`, which is the model's vp or vs, on nodes about `step` metres apart."""
    x, z = box.nodes(step)
    # Cut at every interface, so that each node averages the slowness of exactly its own cell.
    edges = np.union1d(
        np.linspace(box.top, box.bottom, 8 * len(z)), np.clip(model.tops, box.top, box.bottom)
    )
    speeds = model.at(speed, np.maximum((edges[1:] + edges[:-1]) / 2, model.rock_top))
    if speeds.min() <= 0:
        raise InputError(
            f"The last layer's gradient brings its velocity to zero above {box.bottom:,.0f} m."
        )
    profile = 1 / (averaging_matrix(edges, z) @ (1 / speeds))
    return Grid(np.repeat(profile[:, None], len(x), axis=1), box)


def grids(model: Model, box: Box, receivers: int) -> tuple[Grid, Grid | None]:
    """Vp, and Vs if the model has one, on a grid as fine as the memory for this many `receivers`
    allows.

    Water takes the speed of the rock beneath, as receivers lie on the seabed and S cannot cross it.
    """
    nodes = min(MAX_NODES, MAX_FIELD_VALUES // receivers)
    sides = sorted((box.right - box.left, box.bottom - box.top))
    if sides[1] > 200 * sides[0]:
        raise InputError(
            f"The section is {box.right - box.left:,.0f} m wide and {box.bottom - box.top:,.0f} m "
            "deep, over 200 to 1. Check the units, or set x_min, x_max and bottom."
        )
    step = box.step_for(nodes)

    def on_grid(speed: Array) -> Grid:
        if isinstance(model, Layers):
            return _layered(model, speed, box, step)
        if model.vs is not None and not model.vs[0].all():
            is_rock = model.vs > 0
            at_seabed = speed[np.argmax(is_rock, axis=0), np.arange(len(model.x))]
            speed = np.where(is_rock, speed, at_seabed)
        return resample(speed, model.x, model.z, box, step)

    return on_grid(model.vp), None if model.vs is None else on_grid(model.vs)


def note_changes(model: Model, vp: Grid, record: Record) -> None:
    """Tells the user how the grid `vp` differs from the model as it was given."""
    if vp.box.top < model.z[0] or vp.box.bottom > model.z[-1]:
        record.assume("Above and below its listed depths, the model continues as it ends.")
    if isinstance(model, Nodes) and model.vp.size > vp.speed.size:
        record.assume(
            f"The model's {model.vp.size:,} nodes are coarsened to a {vp.steps[1]:,.3g} m grid by "
            "averaging slowness."
        )
    # The first row is the top of a 2-D model, and the velocities of a 1-D one.
    if model.vs is not None and not model.vs[0].all():
        record.assume(
            "Vs = 0 is water, which carries no S wave. Receivers lie on the seabed, and rays stay "
            "in the rock."
        )

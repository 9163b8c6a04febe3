"""Where a site's receivers stand, or could."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.files.stations import Stations
from bedcore.files.velocities import Model
from bedcore.physics.grid import Box
from bedcore.scenarios.site import Receivers
from bedcore.sites.gridding import seabed

LINE_POINTS = 200
STEEPEST = 0.6
"""A slope. Where the ground would fall faster than this from a neighbour, a station is in a borehole."""


def _distinct(x: Array) -> Array:
    """A receiver is known by its x, so those in one borehole are set a millimetre apart."""
    order, result = np.argsort(x, kind="stable"), x.copy()
    shifts = 1e-3 * np.arange(len(x))
    nudged = np.maximum.accumulate(x[order] - shifts) + shifts
    result[order] = np.where(nudged - x[order] > 1e-6, nudged, x[order])
    return result


def _ground(stations: Stations, x: Array, z: Array, level: Array, seafloor: bool) -> tuple[Array, Array]:
    """The x and depth of points on the ground. `level` is the least depth at each station that counts as buried."""
    stated = ~np.isnan(stations.ground) & (stations.ground <= z)
    top = np.where(stated & (seafloor | (stations.ground <= level)), stations.ground, z)
    on_ground = top <= level
    if seafloor:
        falls = top[:, None] - top > STEEPEST * np.abs(x[:, None] - x)
        on_ground |= stated & ~(falls & stated).any(axis=1)
    # A station with no height of its own says nothing of the seabed.
    if (on_ground & (top > level)).any():
        on_ground &= ~np.isnan(stations.depth)
    rows = np.flatnonzero(on_ground)
    rows = rows[np.lexsort((top[rows], x[rows]))]
    across, first_at = np.unique(x[rows], return_index=True)
    return across, top[rows][first_at]


def place(
    stations: Stations | None,
    x: Array,
    model: Model,
    box: Box,
    surface: float,
    chosen_surface: bool,
    notes: list[str],
    advice: list[str],
) -> Receivers:
    """The stations at `x` along the section. If none is a candidate, a line along the ground is added.

    Unless the user chose the surface, an elevation below it is the seabed's.
    """
    nothing = np.empty(0)
    stations = stations or Stations(nothing, False, nothing, nothing, [], nothing.astype(bool), nothing, nothing)
    z = np.where(np.isnan(stations.depth), surface, stations.depth)
    if (sunk := z < seabed(model, x)).any():
        notes.append(f"{sunk.sum()} station(s) in the water are moved down to the seabed.")
    z = np.maximum(z, seabed(model, x))
    slack = 1e-6 * (box.right - box.left)
    outside = ~Box(box.left - slack, box.right + slack, box.top - slack, box.bottom + slack).holds(
        np.column_stack([x, z])
    )
    if outside.any():
        first = int(np.argmax(outside))
        raise InputError(
            f"Station {quoted(stations.names[first])}, at x {x[first]:,.0f} m and depth {z[first]:,.0f} m, "
            f"lies outside the model, which spans {box.describe()}. Check the units, or the profile."
        )
    names, existing, noise, cost = stations.names, stations.existing, stations.noise, stations.cost
    level = np.maximum(surface, seabed(model, x)) + slack
    across, ground = _ground(stations, x, z, level, not chosen_surface)
    height = f"depth {surface:,.0f} m" if surface else "sea level"
    if (unplaced := np.isnan(stations.depth)).any() or existing.all():
        if (ground > np.maximum(surface, seabed(model, across)) + slack).any():
            advice.append(
                f"Stations lie as much as {ground.max() - surface:,.0f} m below {height}. That is taken as the seabed "
                "or low ground, and new receivers stand on it. If they are in boreholes, set the surface."
            )
            z[unplaced] = np.maximum(z, np.interp(x, across, ground))[unplaced]
        elif len(x) and not len(across) and not chosen_surface:
            advice.append(
                f"All stations lie deep, and new receivers stand at {height}. "
                "If the stations are on the seabed, give their elevations, or set the surface."
            )
    if existing.all():
        line = np.linspace(box.left, box.right, LINE_POINTS)
        ground = np.interp(line, across, ground) if len(across) else np.full(LINE_POINTS, surface)
        ground = np.maximum(ground, box.top)
        notes.append("With no candidate stations, new receivers may stand anywhere on the ground along the section.")
        x, z = np.append(line, x), np.append(np.maximum(ground, seabed(model, line)), z)
        names, existing = [""] * LINE_POINTS + names, np.append(np.zeros(LINE_POINTS, bool), existing)
        noise, cost = np.append(np.full(LINE_POINTS, np.nan), noise), np.append(np.zeros(LINE_POINTS), cost)
    x = _distinct(x)
    order = np.lexsort((x, existing))
    if typical := stations.typical_noise:
        notes.append("The noise setting is the stations' median. Each station keeps its ratio to it.")
    return Receivers(
        np.column_stack([x, z])[order],
        tuple(names[index] for index in order),
        int((~existing).sum()),
        np.nan_to_num(noise[order] / (typical or 1), nan=1.0),
        cost[order],
        typical,
    )

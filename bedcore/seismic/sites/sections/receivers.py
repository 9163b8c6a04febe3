"""Where a site's receivers stand, or could."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, count_of, quoted
from bedcore.scenarios.physics.grid import Box
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.velocities import Model
from bedcore.seismic.site import Receivers
from bedcore.seismic.sites.record import Record

LINE_POINTS = 200
"""Candidates along the ground, where none are listed. A receiver between two is interpolated."""
STEEPEST = 0.6
"""A slope.

Where the ground would fall faster than this from a neighbour, a station is in a borehole.
"""


def _distinct(x: Array) -> Array:
    """A receiver is known by its x, so those in one borehole are set a millimetre apart."""
    order = np.argsort(x, kind="stable")
    result = x.copy()
    shifts = 1e-3 * np.arange(len(x))
    nudged = np.maximum.accumulate(x[order] - shifts) + shifts
    result[order] = np.where(nudged - x[order] > 1e-6, nudged, x[order])
    return result


def _ground(
    stations: Stations, x: Array, z: Array, level: Array, seafloor: bool
) -> tuple[Array, Array]:
    """The x and depth of points on the ground.

    `level` is the least depth at each station that counts as buried.
    """
    stated = ~np.isnan(stations.ground) & (stations.ground <= z)
    top = np.where(stated & (seafloor | (stations.ground <= level)), stations.ground, z)
    on_ground = top <= level
    if seafloor:
        falls = top[:, None] - top > STEEPEST * np.abs(x[:, None] - x)
        in_borehole = (falls & stated).any(axis=1)
        on_ground |= stated & ~in_borehole
    # A station with no height of its own says nothing of the seabed.
    if (on_ground & (top > level)).any():
        on_ground &= ~np.isnan(stations.depth)
    rows = np.flatnonzero(on_ground)
    # Of the stations at one x, the highest is taken.
    rows = rows[np.lexsort((top[rows], x[rows]))]
    across, first_at = np.unique(x[rows], return_index=True)
    return across, top[rows][first_at]


def _require_inside(stations: Stations, x: Array, z: Array, box: Box, slack: float) -> None:
    widened = Box(box.left - slack, box.right + slack, box.top - slack, box.bottom + slack)
    outside = ~widened.holds(np.column_stack([x, z]))
    if outside.any():
        first = int(np.argmax(outside))
        raise InputError(
            f"Station {quoted(stations.names[first])}, at x {x[first]:,.0f} m and depth "
            f"{z[first]:,.0f} m, lies outside the model, which spans {box.describe()}. Check the "
            "units, or the profile."
        )


def _line_on_ground(
    across: Array, ground: Array, model: Model, box: Box, surface: float
) -> tuple[Array, Array]:
    """The x and depth of candidates from edge to edge, on a `ground` whose depth is known at the x
    in `across`.
    """
    x = np.linspace(box.left, box.right, LINE_POINTS)
    z = np.interp(x, across, ground) if len(across) else np.full(LINE_POINTS, surface)
    z = np.maximum(z, box.top)
    return x, np.maximum(z, model.seabed(x))


def place(
    stations: Stations | None,
    x: Array,
    model: Model,
    box: Box,
    surface: float,
    chosen_surface: bool,
    record: Record,
) -> Receivers:
    """The stations at `x` metres along the section.

    If none is a candidate, a line along the ground is added.

    A station with no height stands at the depth `surface`. Unless the user chose that surface, an
    elevation below it is taken as the seabed's.
    """
    stations = stations or Stations.empty()
    unplaced = np.isnan(stations.depth)
    z = np.where(unplaced, surface + stations.burial, stations.depth)
    seabed = model.seabed(x)
    if (z < seabed).any():
        afloat = count_of(
            np.count_nonzero(z < seabed), "station in the water is", "stations in the water are"
        )
        record.warn(f"{afloat} moved down to the seabed.")
    z = np.maximum(z, seabed)
    # For rounding, as a station may stand exactly on an edge.
    slack = 1e-6 * (box.right - box.left)
    _require_inside(stations, x, z, box, slack)

    across, ground = _ground(
        stations, x, z, np.maximum(surface, seabed) + slack, not chosen_surface
    )
    no_candidates = stations.existing.all()
    if unplaced.any() or no_candidates:
        height = f"depth {surface:,.0f} m" if surface else "sea level"
        if (ground > np.maximum(surface, model.seabed(across)) + slack).any():
            record.warn(
                f"Stations lie as much as {ground.max() - surface:,.0f} m below {height}. That is "
                "taken as the seabed or low ground, and new receivers stand on it.",
                "If they are in boreholes, set the surface.",
            )
            z[unplaced] = np.maximum(z, np.interp(x, across, ground) + stations.burial)[unplaced]
        elif len(x) and not len(across) and not chosen_surface:
            record.warn(
                f"All stations lie deep, and new receivers stand at {height}.",
                "If the stations are on the seabed, give their elevations, or set the surface.",
            )

    names = stations.names
    existing = stations.existing
    cost = stations.cost
    noise = stations.relative_noise / np.sqrt(stations.pooled)
    if no_candidates:
        record.assume(
            "With no candidate stations, new receivers may stand anywhere on the ground along the "
            "section."
        )
        line_x, line_z = _line_on_ground(across, ground, model, box, surface)
        x, z = np.append(line_x, x), np.append(line_z, z)
        names = [""] * LINE_POINTS + names
        existing = np.append(np.zeros(LINE_POINTS, bool), existing)
        noise = np.append(np.ones(LINE_POINTS), noise)
        cost = np.append(np.zeros(LINE_POINTS), cost)
    if stations.typical_noise:
        record.assume(
            "The noise setting is the stations' median. Each station keeps its ratio to it."
        )
    if stations.typical_background:
        record.warn("In a section every station picks, so the stations' backgrounds are not used.")
    x = _distinct(x)
    order = np.lexsort((x, existing))  # Candidates first, each kind from left to right.
    return Receivers(
        np.column_stack([x, z])[order],
        tuple(names[index] for index in order),
        int((~existing).sum()),
        noise[order],
        cost[order],
        stations.typical_noise,
    )

"""Where a site's receivers stand, or could."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.files.models import Model
from bedcore.files.points import Stations
from bedcore.physics.grid import Box
from bedcore.scenarios.site import Receivers
from bedcore.sites.gridding import seabed

LINE_POINTS = 200
MAX_EXISTING = 80


def _distinct(x: Array) -> Array:
    """A receiver is known by its x, so those in one borehole are set a millimetre apart."""
    order, result = np.argsort(x, kind="stable"), x.copy()
    shifts = 1e-3 * np.arange(len(x))
    nudged = np.maximum.accumulate(x[order] - shifts) + shifts
    result[order] = np.where(nudged - x[order] > 1e-6, nudged, x[order])
    return result


def place(stations: Stations | None, x: Array, model: Model, box: Box, surface: float, notes: list[str]) -> Receivers:
    """The stations at `x` along the section. If none is a candidate, a line along the ground is added."""
    nothing = np.empty(0)
    stations = stations or Stations(nothing, False, nothing, [], nothing.astype(bool), nothing, nothing)
    if stations.existing.sum() > MAX_EXISTING:
        raise InputError(f"{stations.existing.sum()} stations exist already; the limit is {MAX_EXISTING}.")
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
    if existing.all():
        line = np.linspace(box.left, box.right, LINE_POINTS)
        # The ground follows the stations, except those deep in boreholes.
        on_ground = np.flatnonzero(z <= np.maximum(surface, seabed(model, x)) + slack)
        on_ground = on_ground[np.lexsort((z[on_ground], x[on_ground]))]
        across, first_at = np.unique(x[on_ground], return_index=True)
        ground = np.interp(line, across, z[on_ground][first_at]) if len(across) else np.full(LINE_POINTS, surface)
        notes.append("With no candidate stations, new receivers may stand anywhere on the ground along the section.")
        x, z = np.append(line, x), np.append(np.maximum(ground, seabed(model, line)), z)
        names, existing = [""] * LINE_POINTS + names, np.append(np.zeros(LINE_POINTS, bool), existing)
        noise, cost = np.append(np.full(LINE_POINTS, np.nan), noise), np.append(np.zeros(LINE_POINTS), cost)
    x = _distinct(x)
    order = np.lexsort((x, existing))
    given = noise[~np.isnan(noise)]
    if len(given):
        notes.append("The noise setting is the stations' median. Each station keeps its ratio to it.")
    typical = float(np.median(given)) if len(given) else None
    return Receivers(
        np.column_stack([x, z])[order],
        tuple(names[index] for index in order),
        int((~existing).sum()),
        np.nan_to_num(noise[order] / (typical or 1), nan=1.0),
        cost[order],
        typical,
    )

"""The height of the ground on the flat map: from a terrain, or through a few known elevations."""

import math

import numpy as np
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.files.reading import Notes
from bedcore.seismic.network.mapping import Chart, Relief, transformed
from bedcore.seismic.network.region import TOO_WIDE
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.points import EARTH_RADIUS
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.sites.catalogue import at_most
from bedcore.seismic.sites.networks.placing import system_of

ROUND_THE_GLOBE = 60
"""Degrees of longitude.

The outline of a wider terrain, as of the world or round a pole, is no guide to its size.
"""
MAX_SIDE = 700
"""Cells across the ground's own grid, which keeps it to a few megabytes."""


def terrain_outline(terrain: Terrain, chart: Chart, notes: Notes) -> Array:
    """The terrain's `outline`, (81, 2), in flat metres."""
    outline = transformed(terrain.outline, system_of(terrain.crs, chart, notes), chart.crs)
    if not np.isfinite(outline).all():
        raise notes.ask("its cells do not fit its coordinate system.", "crs", hint="the right code")
    return outline


def _lattice(low: Array, high: Array, step: float) -> Array:
    """(rows, columns, 2): east and north of nodes `step` apart, from the corner `low` towards
    `high`.
    """
    axes = [
        start + step * np.arange(max(int(side / step + 1.001), 2))
        for start, side in zip(low, high - low, strict=True)
    ]
    return np.stack(np.meshgrid(*axes), axis=-1)


def _sampled(terrain: Terrain, points: Array) -> tuple[Array, Array]:
    """The elevation at `points` (count, 2) in the terrain's own coordinates, and whether each has
    data.
    """
    columns, rows = terrain.cells_at(points).T
    nearest = ndimage.map_coordinates(
        terrain.elevation, [rows, columns], order=0, mode="grid-constant", cval=np.nan
    )
    bilinear = ndimage.map_coordinates(terrain.elevation, [rows, columns], order=1, mode="nearest")
    # Beside a cell with no data, only the nearest cell gives a number.
    return np.where(np.isnan(bilinear), nearest, bilinear), ~np.isnan(nearest)


def _part_to_keep(
    terrain: Terrain, chart: Chart, middle: Array, reach: float, notes: Notes
) -> tuple[Array, Array, float]:
    """Its south-west and north-east corners in flat metres, and the size of the terrain's cells
    there.
    """
    if systems.in_degrees(terrain.crs) and np.ptp(terrain.outline[:, 0]) > ROUND_THE_GLOBE:
        cell = EARTH_RADIUS * math.radians(np.abs(terrain.transform[1, :2]).max())
        reach = max(reach, min(MAX_SIDE * cell / 2, TOO_WIDE))
        return middle - reach, middle + reach, cell
    outline = terrain_outline(terrain, chart, notes)
    low, high = outline.min(axis=0), outline.max(axis=0)
    away = np.linalg.norm(middle - middle.clip(low, high))
    if away > reach:
        doubt = (
            f"the terrain lies {away / 1000:,.0f} km from the events, so its coordinate system may "
            "be wrong."
        )
        raise notes.ask(doubt, "crs", hint="the right code")
    # The outline is 9 by 9 points. These are the ends of its middle row and of its middle column.
    sides = np.linalg.norm(outline[[44, 76]] - outline[[36, 4]], axis=1)
    rows, columns = terrain.elevation.shape
    cell = (sides / (columns - 1, rows - 1)).min()
    if (high - low).max() > MAX_SIDE * cell:
        reach = max(reach, MAX_SIDE * cell / 2)
        low = np.maximum(low, middle - reach)
        high = np.minimum(high, middle + reach)
    return low, high, cell


def surveyed_relief(
    terrain: Terrain, chart: Chart, middle: Array, reach: float, notes: Notes
) -> Relief:
    """The terrain on a square grid in flat metres.

    Cells with no data take the nearest elevation, and are marked.

    If the terrain is too large to keep whole, the part within `reach` metres of the `middle` is
    kept finely.
    """
    source = system_of(terrain.crs, chart, notes)
    low, high, cell = _part_to_keep(terrain, chart, middle, reach, notes)
    step = float(max(cell, (high - low).max() / MAX_SIDE))
    lattice = _lattice(low, high, step)
    there = transformed(lattice.reshape(-1, 2), chart.crs, source)
    if systems.in_degrees(source):  # The terrain's longitudes may run beyond 180.
        centre = terrain.outline[:, 0].mean()
        there[:, 0] = (there[:, 0] - centre + 180) % 360 - 180 + centre
    elevation, known = (each.reshape(lattice.shape[:2]) for each in _sampled(terrain, there))
    if not known.any():
        raise notes.fault("it has no data near the events.")
    nearest_known = ndimage.distance_transform_edt(
        ~known, return_distances=False, return_indices=True
    )
    notes.assume(f"Slopes and heights are taken on a {step:,.3g} m grid.")

    def resampled(mask: Array | None) -> Array | None:
        if mask is None:
            return None
        cells = terrain.cells_at(there).T[::-1]
        at_cells = ndimage.map_coordinates(mask, cells, order=0, mode="grid-constant")
        return at_cells.reshape(known.shape)

    corner = (float(low[0]), float(low[1]))
    water = resampled(terrain.sea), resampled(terrain.lakes)
    return Relief(elevation[tuple(nearest_known)], known, corner, step, True, *water)


def relief_through(places: Array, elevations: Array) -> Relief:
    """Ground through these `elevations` at `places` (count, 2), by inverse-distance weighting
    (Shepard 1968).
    """
    margin = 0.5 * np.ptp(places, axis=0).max() + 10
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    step = float((high - low).max() / 160)
    lattice = _lattice(low, high, step)
    places, elevations = at_most(places, 200), at_most(elevations, 200)
    squared_distances = ((lattice[:, :, None] - places) ** 2).sum(axis=3)
    # Half a step is added, so that no weight is infinite.
    weights = (squared_distances + step**2 / 4) ** -1.5
    heights = (weights @ elevations / weights.sum(axis=2)).round(3).astype(np.float32)
    return Relief(
        heights, np.ones(heights.shape, bool), (float(low[0]), float(low[1])), step, False
    )

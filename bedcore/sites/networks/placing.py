"""Putting every file on one flat map."""

import math

import numpy as np
import pyproj
import shapely
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files import systems
from bedcore.files.points import Points, unit_vectors
from bedcore.files.polygons import Polygons
from bedcore.files.reading import Notes
from bedcore.files.terrain import Terrain
from bedcore.scenarios.network.mapping import DEGREES, Chart, Relief, centred_on, transformed
from bedcore.sites.catalogue import at_most
from bedcore.sites.contents import Contents

MAX_SIDE = 700
"""Cells across the ground's own grid, which keeps it to a few megabytes."""


def plan_of(points: Points) -> Array:
    """East and north, (points, 2). A list whose y is always zero was read as x alone, and gets its y back."""
    return np.pad(points.plan, ((0, 0), (0, 2 - points.plan.shape[1])))


def _middle(degrees: Array) -> tuple[float, float]:
    """The longitude and latitude of the points' median, even across the date line."""
    x, y, z = np.median(unit_vectors(degrees), axis=0)
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def _require_metres(crs: str, point: Array) -> None:
    """Refuses a projection whose unit is over 2% from a metre on the ground at this `point`."""
    degrees = transformed(point[None], crs, DEGREES)[0]
    factors = pyproj.Proj(crs).get_factors(*degrees.tolist())
    unit = systems.system(crs).axis_info[0].unit_conversion_factor
    if not max(abs(scale / unit - 1) for scale in (factors.meridional_scale, factors.parallel_scale)) < 0.02:
        raise InputError(
            f"Near these positions, a unit of {systems.system(crs).name} is not a metre on the ground. "
            "Check the coordinate system, or give positions as longitude and latitude."
        )


def _stated_system(contents: Contents, has_lists: bool) -> str | None:
    """The user's choice, or else the terrain's. A terrain in degrees says nothing of what a list's metres are."""
    crs, terrain = systems.named(contents.crs), contents.terrain
    if not crs and terrain and not (has_lists and systems.in_degrees(terrain.crs)):
        crs = terrain.crs
    return None if crs == systems.LOCAL else crs


def _given_in_degrees(centres: Array, crs: str | None, terrain: Terrain | None) -> bool:
    """For a place with no lists. Gaussians at `centres` may be in degrees even if the terrain is in metres."""
    if systems.in_degrees(crs):
        return True
    if not (crs and terrain and len(centres) and (np.abs(centres) <= (360, 90)).all()):
        return False
    away = transformed(centres, DEGREES, terrain.crs) - terrain.outline.mean(axis=0)
    return bool((np.abs(away) < np.ptp(terrain.outline, axis=0)).all())


def _points_of_interest(contents: Contents, lists: list[Points], centres: Array, geographic: bool) -> Array:
    """What the map is centred on, in the user's own coordinates: the events if possible."""
    if len(centres) and not contents.events:
        return centres
    for points in reversed(lists):
        if points.geographic == geographic:
            return plan_of(points)
    terrain = contents.terrain
    if not terrain:
        raise InputError("Nothing says where the network lies. Give stations, events, terrain or a Gaussian.")
    return transformed(terrain.outline, terrain.crs, DEGREES) if geographic and terrain.crs else terrain.outline


def chart_of(contents: Contents) -> Chart:
    """The flat map that everything is put on. The user's own coordinates are those of the first file that has any."""
    lists: list[Points] = [each for each in (contents.stations, contents.candidates, contents.events) if each]
    crs = _stated_system(contents, bool(lists))
    centres = np.array(contents.clusters).reshape(-1, 5)[:, :2]
    geographic = lists[0].geographic if lists else _given_in_degrees(centres, crs, contents.terrain)
    if any(each.geographic != geographic for each in lists) and (not crs or systems.in_degrees(crs)):
        raise InputError(
            "One file has latitude and longitude, and another metres. Set the reading option crs to the coordinate "
            "system of those metres, such as EPSG:32610."
        )
    own = _points_of_interest(contents, lists, centres, geographic)
    if not geographic:
        if systems.in_degrees(crs):
            raise InputError("crs is in degrees, but the positions are metres. Or head them longitude and latitude.")
        if crs:
            _require_metres(crs, np.median(own, axis=0))
        return Chart(False, crs)
    if not (np.abs(own) <= (360, 90)).all():
        raise InputError("Positions here are longitude, then latitude. A Gaussian's X and Y must be so too.")
    return Chart(True, centred_on(*_middle(own)))


def flat_points(points: Points, chart: Chart, contents: Contents) -> Array:
    """East and north, (points, 2), in the chart's flat metres."""
    if points.geographic or not chart.geographic:
        return transformed(plan_of(points), DEGREES if points.geographic else chart.crs, chart.crs)
    crs = contents.crs or (contents.terrain and contents.terrain.crs)
    return transformed(plan_of(points), str(crs), chart.crs)


def _system_of(crs: str | None, chart: Chart, notes: Notes) -> str | None:
    """A file's coordinate system, given that it must go on this chart."""
    if crs in (None, systems.LOCAL):
        if chart.geographic:
            raise notes.ask("it states no coordinate system.", "crs", hint="its code, such as EPSG:32610")
        if crs is None and not notes.guesses:
            notes.guess(
                "It states no coordinate system, so it is taken to share the stations' metres. "
                "For latitudes and longitudes, set the reading option crs to its code, such as EPSG:32610."
            )
        return chart.crs
    if chart.crs is None:
        doubt = "it lies on the globe, but the other positions are metres with no coordinate system. Set crs for them"
        raise notes.ask(f"{doubt}, unless this file is in the same metres.", "crs", systems.LOCAL)
    return crs


def flat_shapes(polygons: Polygons | None, chart: Chart, notes: Notes) -> object:
    """The polygons as one shapely geometry in flat metres, or None if there are none."""
    if polygons is None:
        return None
    source, shapes = _system_of(polygons.crs, chart, notes), np.array(polygons.shapes)
    if systems.in_degrees(source):

        def unbroken(points: Array) -> Array:
            """A ring that jumps at the date line goes the short way."""
            return np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])

        shapes = shapely.segmentize([shapely.transform(shape, unbroken) for shape in shapes], 0.05)
    shapes = shapely.transform(shapes, lambda points: transformed(points, source, chart.crs))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise notes.fault("its polygons do not fit their coordinate system, or this map.")
    return shapely.union_all(shapely.make_valid(shapes))


def terrain_outline(terrain: Terrain, chart: Chart, notes: Notes) -> Array:
    """The terrain's `outline`, (81, 2), in flat metres."""
    outline = transformed(terrain.outline, _system_of(terrain.crs, chart, notes), chart.crs)
    if not np.isfinite(outline).all():
        raise notes.ask("its cells do not fit its coordinate system.", "crs", hint="the right code")
    return outline


def _lattice(low: Array, high: Array, step: float) -> Array:
    """(rows, columns, 2): east and north of nodes `step` apart, from the corner `low` towards `high`."""
    axes = [
        start + step * np.arange(max(int(side / step + 1.001), 2)) for start, side in zip(low, high - low, strict=True)
    ]
    return np.stack(np.meshgrid(*axes), axis=-1)


def _sampled(terrain: Terrain, points: Array) -> tuple[Array, Array]:
    """The elevation at `points` (count, 2) in the terrain's own coordinates, and whether each has data."""
    columns, rows = np.linalg.solve(terrain.transform[:, :2], (points - terrain.transform[:, 2]).T)
    nearest = ndimage.map_coordinates(terrain.elevation, [rows, columns], order=0, mode="grid-constant", cval=np.nan)
    bilinear = ndimage.map_coordinates(terrain.elevation, [rows, columns], order=1, mode="nearest")
    # Beside a cell with no data, only the nearest cell gives a number.
    return np.where(np.isnan(bilinear), nearest, bilinear), ~np.isnan(nearest)


def surveyed_relief(terrain: Terrain, chart: Chart, middle: Array, reach: float, notes: Notes) -> Relief:
    """The terrain on a square grid in flat metres. Cells with no data take the nearest elevation, and are marked.

    If the terrain is too large to keep whole, the part within `reach` metres of the `middle` is kept finely.
    """
    source = _system_of(terrain.crs, chart, notes)
    outline = terrain_outline(terrain, chart, notes)
    low, high = outline.min(axis=0), outline.max(axis=0)
    away = np.linalg.norm(middle - middle.clip(low, high))
    if away > reach:
        doubt = f"the terrain lies {away / 1000:,.0f} km from the events, so its coordinate system may be wrong."
        raise notes.ask(doubt, "crs", hint="the right code")
    # The outline is 9 by 9 points. These are the ends of its middle row and of its middle column.
    sides = np.linalg.norm(outline[[44, 76]] - outline[[36, 4]], axis=1)
    rows, columns = terrain.elevation.shape
    cell = (sides / (columns - 1, rows - 1)).min()
    if (high - low).max() > MAX_SIDE * cell:
        reach = max(reach, MAX_SIDE * cell / 2)
        low, high = np.maximum(low, middle - reach), np.minimum(high, middle + reach)
    step = float(max(cell, (high - low).max() / MAX_SIDE))
    lattice = _lattice(low, high, step)
    there = transformed(lattice.reshape(-1, 2), chart.crs, source)
    if systems.in_degrees(source):  # The terrain's longitudes may run beyond 180.
        centre = terrain.outline[:, 0].mean()
        there[:, 0] = (there[:, 0] - centre + 180) % 360 - 180 + centre
    elevation, known = (each.reshape(lattice.shape[:2]) for each in _sampled(terrain, there))
    if not known.any():
        raise notes.fault("it has no data near the events.")
    nearest_known = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    notes.assume(f"Slopes and heights are taken on a {step:,.3g} m grid.")
    return Relief(elevation[tuple(nearest_known)], known, (float(low[0]), float(low[1])), step, True)


def relief_through(places: Array, elevations: Array) -> Relief:
    """Ground through these `elevations` at `places` (count, 2), by inverse-distance weighting (Shepard 1968)."""
    margin = 0.5 * np.ptp(places, axis=0).max() + 10
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    step = float((high - low).max() / 160)
    lattice = _lattice(low, high, step)
    places, elevations = at_most(places, 200), at_most(elevations, 200)
    squared_distances = ((lattice[:, :, None] - places) ** 2).sum(axis=3)
    weights = (squared_distances + step**2 / 4) ** -1.5  # Half a step is added, so that no weight is infinite.
    heights = (weights @ elevations / weights.sum(axis=2)).round(3).astype(np.float32)
    return Relief(heights, np.ones(heights.shape, bool), (float(low[0]), float(low[1])), step, False)

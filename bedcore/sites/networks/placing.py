"""Putting every file on one flat map."""

import math
from dataclasses import replace

import numpy as np
import pyproj
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files import systems
from bedcore.files.points import Points, unit_vectors
from bedcore.files.reading import Notes
from bedcore.files.terrain.grid import Terrain
from bedcore.scenarios.network.mapping import DEGREES, Chart, Relief, centred_on, transformed
from bedcore.scenarios.network.region import TOO_WIDE
from bedcore.sites.catalogue import at_most
from bedcore.sites.contents import Contents
from bedcore.sites.record import Record
from bedcore.sites.thinning import EARTH_RADIUS

ROUND_THE_GLOBE = 60
"""Degrees of longitude. The outline of a wider terrain, as of the world or round a pole, is no guide to its size."""
MAX_SIDE = 700
"""Cells across the ground's own grid, which keeps it to a few megabytes."""


def plan_of(points: Points) -> Array:
    """East and north, (points, 2). A list whose y is always zero was read as x alone, and gets its y back."""
    return np.pad(points.plan, ((0, 0), (0, 2 - points.plan.shape[1])))


def _middle(degrees: Array) -> tuple[float, float]:
    """The longitude and latitude of the points' median, even across the date line."""
    x, y, z = np.median(unit_vectors(degrees), axis=0)
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def _is_in_metres(crs: str, point: Array) -> bool:
    """Whether a unit of this projection is within 2% of a metre on the ground at this `point`."""
    degrees = transformed(point[None], crs, DEGREES)[0]
    factors = pyproj.Proj(crs).get_factors(*degrees.tolist())
    unit = systems.system(crs).axis_info[0].unit_conversion_factor
    return max(abs(scale / unit - 1) for scale in (factors.meridional_scale, factors.parallel_scale)) < 0.02


def _lists(contents: Contents) -> list[Points]:
    return [each for each in (contents.stations, contents.candidates, contents.events) if each]


def _centres(contents: Contents) -> Array:
    """X and Y of the user's Gaussians."""
    return np.array(contents.clusters).reshape(-1, 5)[:, :2]


def _fit_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def with_usable_system(contents: Contents, record: Record) -> Contents:
    """For a place that has no list and no `crs`, and so takes its coordinates from its terrain or polygons.

    Where theirs are not metres on the ground, as with feet or Web Mercator, the place's are longitude and latitude.
    """
    terrain, centres = contents.terrain, _centres(contents)
    if _lists(contents) or contents.crs:
        return contents
    stated = [terrain.crs] if terrain else [layer.crs for layer in (*contents.allowed, *contents.forbidden)]
    crs = next((each for each in stated if each not in (None, systems.LOCAL)), None)
    if crs is None or not (terrain or len(centres)):
        return contents
    if systems.in_degrees(crs) or (not terrain and _fit_degrees(centres)):
        return replace(contents, crs=DEGREES)
    if _is_in_metres(crs, np.median(terrain.outline if terrain else centres, axis=0)):
        return replace(contents, crs=crs)
    if _fit_degrees(centres) and (not terrain or _given_in_degrees(centres, crs, terrain)):
        return replace(contents, crs=DEGREES)
    clouds = zip(contents.clusters, transformed(centres, crs, DEGREES).round(7).tolist(), strict=True)
    if len(centres):
        record.warn(f"A unit of {systems.title(crs)} is not a metre there, so positions are longitude and latitude.")
    return replace(contents, crs=DEGREES, clusters=tuple(cloud._replace(x=x, y=y) for cloud, (x, y) in clouds))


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
    if not (crs and terrain and len(centres) and _fit_degrees(centres)):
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
        raise InputError(
            "Nothing says where the network lies. Give stations, events, terrain or a Gaussian, or name an example."
        )
    return transformed(terrain.outline, terrain.crs, DEGREES) if geographic and terrain.crs else terrain.outline


def chart_of(contents: Contents) -> Chart:
    """The flat map that everything is put on. The user's own coordinates are those of the first file that has any."""
    lists, centres = _lists(contents), _centres(contents)
    crs = _stated_system(contents, bool(lists))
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
        if crs and not _is_in_metres(crs, np.median(own, axis=0)):
            raise InputError(
                f"Near these positions, a unit of {systems.system(crs).name} is not a metre on the ground. "
                "Check the coordinate system, or give positions as longitude and latitude."
            )
        return Chart(False, crs)
    if not _fit_degrees(own):
        raise InputError("Positions here are longitude, then latitude. A Gaussian's X and Y must be so too.")
    return Chart(True, centred_on(*_middle(own)))


def flat_points(points: Points, chart: Chart, contents: Contents) -> Array:
    """East and north, (points, 2), in the chart's flat metres."""
    if points.geographic or not chart.geographic:
        return transformed(plan_of(points), DEGREES if points.geographic else chart.crs, chart.crs)
    crs = contents.crs or (contents.terrain and contents.terrain.crs)
    return transformed(plan_of(points), str(crs), chart.crs)


def system_of(crs: str | None, chart: Chart, notes: Notes) -> str | None:
    """A file's coordinate system, given that it must go on this chart."""
    if crs in (None, systems.LOCAL):
        if chart.geographic:
            raise notes.ask("it states no coordinate system.", "crs", hint="its code, such as EPSG:32610")
        if crs is None:
            notes.warn(
                "It states no coordinate system, so it is taken to share the stations' metres. "
                "For latitudes and longitudes, set the reading option crs to its code, such as EPSG:32610."
            )
        return chart.crs
    if chart.crs is None:
        doubt = "it lies on the globe, but the other positions are metres with no coordinate system. Set crs for them"
        raise notes.ask(f"{doubt}, unless this file is in the same metres.", "crs", systems.LOCAL)
    return crs


def terrain_outline(terrain: Terrain, chart: Chart, notes: Notes) -> Array:
    """The terrain's `outline`, (81, 2), in flat metres."""
    outline = transformed(terrain.outline, system_of(terrain.crs, chart, notes), chart.crs)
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
    columns, rows = terrain.cells_at(points).T
    nearest = ndimage.map_coordinates(terrain.elevation, [rows, columns], order=0, mode="grid-constant", cval=np.nan)
    bilinear = ndimage.map_coordinates(terrain.elevation, [rows, columns], order=1, mode="nearest")
    # Beside a cell with no data, only the nearest cell gives a number.
    return np.where(np.isnan(bilinear), nearest, bilinear), ~np.isnan(nearest)


def _part_to_keep(
    terrain: Terrain, chart: Chart, middle: Array, reach: float, notes: Notes
) -> tuple[Array, Array, float]:
    """Its south-west and north-east corners in flat metres, and the size of the terrain's cells there."""
    if systems.in_degrees(terrain.crs) and np.ptp(terrain.outline[:, 0]) > ROUND_THE_GLOBE:
        cell = EARTH_RADIUS * math.radians(np.abs(terrain.transform[1, :2]).max())
        reach = max(reach, min(MAX_SIDE * cell / 2, TOO_WIDE))
        return middle - reach, middle + reach, cell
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
    return low, high, cell


def surveyed_relief(terrain: Terrain, chart: Chart, middle: Array, reach: float, notes: Notes) -> Relief:
    """The terrain on a square grid in flat metres. Cells with no data take the nearest elevation, and are marked.

    If the terrain is too large to keep whole, the part within `reach` metres of the `middle` is kept finely.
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
    nearest_known = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    notes.assume(f"Slopes and heights are taken on a {step:,.3g} m grid.")
    sea = None
    if terrain.sea is not None:
        cells = terrain.cells_at(there).T[::-1]
        sea = ndimage.map_coordinates(terrain.sea, cells, order=0, mode="grid-constant").reshape(known.shape)
    return Relief(elevation[tuple(nearest_known)], known, (float(low[0]), float(low[1])), step, True, sea)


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

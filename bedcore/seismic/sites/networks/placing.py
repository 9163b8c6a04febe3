"""Putting every file on one flat map."""

import math
from dataclasses import replace

import numpy as np
import pyproj
import shapely

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.reading import Notes
from bedcore.seismic.network.mapping import DEGREES, Chart, centred_on, transformed
from bedcore.seismic.network.region import Area
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.points import Points, unit_vectors
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.record import Record

NOWHERE = (
    "Nothing says where the network lies. Give stations, events, terrain or a Gaussian, or name an "
    "example."
)
"""The refusal of a place that has no position."""
TWO_SYSTEMS = (
    "One file has latitude and longitude, and another metres. Set the reading option crs to the "
    "coordinate system of those metres, such as EPSG:32610."
)


def plan_of(points: Points) -> Array:
    """East and north, (points, 2).

    A list whose y is always zero was read as x alone, and gets its y back.
    """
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
    return (
        max(abs(scale / unit - 1) for scale in (factors.meridional_scale, factors.parallel_scale))
        < 0.02
    )


def _lists(contents: Contents) -> list[Points]:
    """The files whose coordinates may be the place's own.

    Fibres count only if nothing else says where it is.
    """
    lists: list[Points] = [
        each for each in (contents.stations, contents.candidates, contents.events) if each
    ]
    return lists if lists or contents.terrain else [*contents.fibre, *contents.routes]


def _centres(contents: Contents) -> Array:
    """X and Y of the user's Gaussians."""
    return np.array(contents.clusters).reshape(-1, 5)[:, :2]


def _fit_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def extent_of(contents: Contents) -> tuple[Array, str | None]:
    """Points that span the terrain, or else the first layer of polygons, and their coordinate
    system.
    """
    if contents.terrain:
        return contents.terrain.outline, contents.terrain.crs
    if layers := contents.allowed or contents.forbidden:
        west, south, east, north = shapely.total_bounds(layers[0].shapes)
        return Area(west, east, south, north).lattice(3, 3), layers[0].crs
    raise InputError(NOWHERE)


def with_usable_system(contents: Contents, record: Record) -> Contents:
    """For a place that has no list and no `crs`, and so takes its coordinates from its terrain or
    polygons.

    Where theirs are not metres on the ground, as with feet or Web Mercator, the place's are
    longitude and latitude.
    """
    terrain = contents.terrain
    centres = _centres(contents)
    if _lists(contents) or contents.crs:
        return contents
    stated = (
        [terrain.crs]
        if terrain
        else [layer.crs for layer in (*contents.allowed, *contents.forbidden)]
    )
    crs = next((each for each in stated if each not in (None, systems.LOCAL)), None)
    if crs is None:
        return contents
    has_degrees = len(centres) > 0 and _fit_degrees(centres)
    if systems.in_degrees(crs) or (
        has_degrees and (not terrain or _given_in_degrees(centres, crs, terrain))
    ):
        return replace(contents, crs=DEGREES)
    there = centres if len(centres) and not terrain else extent_of(contents)[0]
    if _is_in_metres(crs, np.median(there, axis=0)):
        return replace(contents, crs=crs)
    clouds = zip(
        contents.clusters, transformed(centres, crs, DEGREES).round(7).tolist(), strict=True
    )
    if len(centres):
        record.warn(
            f"A unit of {systems.title(crs)} is not a metre there, so positions are longitude and "
            "latitude."
        )
    return replace(
        contents, crs=DEGREES, clusters=tuple(cloud._replace(x=x, y=y) for cloud, (x, y) in clouds)
    )


def _stated_system(contents: Contents, has_lists: bool) -> str | None:
    """The user's choice, or else the terrain's.

    A terrain in degrees says nothing of what a list's metres are.
    """
    crs = systems.named(contents.crs)
    terrain = contents.terrain
    if not crs and terrain and not (has_lists and systems.in_degrees(terrain.crs)):
        crs = terrain.crs
    return None if crs == systems.LOCAL else crs


def _given_in_degrees(centres: Array, crs: str | None, terrain: Terrain | None) -> bool:
    """For a place with no lists.

    Gaussians at `centres` may be in degrees even if the terrain is in metres.
    """
    if systems.in_degrees(crs):
        return True
    if not (crs and terrain and len(centres) and _fit_degrees(centres)):
        return False
    away = transformed(centres, DEGREES, terrain.crs) - terrain.outline.mean(axis=0)
    return bool((np.abs(away) < np.ptp(terrain.outline, axis=0)).all())


def _points_of_interest(
    contents: Contents, lists: list[Points], centres: Array, geographic: bool
) -> Array:
    """What the map is centred on, in the user's own coordinates: the events if possible."""
    if len(centres) and not contents.events:
        return centres
    for points in reversed(lists):
        if points.geographic == geographic:
            return plan_of(points)
    extent, crs = extent_of(contents)
    return transformed(extent, crs, DEGREES) if geographic and crs else extent


def chart_of(contents: Contents) -> Chart:
    """The flat map that everything is put on.

    The user's own coordinates are those of the first file that has any.
    """
    lists, centres = _lists(contents), _centres(contents)
    crs = _stated_system(contents, bool(lists))
    geographic = lists[0].geographic if lists else _given_in_degrees(centres, crs, contents.terrain)
    if any(each.geographic != geographic for each in lists) and (
        not crs or systems.in_degrees(crs)
    ):
        raise InputError(TWO_SYSTEMS)
    own = _points_of_interest(contents, lists, centres, geographic)
    if not geographic:
        if systems.in_degrees(crs):
            raise InputError(
                "crs is in degrees, but the positions are metres. Or head them longitude and "
                "latitude."
            )
        if crs and not _is_in_metres(crs, np.median(own, axis=0)):
            raise InputError(
                f"Near these positions, a unit of {systems.system(crs).name} is not a metre on the "
                "ground. Check the coordinate system, or give positions as longitude and latitude."
            )
        return Chart(False, crs)
    if not _fit_degrees(own):
        raise InputError(
            "Positions here are longitude, then latitude. A Gaussian's X and Y must be so too."
        )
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
            raise notes.ask(
                "it states no coordinate system.", "crs", hint="its code, such as EPSG:32610"
            )
        if crs is None:
            notes.warn(
                "It states no coordinate system, so it is taken to share the stations' metres.",
                "For latitudes and longitudes, set the reading option crs to its code, such as "
                "EPSG:32610.",
            )
        return chart.crs
    if chart.crs is None:
        doubt = (
            "it lies on the globe, but the other positions are metres with no coordinate system. "
            "Set crs for them"
        )
        raise notes.ask(f"{doubt}, unless this file is in the same metres.", "crs", systems.LOCAL)
    return crs

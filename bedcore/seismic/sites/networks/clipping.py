"""A file's polygons on the flat map.

They are cut to the region first, since no projection holds the whole world.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from bedcore.arrays import Array
from bedcore.files.reading import Notes
from bedcore.seismic.network.mapping import DEGREES, Chart, transformed
from bedcore.seismic.network.region import FLAT_EARTH, TOO_WIDE, Area
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.points import EARTH_RADIUS
from bedcore.seismic.readers.polygons.globe import TURNS
from bedcore.seismic.readers.polygons.layer import Layer, single_parts
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.networks.placing import system_of
from bedcore.seismic.sites.record import Record

REACH = 1.2 * TOO_WIDE
"""Metres from the events within which polygons are kept. No station may stand so far away."""
LONGEST_IN_DEGREES, LONGEST_IN_METRES = 0.05, 5000
"""Longer edges are divided, so that each stays within about half a metre of its course when it is
projected.
"""
OVERLAP = 0.1
"""Metres by which the pieces of a polygon grow, so that no crack is left between them."""


def _windows_in_degrees(longitude: float, latitude: float) -> list[Any]:
    """Boxes that hold all within `REACH` of this place, under any of its longitudes."""
    angle = REACH / EARTH_RADIUS
    south = latitude - math.degrees(angle)
    north = latitude + math.degrees(angle)
    if south > -90 and north < 90:
        half = math.degrees(math.asin(math.sin(angle) / math.cos(math.radians(latitude))))
        return [
            shapely.box(longitude + turn - half, south, longitude + turn + half, north)
            for turn in TURNS
        ]
    # Round a pole they are sectors, since a piece that went all the way round would overlap itself
    # on the map.
    return [
        shapely.box(west, max(south, -90), west + 90, min(north, 90))
        for west in range(-540, 540, 90)
    ]


def _windows_in_metres(lattice: Array) -> list[Any]:
    """Boxes that hold a `lattice` (rows, columns, 2) over the region.

    The edge of a world map may divide it.
    """
    lattice = np.where(np.isfinite(lattice), lattice, np.nan)
    steps = np.concatenate(
        [np.linalg.norm(np.diff(lattice, axis=axis), axis=2).ravel() for axis in (0, 1)]
    )
    if np.isnan(steps).all():
        return []
    # The few longest steps are those from one edge of the map to the other.
    margin = 2 * np.nanquantile(steps, 0.9)
    around = lattice[~np.isnan(lattice).any(axis=2)]
    in_west = around[:, 0] <= (around[:, 0].min() + around[:, 0].max()) / 2
    halves = [half for half in (around[in_west], around[~in_west]) if len(half)]
    boxes = [
        shapely.box(*(half.min(axis=0) - margin), *(half.max(axis=0) + margin)) for half in halves
    ]
    return list(shapely.get_parts(shapely.union_all(boxes)))


def _windows(source: str, chart: Chart, middle: Array) -> list[Any]:
    """The region about the `middle`, as polygons in the `source`'s coordinates."""
    if systems.in_degrees(source):
        return _windows_in_degrees(*transformed(middle[None], chart.crs, source)[0])
    around = middle + Area(-REACH, REACH, -REACH, REACH).lattice(21, 21)
    windows = _windows_in_metres(transformed(around, chart.crs, source).reshape(21, 21, 2))
    if len(windows) < 2:
        return windows
    # The region is divided, and whatever lies beyond the map's edge would come back on the other
    # side.
    world = transformed(Area(-180, 180, -90, 90).lattice(361, 19), DEGREES, source)
    edges = shapely.envelope(shapely.multipoints(world[np.isfinite(world).all(axis=1)]))
    return list(shapely.intersection(windows, edges))


def _polygons(shapes: Any) -> Array:
    """Without the points and lines that cutting leaves, and with no collection."""
    parts = single_parts(shapes)
    return parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]


def _cut(shape: Any, windows: Array) -> list[Any]:
    """The parts of the `shape` in each of the `windows`.

    Real coastlines often cross themselves, and must be made valid first. That is done ring by ring,
    since it takes many seconds for an ocean with all its islands.
    """
    pieces = []
    for polygon in _polygons(shape):
        filled = shapely.polygons(shapely.get_rings(polygon))
        is_near = shapely.intersects(windows[:, None], shapely.envelope(filled))
        needed = is_near.any(axis=0)
        filled[needed] = shapely.make_valid(filled[needed], method="structure")
        for window, near in zip(windows, is_near, strict=True):
            if near[0]:  # The first ring is the outline.
                outer, *holes = shapely.intersection(window, filled[near])
                pieces.append(
                    shapely.union_all(_polygons(outer)) - shapely.union_all(_polygons(holes))
                )
    return pieces


def _projected(shapes: Array, source: str, chart: Chart, notes: Notes) -> Array:
    in_degrees = systems.in_degrees(source)
    divided = shapely.segmentize(shapes, LONGEST_IN_DEGREES if in_degrees else LONGEST_IN_METRES)
    flat = shapely.transform(divided, lambda points: transformed(points, source, chart.crs))
    if not np.isfinite(shapely.get_coordinates(flat)).all():
        raise notes.fault("its polygons do not fit their coordinate system, or this map.")
    return shapely.make_valid(flat)


def _on_map(layer: Layer, chart: Chart, middle: Array, notes: Notes) -> list[Any]:
    """The layer's polygons near the `middle`, in flat metres."""
    source = system_of(layer.crs, chart, notes)
    shapes = np.array(layer.shapes)
    if source is None or source == chart.crs:
        return list(shapely.make_valid(shapes))
    windows = np.array(_windows(source, chart, middle), object)
    boxes = shapely.envelope(shapes)
    is_near = shapely.intersects(windows[:, None], boxes).any(axis=0)
    is_whole = shapely.contains_properly(windows[:, None], boxes).any(axis=0)
    # What was split at the date line, or at the edge of a map of the world, is in pieces already.
    if systems.in_degrees(source):
        west, _, east, _ = np.abs(shapely.bounds(shapes)).T
        is_whole &= ~np.isin([west, east], (180, 360)).any(axis=0)
    elif len(windows) > 1:
        is_whole[:] = False
    pieces = _polygons(
        [piece for shape in shapes[is_near & ~is_whole] for piece in _cut(shape, windows)]
    )
    grown = shapely.buffer(_projected(pieces, source, chart, notes), OVERLAP, quad_segs=1)
    return [*_projected(shapes[is_whole], source, chart, notes), *grown]


def flat_shapes(layers: Sequence[Layer], chart: Chart, middle: Array, notes: Notes) -> Any:
    """The polygons near the `middle` as one shapely geometry in flat metres, which may be empty."""
    return shapely.union_all(
        [shape for layer in layers for shape in _on_map(layer, chart, middle, notes)]
    )


def _is_near(shapes: Any, middle: Array) -> bool:
    return bool(shapely.dwithin(shapes, shapely.Point(middle), FLAT_EARTH))


def placed(contents: Contents, part: str, chart: Chart, middle: Array, record: Record) -> Any:
    """This `part`'s polygons, as `flat_shapes` gives them. None if it has no file.

    Polygons that lie far away, but would lie here with their two coordinates exchanged, are taken
    so.
    """
    layers = getattr(contents, part)
    notes = record.notes_on(part)
    if not layers:
        return None
    flat = flat_shapes(layers, chart, middle, notes)
    if part in contents.unchecked or _is_near(flat, middle):
        return flat
    boxes = [
        layer._replace(shapes=[shapely.box(*shapely.total_bounds(layer.shapes))])
        for layer in layers
    ]
    if _is_near(flat_shapes(boxes, chart, middle, notes), middle):
        # A wide map may have nothing just here.
        return flat
    mirrors = [
        layer._replace(shapes=list(shapely.transform(layer.shapes, np.fliplr))) for layer in layers
    ]
    if _is_near(exchanged := flat_shapes(mirrors, chart, middle, notes), middle):
        notes.warn(
            "As written, its polygons lie far from the events. They lie here if latitude or "
            "northing comes first, so they are read that way."
        )
        return exchanged
    notes.doubt(
        f"None of its polygons lies within {FLAT_EARTH / 1000:.0f} km of the events.",
        "Check its crs.",
    )
    return flat

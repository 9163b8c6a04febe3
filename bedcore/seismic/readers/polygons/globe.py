"""What a polygon in degrees encloses, where it meets the date line or a pole.

RFC 7946 (3.1.1) makes every edge straight in longitude and latitude, so an edge from 179 to -179
runs the long way round. Yet many files cross the date line just so. An edge is therefore taken the
short way if it spans nearly the whole globe, unless the ring is plainly a mask of the world.
"""

from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from bedcore.arrays import Array
from bedcore.files.reading import Notes
from bedcore.seismic.readers.polygons.layer import longest_edge

JUMP = 300
"""Degrees of longitude. An edge that spans this many crosses the date line."""
POLAR = 60
"""The latitude beyond which a ring that winds round the globe is taken to enclose the pole,
whatever its edges.
"""
SLENDER = 100
"""No ring across the date line is this many times as tall as it is wide, in degrees."""
ROUNDING = 1e-4
"""Degrees by which a map of the world may miss ±180."""
TURNS = (-360, 0, 360)
"""The same place has longitudes that differ by these."""


def _is_cut_open(ring: Array) -> bool:
    """Whether it spans the globe and runs along its edge, as a mask of the world or a map's
    Antarctica does.
    """
    longitudes, latitudes = ring.T
    on_edge = (np.diff(longitudes) == 0) & np.isin(
        longitudes[1:], (longitudes.min(), longitudes.max())
    )
    return bool(np.ptp(longitudes) > 360 - ROUNDING and (on_edge & (np.diff(latitudes) != 0)).any())


def _cap(ring: Array) -> Any:
    """All between the nearer pole and a `ring` whose longitudes run once round the globe."""
    pole = np.copysign(90, ring[:, 1].mean())
    return shapely.Polygon([*ring, (ring[-1, 0], pole), (ring[0, 0], pole)])


def _copies(shapes: list[Any]) -> Any:
    return shapely.union_all([translate(shape, turn) for shape in shapes for turn in TURNS])


def _enclosed(outline: Any, holes: Any, notes: Notes) -> Any:
    """What one ring encloses.

    If only one of the two ways round reaches the `holes`, that way is meant.
    """
    ring = shapely.get_coordinates(outline)
    as_written = shapely.Polygon(ring)
    if longest_edge(outline) <= 180 or _is_cut_open(ring):
        return as_written
    unbroken = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
    width, height = np.ptp(unbroken, axis=0)
    winds_round = abs(unbroken[-1, 0] - unbroken[0, 0]) > 180
    short_way = _cap(unbroken) if winds_round else shapely.Polygon(unbroken)
    if short_way.intersects(holes) != as_written.intersects(holes):
        is_short = short_way.intersects(holes)
    elif not as_written.is_valid or (winds_round and np.abs(ring[:, 1]).min() > POLAR):
        is_short = True
    else:
        is_short = longest_edge(outline) >= JUMP and height < min(90, SLENDER * width)
    if not is_short:
        notes.warn(
            "An edge that spans over 180° of longitude is taken as written, and not across the "
            "date line."
        )
    elif winds_round:
        notes.warn("A ring that runs round the globe is taken to enclose the nearer pole.")
    else:
        notes.warn("An edge that jumps at the date line is taken to cross it, the short way.")
    return short_way if is_short else as_written


def _is_plain(polygon: Any) -> bool:
    """Whether it means just what is written: it covers no place twice, and no ring jumps or leaves
    its outline.
    """
    outline, *holes = rings = shapely.get_rings(polygon)
    west, _, east, _ = shapely.bounds(rings).T
    if east[0] - west[0] > 360 + ROUNDING or west.min() < west[0] or east.max() > east[0]:
        return False
    if longest_edge(outline) > 180 and not _is_cut_open(shapely.get_coordinates(outline)):
        return False
    return all(
        longest_edge(hole) <= 180
        for hole, width in zip(holes, (east - west)[1:], strict=True)
        if width > 180
    )


def _unbroken(polygon: Any, notes: Notes) -> Any:
    if _is_plain(polygon):
        return polygon
    outline, *rings = shapely.get_rings(polygon)
    holes = _copies(
        [shapely.make_valid(_enclosed(ring, shapely.Polygon(), notes)) for ring in rings]
    )
    whole = _enclosed(outline, holes, notes)
    return whole if holes.is_empty else shapely.make_valid(whole).difference(holes)


def without_jumps(polygons: list[Any], notes: Notes) -> list[Any]:
    """The same ground, with every edge meant as it is written.

    Longitudes may then run beyond ±180.
    """
    west, _, east, _ = shapely.bounds(polygons).T
    pairs = zip(polygons, east - west, strict=True)
    return [_unbroken(polygon, notes) if width > 180 else polygon for polygon, width in pairs]

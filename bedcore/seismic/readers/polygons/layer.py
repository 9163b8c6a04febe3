"""What every format of polygons is read into."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from bedcore.arrays import Array

MAX_VERTICES = 3_000_000
"""In one file of text, where every vertex becomes Python objects as it is parsed."""
TOO_MANY_VERTICES = (
    f"it holds over {MAX_VERTICES:,} vertices. Simplify its polygons, or crop them to your region."
)
"""The refusal."""
LATITUDE_LIMIT = 90.001
"""Maps of Antarctica may reach beyond the pole by a rounding."""


class Layer(NamedTuple):
    """Shapely polygons in their file's own coordinates, and that coordinate system if it is
    known.
    """

    shapes: list[Any]
    crs: str | None
    name: str = ""
    others: int = 0
    """How many points and lines the layer holds besides."""
    loops: int = 0
    """How many of those lines end where they start, and so were probably meant as outlines."""


def is_loop(points: Sequence[Any]) -> bool:
    """Whether a line through these `points` is closed."""
    return len(points) > 3 and points[0] == points[-1]


def single_parts(shapes: Any) -> Array:
    """The points, lines and polygons that these shapely geometries are made of, without the empty
    ones.
    """
    parts = np.array(shapes, object).reshape(-1)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        # Collections may hold collections.
        parts = shapely.get_parts(parts)
    return parts[~shapely.is_missing(parts) & ~shapely.is_empty(parts)]


def longest_edge(shape: Any) -> float:
    """The most that one edge of a ring spans in x, or in longitude."""
    return float(np.abs(np.diff(shapely.get_coordinates(shape)[:, 0])).max())


def _ring(points: Sequence[Any]) -> Array:
    """(points, 2), without heights."""
    has_heights = max(map(len, points), default=0) > 2
    return np.array([point[:2] for point in points] if has_heights else points, float)


def _enclosed(outer: Array, others: list[Array]) -> list[Any]:
    """One polygon with holes; and one more for each ring that lies outside it, as some programs
    write islands.
    """
    outline = shapely.Polygon(outer)
    if not others:
        return [outline]
    # What a ring encloses that may cross the date line is not known yet: `globe` decides that by
    # its holes.
    if np.abs(outer[:, 1]).max() <= LATITUDE_LIMIT and longest_edge(outline) > 180:
        return [shapely.Polygon(outer, others)]
    rings = np.array([shapely.Polygon(ring) for ring in others])
    shapely.prepare(outline)
    is_hole = shapely.intersects(outline, rings)
    return [
        shapely.Polygon(outer, shapely.get_exterior_ring(rings[is_hole]).tolist()),
        *rings[~is_hole],
    ]


def polygons_of(polygons: Sequence[Sequence[Sequence[Any]]]) -> list[Any]:
    """From each polygon's rings, of which the first is its outline and the others are holes."""
    rings = [[_ring(ring) for ring in each] for each in polygons if each]
    if not all(np.isfinite(ring).all() for each in rings for ring in each):
        raise ValueError("a coordinate is not a number")
    shapes = [shape for outer, *others in rings for shape in _enclosed(outer, others)]
    return [shape for shape in shapes if not shape.is_empty]

"""The zone that a requirement covers: an area on the map, and a range of depths."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from bedcore.arrays import Array, generator
from bedcore.caveats import Caveat
from bedcore.errors import InputError, number, quoted
from bedcore.problems.space import parts_of
from bedcore.scenarios.priors import picked, sobol
from bedcore.seismic.network.region import TOO_WIDE, Region
from bedcore.seismic.network.space import RegionMap

USUAL_DEPTHS = (0.05, 0.95)
"""The quantiles of the expected events' depths that a zone spans, unless it has depths of its
own.
"""
LIKE_KM = 100
"""A radius or depth below this, and far below the events' own spread, is warned of."""
FORMS = "A zone is X,Y,RADIUS with the radius in metres, or three or more corners as X,Y;X,Y;X,Y"


def _spelt(numbers: Any) -> str:
    return ",".join(f"{each:.10g}" for each in numbers)


def checked_outline(value: Any, space: RegionMap) -> str:
    """The setting `zone` as text, from text or from numbers. It is empty for none."""
    is_text = isinstance(value, str)
    rows = [part for part in value.split(";") if part.strip()] if is_text else parts_of(value)
    if value is None or (is_text and not rows):
        return ""
    if len(rows) >= 3 and all(len(parts_of(row)) == 2 for row in rows):
        corners = [space.point(row) for row in rows]
        if not shapely.Polygon(space.flat(corners)).is_valid:
            raise InputError(
                "The zone's edges cross, or it has no area. Give its corners in order around it."
            )
        return ";".join(map(_spelt, corners))
    circle = parts_of(value)
    if len(circle) != 3:
        raise InputError(f"{FORMS}, not {quoted(value)}.")
    return _spelt([*space.point(circle[:2]), number("The zone's radius", circle[2], 1, TOO_WIDE)])


def checked_depths(value: Any, region: Region) -> str:
    """The setting `zone_depths` as text, from text or from two numbers. It is empty for none."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return ""
    if len(parts := parts_of(value)) != 2:
        raise InputError(
            f"A zone's depths are TOP,BOTTOM in metres below sea level, not {quoted(value)}."
        )
    top, bottom = sorted(number("A zone's depth", part, -9000) for part in parts)
    if bottom > (deepest := region.column.event_depths[-1]):
        raise InputError(
            f"The zone reaches a depth of {bottom:,.0f} m, but travel times go down only to "
            f"{deepest:,.0f} m, which is well below the expected events. Make it shallower, or "
            "give events that are as deep."
        )
    return _spelt([top, bottom])


def usual_depths(region: Region) -> tuple[float, float]:
    """Those of a zone that has none of its own, in round metres."""
    ends = np.quantile(region.clouds.typical[:, 2], USUAL_DEPTHS)
    top, bottom = (ends.round(1 - int(np.floor(np.log10(np.ptp(ends))))) + 0).tolist()
    return top, bottom


def _points_in(shape: Any, unit: Array) -> Array:
    """Evenly spread over a polygon, from points of the `unit` square.

    Its triangles are picked by their areas.
    """
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shape))
    areas = shapely.area(triangles)
    index, along = picked(areas / areas.sum(), unit[:, 0])
    first, second, third, _ = (
        shapely.get_coordinates(triangles[index]).reshape(-1, 4, 2).swapaxes(0, 1)
    )
    opposite = second + unit[:, 1:] * (third - second)
    return first + np.sqrt(along)[:, None] * (opposite - first)


class Zone(NamedTuple):
    """Events are spread evenly through it. What it leaves open follows the expected events."""

    region: Region
    shape: Any
    """A shapely geometry in flat metres, or None."""
    depths: tuple[float, float] | None
    """Its top and bottom, in metres below sea level."""

    @classmethod
    def of(cls, space: RegionMap, outline: str, depths: str) -> "Zone":
        """From the two settings, checked.

        With no `outline`, the region's own polygons are used, if it has any.
        """
        region, shape = space.region, space.region.zone
        if ";" in outline:
            shape = shapely.Polygon(space.flat(space.positions(outline)))
        elif outline:
            x, y, radius = map(float, outline.split(","))
            shape = shapely.Point(space.flat([(x, y)])[0]).buffer(radius)
        if not depths and shape is None:
            return cls(region, None, None)
        top, bottom = map(float, depths.split(",")) if depths else usual_depths(region)
        return cls(region, shape, (top, bottom))

    @property
    def is_expected_events(self) -> bool:
        """Whether the user has set no zone."""
        return self.depths is None

    @property
    def doubts(self) -> list[Caveat]:
        """Warnings of sizes that were probably meant as kilometres.

        Such a zone would pass far too easily.
        """
        if self.is_expected_events:
            return []
        spread = self.region.clouds.typical.std(axis=0)
        doubts = []
        if self.depths and max(map(abs, self.depths)) < min(LIKE_KM, spread[2] / 10):
            finding = "The zone spans depths of only {:g} to {:g} m.".format(*self.depths)
            doubts.append(Caveat(finding, "They are metres, not km."))
        if self.shape is not None and (radius := (self.shape.area / np.pi) ** 0.5) < min(
            LIKE_KM, spread[0] / 10
        ):
            doubts.append(
                Caveat(
                    f"The zone is only about {2 * radius:.0f} m across.",
                    "A radius is in metres, not km.",
                )
            )
        return doubts

    def depths_at(self, flat: Array, quantiles: Array) -> Array:
        """Of events at these epicentres, each at its own one of the `quantiles`.

        None is above the ground.
        """
        ground = self.region.relief.depth(flat)
        if self.depths is None:
            return np.maximum(np.quantile(self.region.clouds.typical[:4096, 2], quantiles), ground)
        top, bottom = (np.maximum(depth, ground) for depth in self.depths)
        return top + quantiles * (bottom - top)

    def events(self, expected: Array, seed: int, fresh: bool = False) -> Array:
        """As many as there are `expected` ones, (events, 3) in flat metres.

        `fresh` ones are the referee's.
        """
        if self.is_expected_events:
            return expected
        unit = sobol(len(expected), 3, generator(seed, f"zone {fresh}"))
        flat = expected[:, :2] if self.shape is None else _points_in(self.shape, unit[:, :2])
        return np.column_stack([flat, self.depths_at(flat, unit[:, 2])])

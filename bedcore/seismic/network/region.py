"""A place: its rock, ground, expected events and listed stations, and where new ones may stand."""

import hashlib
import itertools
import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
import shapely

from bedcore.arrays import Array, Position, as_design
from bedcore.errors import InputError, number, quoted
from bedcore.problems.space import Places, parts_of
from bedcore.seismic.network.clouds import Clouds
from bedcore.seismic.network.instruments import ROUTE
from bedcore.seismic.network.mapping import Chart, Relief
from bedcore.seismic.network.routes import Route
from bedcore.seismic.physics.layered import Column

USUAL_CANDIDATES, MAX_CANDIDATES = 2500, 100_000
"""About 50 by 50, whose map follows a slider; and the most that a search gets through in a minute
or so.
"""
FLAT_EARTH, TOO_WIDE = 150_000.0, 500_000.0
"""Metres from the events.

Beyond the first the Earth's curve matters, and beyond the second nothing is computed.
"""
FORBIDDEN, NOT_ALLOWED, SEA = (
    "in a forbidden polygon",
    "outside the allowed polygons",
    "at or below sea level",
)
"""Three of the reasons for which a place is barred."""


class Listed(NamedTuple):
    """The user's own stations.

    A station is known by its position, so those in one borehole are set 0.1 mm apart.
    """

    positions: Array
    """(stations, 2), in the user's own coordinates."""
    depths: Array
    names: tuple[str, ...]
    existing: Array
    noise: Array
    """Relative to the scenario's."""
    cost: Array
    burial: Array
    """Metres below the ground."""
    background: Array
    """Relative to the scenario's. NaN where none is given."""
    arrays: Array
    """True for an array, and False for a single seismometer."""
    pooled: Array
    """How many stations each stands for."""


class Area(NamedTuple):
    """In the user's own coordinates. Across the date line, east exceeds 180."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def of(cls, value: Any, geographic: bool) -> "Area":
        """From four numbers, or text with commas between, checked."""
        parts = parts_of(value)
        if len(parts) != 4:
            raise InputError(
                f"An area is four numbers, WEST,EAST,SOUTH,NORTH, not {quoted(value)}."
            )
        west, east, south, north = (
            number(f"The area's {name}", part, -limit, limit)
            for name, part, limit in zip(
                cls._fields, parts, (360, 360, 90, 90) if geographic else [1e8] * 4, strict=True
            )
        )
        east += 360 * (geographic and east < 0 < west)
        if west > east or south > north:
            raise InputError(
                "An area is written WEST,EAST,SOUTH,NORTH, each pair ascending, not "
                f"{quoted(value)}."
            )
        return cls(west, east, south, north)

    def __str__(self) -> str:
        return ",".join(f"{edge:.10g}" for edge in self)

    def lattice(self, across: int, up: int) -> Array:
        """(across × up, 2), edges included."""
        axes = np.linspace(self.west, self.east, across), np.linspace(self.south, self.north, up)
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)

    def outline(self, steps: int = 32) -> Array:
        """(4 × steps + 1, 2): once round its edges, which in degrees are curves on a map."""
        west, east, south, north = self
        corners = np.array(
            [(west, south), (east, south), (east, north), (west, north), (west, south)]
        )
        edges = [
            np.linspace(start, end, steps, endpoint=False)
            for start, end in itertools.pairwise(corners)
        ]
        return np.vstack([*edges, corners[-1]])

    @property
    def is_near_a_pole(self) -> bool:
        """Whether an area in degrees is so near one that its meridians converge, and it is far from
        a rectangle.
        """
        shorter, longer = sorted(
            math.cos(math.radians(latitude)) for latitude in (self.south, self.north)
        )
        return longer > 1.5 * shorter or self.east - self.west > 45

    def holds(self, points: Array, geographic: bool = True) -> Array:
        """A mask of the (any, 2) points that lie in it. Longitudes may be off by whole turns."""
        eastwards = points[:, 0] - self.west
        y = points[:, 1]
        eastwards = eastwards % 360 if geographic else eastwards
        return (
            (eastwards >= 0)
            & (eastwards <= self.east - self.west)
            & (self.south <= y)
            & (y <= self.north)
        )


def wrapped(own: Array, geographic: bool) -> Array:
    """One spelling for each place: to a centimetre, with longitudes from -180 to 180."""
    if geographic:
        own = np.column_stack(
            [np.where(np.abs(own[:, 0]) > 180, (own[:, 0] + 180) % 360 - 180, own[:, 0]), own[:, 1]]
        )
    return own.round(7 if geographic else 2) + 0


def _lattice(area: Area, sides: Array, step: float) -> Array:
    """Over an `area` whose `sides` are this many metres long.

    The `step` is as for `Region.grid`.
    """
    if not step:
        wished = max(math.sqrt(sides.prod() / USUAL_CANDIDATES), sides.max() / 200, 0.1)
        steps = 10 ** math.floor(math.log10(wished)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
        step = steps[steps >= 0.999 * wished][0]
    across, up = (math.ceil(side / step - 1e-6) + 1 for side in sides.tolist())
    if across * up > MAX_CANDIDATES:
        raise InputError(
            f"A step of {step:,g} m gives {across * up:,} candidates; the limit is "
            f"{MAX_CANDIDATES:,}. Take a longer step or a smaller area."
        )
    return area.lattice(across, up)


@dataclass(frozen=True)
class Region:
    """Equal when the content is, so one visitor's place is never mistaken for another's."""

    chart: Chart = field(compare=False, repr=False)
    column: Column = field(compare=False, repr=False)
    clouds: Clouds = field(compare=False, repr=False)
    listed: Listed = field(compare=False, repr=False)
    area: Area = field(compare=False, repr=False)
    """For new stations, unless the user sets another."""
    forbidden: Any = field(compare=False, repr=False)
    allowed: Any = field(compare=False, repr=False)
    zone: Any = field(compare=False, repr=False)
    """These three are shapely geometries in flat metres, or None.

    The last is where a requirement holds.
    """
    warnings: tuple[str, ...] = field(repr=False)
    example: str = field(repr=False)
    """Its name, if it is a made-up example as it comes."""
    own_routes: tuple[Route, ...] = field(default=(), compare=False, repr=False)
    made_up_routes: tuple[Route, ...] = field(default=(), compare=False, repr=False)
    """The user's fibres, and an example's.

    Those follow from the rest of the example, so the `digest` omits them.
    """
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        clouds = self.clouds
        relief = self.relief
        shapes = shapely.to_wkb([self.forbidden, self.allowed]).tolist()
        # Stored studies know a region by this text, so it is spelt out, and no renamed class can
        # change it.
        chart = f"Chart(geographic={self.chart.geographic!r}, crs={self.chart.crs!r})"
        area = "Area(west={!r}, east={!r}, south={!r}, north={!r})".format(*self.area)
        content = hashlib.sha256(
            f"({chart}, {area}, {self.listed.names!r}, {shapes!r}, {relief.corner!r})".encode()
        )
        arrays = (
            clouds.means,
            clouds.sds,
            clouds.weights,
            relief.elevation,
            relief.known,
            relief.step,
        )
        listed = self.listed
        more = [
            listed.positions,
            listed.depths,
            listed.existing,
            listed.noise,
            listed.cost,
            listed.burial,
        ]
        # Stored studies know regions that have none of these, so they count only where they are
        # given.
        if not np.isnan(listed.background).all():
            more.append(listed.background)
        if relief.sea is not None and relief.sea.any():
            more.append(relief.sea)
        if self.zone is not None:
            more.append(shapely.get_coordinates(self.zone))
        if listed.arrays.any():
            more.append(listed.arrays)
        if self._has_pools:
            more.append(listed.pooled)
        if relief.lakes is not None:
            more.append(relief.lakes)
        for route in self.own_routes:
            more += [route.path, np.array([route.name]), np.array([route.existing, route.cost])]
        for array in (*vars(self.column).values(), *arrays, *more):
            content.update(np.ascontiguousarray(array).tobytes())
        object.__setattr__(self, "digest", content.hexdigest())

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker is sent the region with every job, and its caches would keep each copy alive, at
        megabytes each.
        """
        return _one_copy, ({each.name: getattr(self, each.name) for each in fields(self)},)

    @property
    def relief(self) -> Relief:
        """The height of the ground."""
        return self.clouds.relief

    @cached_property
    def routes(self) -> dict[Position, Route]:
        """The listed fibres, by their positions."""
        routes = self.own_routes or self.made_up_routes
        starts = (
            wrapped(self.chart.own(route.path[:1, :2]), self.chart.geographic)[0].tolist()
            for route in routes
        )
        return {
            (*start, ROUTE, n): route
            for n, (start, route) in enumerate(zip(starts, routes, strict=True), 1)
        }

    @cached_property
    def middle(self) -> Array:
        """Of the events, in flat metres."""
        return np.median(self.clouds.typical, axis=0)

    @cached_property
    def _rows(self) -> dict[Position, int]:
        return {position: row for row, position in enumerate(as_design(self.listed.positions))}

    def listed_rows(self, positions: Array) -> Array:
        """The row in `listed` of the station at each of the (any, 2) positions, or -1 where there
        is none.
        """
        rows = np.full(len(positions), -1)
        # Few, on a large grid.
        possible = np.flatnonzero(np.isin(positions[:, 0], self.listed.positions[:, 0]))
        rows[possible] = [self._rows.get(each, -1) for each in as_design(positions[possible])]
        return rows

    def backgrounds(self, places: Places, scaled: bool) -> Array:
        """Each place's, relative to the scenario's.

        Where none is listed it is 1, or `scaled` like the pick noise.
        """
        unlisted = places.noise if scaled else np.ones(len(places))
        if np.isnan(self.listed.background).all():
            return unlisted
        given = np.append(self.listed.background, np.nan)[self.listed_rows(places.positions)]
        return np.where(np.isnan(given), unlisted, given)

    @cached_property
    def _has_pools(self) -> bool:
        return bool((self.listed.pooled != 1).any())

    def pooled(self, places: Places) -> Array:
        """How many stations each place stands for."""
        if not self._has_pools:
            return np.ones(len(places))
        return np.append(self.listed.pooled, 1)[self.listed_rows(places.positions)]

    def name_at(self, position: Position) -> str:
        """Of the listed station there, or an empty string."""
        return self.listed.names[self._rows[position]] if position in self._rows else ""

    def furthest(self, own: Array) -> float:
        """Metres from the events."""
        return float(np.linalg.norm(self.chart.flat(own) - self.middle[:2], axis=1).max(initial=0))

    def grid(self, area: Area, step: float) -> Array:
        """Positions at most `step` metres apart.

        With 0, a round step that gives about the usual number.
        """
        chart = self.chart
        if chart.geographic and area.is_near_a_pole:
            # Meridians would crowd the points, so the grid is one in flat metres.
            east, north = chart.flat(area.outline()).T
            box = Area(east.min(), east.max(), north.min(), north.max())
            own = chart.own(_lattice(box, np.array([np.ptp(east), np.ptp(north)]), step))
            inside = area.holds(own)
            return wrapped(own[inside] if inside.any() else area.outline(), True)
        flat = chart.flat(area.lattice(3, 3))
        # Between the middles of opposite edges.
        sides = np.linalg.norm(flat[[7, 5]] - flat[[1, 3]], axis=1)
        return wrapped(_lattice(area, sides, step), chart.geographic)

    def barred(
        self, flat: Array, slope: float, ground: str, listed: bool = False
    ) -> dict[str, Array]:
        """Each reason why no station may stand somewhere, with where.

        Only polygons bar a `listed` site.
        """
        reasons = {}
        relief = self.relief
        if self.forbidden is not None:
            reasons[FORBIDDEN] = shapely.intersects_xy(self.forbidden, *flat.T)
        if self.allowed is not None:
            reasons[NOT_ALLOWED] = ~shapely.intersects_xy(self.allowed, *flat.T)
        if listed:
            return reasons
        covered = relief.covers(flat)
        reasons["off the terrain"] = ~covered
        if relief.lakes is not None and ground != "seabed":
            reasons["on a lake"] = covered & relief.is_lake(flat)
        if ground == "land":
            reasons[SEA] = covered & relief.is_sea(flat)
        elif ground == "seabed":
            reasons["on land"] = covered & ~relief.is_sea(flat)
        return reasons | {f"steeper than {slope:g}°": covered & (relief.slope(flat) > slope)}

    def barred_along(self, path: Array, slope: float, ground: str) -> list[str]:
        """The same reasons, for any part of a cable's `path` (points, 3).

        No polygon slips between its points.
        """
        reasons = {
            why: bool(where.any()) for why, where in self.barred(path[:, :2], slope, ground).items()
        }
        line = shapely.linestrings(path[:, :2])
        if self.forbidden is not None:
            reasons[FORBIDDEN] = shapely.intersects(self.forbidden, line)
        if self.allowed is not None:
            reasons[NOT_ALLOWED] = not shapely.covers(self.allowed, line)
        return [why for why, is_barred in reasons.items() if is_barred]


_unpickled: WeakValueDictionary[tuple[Any, ...], Region] = WeakValueDictionary()


def _one_copy(values: dict[str, Any]) -> Region:
    """The region with these values of its fields: an equal one that has been unpickled already, or
    else a new one.
    """
    region = object.__new__(Region)
    vars(region).update(values)
    return _unpickled.setdefault(
        (region.digest, region.warnings, region.example, len(region.made_up_routes)), region
    )

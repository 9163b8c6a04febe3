"""The map of a region: where stations may stand, and what is known of each place."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from bedcore.arrays import Array, Position, as_design
from bedcore.errors import InputError, quoted
from bedcore.problems.space import Map, Places
from bedcore.runtime.memo import Memo
from bedcore.scenarios.network.mapping import in_words
from bedcore.scenarios.network.region import TOO_WIDE, Area, Region, wrapped
from bedcore.scenarios.network.screening import Screening

_screenings = Memo(megabytes=20)


def _listed_values(rows: Array, values: Array, otherwise: Array | float) -> Array:
    """The `values` of the listed stations in these `rows`. A row of -1 is no listed station."""
    return np.where(rows >= 0, np.append(values, 0)[rows], otherwise)


class RegionMap(Map):
    """Positions are in the user's own coordinates: longitude and latitude, or metres east and north."""

    def __init__(self, region: Region, area: str, step: float, slope: float, ground: str) -> None:
        """The last four are the settings of `Network` with these names."""
        self.region, self._area, self._step, self._slope, self._ground = region, area, step, slope, ground
        # Listed candidates take the grid's place, unless an area is set.
        self.continuous = bool(area or region.listed.existing.all())

    @property
    def bounds(self) -> Area:
        """Of the grid."""
        return Area.of(self._area, self.region.chart.geographic) if self._area else self.region.area

    @property
    def _listed_sites(self) -> Array:
        return self.region.listed.positions[~self.region.listed.existing]

    def _barred(self, positions: Iterable[Position]) -> dict[str, Array]:
        return self.region.barred(self.flat(positions), self._slope, self._ground, listed=not self.continuous)

    @property
    def screening(self) -> Screening:
        """The grid's points or the listed sites, and what the rules leave of them."""

        def screened() -> Screening:
            every = self.region.grid(self.bounds, self._step) if self.continuous else self._listed_sites
            return Screening.of(self.region, every, self._barred(every), self._ground, not self.continuous)

        return _screenings.get((self.region.digest, self._area, self._step, self._slope, self._ground), screened)

    @property
    def candidates(self) -> Array:  # type: ignore[override]
        """(candidates, 2): the grid's points or the listed sites, less those that are barred."""
        screening = self.screening
        if not len(screening.left):
            raise InputError(" ".join([screening.summary, *screening.warnings]))
        return screening.left

    def flat(self, positions: Iterable[Position]) -> Array:
        """Metres east and north, on the region's flat map."""
        return self.region.chart.flat(self.array(positions))

    def from_flat(self, points: Array) -> Array:
        """In the user's own coordinates."""
        return self.region.chart.own(points)

    def places(self, positions: Iterable[Position]) -> Places:
        """On the ground and of the usual noise, unless a station is listed there."""
        own, region = self.array(positions), self.region
        flat, rows = self.flat(own), region.listed_rows(own)
        depths = _listed_values(rows, region.listed.depths, region.relief.depth(flat))
        return Places(own, np.column_stack([flat, depths]), _listed_values(rows, region.listed.noise, 1.0))

    def cost_at(self, positions: Array) -> Array:
        """Only a listed site has one."""
        return _listed_values(self.region.listed_rows(positions), self.region.listed.cost, 0.0)

    def station(self, position: Position) -> str:
        """Only a listed site has a name."""
        return self.region.name_at(tuple(position))

    def misplaced(self, design: Sequence[Position]) -> dict[str, Position]:
        """By the polygons, the terrain, the sea and the slope."""
        return {reason: design[int(np.argmax(where))] for reason, where in self._barred(design).items() if where.any()}

    def at_its_edge(self, design: Sequence[Position]) -> tuple[str, ...]:
        """Of the area, or of the terrain. A site is there if a step of the grid would take it beyond."""
        if not (self.continuous and len(design)):
            return ()
        area, region = self.bounds, self.region
        step = (shapely.Polygon(self.flat(area.outline())).area / self.screening.tried) ** 0.5
        beside = (self.flat(design)[:, None] + 0.9 * step * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])).reshape(-1, 2)
        off_terrain = ~region.relief.covers(beside)
        beyond = off_terrain | ~area.holds(region.chart.own(beside), region.chart.geographic)
        if not (count := np.count_nonzero(beyond.reshape(-1, 4).any(axis=1))):
            return ()
        edge, remedy = ("terrain", "Give a wider terrain") if off_terrain.any() else ("area", "Set a wider area")
        return (
            f"{count} of the {len(design)} new site(s) lie on the edge of the {edge}, so it limits the design. "
            f"{remedy}, if stations may stand further out.",
        )

    def site(self, position: Position) -> dict[str, float]:
        """x, y, the sensor's elevation and its burial; and latitude and longitude, if the place on Earth is known."""
        region, chart, own = self.region, self.region.chart, self.array([position])
        [(x, y)], [place] = wrapped(own, chart.geographic), self.places(own).coordinates
        [burial] = _listed_values(region.listed_rows(own), region.listed.burial, 0.0)
        site = {"x": x, "y": y, "elevation": round(0 - place[2], 1) + 0, "burial": round(burial, 1)}
        if chart.crs:
            [(longitude, latitude)] = [(x, y)] if chart.geographic else wrapped(chart.degrees(place[None, :2]), True)
            site |= {"latitude": latitude, "longitude": longitude}
        return {key: float(value) for key, value in site.items()}

    def label(self, position: Position) -> str:
        """In degrees, if the user's own coordinates are."""
        if self.region.chart.geographic:
            return self.station(position) or in_words(*position)
        return super().label(position)

    def position(self, value: Any) -> Position:
        """From X,Y or a listed station's name. It may lie outside the grid, but not too far for a flat Earth."""
        listed, geographic = self.region.listed, self.region.chart.geographic
        if isinstance(value, str) and value and value in listed.names:
            return tuple(listed.positions[listed.names.index(value)].tolist())
        names, limits = (
            (("longitude", "latitude, which comes second,"), (360, 90)) if geographic else ("XY", (1e8, 1e8))
        )
        point = self._pair(value, names, np.negative(limits), limits)
        if self.station(point):
            return point
        own = wrapped(np.array([point]), geographic)
        self.require_near(own, f"{quoted(value)} lies")
        return as_design(own)[0]

    def require_near(self, positions: Array, subject: str) -> None:
        """Refuses positions that a flat Earth cannot hold, in a sentence that starts with the `subject`."""
        distance = self.region.furthest(positions)
        if not distance <= TOO_WIDE:
            way = "longitude, then latitude" if self.region.chart.geographic else "metres east, then north"
            raise InputError(
                f"{subject} {min(distance / 1000, 1e5):,.0f} km from the events, which is too far for a flat Earth: "
                f"the limit is {TOO_WIDE / 1000:.0f} km. Coordinates here are {way}."
            )

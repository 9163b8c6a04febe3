"""The map of a region: where stations may stand, and what is known of each place."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from bedcore.arrays import Array, Position, as_design
from bedcore.caveats import Caveat
from bedcore.errors import InputError, quoted
from bedcore.problems.space import Choices, Map, Places
from bedcore.runtime.memo import Memo
from bedcore.seismic.network import instruments
from bedcore.seismic.network.instruments import (
    ARRAY,
    CABLE,
    ROUTE,
    Kind,
    is_fibre,
    stations_in,
    word_of,
)
from bedcore.seismic.network.mapping import in_words
from bedcore.seismic.network.parsing import position_of
from bedcore.seismic.network.region import TOO_WIDE, Area, Region, wrapped
from bedcore.seismic.network.routes import Route
from bedcore.seismic.network.screening import Screening
from bedcore.seismic.network.settings import NetworkSettings

MAX_CHANNELS = 200
"""Of all the fibres in one design.

Their errors are shared, so the work grows as the cube of their number.
"""
_screenings, _routes = Memo(megabytes=20), Memo(megabytes=1)


def _listed_values(rows: Array, values: Array, otherwise: Array | float) -> Array:
    """The `values` of the listed stations in these `rows`. A row of -1 is no listed station."""
    return np.where(rows >= 0, np.append(values, 0)[rows], otherwise)


class Misplaced(Caveat):
    """A site or a cable is on ground where none may be."""


class RegionMap(Map):
    """Positions are in the user's own coordinates: longitude and latitude, or metres east and
    north.

    `instruments` has the forms that they take. In a NumPy array they are rows of X and Y, and
    perhaps a `Kind`.
    """

    def __init__(self, region: Region, settings: NetworkSettings) -> None:
        self.region, self._settings = region, settings
        # Listed candidates take the grid's place, unless an area is set.
        self.continuous = bool(settings.area or region.listed.existing.all())

    # Where new stations may stand.

    @property
    def bounds(self) -> Area:
        """Of the grid."""
        return (
            Area.of(self._settings.area, self.region.chart.geographic)
            if self._settings.area
            else self.region.area
        )

    @property
    def _listed_sites(self) -> Array:
        return self.region.listed.positions[~self.region.listed.existing]

    def _barred(self, positions: Iterable[Position], slope: float) -> dict[str, Array]:
        return self.region.barred(
            self.flat(positions), slope, self._settings.ground, listed=not self.continuous
        )

    def _screening(self, slope: float) -> Screening:
        settings = self._settings

        def screened() -> Screening:
            every = (
                self.region.grid(self.bounds, settings.step)
                if self.continuous
                else self._listed_sites
            )
            return Screening.of(
                self.region, every, self._barred(every, slope), settings.ground, not self.continuous
            )

        return _screenings.get(
            (self.region.digest, settings.area, settings.step, slope, settings.ground), screened
        )

    @property
    def screening(self) -> Screening:
        """The grid's points or the listed sites, and what the rules leave of them for a
        seismometer.
        """
        return self._screening(self._settings.slope)

    @property
    def candidates(self) -> Array:  # type: ignore[override]
        """(candidates, 2): the grid's points or the listed sites, less those that are barred."""
        screening = self.screening
        if not len(screening.left):
            raise InputError(" ".join([screening.summary, *screening.warnings]))
        return screening.left

    @property
    def array_sites(self) -> Array:
        """As the `candidates`, by an array's own limit on the slope.

        If some are listed as arrays, it is those.
        """
        sites = self._screening(self._settings.array_slope).left
        is_array = self.kinds(sites) == Kind.ARRAY
        return sites[is_array] if is_array.any() else sites

    @property
    def choices(self) -> Choices:
        """If new arrays are wanted, their sites come first."""
        if not (quota := round(self._settings.arrays)):
            return Choices(self.candidates)
        if not len(arrays := self.array_sites):
            summary = self._screening(self._settings.array_slope).summary
            raise InputError(
                f"There is no place for an array. {summary} The setting array_slope is its limit."
            )
        singles = self.screening.left[self.kinds(self.screening.left) == Kind.SEISMOMETER]
        kinds = np.repeat([Kind.ARRAY, Kind.SEISMOMETER], [len(arrays), len(singles)])
        return Choices(np.column_stack([np.vstack([arrays, singles]), kinds]), len(arrays), quota)

    def design(self, positions: Array) -> tuple[Position, ...]:
        """An array has its word, unless it is listed as one."""
        plain = self.array(positions)
        needs_word = self.kinds(positions) != self.kinds(plain)
        return tuple(
            (*each, ARRAY) if word else each
            for each, word in zip(as_design(plain), needs_word, strict=True)
        )

    def barred_for(self, route: Route) -> list[str]:
        """Each reason why no cable may be laid along this `route`.

        It keeps to a seismometer's ground.
        """
        return self.region.barred_along(route.path, self._settings.slope, self._settings.ground)

    def receivers_in(self, design: Iterable[Position]) -> tuple[Position, ...]:
        """Its seismometers and arrays."""
        return stations_in(design)

    def misplaced(self, design: Sequence[Position]) -> dict[str, Position]:
        """Each reason why the ground bars some of these positions, with the first of them.

        The polygons, the terrain, the sea and the slope do so. A listed route may run anywhere.
        """
        found: dict[str, Position] = {}
        for position, kind in zip(design, self.kinds(design), strict=True):
            if kind == Kind.FIBRE:
                reasons = (
                    self.barred_for(self.route(position)) if word_of(position) == CABLE else []
                )
            else:
                slope = self._settings.array_slope if kind == Kind.ARRAY else self._settings.slope
                reasons = [
                    reason
                    for reason, where in self._barred([position], slope).items()
                    if where.any()
                ]
            found = dict.fromkeys(reasons, position) | found
        return found

    def misplacements(self, design: Sequence[Position]) -> tuple[str, ...]:
        """The same, as warnings."""
        warnings = []
        for reason, position in self.misplaced(design).items():
            if is_fibre(position):
                warnings.append(
                    Misplaced(f"The {self.label(position)} crosses ground that is {reason}.")
                )
            else:
                kind = word_of(position) or "station"
                warnings.append(
                    Misplaced(
                        f"The {kind} at {self.label(position[:2])} is on ground that is {reason}."
                    )
                )
        return tuple(warnings)

    def at_its_edge(self, design: Sequence[Position]) -> tuple[str, ...]:
        """Of the area, or of the terrain.

        A site is there if a step of the grid would take it beyond.
        """
        design = stations_in(design)
        if not (self.continuous and len(design)):
            return ()
        area, region = self.bounds, self.region
        step = (shapely.Polygon(self.flat(area.outline())).area / self.screening.tried) ** 0.5
        beside = (
            self.flat(design)[:, None] + 0.9 * step * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
        ).reshape(-1, 2)
        off_terrain = ~region.relief.covers(beside)
        beyond = off_terrain | ~area.holds(region.chart.own(beside), region.chart.geographic)
        if not (count := np.count_nonzero(beyond.reshape(-1, 4).any(axis=1))):
            return ()
        edge, remedy = (
            ("terrain", "Give a wider terrain")
            if off_terrain.any()
            else ("area", "Set a wider area")
        )
        subject = f"{count} of the {len(design)} new sites {'lies' if count == 1 else 'lie'}"
        if count == len(design):
            subject = "The new site lies" if count == 1 else f"All {count} new sites lie"
        finding = f"{subject} on the edge of the {edge}, so it limits the design."
        return (Caveat(finding, f"{remedy}, if stations may stand further out."),)

    # What is at a position.

    def array(self, positions: Iterable[Position]) -> Array:
        """(positions, 2): X and Y alone. A fibre's are those of its start."""
        if isinstance(positions, np.ndarray):
            return super().array(positions[..., :2])
        return super().array([position[:2] for position in positions])

    def flat(self, positions: Iterable[Position]) -> Array:
        """Metres east and north, on the region's flat map."""
        return self.region.chart.flat(self.array(positions))

    def from_flat(self, points: Array) -> Array:
        """In the user's own coordinates."""
        return self.region.chart.own(points)

    def kinds(self, positions: Iterable[Position]) -> Array:
        """(positions,): the `Kind` of each."""
        if isinstance(positions, np.ndarray):
            stated = positions[:, 2] if positions.shape[-1] == 3 else Kind.SEISMOMETER
        else:
            positions = list(positions)
            stated = np.array(
                [Kind.FIBRE if is_fibre(each) else word_of(each) == ARRAY for each in positions],
                int,
            )
        listed = self.region.listed.arrays
        own = self.array(positions)
        as_listed = (
            _listed_values(self.region.listed_rows(own), listed, 0)
            if listed.any()
            else np.zeros(len(own))
        )
        return np.maximum(stated, as_listed).astype(int)

    def route(self, fibre: Position) -> Route:
        """The course of a cable or of a listed route."""
        if word_of(fibre) == ROUTE:
            return self.region.routes[fibre]
        return _routes.get(
            (self.region.digest, fibre),
            lambda: Route.through(self.flat(instruments.corners_of(fibre)), self.region.relief),
        )

    def sizes(self, positions: Sequence[Position]) -> list[int]:
        """One, or a fibre's number of channels."""
        spacing = self._settings.channel_spacing
        return [
            self.route(each).channel_count(spacing) if is_fibre(each) else 1 for each in positions
        ]

    def channels(self, fibre: Position, distances: Array | None = None) -> Places:
        """A fibre's own, or ones at these `distances` along it.

        All have the position of its start.
        """
        route = self.route(fibre)
        distances = (
            route.channel_distances(self._settings.channel_spacing)
            if distances is None
            else distances
        )
        starts = self.array([fibre]).repeat(len(distances), axis=0)
        kinds = np.full(len(distances), Kind.FIBRE)
        return Places(
            starts, route.at(distances), np.ones(len(distances)), kinds, route.axes_at(distances)
        )

    def _stations(self, positions: Iterable[Position]) -> Places:
        """On the ground and of the usual noise, unless a station is listed there."""
        own = self.array(positions)
        region = self.region
        flat, rows = self.flat(own), region.listed_rows(own)
        depths = _listed_values(rows, region.listed.depths, region.relief.depth(flat))
        noise = _listed_values(rows, region.listed.noise, 1.0)
        return Places(
            own,
            np.column_stack([flat, depths]),
            noise,
            self.kinds(positions),
            np.zeros((len(own), 3)),
        )

    def places(self, positions: Iterable[Position]) -> Places:
        """One for each station, and one for each channel of a fibre."""
        if isinstance(positions, np.ndarray) or not any(
            map(is_fibre, positions := list(positions))
        ):
            return self._stations(positions)
        self.require_few_channels(instruments.fibres_in(positions))
        return Places.joined(
            [
                self.channels(each) if is_fibre(each) else self._stations([each])
                for each in positions
            ]
        )

    def require_few_channels(self, fibres: Sequence[Position], more: float = 0) -> None:
        """Refuses these `fibres`, with `more` metres of new cable, if they have over
        `MAX_CHANNELS`.
        """
        spacing = self._settings.channel_spacing
        if (count := sum(self.sizes(fibres)) + round(more / spacing)) > MAX_CHANNELS:
            length = more + sum(self.route(each).length for each in fibres)
            least = np.ceil(length / (MAX_CHANNELS - len(fibres) - bool(more)))
            raise InputError(
                f"At a channel spacing of {spacing:,g} m the fibre has {count:,} channels; the "
                f"limit is {MAX_CHANNELS}. Set channel_spacing to {least:.0f} m or more."
            )

    def cost_at(self, positions: Array) -> Array:
        """Only a listed site has one."""
        return _listed_values(
            self.region.listed_rows(self.array(positions)), self.region.listed.cost, 0.0
        )

    def station(self, position: Position) -> str:
        """Only a listed site or route has a name."""
        return (
            self.route(position).name
            if is_fibre(position)
            else self.region.name_at(tuple(position[:2]))
        )

    def _whereabouts(self, own: Array, place: Array, burial: float) -> dict[str, Any]:
        """Of one point, from its `own` coordinates and its flat `place`."""
        chart = self.region.chart
        [(x, y)] = wrapped(own[None], chart.geographic)
        site = {"x": x, "y": y, "elevation": round(0 - place[2], 1) + 0, "burial": round(burial, 1)}
        if chart.crs:
            [(longitude, latitude)] = (
                [(x, y)] if chart.geographic else wrapped(chart.degrees(place[None, :2]), True)
            )
            site |= {"latitude": latitude, "longitude": longitude}
        return {key: float(value) for key, value in site.items()}

    def site(self, position: Position) -> dict[str, Any]:
        """x, y, the sensor's elevation and its burial; and latitude and longitude, if the place on
        Earth is known.

        A fibre has those of its start, its `length` in metres, and its `corners`, each with the
        same keys.
        """
        region = self.region
        if is_fibre(position):
            route = self.route(position)
            burials = route.corners[:, 2] - region.relief.depth(route.corners)
            corners = list(
                map(self._whereabouts, self.from_flat(route.corners[:, :2]), route.corners, burials)
            )
            return corners[0] | {"length": round(route.length, 1), "corners": corners}
        own = self.array([position])
        [burial] = _listed_values(region.listed_rows(own), region.listed.burial, 0.0)
        return self._whereabouts(own[0], self.places(own).coordinates[0], burial)

    def label(self, position: Position) -> str:
        """In degrees, if the user's own coordinates are."""
        start = position[:2]
        where = (
            in_words(*start)
            if self.region.chart.geographic
            else "({:z.0f}, {:z.0f})".format(*start)
        )
        if word_of(position) == CABLE:
            return f"{self.route(position).length / 1000:.3g} km of fibre from {where}"
        name = self.station(position) or where
        return f"{name} array" if word_of(position) == ARRAY else name

    # Reading a user's position.

    def position(self, value: Any) -> Position:
        """Of any instrument."""
        return position_of(self, value)

    def point(self, value: Any) -> Position:
        """From X,Y or a listed station's name.

        It may lie outside the grid, but not too far for a flat Earth.
        """
        listed = self.region.listed
        geographic = self.region.chart.geographic
        if isinstance(value, str) and value and value in listed.names:
            return tuple(listed.positions[listed.names.index(value)].tolist())
        if isinstance(value, str) and value.strip()[:1].isalpha() and "," not in value:
            raise InputError(
                f"No station is listed as {quoted(value)}. A position on a map is X,Y or a "
                "station's name."
            )
        names, limits = (
            (("longitude", "latitude, which comes second,"), (360, 90))
            if geographic
            else ("XY", (1e8, 1e8))
        )
        point = self._pair(value, names, np.negative(limits), limits)
        if self.station(point):
            return point
        own = wrapped(np.array([point]), geographic)
        self.require_near(own, f"{quoted(value)} lies")
        return as_design(own)[0]

    def require_near(self, positions: Array, subject: str) -> None:
        """Refuses positions that a flat Earth cannot hold, in a sentence that starts with the
        `subject`.
        """
        distance = self.region.furthest(positions)
        if not distance <= TOO_WIDE:
            way = (
                "longitude, then latitude"
                if self.region.chart.geographic
                else "metres east, then north"
            )
            raise InputError(
                f"{subject} {min(distance / 1000, 1e5):,.0f} km from the events, which is too far "
                f"for a flat Earth: the limit is {TOO_WIDE / 1000:.0f} km. Coordinates here are "
                f"{way}."
            )

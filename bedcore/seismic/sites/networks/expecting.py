"""Where a network's events are expected, and so where to look for its stations."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.scenarios.priors import MIN_SHARE_INSIDE
from bedcore.seismic.network.clouds import Clouds
from bedcore.seismic.network.mapping import Chart, Relief, transformed
from bedcore.seismic.network.region import FLAT_EARTH, TOO_WIDE, Area
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.sites import catalogue
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.inputs import Cloud, MapGeometry
from bedcore.seismic.sites.networks import placing
from bedcore.seismic.sites.networks.ground import terrain_outline
from bedcore.seismic.sites.record import Record

ABOVE_THE_GROUND, LOST_SHARE = 200, 0.1
"""Something is wrong if more than this share of a catalogue's events lie this many metres above the
ground.
"""


class Gaussians(NamedTuple):
    """Clouds of events in flat metres. `means` and `sds` are (clouds, 3): east, north and depth."""

    means: Array
    sds: Array
    weights: Array
    """They add up to 1."""

    @property
    def middle(self) -> Array:
        """East and north: the median of the clouds' centres."""
        return np.median(self.means[:, :2], axis=0)

    @property
    def deepest(self) -> float:
        """A depth that no event is expected to exceed: five sds below the centre of any cloud."""
        return (self.means + 5 * self.sds)[:, 2].max()


def _from_the_middle(points: Array) -> Array:
    """Each point's distance on the map from their median."""
    return np.linalg.norm(points[:, :2] - np.median(points[:, :2], axis=0), axis=1)


def _about_past_events(
    every: Array, ground: float, geometry: MapGeometry, record: Record
) -> Gaussians:
    """`every` event of the catalogue is (east, north, depth) in flat metres.

    `ground` is the surface's depth.
    """
    away = _from_the_middle(every)
    kept = away <= (geometry.radius or np.inf)
    if not kept.any():
        raise InputError(
            f"No event lies within the radius: the nearest is {away.min():,.0f} m from their "
            "middle."
        )
    if not away[kept].max() <= TOO_WIDE:
        raise InputError(
            f"Events lie as far as {min(away[kept].max(), 2e7) / 1000:,.0f} km from their middle. "
            f"That region is too large for a flat Earth: the limit is {TOO_WIDE / 1000:.0f} km. "
            "Set the reading option radius, in metres."
        )
    past = every[kept]
    depth = np.median(np.abs(past[:, 2])) + 100
    sd = geometry.smoothing or catalogue.usual_smoothing(past, least=depth / 50)
    depth_sd = (
        sd
        if geometry.smoothing or geometry.kernel
        else catalogue.depth_smoothing(past[:, 2], sd, ground)
    )
    blur = catalogue.blur_in_words(sd, depth_sd)
    used = f"{len(past):,}" if kept.all() else f"{len(past):,} of the {len(every):,}"
    record.assume(f"Future events are expected near the {used} past ones, each blurred by {blur}.")
    catalogue.warn_of_fixed_depths(past[:, 2], record)
    return Gaussians(*catalogue.grouped_by_halving(past, np.array([sd, sd, depth_sd])))


def gaussians(contents: Contents, chart: Chart, geometry: MapGeometry, record: Record) -> Gaussians:
    """Gaussians about the past events if there is a catalogue, or else the user's own, equally
    weighted.
    """
    if contents.events:
        epicentres = placing.flat_points(contents.events, chart, contents)
        ground = geometry.surface
        if ground is None:
            ground = -float(np.nanmedian(contents.terrain.elevation)) if contents.terrain else 0.0
        every = np.column_stack([epicentres, catalogue.depths_of(contents.events, record)])
        return _about_past_events(every, ground, geometry, record)
    rows = np.array(contents.clusters)
    means = np.column_stack([chart.flat(rows[:, :2]), rows[:, 2]])
    if not _from_the_middle(means).max() <= TOO_WIDE:
        raise InputError(
            "The Gaussians are spread too widely for a flat Earth. Check their X and Y."
        )
    sds = rows[:, [3, 3, 4]]  # The horizontal sd serves for east and for north.
    return Gaussians(means, sds, np.full(len(rows), 1 / len(rows)))


def _around_polygons(contents: Contents, chart: Chart) -> Array:
    """Points in flat metres that span the allowed ground, or else a wide belt around the
    forbidden.
    """
    points, crs = placing.extent_of(contents)
    flat = transformed(points, crs, chart.crs) if chart.geographic else points
    if not np.ptp(flat, axis=0).max() < FLAT_EARTH:
        raise InputError(placing.NOWHERE)
    middle = flat.mean(axis=0)
    return flat if contents.allowed else middle + 3 * (flat - middle)


def made_up_cloud(
    contents: Contents, stations: Stations, chart: Chart, surface: float | None, record: Record
) -> Cloud:
    """A cloud beneath the middle of the terrain, the stations or the polygons, whichever there is
    first.
    """
    notes = record.notes_on("terrain")
    if contents.terrain:
        places = terrain_outline(contents.terrain, chart, notes)
        depths = -contents.terrain.elevation
    elif stations.names:
        places = stations.plan
        depths = np.nan_to_num(stations.depth)
    else:
        places = _around_polygons(contents, chart)
        depths = np.zeros(1)
    ground = max(float(np.nanmedian(depths)), surface or -np.inf)
    width = np.ptp(places, axis=0).max()
    # Metres, to two figures.
    size = float(f"{np.clip(width / 10, 100, 5000):.2g}") if width else 2000.0
    middle = np.median(places, axis=0)
    [(x, y)] = _rounded(chart.own(middle[None]), chart).tolist()
    record.warn(
        "No events were given, so they are expected in one made-up cloud in the middle of the map."
    )
    return Cloud(x, y, round(ground + 1.5 * size), size, size / 2)


def prior_below(relief: Relief, gaussians: Gaussians, has_terrain: bool, record: Record) -> Clouds:
    """The Gaussians, cut at the ground.

    To lose over 0.5% of the events is noted, and over 5% is warned of.
    """
    clouds = Clouds(*gaussians, relief)
    if clouds.share_buried < MIN_SHARE_INSIDE:
        raise InputError(
            "The expected events lie above the ground. Depths count down from sea level. "
            "For a catalogue that counts upwards, set the reading option vertical."
        )
    cut = (
        f"{1 - clouds.share_buried:.0%} of the expected events lie above the ground, and are left "
        "out."
    )
    if clouds.share_buried < 0.95:
        record.warn(cut, "" if has_terrain else "Give terrain, or set the surface.")
    elif clouds.share_buried < 0.995:
        record.assume(cut)
    return clouds


def _in_the_air(contents: Contents, chart: Chart, relief: Relief) -> tuple[Array, float]:
    """The catalogue's events (any, 3) that lie well above the ground, and their share of it."""
    if not contents.events:
        return np.empty((0, 3)), 0
    events = np.column_stack(
        [placing.flat_points(contents.events, chart, contents), contents.events.depth]
    )
    is_above = events[:, 2] < relief.depth(events) - ABOVE_THE_GROUND
    return events[is_above], float(is_above.mean())


def summit(contents: Contents, chart: Chart, guessed: Relief) -> Stations | None:
    """A point that the ground must reach, if many past events lie above the `guessed` one, as under
    a volcano.

    If nearly all of them do, their depths are more likely to have the wrong sign.
    """
    above, share = _in_the_air(contents, chart, guessed)
    if "events" in contents.unchecked or not LOST_SHARE < share < 1 - LOST_SHARE:
        return None
    place = np.append(np.median(above[:, :2], axis=0), np.quantile(above[:, 2], 0.05).round(-1))
    return replace(Stations.existing_at(place[None], ["summit"]), ground=place[2:])


def check_are_buried(contents: Contents, chart: Chart, relief: Relief, record: Record) -> None:
    """Asks about a catalogue of which many events lie well above the ground, since the prior would
    lose them.
    """
    above, share = _in_the_air(contents, chart, relief)
    if share > LOST_SHARE:
        remedy = "" if relief.surveyed else "Give terrain, or set the surface. "
        record.notes_on("events").doubt(
            f"{len(above):,} of its events, or {share:.0%}, lie above the ground, and would be "
            "left out.",
            f"{remedy}If its depths count upwards, set the reading option vertical.",
        )


def _rounded(own: Array, chart: Chart) -> Array:
    """The user's own coordinates as they would be typed: to a metre, or in degrees to about ten
    metres.
    """
    return own.round(4 if chart.geographic else 0)


def _degrees_around(box: Area, chart: Chart) -> Area:
    """The least area in degrees that holds a `box` in flat metres.

    If that holds a pole, it has every longitude.
    """
    longitudes, latitudes = chart.own(box.outline()).T
    longitudes = np.unwrap(longitudes, period=360)
    south, north = _rounded(np.array([latitudes.min(), latitudes.max()]), chart).tolist()
    if abs(longitudes[-1] - longitudes[0]) > 180:  # Its outline winds round the pole.
        return Area(-180.0, 180.0, south, 90.0) if north > 0 else Area(-180.0, 180.0, -90.0, north)
    # Whole turns bring the west edge within ±180, and the east edge within the 360 that an `Area`
    # allows.
    longitudes -= 360 * np.floor((longitudes.min() + 180) / 360)
    longitudes -= 360 * (longitudes.max() > 360)
    west, east = _rounded(np.array([longitudes.min(), longitudes.max()]), chart).tolist()
    return Area(west, east, south, north)


def usual_area(clouds: Clouds, chart: Chart, allowed: Any) -> Area:
    """Where new stations may stand unless the user says otherwise, in the user's own coordinates.

    It reaches 1.5 times the events' depth beyond them, within the bounds of the `allowed` ground
    and of the terrain.
    """
    events, relief = clouds.typical, clouds.relief
    margin = min(1.5 * np.median(events[:, 2] - relief.depth(events)), FLAT_EARTH)
    # `low` is the south-west corner and `high` the north-east one, in flat metres.
    low, high = np.quantile(events[:, :2], [0.03, 0.97], axis=0)
    low, high = low - margin, high + margin
    step = 10 ** math.floor(math.log10((high - low).max() / 4))
    low, high = np.floor(low / step) * step, np.ceil(high / step) * step

    limits = []
    if allowed is not None and not allowed.is_empty:
        limits.append(np.reshape(allowed.bounds, (2, 2)))
    if relief.surveyed:
        cells = np.subtract(relief.known.shape[::-1], 1)
        limits.append(relief.corner + np.outer([0, relief.step], cells))
    for least, most in limits:
        if (low < most).all() and (high > least).all():
            low, high = np.maximum(low, least), np.minimum(high, most)
        else:
            low, high = least, most
    middle = np.median(events[:, :2], axis=0)
    half_side = 0.7 * TOO_WIDE  # Under 1/√2, so that the corners are still within reach.
    low, high = np.clip([low, high], middle - half_side, middle + half_side)

    box = Area(low[0], high[0], low[1], high[1])
    if chart.geographic and (around := _degrees_around(box, chart)).is_near_a_pole:
        return around
    lattice = chart.own(box.lattice(3, 3))
    # The middle of each side.
    west, east, south, north = lattice[1, 0], lattice[7, 0], lattice[3, 1], lattice[5, 1]
    return Area.of(_rounded(np.array([west, east, south, north]), chart), chart.geographic)

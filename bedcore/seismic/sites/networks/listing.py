"""The user's own stations on the map, and the ground that they stand on."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.arrays import Array, as_design
from bedcore.errors import count_of, quoted
from bedcore.seismic.network.mapping import Chart, Relief
from bedcore.seismic.network.region import Listed, wrapped
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.networks.ground import relief_through
from bedcore.seismic.sites.networks.placing import flat_points
from bedcore.seismic.sites.record import Record

OFF_THE_GROUND = 200.0
"""Metres between a station's height and the terrain's, from which one of them is probably wrong."""
IN_THE_AIR = 1000.0
"""Metres above the terrain.

No grid is so coarse, and no summit has lost so much, that a station stands there.
"""


def gathered(contents: Contents, chart: Chart) -> Stations:
    """The stations and then the candidate sites as one list, in flat metres."""
    lists = [each for each in (contents.stations, contents.candidates) if each]
    return joined([replace(each, plan=flat_points(each, chart, contents)) for each in lists])


def joined(lists: list[Stations]) -> Stations:
    """One after the other. They must all be in flat metres."""
    empty = Stations.empty()
    fields = [name for name, value in vars(empty).items() if isinstance(value, np.ndarray)]
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in (empty, *lists)]) for name in fields
    }
    return replace(empty, names=[name for each in lists for name in each.names], **arrays)


def ground_under(stations: Stations, chart: Chart, surface: float | None, record: Record) -> Relief:
    """The ground where there is no terrain: flat at the depth `surface`, or else through the
    stations' elevations.

    On the real Earth that makes every exported elevation a guess, so there it is a warning.
    """
    sea = " Nothing marks the sea, unless a polygon does." if chart.crs else ""
    # A sensor above sea level with no elevation of its own is taken to stand on the ground.
    ground = np.where(stations.depth < 0, np.fmin(stations.ground, stations.depth), stations.ground)
    if surface is not None or np.isnan(ground).all():
        tell = record.warn if chart.crs and surface is None else record.assume
        tell(
            f"With no terrain, the ground is taken as flat, at elevation {0 - (surface or 0):,.0f} "
            f"m.{sea}"
        )
        return Relief(
            np.full((2, 2), 0 - (surface or 0.0)), np.ones((2, 2), bool), (0.0, 0.0), 1.0, False
        )
    # Of the sensors in one borehole, the highest is taken. NaN sorts last.
    highest_first = np.argsort(ground)[: np.count_nonzero(~np.isnan(ground))]
    _, first_at_place = np.unique(stations.plan[highest_first].round(), axis=0, return_index=True)
    rows = highest_first[first_at_place]
    tell = record.warn if chart.crs or np.ptp(ground[rows]) else record.assume
    guess = "With no terrain, the ground is guessed from the stations' elevations."
    tell(f"{guess} The elevation of a new site may be far off.{sea}")
    if ground[rows].max() > 20:
        record.warn(
            f"Stations lie as much as {ground[rows].max():,.0f} m below sea level. That is taken "
            "as the seabed or low ground, and new ones stand on it.",
            "If they are in boreholes, set the surface.",
        )
    return relief_through(stations.plan[rows], 0 - ground[rows])


def _check_cover(stations: Stations, covered: Array, record: Record) -> None:
    """Warns of the stations that the terrain does not cover."""
    for kind, among in (("stations", stations.existing), ("candidate sites", ~stations.existing)):
        off = np.count_nonzero(among & ~covered)
        if off:
            record.warn(
                f"{off:,} of the {among.sum():,} {kind} lie off the terrain. They count all the "
                "same."
            )
    guessed = np.flatnonzero(~covered & np.isnan(stations.depth))
    if len(guessed):
        record.warn(
            f"{len(guessed):,} of those, such as {quoted(stations.names[guessed[0]])}, have no "
            "elevation. That of the terrain's nearest edge stands in, and may be far off."
        )


def _check_heights(
    stations: Stations, stated: Array, ground: Array, covered: Array, record: Record
) -> None:
    """Names the station whose `stated` depth of the ground differs most from the terrain's.

    A few may be in boreholes, or on a cliff that the grid smooths. If most differ, one file is
    wrong. So is an elevation of exactly 0 on high ground, which stands for none, and a station far
    up in the air.
    """
    misfit = np.abs(stated - ground) * covered
    is_off = misfit > OFF_THE_GROUND
    if not is_off.any():
        return
    has_elevation = covered & ~np.isnan(stations.ground)
    is_absurd = is_off & ((stations.ground == 0) | (ground - stated > IN_THE_AIR))
    most_differ = np.count_nonzero(is_off & has_elevation) > max(has_elevation.sum() / 2, 1)
    row = int(np.argmax(np.where(is_absurd, misfit, 0) if is_absurd.any() else misfit))
    excuse = (
        " For a borehole, give the ground's elevation and the burial."
        if stated[row] > ground[row]
        else ""
    )
    count = np.count_nonzero(is_off) - 1
    more = count_of(count, "more station is", "more stations are")
    others = f" {more} over {OFF_THE_GROUND:.0f} m off." if count else ""
    tell = record.notes_on("terrain").doubt if most_differ or is_absurd.any() else record.warn
    tell(
        f"Station {quoted(stations.names[row])} is at elevation {0 - stated[row]:,.0f} m, where "
        f"the terrain has {0 - ground[row]:,.0f} m.{others}",
        f"Check the units, the coordinate system and the terrain's date.{excuse}",
    )


def _distinct_positions(stations: Stations, burial: Array, chart: Chart) -> Array:
    """In the user's own coordinates.

    A station is known by its position, so those at one place are set 0.1 mm apart.
    """
    positions = wrapped(chart.own(stations.plan), chart.geographic)
    nudge = 1e-9 if chart.geographic else 1e-4
    taken = Counter[tuple[float, ...]]()
    for row, position in enumerate(as_design(positions)):
        if stations.existing[row] and burial[row] > 1:
            # The place itself is left for a new station above this one.
            taken[position] = max(taken[position], 1)
        positions[row, 0] = round(position[0] + taken[position] * nudge, 9)
        taken[position] += 1
    return positions


def sensor_depths(stations: Stations, relief: Relief) -> Array:
    """Metres below sea level. A station that has no height of its own is placed by the ground."""
    return np.where(
        np.isnan(stations.depth), relief.depth(stations.plan) + stations.burial, stations.depth
    )


def check(stations: Stations, relief: Relief, record: Record) -> None:
    """Holds the stations against the terrain."""
    covered = relief.covers(stations.plan)
    _check_cover(stations, covered, record)
    if relief.surveyed:
        from_sensor = sensor_depths(stations, relief) - stations.burial
        stated = np.where(np.isnan(stations.ground), from_sensor, stations.ground)
        _check_heights(stations, stated, relief.depth(stations.plan), covered, record)


def listed(stations: Stations, chart: Chart, relief: Relief, whole: Stations) -> Listed:
    """The stations as a region holds them.

    Their noise is relative to the medians of the `whole` list.
    """
    depths = sensor_depths(stations, relief)
    ground = np.where(
        np.isnan(stations.ground), np.minimum(relief.depth(stations.plan), depths), stations.ground
    )
    burial = depths - ground
    return Listed(
        positions=_distinct_positions(stations, burial, chart),
        depths=depths,
        names=tuple(stations.names),
        existing=stations.existing,
        noise=np.nan_to_num(stations.noise / (whole.typical_noise or 1), nan=1.0),
        cost=stations.cost,
        burial=burial,
        background=stations.background / (whole.typical_background or 1),
        arrays=stations.arrays,
        pooled=stations.pooled,
    )

"""Of a long list of stations, those that a site can use.

The rules differ because the costs do. A section solves travel times for every station, so it thins
its candidates. A map looks times up in one table, so it keeps all that a flat Earth can hold. Too
many existing stations are then pooled, unless the user wants only the nearest.
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.seismic.network.region import MAX_CANDIDATES, TOO_WIDE
from bedcore.seismic.readers.points import EARTH_RADIUS, Points, unit_vectors
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.sites.inputs import MapGeometry, SectionGeometry
from bedcore.seismic.sites.pooling import MAX_EXISTING
from bedcore.seismic.sites.record import Record

MAX_STATIONS = 1000
"""In a section, where each station has a field of travel times in memory."""
REACH, FEWEST = 5, 10
"""From a long list, those within this many times the events' depth and spread are kept, and no
fewer than this.
"""


def evenly(values: Array, count: int) -> Array:
    """At most `count` of the values, evenly spaced in the list from its first to its last."""
    places = np.linspace(0, len(values) - 1, min(count, len(values)))
    return values[places.round().astype(int)]


def distances(points: Points, others: Points) -> Array:
    """Metres in a straight line from each of `points` to the median of `others`, whatever their
    depths.
    """
    here, there = points.plan, others.plan
    if points.geographic:
        here = EARTH_RADIUS * unit_vectors(here)
        there = EARTH_RADIUS * unit_vectors(there)
    return np.linalg.norm(here - np.median(there, axis=0), axis=1)


def _usual_radius(stations: Stations, events: Points, away: Array, only_nearest: bool) -> float:
    """How far to look, in metres, for stations that lie `away` from the events."""
    size = np.percentile(np.abs(events.depth), 90) + np.percentile(distances(events, events), 90)
    radius = max(REACH * size, np.sort(away)[FEWEST - 1])
    if only_nearest and stations.existing.sum() > MAX_EXISTING:
        first_too_many = np.sort(away[stations.existing])[MAX_EXISTING]
        radius = min(radius, np.nextafter(first_too_many, 0))
    return radius


def for_section(
    stations: Stations, events: Points | None, geometry: SectionGeometry, record: Record
) -> Stations:
    """The stations within the radius of the events. With no radius, a short list is kept whole."""
    count = len(stations.names)
    radius = geometry.radius
    only_nearest = bool(geometry.thinning)
    if radius is None and count <= MAX_STATIONS and stations.existing.sum() <= MAX_EXISTING:
        return stations
    if events and (events.geographic, events.plan.shape[1]) != (
        stations.geographic,
        stations.plan.shape[1],
    ):
        events = None  # The two files' coordinates cannot be compared.
    away = distances(stations, events or stations)
    if radius is None and events and stations.plan.shape[1] == 2:
        radius = _usual_radius(stations, events, away, only_nearest)
    nearest_first = np.argsort(away, kind="stable")
    within = nearest_first[: np.count_nonzero(away <= (radius or np.inf))]
    middle = f"the middle of the {'events' if events else 'list'}"
    if not len(within):
        raise InputError(
            f"No station lies within the radius: the nearest is {away.min():,.0f} m from {middle}."
        )
    existing = within[stations.existing[within]]
    candidates = within[~stations.existing[within]]
    if only_nearest and len(existing) > MAX_EXISTING:
        raise InputError(
            f"{len(existing):,} stations exist already; the limit is {MAX_EXISTING}. Set the "
            f"section's radius to {0.99 * away[existing[MAX_EXISTING]]:,.0f} m or less, to keep "
            f"those nearest {middle}."
        )
    # Too many candidates are thinned evenly, since the furthest may be the best.
    room = MAX_STATIONS - min(len(existing), MAX_EXISTING)
    kept = np.sort(np.append(existing, evenly(np.sort(candidates), room)))
    ways = []
    if len(within) < count:
        ways.append(f"those within {radius or 0:,.0f} m of {middle}")
    if len(candidates) > room:
        ways.append("an even choice of the candidates")
    if ways:
        record.warn(
            f"{len(kept):,} of the {count:,} stations are used: {', and '.join(ways)}.",
            "The radius sets how far to look.",
        )
    return stations.only(kept)


def for_map(stations: Stations, middle: Array, geometry: MapGeometry, record: Record) -> Stations:
    """The stations within the radius of the events' `middle`, all in flat metres."""
    count = len(stations.names)
    radius = geometry.radius
    away = np.linalg.norm(stations.plan - middle, axis=1)
    kept = away <= min(radius or TOO_WIDE, TOO_WIDE)
    if count and not kept.any():
        raise InputError(
            f"The nearest station is {min(away.min(), 1e8) / 1000:,.1f} km from the events, beyond "
            f"{'the radius' if away.min() < TOO_WIDE else 'what a flat Earth can hold'}. Check the "
            "coordinates."
        )
    existing = np.flatnonzero(kept & stations.existing)
    nearest_first = existing[np.argsort(away[existing], kind="stable")]
    if geometry.thinning:
        kept[nearest_first[MAX_EXISTING:]] = False
    if kept.sum() < count:
        if geometry.thinning and len(existing) > MAX_EXISTING:
            limit = f"the limit of {MAX_EXISTING} existing ones"
        else:
            limit = "the chosen radius" if radius else f"a flat Earth of {TOO_WIDE / 1000:.0f} km"
        record.warn(
            f"{kept.sum():,} of the {count:,} stations are used: the nearest, within {limit}."
        )
    candidates = np.count_nonzero(kept & ~stations.existing)
    if candidates > MAX_CANDIDATES:
        raise InputError(
            f"{candidates:,} candidate sites are listed; the limit is {MAX_CANDIDATES:,}."
        )
    return stations.only(np.flatnonzero(kept))

"""Of a long list of stations, those that a section can use."""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.points import Points
from bedcore.files.stations import Stations

MAX_STATIONS, MAX_EXISTING = 1000, 80
REACH, FEWEST = 5, 10
"""From a long list, those within this many times the events' depth and spread are kept, and no fewer than this."""


def distances(points: Points, others: Points) -> Array:
    """Metres from each of `points` to the middle of `others`."""
    if not points.geographic:
        return np.linalg.norm(points.plan - np.median(others.plan, axis=0), axis=1)

    def on_sphere(plan: Array) -> Array:
        east, north = np.radians(plan.T)
        return 6_371_000 * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    return np.linalg.norm(on_sphere(points.plan) - np.median(on_sphere(others.plan), axis=0), axis=1)


def nearby(stations: Stations, events: Points | None, radius: float | None, advice: list[str]) -> Stations:
    count = len(stations.names)
    if radius is None and count <= MAX_STATIONS and stations.existing.sum() <= MAX_EXISTING:
        return stations
    if events and (events.geographic, events.plan.shape[1]) != (stations.geographic, stations.plan.shape[1]):
        events = None
    away = distances(stations, events or stations)
    if radius is None and events and stations.plan.shape[1] == 2:
        size = np.percentile(np.abs(events.depth), 90) + np.percentile(distances(events, events), 90)
        radius = max(REACH * size, np.sort(away)[FEWEST - 1])
        if stations.existing.sum() > MAX_EXISTING:
            radius = min(radius, np.nextafter(np.sort(away[stations.existing])[MAX_EXISTING], 0))
    within = np.argsort(away, kind="stable")[: np.count_nonzero(away <= (radius or np.inf))]
    middle = f"the middle of the {'events' if events else 'list'}"
    if not len(within):
        raise InputError(f"No station lies within the radius: the nearest is {away.min():,.0f} m from {middle}.")
    existing, candidates = within[stations.existing[within]], within[~stations.existing[within]]
    if len(existing) > MAX_EXISTING:
        raise InputError(
            f"{len(existing):,} stations exist already; the limit is {MAX_EXISTING}. Set the section's radius to "
            f"{0.99 * away[existing[MAX_EXISTING]]:,.0f} m or less, to keep those nearest {middle}."
        )
    # Too many candidates are thinned evenly, since the furthest may be the best.
    room = MAX_STATIONS - len(existing)
    thinned = np.sort(candidates)[np.linspace(0, len(candidates) - 1, min(room, len(candidates))).round().astype(int)]
    kept = np.sort(np.append(existing, thinned))
    if len(kept) < count:
        ways = [f"those within {radius or 0:,.0f} m of {middle}"] * (len(within) < count)
        ways += ["an even choice of the candidates"] * (len(candidates) > room)
        advice.append(
            f"{len(kept):,} of the {count:,} stations are used: {', and '.join(ways)}. The radius sets how far to look."
        )
    return stations.only(kept)

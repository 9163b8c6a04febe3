"""The user's own stations on the map, and the ground that they stand on."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.arrays import Array, as_design
from bedcore.errors import InputError, quoted
from bedcore.files.stations import Stations
from bedcore.scenarios.network.mapping import Chart, Relief
from bedcore.scenarios.network.region import MAX_CANDIDATES, TOO_WIDE, Listed, wrapped
from bedcore.sites.nearby import MAX_EXISTING
from bedcore.sites.networks.inputs import Contents
from bedcore.sites.networks.placing import flat_points, relief_through

OFF_THE_GROUND = 200.0
"""Metres between a station's height and the terrain's, from which one of them is probably wrong."""


def gathered(contents: Contents, chart: Chart) -> Stations:
    """Both lists as one, in flat metres."""
    lists = [each for each in (contents.stations, contents.candidates) if each]
    flat = [replace(each, plan=flat_points(each, chart, contents)) for each in lists]
    empty = Stations(np.empty((0, 2)), False, *np.empty((2, 0)), [], np.empty(0, bool), *np.empty((2, 0)))  # type: ignore[call-arg]
    fields = [name for name, value in vars(empty).items() if isinstance(value, np.ndarray)]
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in (empty, *flat)]) for name in fields}
    return replace(empty, names=[name for each in lists for name in each.names], **arrays)


def within_reach(stations: Stations, middle: Array, radius: float | None, warnings: list[str]) -> Stations:
    away, count = np.linalg.norm(stations.plan - middle, axis=1), len(stations.names)
    kept = away <= min(radius or TOO_WIDE, TOO_WIDE)
    if count and not kept.any():
        raise InputError(
            f"The nearest station is {min(away.min(), 1e8) / 1000:,.1f} km from the events, beyond "
            f"{'the radius' if away.min() < TOO_WIDE else 'what a flat Earth can hold'}. Check the coordinates."
        )
    existing = np.flatnonzero(kept & stations.existing)
    kept[existing[np.argsort(away[existing], kind="stable")[MAX_EXISTING:]]] = False
    if kept.sum() < count:
        why = "the radius" if radius else f"a flat Earth of {TOO_WIDE / 1000:.0f} km"
        why = f"the limit of {MAX_EXISTING} existing ones" if len(existing) > MAX_EXISTING else why
        warnings.append(f"{kept.sum():,} of the {count:,} stations are used: the nearest, within {why}.")
    if (candidates := np.count_nonzero(kept & ~stations.existing)) > MAX_CANDIDATES:
        raise InputError(f"{candidates:,} candidate sites are listed; the limit is {MAX_CANDIDATES:,}.")
    return stations.only(np.flatnonzero(kept))


def ground_under(
    stations: Stations, chart: Chart, surface: float | None, notes: list[str], warnings: list[str]
) -> Relief:
    """Where there is no terrain. On the real Earth that makes every exported elevation a guess."""
    ground = np.where(stations.depth < 0, np.fmin(stations.ground, stations.depth), stations.ground)
    if surface is not None or np.isnan(ground).all():
        said = warnings if chart.crs and surface is None else notes
        said.append(f"With no terrain, the ground is taken as flat, at elevation {0 - (surface or 0):,.0f} m.")
        return Relief(np.full((2, 2), 0 - (surface or 0.0)), np.ones((2, 2), bool), (0.0, 0.0), 1.0, False)
    # Of the sensors in one borehole, the highest.
    rows = np.argsort(ground)[: np.count_nonzero(~np.isnan(ground))]
    rows = rows[np.unique(stations.plan[rows].round(), axis=0, return_index=True)[1]]
    said = warnings if chart.crs or np.ptp(ground[rows]) else notes
    said.append("With no terrain, the ground is guessed from the stations' elevations. New sites' may be far off.")
    if ground[rows].max() > 20:
        warnings.append(
            f"Stations lie as much as {ground[rows].max():,.0f} m below sea level. That is taken as the seabed or low "
            "ground, and new ones stand on it. If they are in boreholes, set the surface."
        )
    return relief_through(stations.plan[rows], 0 - ground[rows])


def listed(stations: Stations, chart: Chart, relief: Relief, warnings: list[str]) -> Listed:
    ground, covered = relief.depth(stations.plan), relief.covers(stations.plan)
    depths = np.where(np.isnan(stations.depth), ground, stations.depth)
    tops = np.where(np.isnan(stations.ground), depths, stations.ground)
    burial = depths - np.where(np.isnan(stations.ground), np.minimum(ground, depths), stations.ground)
    for kind, among in (("stations", stations.existing), ("candidate sites", ~stations.existing)):
        if off := np.count_nonzero(among & ~covered):
            warnings.append(f"{off:,} of the {among.sum():,} {kind} lie off the terrain. They count all the same.")
    if len(guessed := np.flatnonzero(~covered & np.isnan(stations.depth))):
        warnings.append(
            f"{len(guessed):,} of those, such as {quoted(stations.names[guessed[0]])}, have no elevation. That of the "
            "terrain's nearest edge stands in, and may be far off."
        )
    if relief.surveyed and (misfit := np.abs(tops - ground) * covered).max(initial=0) > OFF_THE_GROUND:
        row = int(np.argmax(misfit))
        warnings.append(
            f"Station {quoted(stations.names[row])} is at elevation {0 - tops[row]:,.0f} m, where the terrain has "
            f"{0 - ground[row]:,.0f} m. Check the units, the coordinate system and the terrain's date."
            + " In a borehole, all is well."
            * bool(tops[row] > ground[row])
        )
    positions, seen = wrapped(chart.own(stations.plan), chart.geographic), Counter[tuple[float, ...]]()
    for row, position in enumerate(as_design(positions)):
        # The place itself is left for a new station above a buried one.
        seen[position] = max(seen[position], int(stations.existing[row] and burial[row] > 1))
        positions[row, 0] = round(position[0] + seen[position] * (1e-9 if chart.geographic else 1e-4), 9)
        seen[position] += 1
    noise = np.nan_to_num(stations.noise / (stations.typical_noise or 1), nan=1.0)
    return Listed(positions, depths, tuple(stations.names), stations.existing, noise, stations.cost, burial)

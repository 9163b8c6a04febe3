"""Where a network's events are expected, and so where to look for its stations."""

import math
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.reading import Notes
from bedcore.files.stations import Stations
from bedcore.scenarios.network.clouds import Clouds
from bedcore.scenarios.network.mapping import Chart
from bedcore.scenarios.network.region import FLAT_EARTH, TOO_WIDE, Area
from bedcore.sites import catalogue
from bedcore.sites.networks import placing
from bedcore.sites.networks.inputs import Cloud, Contents, Layout


def _past_events(contents: Contents, chart: Chart, layout: Layout, notes: list[str]) -> tuple[Array, Array, Array]:
    assert contents.events
    past = np.column_stack([placing.flat_points(contents.events, chart, contents), contents.events.depth])
    away = np.linalg.norm(past[:, :2] - np.median(past[:, :2], axis=0), axis=1)
    if not len(past := past[kept := away <= (layout.radius or np.inf)]):
        raise InputError(f"No event lies within the radius: the nearest is {away.min():,.0f} m from their middle.")
    if not away[kept].max() <= TOO_WIDE:
        raise InputError(
            f"Events lie as far as {min(away[kept].max(), 2e7) / 1000:,.0f} km from their middle. That region is too "
            f"large for a flat Earth: the limit is {TOO_WIDE / 1000:.0f} km. Set the reading option radius, in metres."
        )
    sd = layout.smoothing or catalogue.usual_smoothing(past, (np.median(np.abs(past[:, 2])) + 100) / 50)
    used = f"{len(past):,}" + f" of the {len(kept):,}" * (len(past) < len(kept))
    notes.append(f"Future events are expected near the {used} past ones, each blurred by ±{sd:,.0f} m.")
    return catalogue.smoothed_in_3d(past, sd)


def gaussians(contents: Contents, chart: Chart, layout: Layout, notes: list[str]) -> tuple[Array, Array, Array]:
    """Their means and sds, in flat metres, and their weights."""
    if contents.events:
        return _past_events(contents, chart, layout, notes)
    rows = np.array(contents.clusters)
    means = np.column_stack([chart.flat(rows[:, :2]), rows[:, 2]])
    if not np.linalg.norm(means[:, :2] - np.median(means[:, :2], axis=0), axis=1).max() <= TOO_WIDE:
        raise InputError("The Gaussians are spread too widely for a flat Earth. Check their X and Y.")
    return means, rows[:, [3, 3, 4]], np.full(len(rows), 1 / len(rows))


def made_up_cloud(contents: Contents, stations: Stations, chart: Chart, surface: float | None, notes: Notes) -> Cloud:
    """In the middle of the terrain, whose `notes` these are, or else of the stations; and a tenth as wide."""
    terrain = contents.terrain
    places = placing.terrain_outline(terrain, chart, notes) if terrain else stations.plan
    depths = -terrain.elevation if terrain else np.nan_to_num(stations.depth)
    ground, width = max(float(np.nanmedian(depths)), surface or -np.inf), np.ptp(places, axis=0).max()
    size = float(f"{np.clip(width / 10, 100, 5000):.2g}") if width else 2000.0
    [(x, y)] = chart.own(np.median(places, axis=0)[None]).round(4 if chart.geographic else 0).tolist()
    return Cloud(x, y, round(ground + 1.5 * size), size, size / 2)


def usual_area(clouds: Clouds, chart: Chart, allowed: Any) -> Area:
    """Around the events, out to 1.5 times their depth; within the allowed ground and the terrain."""
    events, relief, outwards = clouds.typical, clouds.relief, np.array([[-1], [1]])
    margin = min(1.5 * np.median(events[:, 2] - relief.depth(events)), FLAT_EARTH)
    low, high = np.quantile(events[:, :2], [0.03, 0.97], axis=0) + margin * outwards
    step = 10 ** math.floor(math.log10((high - low).max() / 4))
    low, high = np.floor(low / step) * step, np.ceil(high / step) * step
    limits = [np.reshape(allowed.bounds, (2, 2))] if allowed is not None else []
    if relief.surveyed:
        limits.append(relief.corner + np.outer([0, relief.step], np.subtract(relief.known.shape[::-1], 1)))
    for least, most in limits:
        overlaps = (low < most).all() and (high > least).all()
        low, high = (np.maximum(low, least), np.minimum(high, most)) if overlaps else (least, most)
    # The corners of this square are still within reach.
    low, high = np.clip([low, high], *np.median(events[:, :2], axis=0) + 0.7 * TOO_WIDE * outwards)
    sides = chart.own(Area(low[0], high[0], low[1], high[1]).lattice(3, 3))[[1, 7, 3, 5], [0, 0, 1, 1]]
    return Area.of(sides.round(4 if chart.geographic else 0), chart.geographic)

"""Reading a network's files and fitting them together."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError, choice
from bedcore.files.contents import events_of, model_of, stations_of
from bedcore.files.polygons import read_polygons
from bedcore.files.reading import Notes
from bedcore.files.terrain import read_terrain
from bedcore.files.velocities import Layers
from bedcore.scenarios.network.clouds import Clouds
from bedcore.scenarios.network.mapping import Chart
from bedcore.scenarios.network.region import FLAT_EARTH, TOO_WIDE, Area, Region
from bedcore.scenarios.network.scenario import Network
from bedcore.scenarios.priors import MIN_SHARE_INSIDE
from bedcore.sites import catalogue
from bedcore.sites.inputs import Source
from bedcore.sites.networks import layering, listing, placing
from bedcore.sites.networks.examples import EXAMPLES
from bedcore.sites.networks.inputs import NETWORK_PARTS, OF_THE_PLACE, Cloud, Contents, Layout, NetworkInputs, clouds_of

CRUST = Layers(np.array([0.0, 3000, 30_000]), np.array([[4500.0, 5700, 8000], [0.4, 0.04, 0]]), None)
"""For a place with no model of its own."""


@dataclass(frozen=True, eq=False)
class BuiltNetwork:
    site: Network
    assumptions: dict[str, list[str]]
    """For each part of the inputs, and for the `section`, which here is the whole map."""
    clusters: tuple[Cloud, ...]


def _read(part: str, source: Source, notes: Notes) -> Any:
    if part in ("terrain", "forbidden", "allowed"):
        return (read_terrain if part == "terrain" else read_polygons)(source.upload, source.reading, notes)
    if part == "candidates":
        return stations_of(source.but(status="candidate").opened("stations", notes))
    opened = source.opened(part, notes)
    if part != "model":
        return events_of(opened) if part == "events" else stations_of(opened, "existing")
    if not isinstance(model := model_of(opened), Layers):
        raise notes.fault("it is a 2-D section. A network needs a 1-D model: a table of depth and velocity.")
    return model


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


def _made_up_cloud(places: Array, chart: Chart, ground: float) -> Cloud:
    size = float(
        f"{np.clip(np.ptp(places, axis=0).max() / 10, 100, 5000) if np.ptp(places, axis=0).any() else 2000:.2g}"
    )
    [(x, y)] = chart.own(np.median(places, axis=0)[None]).round(4 if chart.geographic else 0).tolist()
    return Cloud(x, y, round(ground + 1.5 * size), size, size / 2)


def _usual_area(clouds: Clouds, chart: Chart, allowed: Any) -> Area:
    """Around the events, out to 1.5 times their depth; within the allowed ground and the terrain."""
    events, relief = clouds.typical, clouds.relief
    margin, middle = (
        min(1.5 * np.median(events[:, 2] - relief.depth(events)), FLAT_EARTH),
        np.median(events[:, :2], axis=0),
    )
    low, high = np.quantile(events[:, :2], [0.03, 0.97], axis=0) + np.array([[-margin], [margin]])
    step = 10 ** math.floor(math.log10((high - low).max() / 4))
    low, high = np.floor(low / step) * step, np.ceil(high / step) * step
    limits = [np.reshape(allowed.bounds, (2, 2))] if allowed is not None else []
    if relief.surveyed:
        limits.append(relief.corner + np.outer([0, relief.step], np.subtract(relief.known.shape[::-1], 1)))
    for least, most in (*limits, middle + 0.7 * TOO_WIDE * np.array([[-1], [1]])):
        overlaps = (low < most).all() and (high > least).all()
        if not overlaps and np.abs(least - middle).max() > 0.7 * TOO_WIDE:
            continue
        low, high = (np.maximum(low, least), np.minimum(high, most)) if overlaps else (least, most)
    sides = chart.own(Area(low[0], high[0], low[1], high[1]).lattice(3, 3))[[1, 7, 3, 5], [0, 0, 1, 1]]
    return Area.of(sides.round(4 if chart.geographic else 0), chart.geographic)


def _fitted(contents: Contents, layout: Layout, notes: dict[str, Notes], example: str) -> BuiltNetwork:
    said: list[str] = []
    warnings: list[str] = []
    chart, clusters, terrain = placing.chart_of(contents), contents.clusters, contents.terrain
    stations = listing.gathered(contents, chart)
    if not (contents.events or clusters):
        places = placing.terrain_outline(terrain, chart, notes["terrain"]) if terrain else stations.plan
        heights = (
            -terrain.elevation if terrain else np.append(stations.depth, [0] if np.isnan(stations.depth).all() else [])
        )
        clusters = (_made_up_cloud(places, chart, max(float(np.nanmedian(heights)), layout.surface or -np.inf)),)
        warnings.append("No events were given, so they are expected in one made-up cloud in the middle of the map.")
    if contents.events:
        means, sds, weights = _past_events(contents, chart, layout, said)
    else:
        rows = np.array(clusters)
        means, sds = np.column_stack([chart.flat(rows[:, :2]), rows[:, 2]]), rows[:, [3, 3, 4]]
        weights = np.full(len(rows), 1 / len(rows))
    middle = np.median(means[:, :2], axis=0)
    if not (extent := np.linalg.norm(means[:, :2] - middle, axis=1) + 3 * sds[:, 0]).max() <= 1.5 * TOO_WIDE:
        raise InputError("The Gaussians are spread too widely for a flat Earth. Check their X and Y.")
    stations = listing.within_reach(stations, middle, layout.radius, warnings)
    progress.report(0.7, "Laying out the ground")
    if terrain and layout.surface is None:
        reach = float(max(3 * weights @ extent + 6 * abs(weights @ means[:, 2]), 20_000))
        relief = placing.surveyed_relief(terrain, chart, middle, reach, notes["terrain"])
    else:
        relief = listing.ground_under(stations, chart, layout.surface, said, warnings)
    if (model := contents.model) is None:
        model = CRUST
        warnings.append("No velocity model was given, so a made-up crust is used: Vp is 4.5 km/s at sea level.")
    if not relief.surveyed:
        relief = replace(relief, elevation=np.minimum(relief.elevation, -layering.seabed(model)))
    clouds = Clouds(means, sds, weights, relief)
    if clouds.share_buried < MIN_SHARE_INSIDE:
        raise InputError("The expected events lie above the ground. Depths count down from sea level, in metres.")
    if clouds.share_buried < 0.995:
        cut = f"{1 - clouds.share_buried:.0%} of the expected events lie above the ground, and are left out."
        serious = clouds.share_buried < 0.95
        (warnings if serious else said).append(cut + " Give terrain, or set the surface." * (serious and not terrain))
    listed, noise = listing.listed(stations, chart, relief, warnings)
    forbidden, allowed = (
        placing.flat_shapes(getattr(contents, part), chart, notes[part]) for part in NETWORK_PARTS[-2:]
    )
    ground = (0 - float(relief.elevation.max()), 0 - float(relief.elevation.min()))
    column = layering.column_of(model, ground, listed.depths, clouds.typical[:, 2], (means + 5 * sds)[:, 2].max())
    doubts = [guess for each in notes.values() for guess in each.guesses]
    doubts += [each.presumption.warning for each in notes.values() if each.presumption]
    area = _usual_area(clouds, chart, allowed)
    region = Region(chart, column, clouds, listed, area, forbidden, allowed, (*doubts, *warnings), example)
    high, low = relief.elevation.max(), relief.elevation.min()
    on_land = relief.surveyed and low < 0 < high and np.mean(relief.depth(chart.flat(area.lattice(20, 20))) <= 0) > 0.2
    scenario = Network(region=region, noise=noise or Network.noise, ground="land" if on_land else Network.ground)
    return BuiltNetwork(
        scenario, {part: each.assumptions for part, each in notes.items()} | {"section": said}, clusters
    )


def build_network(inputs: NetworkInputs) -> BuiltNetwork:
    notes: dict[str, Notes] = defaultdict(lambda: Notes("The example"))
    read = {}
    with progress.span(0, 0.7, "Reading the files"):
        for part in progress.each([part for part in NETWORK_PARTS if getattr(inputs, part)]):
            notes[part] = Notes((source := getattr(inputs, part)).upload.name, part)
            read[part] = _read(part, source, notes[part])
    read |= {
        name: value for name, value in (("clusters", clouds_of(inputs.clusters)), ("crs", inputs.geometry.crs)) if value
    }
    if read.keys() & OF_THE_PLACE or not inputs.example:
        return _fitted(Contents(**read), inputs.geometry, notes, "")
    made_up = EXAMPLES[choice("example", inputs.example, EXAMPLES)]
    as_it_comes = inputs == NetworkInputs(example=inputs.example)
    built = _fitted(replace(made_up.contents(), **read), inputs.geometry, notes, inputs.example * as_it_comes)
    return replace(built, site=built.site.but(**made_up.settings))


@cache
def example(name: str) -> BuiltNetwork:
    return build_network(NetworkInputs(example=name))

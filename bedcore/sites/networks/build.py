"""Reading a network's files and fitting them together."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from bedcore import progress
from bedcore.errors import InputError, choice
from bedcore.files.contents import events_of, model_of, stations_of
from bedcore.files.polygons import read_polygons
from bedcore.files.reading import Notes
from bedcore.files.terrain import read_terrain
from bedcore.files.velocities import Layers
from bedcore.scenarios.network.clouds import Clouds
from bedcore.scenarios.network.region import Region
from bedcore.scenarios.network.scenario import Network
from bedcore.scenarios.priors import MIN_SHARE_INSIDE
from bedcore.sites.inputs import Source
from bedcore.sites.networks import expecting, layering, listing, placing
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


def _fitted(contents: Contents, layout: Layout, notes: dict[str, Notes], example: str) -> BuiltNetwork:
    said: list[str] = []
    warnings: list[str] = []
    chart, terrain = placing.chart_of(contents), contents.terrain
    stations = listing.gathered(contents, chart)
    if not (contents.events or contents.clusters):
        cloud = expecting.made_up_cloud(contents, stations, chart, layout.surface, notes["terrain"])
        contents = replace(contents, clusters=(cloud,))
        warnings.append("No events were given, so they are expected in one made-up cloud in the middle of the map.")
    means, sds, weights = expecting.gaussians(contents, chart, layout, said)
    middle = np.median(means[:, :2], axis=0)
    stations = listing.within_reach(stations, middle, layout.radius, warnings)
    progress.report(0.7, "Laying out the ground")
    if terrain and layout.surface is None:
        extent = np.linalg.norm(means[:, :2] - middle, axis=1) + 3 * sds[:, 0]
        reach = float(max(3 * weights @ extent + 6 * abs(weights @ means[:, 2]), 20_000))
        relief = placing.surveyed_relief(terrain, chart, middle, reach, notes["terrain"])
    else:
        relief = listing.ground_under(stations, chart, layout.surface, said, warnings)
        warnings += ["The surface is set, so the terrain is not used."] * bool(terrain)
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
    listed = listing.listed(stations, chart, relief, warnings)
    forbidden, allowed = (
        placing.flat_shapes(getattr(contents, part), chart, notes[part]) for part in NETWORK_PARTS[-2:]
    )
    ground = (0 - float(relief.elevation.max()), 0 - float(relief.elevation.min()))
    column = layering.column_of(model, ground, listed.depths, clouds.typical[:, 2], (means + 5 * sds)[:, 2].max())
    doubts = [guess for each in notes.values() for guess in each.guesses]
    doubts += [each.presumption.warning for each in notes.values() if each.presumption]
    area = expecting.usual_area(clouds, chart, allowed)
    region = Region(chart, column, clouds, listed, area, forbidden, allowed, (*doubts, *warnings), example)
    high, low = relief.elevation.max(), relief.elevation.min()
    on_land = relief.surveyed and low < 0 < high and np.mean(relief.depth(chart.flat(area.lattice(20, 20))) <= 0) > 0.2
    scenario = Network(
        region=region, noise=stations.typical_noise or Network.noise, ground="land" if on_land else Network.ground
    )
    return BuiltNetwork(
        scenario, {part: each.assumptions for part, each in notes.items()} | {"section": said}, contents.clusters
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

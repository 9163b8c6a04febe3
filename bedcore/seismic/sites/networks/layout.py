"""Fitting a site's contents together on a map."""

from dataclasses import replace

import numpy as np

from bedcore import progress
from bedcore.errors import InputError, choice
from bedcore.seismic.network.mapping import Chart, Relief
from bedcore.seismic.network.region import Area, Region
from bedcore.seismic.network.scenario import LEAST_NOISE, USUAL_SLOPE, Network
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.readers.velocities import Layers
from bedcore.seismic.sites import pooling, thinning
from bedcore.seismic.sites.contents import READING_SHARE, Contents
from bedcore.seismic.sites.inputs import MapGeometry
from bedcore.seismic.sites.networks import cabling, clipping, expecting, layering, listing, placing
from bedcore.seismic.sites.networks.examples import EXAMPLES
from bedcore.seismic.sites.networks.ground import surveyed_relief
from bedcore.seismic.sites.record import Built, Record

CRUST = Layers(
    np.array([0.0, 3000, 30_000]), np.array([[4500.0, 5700, 8000], [0.4, 0.04, 0]]), None
)
"""For a place with no model of its own."""
LEAST_TERRAIN = 20_000
"""Metres around the events within which a large terrain is kept, however small their cloud."""
LEAST_LAND = 0.2
"""With less land than this share of the area, a network may be meant for the seabed."""


def lay_out_map(
    contents: Contents, geometry: MapGeometry, record: Record, example: str
) -> Built[Network]:
    """The network at the place that the contents describe.

    With no model, stations, events or terrain, it is the made-up `example` if one is named, with
    the other contents.
    """
    contents = replace(contents, crs=geometry.crs or None)
    if contents.model or contents.stations or contents.events or contents.terrain or not example:
        return _fitted(placing.with_usable_system(contents, record), geometry, record, example="")
    made_up = EXAMPLES[choice("example", example, EXAMPLES)]
    additions = {name: value for name, value in vars(contents).items() if value}
    # Only an example that is just as it comes keeps its name, by which a link can bring it back.
    name = "" if additions or geometry.choices else example
    if additions:
        record.warn(
            f"This is the example “{made_up.title}”. Its ground, rock and stations are not those "
            "of your place."
        )
    built = _fitted(replace(made_up.contents(), **additions), geometry, record, name)
    region = replace(built.site.region, made_up_routes=made_up.routes(built.site.region.relief))
    return replace(built, site=replace(built.site, region=region).but(**made_up.settings))


def _fitted(
    contents: Contents, geometry: MapGeometry, record: Record, example: str
) -> Built[Network]:
    chart = placing.chart_of(contents)
    stations = listing.gathered(contents, chart)
    fibres = cabling.gathered(contents, chart)
    on_ground = [cabling.at_the_surface(each) for each in fibres]
    if not (contents.events or contents.clusters):
        cloud = expecting.made_up_cloud(
            contents, listing.joined([stations, *on_ground]), chart, geometry.surface, record
        )
        contents = replace(contents, clusters=(cloud,))
    gaussians = expecting.gaussians(contents, chart, geometry, record)
    stations = thinning.for_map(stations, gaussians.middle, geometry, record)

    progress.report(READING_SHARE, "Laying out the ground")
    known = listing.joined([stations, *on_ground])
    if not contents.terrain and geometry.surface is None:
        known = _with_summit(known, contents, chart, record)
    relief = _relief(contents.terrain, known, gaussians, chart, geometry.surface, record)
    model = _model(contents, record)
    if not relief.surveyed:  # Ground that was only guessed cannot lie in the model's water.
        relief = replace(relief, elevation=np.minimum(relief.elevation, -model.rock_top))
    clouds = expecting.prior_below(relief, gaussians, bool(contents.terrain), record)
    expecting.check_are_buried(contents, chart, relief, record)
    listing.check(stations, relief, record)
    places = np.column_stack([stations.plan, listing.sensor_depths(stations, relief)])
    scored, _ = pooling.pooled(stations, places, clouds.typical, record)
    listed = listing.listed(scored, chart, relief, stations)
    routes = cabling.laid(fibres, listed.names, relief, gaussians.middle, record)
    forbidden, allowed, zone = (
        clipping.placed(contents, part, chart, gaussians.middle, record)
        for part in ("forbidden", "allowed", "zone")
    )
    if zone is not None and not zone.area:
        raise InputError(
            "No polygon of the zone lies near the events. Check its coordinates: longitude comes "
            "first."
        )

    ground_depths = (0 - float(relief.elevation.max()), 0 - float(relief.elevation.min()))
    sensor_depths = np.append(listed.depths, cabling.buried_depths(routes, relief))
    column = layering.column_of(
        model, ground_depths, sensor_depths, clouds.typical[:, 2], gaussians.deepest
    )
    area = expecting.usual_area(clouds, chart, allowed)

    region = Region(
        chart,
        column,
        clouds,
        listed,
        area,
        forbidden,
        allowed,
        zone,
        record.warnings,
        example,
        routes,
    )
    least_land = (
        LEAST_LAND if "terrain" in contents.unchecked or not _is_ashore(stations, relief) else 0
    )
    ground = "land" if _is_coast(relief, chart, area, least_land) else Network.ground
    background = stations.typical_background or Network.background
    scenario = Network(
        region=region, noise=_pick_noise(stations), background=background, ground=ground
    )
    scenario = scenario.but(new_routes=int(any(not route.existing for route in routes)))
    return Built(_off_steep_ground(scenario), record.assumptions, contents.clusters)


def _off_steep_ground(scenario: Network) -> Network:
    """With a limit on the slope if there is terrain, unless that would bar over four fifths of the
    open ground.
    """
    region = scenario.region
    if not region.relief.surveyed:
        return scenario
    flat = region.chart.flat(region.area.lattice(50, 50))
    left = (
        ~np.any([*region.barred(flat, slope, scenario.ground).values()], axis=0)
        for slope in (USUAL_SLOPE, 90)
    )
    gentle, any_slope = map(np.count_nonzero, left)
    return scenario.but(slope=USUAL_SLOPE) if gentle > 0.2 * any_slope else scenario


def _with_summit(known: Stations, contents: Contents, chart: Chart, record: Record) -> Stations:
    """The points from which the ground is guessed, with one more if that ground would leave past
    events in the air.
    """
    if not contents.events or contents.events.depth.min() >= 0:
        return known
    summit = expecting.summit(contents, chart, listing.ground_under(known, chart, None, Record()))
    if summit is None:
        return known
    record.warn(
        f"Past events reach {-summit.depth[0]:,.0f} m above sea level, so the ground there is "
        "taken as that high."
    )
    return listing.joined([known, summit])


def _relief(
    terrain: Terrain | None,
    stations: Stations,
    gaussians: expecting.Gaussians,
    chart: Chart,
    surface: float | None,
    record: Record,
) -> Relief:
    """The ground: flat at the user's `surface`, or else the terrain, or else guessed from the
    stations' heights.
    """
    if terrain and surface is None:
        means, sds, weights = gaussians
        radii = np.linalg.norm(means[:, :2] - gaussians.middle, axis=1) + 3 * sds[:, 0]
        # Useful stations stand within a few times the events' spread and depth.
        reach = float(max(3 * weights @ radii + 6 * abs(weights @ means[:, 2]), LEAST_TERRAIN))
        return surveyed_relief(terrain, chart, gaussians.middle, reach, record.notes_on("terrain"))
    relief = listing.ground_under(stations, chart, surface, record)
    if terrain:
        record.notes_on("terrain").doubt(
            "A level surface was given for the ground, so the terrain is not used.",
            "Give only one of the two.",
        )
    return relief


def _model(contents: Contents, record: Record) -> Layers:
    if contents.model is None:
        record.warn(
            "No velocity model was given, so a made-up crust is used: Vp is 4.5 km/s at sea level."
        )
        return CRUST
    assert isinstance(contents.model, Layers), "A 2-D model is refused as it is read."
    return contents.model


def _pick_noise(stations: Stations) -> float:
    """The stations' median, in seconds."""
    noise = stations.typical_noise or Network.noise
    if noise < LEAST_NOISE:
        raise InputError(
            f"The stations' column of noise has a median of {noise:g} s, and a pick's error must "
            f"be at least {LEAST_NOISE:g} s. If it is ground motion, set the reading option "
            "noise_unit."
        )
    return noise


def _is_ashore(stations: Stations, relief: Relief) -> bool:
    """Whether there are existing stations, and none is in the sea.

    Such a network has no instruments for the seabed.
    """
    existing = stations.only(np.flatnonzero(stations.existing))
    is_wet = relief.is_sea(existing.plan) & ~(existing.depth <= 0)
    return bool(existing.names) and not is_wet.any()


def _is_coast(relief: Relief, chart: Chart, area: Area, least_land: float) -> bool:
    """Whether new stations keep to the land: the terrain has sea, but over `least_land` of the
    `area` is land.

    Where the sea is stored as 0 m, the seabed's depth is not known, and any land will do.
    """
    if relief.sea is not None and relief.sea.any():
        return not relief.is_sea(chart.flat(area.lattice(100, 100))).all()
    if not (relief.surveyed and relief.elevation.min() < 0 < relief.elevation.max()):
        return False
    return bool(np.mean(~relief.is_sea(chart.flat(area.lattice(20, 20)))) > least_land)

"""Reading a site's files and fitting them together."""

import math
from dataclasses import dataclass

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, as_design
from bedcore.errors import InputError, quoted
from bedcore.files.contents import events_of, model_of, stations_of
from bedcore.files.points import Points
from bedcore.files.reading import PARTS, Notes, Presumption
from bedcore.files.stations import Stations
from bedcore.files.velocities import Layers, Model, Nodes, extent
from bedcore.physics.grid import Box
from bedcore.scenarios.location import Section
from bedcore.scenarios.priors import Cluster, Mixture
from bedcore.scenarios.site import Ground, Receivers, Site
from bedcore.sites import catalogue, gridding, receivers
from bedcore.sites.inputs import Geometry, SiteInputs
from bedcore.sites.nearby import distances, nearby
from bedcore.sites.profile import Profile, project

POOR_SECTION = 0.25
"""Distance off the profile, as a share of the events' depth, at which travel times are about 3% off."""
WHOLE_EARTH, CRUST = 1e6, 20_000.0
"""Metres. In a model deeper than the first, made-up events lie within the second."""


@dataclass(frozen=True, eq=False)
class Built:
    site: Site
    assumptions: dict[str, list[str]]
    """For each part of the inputs, and for the `section`."""
    clusters: tuple[Cluster, ...]
    events: Array
    """(x, z) of up to 2,000 of the catalogue's events."""
    offsets: dict[str, Array]
    """(along, off) the profile, for up to 2,000 points of each part that came from a map."""


def _rounded_out(low: float, high: float) -> tuple[float, float]:
    """To round numbers, so that a small edit seldom means new travel times."""
    step = 10 ** math.floor(math.log10(max(high - low, 1) / 3))
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _box(model: Model, clusters: tuple[Cluster, ...], x: Array, z: Array, surface: float, geometry: Geometry) -> Box:
    """`x` and `z` are the stations'."""
    top = min(surface, np.nanmin(z, initial=surface))
    if isinstance(model, Nodes):
        left, right, bottom = model.x[0], model.x[-1], model.z[-1]
        # The top row may be continued up to the stations, but not so far as to hide a wrong unit.
        top = max(min(top, model.z[0]), model.z[0] - 0.5 * np.ptp(model.z))
    else:
        middle, depth, long_sd, short_sd = np.array(clusters)[:, :4].T
        reach = 4 * np.maximum(long_sd, short_sd)
        deepest = max((depth + reach).max(), np.nanmax(z, initial=top), top + 10)
        # The last layer continues below every event. Only the far tails of the clouds may be cut.
        if len(model.tops) > 1 and (depth + reach / 2).max() < (limit := model.tops[-1] + 3 * np.ptp(model.tops)):
            deepest = min(deepest, max(limit, np.nanmax(z, initial=top)))
        # Without stations to say otherwise, receivers may stand up to three source depths away.
        margin = 3 * max(min(depth.max(), deepest) - top, 10) * (len(x) < 2)
        left, right = _rounded_out(
            np.append(x, middle - reach - margin).min(), np.append(x, middle + reach + margin).max()
        )
        # A first arrival never dives deeper than half the distance that it travels.
        bottom = _rounded_out(top, max(deepest, min(1.1 * model.tops[-1] - 0.1 * top, deepest + (right - left) / 2)))[1]
    chosen = zip((geometry.x_min, geometry.x_max, None, geometry.bottom), (left, right, top, bottom), strict=True)
    box = Box(*(float(default if value is None else value) for value, default in chosen))
    if box.left >= box.right or box.top >= box.bottom:
        raise InputError(f"The section would span {box.describe()}, which is empty. Check x_min, x_max and bottom.")
    if isinstance(model, Nodes) and (box.left < left or box.right > right or box.bottom > bottom):
        raise InputError(
            f"x_min, x_max and bottom must lie within the model: {Box(left, right, top, bottom).describe()}."
        )
    return box


def _default_cluster(model: Model, x: Array) -> Cluster:
    depth = extent(model)[1]
    depth = CRUST if depth > WHOLE_EARTH else depth
    across = model.x if isinstance(model, Nodes) else x if len(x) > 1 else np.array([-2 * depth, 2 * depth])
    values = ((across.min() + across.max()) / 2, model.z[0] + 0.6 * depth, max(np.ptp(across), depth) / 12, depth / 10)
    return Cluster(*(round(float(value), 1) for value in values))


def _misplaced(stations: Stations, events: Points, in_section: Array, source_depth: float) -> list[str]:
    """A warning that names the station whose path to the events the section shortens most."""
    on_map = distances(stations, events)
    worst = int(np.argmax(ratios := np.hypot(on_map, source_depth) / np.hypot(in_section, source_depth)))
    return [
        f"Station {quoted(stations.names[worst])} is {on_map[worst]:,.0f} m from the events, but only "
        f"{in_section[worst]:,.0f} m in the section, so its worth is misjudged. A network scores it where it stands."
    ] * bool(ratios[worst] > 1.5)


def _degrees(profile: Profile | None, placed: Receivers, stations: Stations | None) -> tuple[tuple[float, float], ...]:
    """A listed station keeps its own place, which may lie off the profile."""
    if not (profile and profile.degrees):
        return ()
    own = dict(zip(stations.names, as_design(stations.plan), strict=True)) if stations and stations.geographic else {}
    on_line = as_design(profile.degrees(placed.places[:, 0]))
    return tuple(own.get(name, place) for name, place in zip(placed.names, on_line, strict=True))


def _confirmed(presumed: Presumption, width: float) -> str:
    """Its warning. The model never changes a file's unit, but may cast doubt on it."""
    if presumed.size > width / 80 if presumed.unit == "km" else presumed.size < width / 12:
        raise presumed.question
    return presumed.warning


def _only_the_top_cuts(mixture: Mixture, clusters: tuple[Cluster, ...]) -> bool:
    return Mixture.of(clusters, mixture.box._replace(top=-np.inf)).share_inside >= 0.995


def build(inputs: SiteInputs) -> Built:
    notes = {part: Notes(source.upload.name, part) for part in PARTS if (source := getattr(inputs, part))}
    geometry, section_notes, warnings = inputs.geometry, [], []
    progress.report(0, "Reading the model")
    model = model_of(inputs.model.opened("model", notes["model"]))
    width, depth = extent(model)
    progress.report(0.5, "Reading stations and events")
    stations = stations_of(inputs.stations.opened("stations", notes["stations"])) if inputs.stations else None
    events = events_of(inputs.events.opened("events", notes["events"])) if inputs.events else None
    advice = [_confirmed(each.presumption, width) for each in notes.values() if each.presumption]
    stations = stations and nearby(stations, events, geometry.radius, advice)
    points: dict[str, Points] = {part: each for part, each in (("stations", stations), ("events", events)) if each}
    x = {"stations": np.empty(0)} | {part: each.plan[:, 0] for part, each in points.items()}
    offsets, profile = {}, None
    if mapped := {part: each for part, each in points.items() if each.plan.shape[1] == 2}:
        profile = project(list(mapped.values()), geometry.profile)
        section_notes.append(profile.description)
        x |= dict(zip(mapped, profile.along, strict=True))
        offsets = {part: np.column_stack([x[part], off]) for part, off in zip(mapped, profile.off, strict=True)}
        if not geometry.profile and (isinstance(model, Nodes) or len(mapped) < len(points)):
            warnings.append("The fitted profile may not start where your other files have x = 0. Set the profile.")

    past = np.column_stack([x["events"], events.depth]) if events else np.empty((0, 2))
    clusters = catalogue.checked(inputs.clusters)
    if events:
        clusters, sd = catalogue.smoothed(past, geometry.smoothing, min(depth, np.abs(past[:, 1]).max() + 100) / 200)
        section_notes.append(f"Future events are expected about the {len(past):,} past ones, within ±{sd:,.0f} m.")
    elif not clusters:
        clusters = (_default_cluster(model, x["stations"]),)
        warnings.append("No events were given, so they are expected in one made-up cloud in the middle of the model.")

    # A 1-D model often starts above the highest ground, so its top says nothing of the surface.
    default_surface = max(model.z[0], 0.0) if isinstance(model, Layers) and model.z[-1] >= 0 else model.z[0]
    surface = float(default_surface if geometry.surface is None else geometry.surface)
    heights = np.append(stations.depth if stations else [], model.z[0] if model.z[0] > -depth else surface)
    if stations and stations.existing.all():  # New receivers stand on the ground above boreholes too.
        heights = np.append(heights, stations.ground)
    box = _box(model, clusters, x["stations"], heights, surface, geometry)
    if not box.top <= surface < box.bottom:
        raise InputError(f"The surface, at depth {surface:,.0f} m, lies outside the model: {box.describe()}.")
    placed = receivers.place(
        stations, x["stations"], model, box, surface, geometry.surface is not None, section_notes, advice
    )
    progress.report(0.7, "Putting the model on a grid")
    vp, vs = gridding.grids(model, box, len(placed.names))
    section_notes.append(f"The section spans {box.describe()}. The surface is at depth {surface:,.0f} m.")
    if box.top < model.z[0] or box.bottom > model.z[-1]:
        section_notes.append("Above and below its listed depths, the model continues as it ends.")
    if isinstance(model, Nodes) and model.vp.size > vp.speed.size:
        section_notes.append(
            f"The model's {model.vp.size:,} nodes are coarsened to a {vp.steps[1]:,.3g} m grid by averaging slowness."
        )
    shallowest = gridding.seabed(model, placed.places[:, 0]).min()
    if model.vs is not None and not model.vs.reshape(-1, model.vs.shape[-1])[0].all():
        section_notes.append(
            "Vs = 0 is water, which carries no S wave. Receivers lie on the seabed, and rays stay in the rock."
        )
    mixture = Mixture.of(clusters, box._replace(top=max(box.top, shallowest)))
    harmless = ""
    if (outside := 1 - mixture.share_inside) > 0.005:
        warnings.append(f"{outside:.0%} of the expected events lie outside the model, and are cut.")
        if events and mixture.box.holds(past).all() and _only_the_top_cuts(mixture, clusters):
            harmless = warnings[-1]
            section_notes.append(
                f"Every past event is used. Smoothing spreads {outside:.0%} of them above ground, which is left out."
            )
    source_depth = max(float(mixture.weights @ mixture.means[:, 1] - np.median(placed.places[:, 1])), vp.steps[0])
    for part, values in offsets.items():
        typical, furthest = np.sqrt(np.mean(values[:, 1] ** 2)), np.abs(values[:, 1]).max()
        sentence = f"The {part} lie {typical:,.0f} m off the profile (rms), and at most {furthest:,.0f} m."
        section_notes.append(sentence)
        if typical > POOR_SECTION * source_depth:
            warnings.append(
                f"{sentence} With events {source_depth:,.0f} m deep, a section is a poor stand-in for this site."
            )
    if stations and events and len(offsets) == 2:
        advice += _misplaced(stations, events, np.abs(x["stations"] - np.median(x["events"])), source_depth)
    if isinstance(model, Layers) and len(model.tops) > 1 and source_depth > 30 * depth:
        advice.append(
            f"The events lie {source_depth:,.0f} m deep, but the model's layers end at {model.z[-1]:,.0f} m. "
            "The last one is continued down. Check the units."
        )

    warnings[:0] = [guess for each in notes.values() for guess in each.guesses]
    shown = tuple(sentence for sentence in warnings + advice if sentence != harmless)
    ground = Ground(
        Section(vp, placed.places, vs), mixture, placed, tuple(warnings), shown, _degrees(profile, placed, stations)
    )
    return Built(
        Site(ground=ground, noise=placed.typical_noise or Site.noise),
        {part: each.assumptions for part, each in notes.items()} | {"section": section_notes},
        clusters,
        past[:: 1 + len(past) // 2000].copy(),
        {part: values[:: 1 + len(values) // 2000].copy() for part, values in offsets.items()},
    )

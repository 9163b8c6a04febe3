"""Fitting a site's contents together as a section."""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, as_design
from bedcore.errors import quoted
from bedcore.scenarios.location import Section
from bedcore.scenarios.priors import Cluster
from bedcore.seismic.readers.points import Points
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.velocities import Layers, Model, Nodes, extent
from bedcore.seismic.site import Ground, Receivers, Site
from bedcore.seismic.sites import pooling, thinning
from bedcore.seismic.sites.catalogue import at_most, depths_of
from bedcore.seismic.sites.contents import READING_SHARE, Contents
from bedcore.seismic.sites.inputs import SectionGeometry
from bedcore.seismic.sites.record import Built, Record
from bedcore.seismic.sites.sections import bounds, expecting, gridding, receivers
from bedcore.seismic.sites.sections.profile import Profile, project

POOR_SECTION = 0.25
"""Distance off the profile, as a share of the events' depth, at which travel times are about 3%
off.
"""
MISPLACED = 1.5
"""A station is named in a warning if its true path to the events is this many times its path in the
section.
"""
DRAWN_POINTS = 2000
"""The most points of one kind that are kept for a picture.

More would slow the page and show nothing new.
"""


def lay_out_section(contents: Contents, geometry: SectionGeometry, record: Record) -> Built[Site]:
    """The section that holds the model, the stations and the expected events."""
    model = contents.model
    stations = contents.stations
    events = contents.events
    assert model, "Inputs for a section always have a model."
    _question_units(model, record)
    if stations:
        stations = thinning.for_section(stations, events, geometry, record)

    x, offsets, profile = _along_the_section(stations, events, model, geometry, record)
    past = np.column_stack([x["events"], depths_of(events, record)]) if events else np.empty((0, 2))
    clusters = expecting.gaussians(past, contents.clusters, model, x["stations"], geometry, record)

    surface = bounds.surface_of(model, geometry)
    box = bounds.box_around(model, clusters, stations, x["stations"], surface, geometry)
    if stations:
        places = np.column_stack(
            [x["stations"], np.where(np.isnan(stations.depth), surface, stations.depth)]
        )
        stations, kept = pooling.pooled(stations, places, _typical(clusters), record)
        x["stations"] = x["stations"][kept]
    placed = receivers.place(
        stations, x["stations"], model, box, surface, geometry.surface is not None, record
    )

    progress.report(READING_SHARE, "Putting the model on a grid")
    vp, vs = gridding.grids(model, box, len(placed.names))
    record.assume(f"The section spans {box.describe()}. The surface is at depth {surface:,.0f} m.")
    gridding.note_changes(model, vp, record)
    prior = expecting.prior_within(
        box, clusters, model.seabed(placed.places[:, 0]).min(), past, record
    )

    mean_depth = prior.weights @ prior.means[:, 1]
    below_receivers = max(float(mean_depth - np.median(placed.places[:, 1])), vp.steps[0])
    _check_offsets(offsets, below_receivers, record)
    if stations and events and len(offsets) == 2:
        _check_paths(stations, events, x, below_receivers, record)
    _check_model_depth(model, below_receivers, record)

    degrees = _degrees(profile, placed, stations)
    ground = Ground(
        Section(vp, placed.places, vs), prior, placed, record.marks, record.warnings, degrees
    )
    return Built(
        Site(ground=ground, noise=placed.typical_noise or Site.noise),
        record.assumptions,
        clusters,
        at_most(past, DRAWN_POINTS).copy(),
        {part: at_most(values, DRAWN_POINTS).copy() for part, values in offsets.items()},
    )


def _typical(clusters: tuple[Cluster, ...]) -> Array:
    """(events, 2): the x and depth of a few events that are spread as the `clusters` are."""
    rows, rng = np.array(clusters), np.random.default_rng(0)
    weights = rows[:, -1] / rows[:, -1].sum()
    drawn = rng.choice(rows, pooling.VIEWPOINTS, p=weights)
    return rng.normal(drawn[:, :2], drawn[:, 2:4])


def _question_units(model: Model, record: Record) -> None:
    """Asks about a presumed unit that does not suit the model's width.

    The model never changes a file's unit.
    """
    width, _ = extent(model)
    for presumed in record.presumptions:
        # The size is as the file has it, so both limits are a factor of about 12 from the model's
        # width.
        too_wide = presumed.unit == "km" and presumed.size > width / 80
        too_narrow = presumed.unit != "km" and presumed.size < width / 12
        if too_wide or too_narrow:
            raise presumed.question


def _along_the_section(
    stations: Stations | None,
    events: Points | None,
    model: Model,
    geometry: SectionGeometry,
    record: Record,
) -> tuple[dict[str, Array], dict[str, Array], Profile | None]:
    """Each part's x in metres; (along, off) the profile for those that lie on a map; and that
    profile, if any.
    """
    given: dict[str, Points] = {
        part: each for part, each in (("stations", stations), ("events", events)) if each
    }
    x = {"stations": np.empty(0)} | {part: points.plan[:, 0] for part, points in given.items()}
    mapped = {part: points for part, points in given.items() if points.plan.shape[1] == 2}
    if not mapped:
        return x, {}, None
    profile = project(list(mapped.values()), geometry.profile)
    record.assume(profile.description)
    offsets = {}
    for part, along, off in zip(mapped, profile.along, profile.off, strict=True):
        x[part] = along
        offsets[part] = np.column_stack([along, off])
    others_have_an_x = isinstance(model, Nodes) or len(mapped) < len(given)
    if others_have_an_x and not geometry.profile:
        doubt = "The fitted profile may not start where your other files have x = 0."
        record.mark("fitted profile")
        record.notes_on(next(iter(mapped))).doubt(doubt, "Set the profile.")
    return x, offsets, profile


def _check_offsets(offsets: dict[str, Array], source_depth: float, record: Record) -> None:
    """Says how far the points lie off the profile, and warns if that is far for events
    `source_depth` metres deep.
    """
    for part, values in offsets.items():
        typical = np.sqrt(np.mean(values[:, 1] ** 2))
        furthest = np.abs(values[:, 1]).max()
        sentence = (
            f"The {part} lie {typical:,.0f} m off the profile (rms), and at most {furthest:,.0f} m."
        )
        record.assume(sentence)
        if typical > POOR_SECTION * source_depth:
            record.mark(
                "off the profile", part, float(typical), float(furthest), float(source_depth)
            )
            record.warn(
                f"{sentence} With events {source_depth:,.0f} m deep, a section is a poor stand-in "
                "for this site."
            )


def _check_paths(
    stations: Stations, events: Points, x: dict[str, Array], source_depth: float, record: Record
) -> None:
    """Warns of the station whose path to the events the section shortens most."""
    true_distance = thinning.distances(stations, events)
    in_section = np.abs(x["stations"] - np.median(x["events"]))
    ratios = np.hypot(true_distance, source_depth) / np.hypot(in_section, source_depth)
    worst = int(np.argmax(ratios))
    if ratios[worst] > MISPLACED:
        record.warn(
            f"Station {quoted(stations.names[worst])} is {true_distance[worst]:,.0f} m from the "
            f"events, but only {in_section[worst]:,.0f} m in the section, so its worth is "
            "misjudged.",
            "A network scores it where it stands.",
        )


def _check_model_depth(model: Model, source_depth: float, record: Record) -> None:
    """Warns if the events lie so far below the last layer's top that one file's unit is probably
    wrong.
    """
    _, model_depth = extent(model)
    if isinstance(model, Layers) and len(model.tops) > 1 and source_depth > 30 * model_depth:
        record.warn(
            f"The events lie {source_depth:,.0f} m deep, but the model's layers end at "
            f"{model.z[-1]:,.0f} m. The last one is continued down.",
            "Check the units.",
        )


def _degrees(
    profile: Profile | None, placed: Receivers, stations: Stations | None
) -> tuple[tuple[float, float], ...]:
    """Each receiver's longitude and latitude, if known.

    A listed station keeps its own, even off the profile.
    """
    if not (profile and profile.degrees):
        return ()
    own = (
        dict(zip(stations.names, as_design(stations.plan), strict=True))
        if stations and stations.geographic
        else {}
    )
    on_line = as_design(profile.degrees(placed.places[:, 0]))
    return tuple(own.get(name, place) for name, place in zip(placed.names, on_line, strict=True))

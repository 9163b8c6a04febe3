"""Where a section's events are expected. All lengths are metres."""

import numpy as np

from bedcore.arrays import Array
from bedcore.scenarios.physics.grid import Box
from bedcore.scenarios.priors import Cluster, Mixture
from bedcore.seismic.readers.velocities import Model, Nodes, extent
from bedcore.seismic.sites import catalogue
from bedcore.seismic.sites.inputs import SectionGeometry
from bedcore.seismic.sites.record import Record

WHOLE_EARTH, CRUST = 1e6, 20_000.0
"""In a model deeper than the first, made-up events lie within the second."""
NEGLIGIBLE = 0.005
"""A share of the events that may be cut without a warning, since every Gaussian has tails."""


def _made_up(model: Model, stations_x: Array) -> Cluster:
    """One cloud beneath the middle of the model or of the stations, a little below half the model's
    depth.
    """
    _, depth = extent(model)
    if depth > WHOLE_EARTH:
        depth = CRUST
    if isinstance(model, Nodes):
        across = model.x
    else:
        across = stations_x if len(stations_x) > 1 else np.array([-2 * depth, 2 * depth])
    middle = (across.min() + across.max()) / 2
    width = max(np.ptp(across), depth)
    values = (middle, model.z[0] + 0.6 * depth, width / 12, depth / 10)
    return Cluster(*(round(float(value), 1) for value in values))


def gaussians(
    past: Array,
    given: tuple[Cluster, ...],
    model: Model,
    stations_x: Array,
    geometry: SectionGeometry,
    record: Record,
) -> tuple[Cluster, ...]:
    """Gaussians about the `past` events (count, 2) if there are any, or else those `given`, or else
    a made-up one.
    """
    if len(past):
        _, model_depth = extent(model)
        depth = min(model_depth, np.abs(past[:, 1]).max() + 100)
        sd = geometry.smoothing or catalogue.usual_smoothing(past, least=depth / 200)
        depth_sd = (
            sd
            if geometry.smoothing or geometry.kernel
            else catalogue.depth_smoothing(past[:, 1], sd)
        )
        clusters, sds = catalogue.grouped_by_cell(past, np.array([sd, depth_sd]))
        blur = catalogue.blur_in_words(*sds)
        record.assume(
            f"Future events are expected about the {len(past):,} past ones, within {blur}."
        )
        catalogue.warn_of_fixed_depths(past[:, 1], record)
        return clusters
    if given:
        return given
    record.mark("no events")
    record.warn(
        "No events were given, so they are expected in one made-up cloud in the middle of the "
        "model."
    )
    return (_made_up(model, stations_x),)


def prior_within(
    box: Box, clusters: tuple[Cluster, ...], seabed: float, past: Array, record: Record
) -> Mixture:
    """The Gaussians, cut to the part of the `box` below the depth `seabed`.

    A warning says how much is lost.
    """
    rock = box._replace(top=max(box.top, seabed))
    prior = Mixture.of(clusters, rock)
    outside = 1 - prior.share_inside
    if outside > NEGLIGIBLE:
        # Shallow events are blurred into the air, and nothing is wrong with the files.
        harmless = (
            len(past) > 0
            and prior.box.holds(past).all()
            and _only_the_top_cuts(prior.box, clusters)
        )
        record.mark("events outside", float(outside))
        if not harmless:
            record.warn(f"{outside:.0%} of the expected events lie outside the model, and are cut.")
        else:
            record.assume(
                f"Every past event is used. Smoothing spreads {outside:.0%} of them above ground, "
                "which is left out."
            )
    return prior


def _only_the_top_cuts(box: Box, clusters: tuple[Cluster, ...]) -> bool:
    return Mixture.of(clusters, box._replace(top=-np.inf)).share_inside >= 1 - NEGLIGIBLE

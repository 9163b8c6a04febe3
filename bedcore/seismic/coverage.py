"""What a network can do at each place: its errors, the least magnitude that it detects, and what it
lacks.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bedcore.arrays import Array, Position
from bedcore.estimators import importance, laplace
from bedcore.estimators.particles.assessment import assess
from bedcore.plan import Method
from bedcore.seismic.by_picks import TO_LOCATE, located_by
from bedcore.seismic.network.instruments import fibres_in, stations_in
from bedcore.seismic.network.scenario import Network

EVENTS_TIMES_STATIONS = 400
"""At each point of a map.

Larger networks cost more, and depend less on the luck of any one station.
"""
BLUR = 1.2
"""Steps of a map's lattice, over which its figures are averaged."""


def errors_at(scenario: Network, design: Sequence[Position], events: Array) -> Array:
    """(epicentre and depth, events), in metres.

    Where the stations say nothing, they are the prior's own spread.
    """
    experiment = scenario.experiment([design], 16, 0)
    prior = np.diag(scenario.region.clouds.typical.var(axis=0))
    covariances = [
        each.covariances for each in laplace.posteriors(experiment, experiment.rows, events, prior)
    ]
    east, north, depth = np.einsum("nii->in", np.concatenate(covariances))
    return np.sqrt([east + north, depth])


def limits_at(scenario: Network, design: Sequence[Position], events: Array) -> Array | None:
    """The least magnitude that is above the threshold at four stations, at each of the `events`.

    None without four.
    """
    space = scenario.make_space()
    thresholds = scenario.seismometer.thresholds(events, space.places(stations_in(design)))
    if scenario.has_picks:
        thresholds = np.hstack(
            [thresholds, scenario.fibre.thresholds(events, space.places(fibres_in(design)))]
        )
    if thresholds.shape[1] < TO_LOCATE:
        return None
    return np.partition(thresholds, TO_LOCATE - 1, axis=1)[:, TO_LOCATE - 1]


def detection_limit(scenario: Network, design: Sequence[Position]) -> float | None:
    """The median over the expected events."""
    limits = limits_at(scenario, design, scenario.region.clouds.typical[:2048])
    return None if limits is None else float(np.median(limits))


def gaps_at(scenario: Network, design: Sequence[Position], epicentres: Array) -> Array:
    """Degrees: the widest sector about each of the `epicentres` (any, 2), in flat metres, that
    holds no station.
    """
    if not len(design):
        return np.full(len(epicentres), 360.0)
    offsets = scenario.places(design)[:, :2] - epicentres[:, None]
    bearings = np.sort(np.degrees(np.arctan2(offsets[..., 0], offsets[..., 1])), axis=1)
    return np.diff(bearings, axis=1, append=bearings[:, :1] + 360).max(axis=1)


def azimuthal_gap(scenario: Network, design: Sequence[Position]) -> float:
    """The median over the expected events."""
    return float(np.median(gaps_at(scenario, design, scenario.region.clouds.typical[:512, :2])))


class Coverage(NamedTuple):
    """By the picks alone, for events at each point of a lattice. All are (east, north)."""

    located: Array
    """The share of them that is located."""
    errors: tuple[Array, Array]
    """The rms epicentre and depth errors of those, in metres."""
    share: Array
    """The share that is located to within the scenario's `within`.

    It is zero if that is not set.
    """


def coverage(scenario: Network, design: Sequence[Position], lattice: Array, seed: int) -> Coverage:
    """For a `lattice` (east, north, 2) in flat metres.

    Events lie at all the zone's depths, or the expected ones.

    Each point has only a few events, so the figures are averaged with those of its neighbours.
    """
    count = int(np.clip(EVENTS_TIMES_STATIONS // max(len(scenario.places(design)), 1), 4, 20))
    flat = lattice.reshape(-1, 2).repeat(count, axis=0)
    # A point has one event in each stratum of depth. Its offset within them steps by the golden
    # ratio from point to point, so that neighbours together cover each stratum evenly.
    point, stratum = np.divmod(np.arange(len(flat)), count)
    offsets = (point * (5**0.5 - 1) / 2) % 1
    depths = scenario.required_zone.depths_at(flat, (stratum + offsets) / count)
    experiment = scenario.experiment([design], 16, seed)
    found = located_by(experiment, experiment.rows, np.column_stack([flat, depths]))

    def averaged(values: Array) -> Array:
        means = values.reshape(*lattice.shape[:2], count).mean(axis=2)
        return ndimage.gaussian_filter(means, BLUR, mode="nearest")

    located = averaged(found.located)
    epicentre, depth = (
        np.sqrt(averaged(found.located * each) / (located + 1e-9)) for each in found.variances.T
    )
    within = (
        found.chances_within(float(scenario.within))
        if scenario.has_distance
        else np.zeros(len(flat))
    )
    return Coverage(located, (epicentre, depth), averaged(within))


def gains_at(scenario: Network, design: Sequence[Position], positions: Array, seed: int) -> Array:
    """Nats from one more station at each of the `positions`: linearised, unless that would miss a
    mirror image.
    """
    method = Method(scenario.referee, seed=seed)
    count = len(positions)
    experiment = scenario.experiment(
        [positions, sorted(design)], method.samples_for(scenario), seed
    )
    fixed = experiment.rows[count:]
    if laplace.is_unambiguous(experiment, fixed):
        return laplace.gains(experiment, fixed, np.arange(count), method)
    eig = importance.curve(experiment, fixed, np.arange(count), replace(method, effort=0.5)).eig
    return np.maximum(eig - assess(experiment, fixed, seed).eig, 0)

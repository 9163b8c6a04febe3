"""What a network can do at each place: its errors, the least magnitude that it detects, and what it lacks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from bedcore.arrays import Array, Position
from bedcore.estimators import importance, laplace
from bedcore.estimators.particles.assessment import assess
from bedcore.plan import Method
from bedcore.scenarios.network.scenario import Network

TO_DETECT = 4
"""Stations that must pick an event."""


def errors_at(scenario: Network, design: Sequence[Position], events: Array) -> Array:
    """(epicentre and depth, events), in metres. Where the stations say nothing, they are the prior's own spread."""
    experiment, prior = scenario.experiment([design], 16, 0), np.diag(scenario.region.clouds.typical.var(axis=0))
    covariances = [each.covariances for each in laplace.posteriors(experiment, experiment.rows, events, prior)]
    east, north, depth = np.einsum("nii->in", np.concatenate(covariances))
    return np.sqrt([east + north, depth])


def limits_at(scenario: Network, design: Sequence[Position], events: Array) -> Array | None:
    """The least magnitude that four stations pick, at each of the `events`. None if there are not four."""
    if len(design) < TO_DETECT:
        return None
    sensor, places = scenario.make_sensor(), scenario.make_space().places(design)
    magnitudes = sensor.scale.magnitude(sensor.amplitudes_needed(places), cdist(events, places.coordinates))
    return np.partition(magnitudes, TO_DETECT - 1, axis=1)[:, TO_DETECT - 1]


def detection_limit(scenario: Network, design: Sequence[Position]) -> float | None:
    """The median over the expected events."""
    limits = limits_at(scenario, design, scenario.region.clouds.typical[:2048])
    return None if limits is None else float(np.median(limits))


def azimuthal_gap(scenario: Network, design: Sequence[Position]) -> float:
    """Degrees: the widest sector about an epicentre that holds no station. The median over the expected events."""
    if not len(design):
        return 360.0
    offsets = scenario.coordinates(np.array(design)) - scenario.region.clouds.typical[:512, None, :2]
    bearings = np.sort(np.degrees(np.arctan2(offsets[..., 0], offsets[..., 1])), axis=1)
    return float(np.median(np.diff(bearings, axis=1, append=bearings[:, :1] + 360).max(axis=1)))


def share_located(scenario: Network, design: Sequence[Position]) -> float:
    """Of the expected events, those that enough stations pick."""
    experiment = scenario.experiment([design], 2048, 0)
    return laplace.share_resolved(experiment, experiment.rows)


def gains_at(scenario: Network, design: Sequence[Position], positions: Array, seed: int) -> Array:
    """Nats from one more station at each of the `positions`: linearised, unless that would miss a mirror image."""
    method, count = Method(scenario.referee, seed=seed), len(positions)
    experiment = scenario.experiment([positions, sorted(design)], method.samples_for(scenario), seed)
    fixed = experiment.rows[count:]
    if laplace.is_unambiguous(experiment, fixed):
        return laplace.gains(experiment, fixed, np.arange(count), method)
    eig = importance.curve(experiment, fixed, np.arange(count), replace(method, effort=0.5)).eig
    return np.maximum(eig - assess(experiment, fixed, seed).eig, 0)

"""An event's error by its picks alone: the covariance (JᵀWJ + I / (10 km)²)⁻¹, linearised at the
event.

No catalogue enters it. The 10 km only keeps it finite where the stations cannot tell one direction
at all.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.estimators import laplace
from bedcore.estimators.linearised import LinearPosteriors
from bedcore.problems.experiment import Experiment
from bedcore.runtime.compiling import compiled
from bedcore.runtime.memo import Memo
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.scenario import Network

TO_LOCATE = 4
"""Receivers that must pick P, or for tremor read an amplitude.

An array is one, and so is each channel of a fibre.
"""
VAGUE_PRIOR = 10_000.0**2 * np.eye(3)
"""In square metres."""
EVENTS, FEWER_EVENTS, MANY_STATIONS = 4096, 1024, 40
"""The events that are simulated, which give a share to within 0.01; and those for over
`MANY_STATIONS`, to 0.02.
"""
DIRECTIONS = 12
"""In a quarter circle, for the chance of a near miss.

They give it to 0.003, and to 0.02 for a needle of an ellipse.
"""
_locations = Memo(megabytes=20)


@compiled
def chance_within(east: Array, north: Array, both: Array, metres: float, directions: int) -> Array:
    """That a Gaussian epicentre misses by at most so many `metres`.

    The arrays are its variances and its covariance.

    With a and b the variances along the ellipse's axes, the squared miss is χ²₂ (a cos²θ + b sin²θ)
    for a uniform θ. So the chance is the mean over θ of 1 − exp(−r² / 2 (a cos²θ + b sin²θ)), here
    taken in so many `directions`.
    """
    chances = np.zeros(len(east))
    cosines = np.cos((np.arange(directions) + 0.5) * math.pi / directions)  # Of 2θ.
    for n in range(len(east)):
        mean = (east[n] + north[n]) / 2
        half_difference = math.sqrt((east[n] - mean) ** 2 + both[n] ** 2)
        for cosine in cosines:
            exponent = metres**2 / (2 * (mean + half_difference * cosine) + 1e-12)
            chances[n] += 1 - math.exp(-exponent) if exponent < 20 else 1
    return chances / directions


class Locations(NamedTuple):
    """One network's picks of some events, with one row for each event."""

    picks: Array
    """How many stations pick P."""
    covariances: Array
    """(events, 3, 3), of east, north and depth in square metres."""

    @classmethod
    def of(cls, posteriors: LinearPosteriors) -> "Locations":
        """From posteriors under the `VAGUE_PRIOR`."""
        return cls(posteriors.recorded[:, 0].sum(axis=1), posteriors.covariances)

    @property
    def located(self) -> Array:
        """A mask of the events that have enough picks."""
        return self.picks >= TO_LOCATE

    @property
    def variances(self) -> Array:
        """(events, 2): of the epicentre and of the depth."""
        east, north, depth = np.einsum("nii->in", self.covariances)
        return np.column_stack([east + north, depth])

    def errors(self, among: Array | bool = True) -> tuple[float, float] | None:
        """The rms epicentre and depth errors in metres, over the located events `among` these.

        None if none is.
        """
        if not (chosen := self.located & among).any():
            return None
        epicentre, depth = np.sqrt(self.variances[chosen].mean(axis=0)).tolist()
        return epicentre, depth

    def chances_within(self, metres: float, directions: int = DIRECTIONS) -> Array:
        """That each event is located, and that its epicentre misses by no more than this."""
        east, north, both = (self.covariances[:, i, j].copy() for i, j in ((0, 0), (1, 1), (0, 1)))
        return self.located * chance_within(east, north, both, metres, directions)


def located_by(experiment: Experiment, rows: list[int], events: Array) -> Locations:
    """The `events` (any, 3), as the stations in these `rows` pick them."""
    parts = map(Locations.of, laplace.posteriors(experiment, rows, events, VAGUE_PRIOR))
    return Locations(*map(np.concatenate, zip(*parts, strict=True)))


def locations(
    scenario: Network, stations: Sequence[Position], seed: int, in_zone: bool = False
) -> Locations:
    """Of the expected events, or of those `in_zone`.

    They are fresh ones, and the same for every design.
    """
    in_zone = in_zone and not scenario.required_zone.is_expected_events
    stations = sorted(stations)
    is_large = sum(scenario.make_space().sizes(stations)) > MANY_STATIONS

    def compute() -> Locations:
        events = scenario.parameters(EVENTS, seed, fresh=True)
        events = scenario.required_zone.events(events, seed, fresh=True) if in_zone else events
        experiment = scenario.experiment([stations], 16, seed)
        count = FEWER_EVENTS if is_large else EVENTS
        return located_by(experiment, experiment.rows, events[:count])

    zone = (scenario.zone, scenario.zone_depths) if in_zone else None
    return _locations.get((scenario.sensor_at([stations]), tuple(stations), seed, zone), compute)


def share_within(scenario: Network, stations: Sequence[Position], seed: int) -> float:
    """Of the zone's events, those that are located, with an epicentre that misses by no more than
    `within`.
    """
    return float(
        locations(scenario, stations, seed, in_zone=True)
        .chances_within(float(scenario.within))
        .mean()
    )


def worst_loss(
    scenario: Network, stations: Sequence[Position], seed: int
) -> tuple[float, Position | None]:
    """The least `share_within` with any one station down, and that station."""
    stations = list(stations)
    others = (stations[:lost] + stations[lost + 1 :] for lost in range(len(stations)))
    shares = [share_within(scenario, each, seed) for each in others]
    return min(zip(shares, stations, strict=True), default=(0.0, None))


class Performance(NamedTuple):
    """A network by the picks alone."""

    located: float | None
    """The share of the expected events that four stations pick.

    None if every station is taken to pick.
    """
    by_picks: tuple[float, float] | None
    """The rms epicentre and depth errors of the located events, in metres.

    None if none is located.
    """
    share: float | None
    """Of the zone's events, those that are located and miss by no more than `within`.

    None if that is not set.
    """


def required_share(scenario: Network, stations: Sequence[Position], seed: int) -> float:
    """The share that the scenario's requirement is about: with `one_down`, that of the worst
    loss.
    """
    if scenario.one_down == "yes":
        return worst_loss(scenario, stations, seed)[0]
    return share_within(scenario, stations, seed)


def performance(scenario: Network, stations: Sequence[Position], seed: int) -> Performance:
    """Of all these `stations` together.

    With no magnitude, every station is assumed to pick every event, so no share located is known.
    Only if there are too few stations is it known: they locate nothing, however large the event.
    """
    found = locations(scenario, stations, seed)
    share = required_share(scenario, stations, seed) if scenario.has_distance else None
    is_assumed = scenario.magnitude == NONE and found.located.any()
    located = None if is_assumed else float(found.located.mean())
    return Performance(located, found.errors(), share)

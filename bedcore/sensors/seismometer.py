"""A seismometer that picks the first arrivals of P, and perhaps of S, in flat layers.

The parameters are an event's east, north and depth in metres, and the data are seconds. The origin time is unknown.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.distance import cdist

from bedcore.arrays import Array
from bedcore.physics.layered import TravelTimes
from bedcore.physics.magnitude import MagnitudeScale
from bedcore.problems.sensor import ModelError, Sensor
from bedcore.problems.space import Places

IN_LINE = 0.1
"""Stations count as a line if they spread across it by less than this share of their spread along it."""


@dataclass(frozen=True)
class Seismometer(Sensor):
    """Its places need east, north and depth as their coordinates. docs/networks.md gives the model."""

    rock: Hashable
    """Equal for equal travel times and backgrounds."""
    travel_times: Callable[[], TravelTimes] = field(compare=False)
    """Gives the table, which takes a second to make, only when it is needed."""
    pick_noise: tuple[float, ...]
    """The standard deviation of a P pick, and then of an S pick if there is one, in seconds."""
    velocity_error: float
    """What is not known of the velocities, as a share of each travel time."""
    correlation_length: float
    """Metres over which stations share that error. With 0 they share none."""
    magnitude: float | None
    """Of the events. With None, every station picks."""
    least_amplitude: float
    """Nanometres that a station of the usual background needs for a pick."""
    backgrounds: Callable[[Places], Array] = field(compare=False)
    """Gives each place's background, as a factor on the usual one."""
    scale: MagnitudeScale

    @property
    def channels(self) -> tuple[str, ...]:
        """The phases that are picked."""
        return ("P", "S")[: len(self.pick_noise)]

    @property
    def offsets(self) -> tuple[tuple[str, ...], ...]:
        """The origin time delays every pick alike."""
        return (self.channels,)

    def forward(self, parameters: Array, places: Places) -> Array:
        """Travel times, in seconds."""
        return self.travel_times()(parameters, places.coordinates, len(self.channels))

    @property
    def linearise(self) -> Callable[[Array, Places], tuple[Array, Array]]:
        """The table of travel times gives their derivatives too, in s/m."""
        return lambda events, places: self.travel_times().linearised(events, places.coordinates, len(self.channels))

    def noise(self, places: Places) -> Array:
        """Of the picks, in seconds."""
        return np.outer(self.pick_noise, places.noise)

    @property
    def model_error(self) -> ModelError | None:
        """It grows with the travel time. P and S do not share it."""
        if not self.velocity_error:
            return None
        return ModelError(lambda parameters, times, places: self.velocity_error * times, self.correlation_length)

    def amplitudes_needed(self, places: Places) -> Array:
        """For a pick at each place, in nanometres."""
        return self.least_amplitude * self.backgrounds(places)

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """A station picks both phases of an event that is near enough, and else neither."""
        magnitude = self.magnitude
        if magnitude is None:
            return None

        def within_reach(events: Array, places: Places) -> Array:
            reach = self.scale.reach(magnitude, self.amplitudes_needed(places))
            return (cdist(events, places.coordinates) <= reach)[:, None]

        return within_reach

    def fewest_receivers(self, parameters: int) -> int:
        """Three with S, and four without. Two stations give four picks, but only two distances."""
        return 5 - len(self.channels)

    @property
    def can_be_read_in_turn(self) -> bool:
        """An earthquake does not wait for the next station."""
        return False

    def is_unambiguous(self, places: Places) -> bool:
        """Too few stations leave a ring of possible events, and stations in a line leave a mirror image."""
        if len(places) < self.fewest_receivers(3):
            return False
        from_above = places.coordinates[:, :2]
        along, across = np.linalg.svd(from_above - from_above.mean(axis=0), compute_uv=False)
        return bool(across > IN_LINE * along + 1)  # The metre is for stations that all share one borehole.

"""A seismometer that picks the first arrivals of P, and perhaps of S, in flat layers.

The parameters are an event's east, north and depth in metres, and the data are seconds. The origin
time is unknown.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from bedcore.arrays import Array
from bedcore.problems.sensor import ModelError, Sensor
from bedcore.problems.space import Places
from bedcore.seismic.physics.layered import TravelTimes
from bedcore.seismic.physics.magnitude import MagnitudeScale

IN_LINE = 0.1
"""Stations count as a line if they spread across it by less than this share of their spread along
it.
"""


def is_spread_out(places: Places, fewest: int) -> bool:
    """Fewer stations than the `fewest` leave a ring of possible events, and stations in a line
    leave a mirror image.
    """
    if len(places) < fewest:
        return False
    from_above = places.coordinates[:, :2]
    along, across = np.linalg.svd(from_above - from_above.mean(axis=0), compute_uv=False)
    # The metre is for stations that all share one borehole.
    return bool(across > IN_LINE * along + 1)


class Delays(NamedTuple):
    """What the flat layers get wrong.

    For P its standard deviation is `size` × t to the `power`, with t in seconds.

    For S it is that times the ratio of the S time to the P time.
    """

    size: float
    length: float
    """Metres over which stations share it. With 0 they share none."""
    between_phases: float
    """The correlation of the delays of P and S."""
    power: float = 0.5

    def sd(self, times: Array) -> Array:
        """In seconds, for travel `times` (events, phases, places)."""
        return self.size * times * np.maximum(times[:, :1], 1e-9) ** (self.power - 1)


class Picking(NamedTuple):
    """The chance of a pick, which rises smoothly as the magnitude passes a station's threshold."""

    scatter: float
    """The width of that rise, in magnitude units. With 0 it is a step."""
    uptime: float
    """The share of the time for which a station works."""
    s_share: float
    """The chance of an S pick, given a P pick."""

    def chance_of_p(self, margin: Array) -> Array:
        """For events whose magnitude exceeds the threshold by this `margin`."""
        return self.uptime * (special.ndtr(margin / self.scatter) if self.scatter else margin >= 0)


@dataclass(frozen=True)
class Seismometer(Sensor):
    """Its places need east, north and depth as their coordinates. docs/networks.md gives the
    model.
    """

    rock: Hashable
    """Equal for equal travel times and backgrounds."""
    travel_times: Callable[[], TravelTimes] = field(compare=False)
    """Gives the table, which takes a second to make, only when it is needed."""
    pick_noise: tuple[float, ...]
    """The standard deviation of a P pick, and then of an S pick if there is one, in seconds."""
    delays: Delays
    magnitude: float | None
    """Of the events. With None, every station picks."""
    picking: Picking
    least_amplitude: float
    """Nanometres that a station of the usual background needs for a pick."""
    backgrounds: Callable[[Places], Array] = field(compare=False)
    """Gives each place's background, as a factor on the usual one."""
    pooled: Callable[[Places], Array] = field(compare=False)
    """Gives the number of stations that each place stands for. Its datum is their mean."""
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
        return lambda events, places: self.travel_times().linearised(
            events, places.coordinates, len(self.channels)
        )

    def noise(self, places: Places) -> Array:
        """Of the picks, in seconds."""
        return np.outer(self.pick_noise, places.noise / np.sqrt(self.pooled(places)))

    @property
    def model_error(self) -> ModelError | None:
        """The `delays`."""
        delays = self.delays
        if not delays.size:
            return None
        between = None
        if delays.between_phases and len(self.channels) > 1:
            between = np.array([[1, delays.between_phases], [delays.between_phases, 1]])

        def sd(parameters: Array, times: Array, places: Places) -> Array:
            if delays.length:  # Neighbours share their delays, which a mean then does not reduce.
                return delays.sd(times)
            return delays.sd(times) / np.sqrt(self.pooled(places))

        return ModelError(sd, delays.length, between)

    def thresholds(self, events: Array, places: Places) -> Array:
        """(events, places): the magnitude at which an event's amplitude is just enough for a
        pick.
        """
        return self.scale.magnitude(
            self.least_amplitude * self.backgrounds(places), cdist(events, places.coordinates)
        )

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """By the `picking`. S is picked only where P is."""
        magnitude, picking = self.magnitude, self.picking
        if magnitude is None:
            return None

        def chances(events: Array, places: Places) -> Array:
            of_p = picking.chance_of_p(magnitude - self.thresholds(events, places))[:, None]
            return (
                of_p * [[1], [picking.s_share]]
                if picking.s_share < 1 and len(self.channels) > 1
                else of_p
            )

        return chances

    @property
    def silence_is_evidence(self) -> bool:
        """Not with a sharp threshold.

        One missing pick would then rule out a whole region, as no real one does.
        """
        return self.magnitude is not None and self.picking.scatter > 0

    def fewest_receivers(self, parameters: int) -> int:
        """Three with S, and four without. Two stations give four picks, but only two distances."""
        return 5 - len(self.channels)

    @property
    def can_be_read_in_turn(self) -> bool:
        """An earthquake does not wait for the next station."""
        return False

    def is_unambiguous(self, places: Places) -> bool:
        """If there are enough stations, and not in a line."""
        return is_spread_out(places, self.fewest_receivers(3))


@dataclass(frozen=True)
class AtSeismometer(Sensor):
    """The base of further data that a station reads whenever its `seismometer` could pick P."""

    seismometer: Seismometer

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """That of P."""
        chances = self.seismometer.detection
        return None if chances is None else lambda events, places: chances(events, places)[:, :1]

    @property
    def silence_is_evidence(self) -> bool:
        """As for the seismometer."""
        return self.seismometer.silence_is_evidence

    @property
    def can_be_read_in_turn(self) -> bool:
        """As for the seismometer."""
        return False

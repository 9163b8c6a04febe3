"""The amplitude of the ground's shaking, which falls with distance.

It locates tremor, which has no onset to pick.

The parameters are an event's east, north and depth in metres. The datum is

    ln A = a − ln r − π f t / Q,

for body waves that spread over the distance r, and fade over the S travel time t (Battaglia and Aki
2003). The strength a of the source is unknown, so only the ratios between stations say anything.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.space import Places
from bedcore.seismic.sensors.seismometer import AtSeismometer, is_spread_out

NEAREST = 1.0
"""Metres. It keeps the amplitude finite for an event right at a station."""


@dataclass(frozen=True)
class Amplitudes(AtSeismometer):
    """Read at a seismometer, wherever P could be picked."""

    error: float
    """The standard deviation of ln A, at each station independently."""
    frequency: float
    """f, in hertz."""
    quality: float
    """Q, of the S waves."""

    @property
    def channels(self) -> tuple[str, ...]:
        """One: ln A."""
        return ("amplitude",)

    @property
    def offsets(self) -> tuple[tuple[str, ...], ...]:
        """The source's strength raises every amplitude alike."""
        return (self.channels,)

    def _log_amplitudes(self, rays: Array, s_times: Array) -> tuple[Array, Array]:
        """ln A less a, and r², from the `rays` (events, 3, places) in metres."""
        squares = np.einsum("exp,exp->ep", rays, rays)[:, None] + NEAREST**2
        return -0.5 * np.log(squares) - self._fading * s_times, squares

    @property
    def _fading(self) -> float:
        """Of ln A, in each second."""
        return np.pi * self.frequency / self.quality

    def forward(self, parameters: Array, places: Places) -> Array:
        """ln A, less the source's strength."""
        times = self.seismometer.travel_times()(parameters, places.coordinates)
        return self._log_amplitudes(parameters[..., None] - places.coordinates.T, times[:, 1:])[0]

    @property
    def linearise(self) -> Callable[[Array, Places], tuple[Array, Array]]:
        """Per metre."""

        def linearised(events: Array, places: Places) -> tuple[Array, Array]:
            times, of_times = self.seismometer.travel_times().linearised(events, places.coordinates)
            rays = events[..., None] - places.coordinates.T
            data, squares = self._log_amplitudes(rays, times[:, 1:])
            return data, -(rays / squares)[:, None] - self._fading * of_times[:, 1:]

        return linearised

    def noise(self, places: Places) -> Array:
        """It is mostly the site's own amplification, so a noisy pick does not make it larger."""
        return np.full((1, len(places)), self.error)

    def is_unambiguous(self, places: Places) -> bool:
        """Amplitudes tell only distances, as times do."""
        return is_spread_out(places, self.fewest_receivers(3))

"""A small array of seismometers, which tells from where a wave comes.

The wave reaches each of its elements at a slightly different time. That gives the horizontal
slowness: the derivatives of the P time by the array's own east and north. Its direction is the
bearing away from the event. Its size is the sine of the ray's angle from the vertical, over the
velocity.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.space import Places
from bedcore.seismic.sensors.seismometer import AtSeismometer

RADIUS = 0.25
"""Of the cross over which times are differenced, in units of `Column.near`. That is a fortieth of
the events' depth: wide enough to bridge the steps of the table of times, and narrow enough to give
the derivative to 0.3%.
"""
CROSS = np.array([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)])
"""Its elements: east, north, west and south."""


@dataclass(frozen=True)
class SeismicArray(AtSeismometer):
    """What an array records besides the picks of the seismometer at its middle."""

    error: float
    """The standard deviation of each component of the slowness, in s/km."""

    @property
    def channels(self) -> tuple[str, ...]:
        """In s/km."""
        return ("slowness east", "slowness north")

    def _elements(self, places: Places) -> tuple[Array, float]:
        """Their coordinates, arm by arm; and the kilometres between opposite ones."""
        radius = RADIUS * self.seismometer.travel_times().column.near
        return (places.coordinates + radius * CROSS[:, None]).reshape(-1, 3), 2 * radius / 1000

    @staticmethod
    def _differences(values: Array, width: float) -> Array:
        """From the elements' P `values` (events, 1, ..., elements) to (events, east and north, ...,
        places).
        """
        east, north, west, south = np.split(values, len(CROSS), axis=-1)
        return np.concatenate([east - west, north - south], axis=1) / width

    def forward(self, parameters: Array, places: Places) -> Array:
        """The slowness, in s/km."""
        elements, width = self._elements(places)
        return self._differences(
            self.seismometer.travel_times()(parameters, elements, phases=1), width
        )

    @property
    def linearise(self) -> Callable[[Array, Places], tuple[Array, Array]]:
        """The same differences, of the times' derivatives."""

        def linearised(events: Array, places: Places) -> tuple[Array, Array]:
            elements, width = self._elements(places)
            times, jacobian = self.seismometer.travel_times().linearised(events, elements, phases=1)
            return self._differences(times, width), self._differences(jacobian, width)

        return linearised

    def noise(self, places: Places) -> Array:
        """The same at every array."""
        return np.full((2, len(places)), self.error)

    def is_unambiguous(self, places: Places) -> bool:
        """A bearing tells an event from its mirror image.

        Its distance takes an S pick, or a second bearing.
        """
        return len(places) + ("S" in self.seismometer.channels) > 1

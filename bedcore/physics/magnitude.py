"""Local magnitude: M = log10 A + spreading log10 R + attenuation R + offset, with A in nm and R in km."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array

_DISTANCES = np.linspace(-1, 7, 2000)
"""log10 of metres, from 10 cm to 10,000 km. The formula has no simple inverse, so it is tabulated at these."""


class MagnitudeScale(NamedTuple):
    """The three coefficients of a local magnitude scale. The defaults are the IASPEI standard."""

    spreading: float = 1.11
    attenuation: float = 0.00189
    offset: float = -2.09

    def magnitude(self, amplitude: Array | float, distance: Array) -> Array:
        """The magnitude of an event that gives this `amplitude` (nm) at this hypocentral `distance` (m)."""
        kilometres = np.maximum(distance, 0.1) / 1000
        return np.log10(amplitude) + self.spreading * np.log10(kilometres) + self.attenuation * kilometres + self.offset

    def reach(self, magnitude: float, amplitude: Array) -> Array:
        """Metres within which an event gives at least this `amplitude` (nm)."""
        return 10 ** np.interp(magnitude - np.log10(amplitude), _least_magnitudes(self), _DISTANCES)


@lru_cache(16)
def _least_magnitudes(scale: MagnitudeScale) -> Array:
    """The magnitude that gives 1 nm at each of `_DISTANCES`."""
    return scale.magnitude(1.0, 10**_DISTANCES)

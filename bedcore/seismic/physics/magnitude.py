"""Local magnitude: M = log10 A + spreading log10 R + attenuation R + offset, with A in nm and R in
km.
"""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array


class MagnitudeScale(NamedTuple):
    """The three coefficients of a local magnitude scale. The defaults are the IASPEI standard."""

    spreading: float = 1.11
    attenuation: float = 0.00189
    offset: float = -2.09

    def magnitude(self, amplitude: Array | float, distance: Array) -> Array:
        """The magnitude of an event that gives this `amplitude` (nm) at this hypocentral `distance`
        (m).
        """
        kilometres = np.maximum(distance, 0.1) / 1000
        return (
            np.log10(amplitude)
            + self.spreading * np.log10(kilometres)
            + self.attenuation * kilometres
            + self.offset
        )

"""Plane-wave reflection at a welded interface (Aki and Richards 2002, section 5.2.4)."""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array


class Layer(NamedTuple):
    vp: Array | float
    """m/s."""
    vs: Array | float
    """m/s."""
    density: Array | float
    """kg/m³."""


def _vertical_slowness(speed: Array | float, p_squared: Array) -> Array:
    """Imaginary beyond the critical angle. Real roots are much faster than complex ones."""
    squared = 1 / speed**2 - p_squared
    root = np.sqrt(np.abs(squared))
    return root if np.all(squared >= 0) else np.where(squared >= 0, root, 1j * root)


def reflection_pp(upper: Layer, lower: Layer, incidence: Array) -> Array:
    """The exact complex P-P coefficient. `incidence` is in radians from the vertical. All broadcast."""
    p2 = (np.sin(incidence) / upper.vp) ** 2
    p_upper, s_upper, p_lower, s_lower = (
        _vertical_slowness(speed, p2) for speed in (upper.vp, upper.vs, lower.vp, lower.vs)
    )
    d = 2 * (lower.density * lower.vs**2 - upper.density * upper.vs**2)
    b = lower.density - d * p2
    c = upper.density + d * p2
    a = b - upper.density
    f = b * s_upper + c * s_lower
    h = (a - d * s_upper * p_lower) * p2
    coupling = d * p_upper * s_lower
    incident, transmitted = b * p_upper, c * p_lower
    numerator = (incident - transmitted) * f - (a + coupling) * h
    return np.asarray(numerator / ((incident + transmitted) * f + (a - coupling) * h), complex)

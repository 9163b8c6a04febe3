"""Plane-wave reflection at a welded interface (Aki and Richards 2002, section 5.2.4)."""

import math
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.runtime.compiling import compiled


class Layer(NamedTuple):
    vp: Array | float
    """m/s."""
    vs: Array | float
    """m/s."""
    density: Array | float
    """kg/m³."""


@compiled
def _vertical_slowness(speed: float, p_squared: float) -> complex:
    """Imaginary beyond the critical angle."""
    squared = 1 / speed**2 - p_squared
    root = math.sqrt(abs(squared))
    return complex(root * (squared >= 0), root * (squared < 0))


@compiled
def _coefficients(rocks: Array, sin_squared: Array) -> Array:
    """For `rocks` (6, samples), the upper layer first, and the incidence (angles, samples)."""
    result = np.empty(sin_squared.shape, np.complex128)
    vp1, vs1, density1, vp2, vs2, density2 = rocks[0], rocks[1], rocks[2], rocks[3], rocks[4], rocks[5]
    for angle in range(len(result)):
        for i in range(len(vp1)):
            p2 = sin_squared[angle, i] / vp1[i] ** 2
            p_upper, s_upper = _vertical_slowness(vp1[i], p2), _vertical_slowness(vs1[i], p2)
            p_lower, s_lower = _vertical_slowness(vp2[i], p2), _vertical_slowness(vs2[i], p2)
            d = 2 * (density2[i] * vs2[i] ** 2 - density1[i] * vs1[i] ** 2)
            b = density2[i] - d * p2
            c = density1[i] + d * p2
            a = b - density1[i]
            f = b * s_upper + c * s_lower
            h = (a - d * s_upper * p_lower) * p2
            coupling = d * p_upper * s_lower
            incident, transmitted = b * p_upper, c * p_lower
            above, below = (
                (incident - transmitted) * f - (a + coupling) * h,
                (incident + transmitted) * f + (a - coupling) * h,
            )
            # Complex division branches, which would stop the compiler from using SIMD.
            result[angle, i] = above * below.conjugate() * (1 / (below.real**2 + below.imag**2))
    return result


def reflection_strength(upper: Layer, lower: Layer, tangent: Array) -> Array:
    """The modulus of `reflection_pp`, for layers (samples) and the `tangent` of the incidence (angles, samples)."""
    rocks = np.array(np.broadcast_arrays(*upper, *lower, tangent[0])[:6], float)
    squared = np.square(np.broadcast_to(tangent, (len(tangent), rocks.shape[1])), order="C")
    return np.abs(_coefficients(rocks, squared / (1 + squared)))


def reflection_pp(upper: Layer, lower: Layer, incidence: Array) -> Array:
    """The exact complex P-P coefficient. `incidence` is in radians from the vertical. All broadcast."""
    *rocks, sines = np.broadcast_arrays(*upper, *lower, np.sin(incidence) ** 2)
    return _coefficients(np.array(rocks, float).reshape(6, -1), np.array(sines, float).reshape(1, -1)).reshape(
        sines.shape
    )

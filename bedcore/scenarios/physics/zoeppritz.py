"""Plane-wave reflection at a welded interface (Aki and Richards 2002, section 5.2.4)."""

import math
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.runtime.compiling import compiled


class Layer(NamedTuple):
    """An isotropic elastic rock on one side of the interface. Each property is one number, or one
    for each sample.
    """

    vp: Array | float
    """m/s."""
    vs: Array | float
    """m/s."""
    density: Array | float
    """kg/m³."""


@compiled
def _vertical_slowness(speed: float, p_squared: float) -> complex:
    """√(1/speed² − p²) in s/m, for the ray parameter p.

    It is imaginary beyond the critical angle.
    """
    squared = 1 / speed**2 - p_squared
    root = math.sqrt(abs(squared))
    return complex(root * (squared >= 0), root * (squared < 0))


@compiled
def _coefficients(rocks: Array, sin_squared: Array) -> Array:
    """Complex P-P coefficients (angles, samples), for the squared sine of the incidence (angles,
    samples).

    `rocks` is (6, samples): the upper `Layer`, and then the lower. The letters a, b, c, d and f are
    those of Aki and Richards, and h is their H p². `p2` is the squared ray parameter. `p_upper` and
    the like are vertical slownesses.
    """
    result = np.empty(sin_squared.shape, np.complex128)
    vp1 = rocks[0]
    vs1 = rocks[1]
    density1 = rocks[2]
    vp2 = rocks[3]
    vs2 = rocks[4]
    density2 = rocks[5]
    for angle in range(len(result)):
        for i in range(len(vp1)):
            p2 = sin_squared[angle, i] / vp1[i] ** 2
            p_upper = _vertical_slowness(vp1[i], p2)
            s_upper = _vertical_slowness(vs1[i], p2)
            p_lower = _vertical_slowness(vp2[i], p2)
            s_lower = _vertical_slowness(vs2[i], p2)
            d = 2 * (density2[i] * vs2[i] ** 2 - density1[i] * vs1[i] ** 2)
            b = density2[i] - d * p2
            c = density1[i] + d * p2
            a = b - density1[i]
            f = b * s_upper + c * s_lower
            h = (a - d * s_upper * p_lower) * p2
            coupling = d * p_upper * s_lower
            incident, transmitted = b * p_upper, c * p_lower
            numerator = (incident - transmitted) * f - (a + coupling) * h
            denominator = (incident + transmitted) * f + (a - coupling) * h
            # Complex division branches, which would stop the compiler from using SIMD.
            result[angle, i] = (
                numerator
                * denominator.conjugate()
                * (1 / (denominator.real**2 + denominator.imag**2))
            )
    return result


def reflection_strength(upper: Layer, lower: Layer, tangent: Array) -> Array:
    """The modulus of `reflection_pp`, for layers (samples) and the `tangent` of the incidence
    (angles, samples).
    """
    rocks = np.array(np.broadcast_arrays(*upper, *lower, tangent[0])[:6], float)
    squared = np.square(np.broadcast_to(tangent, (len(tangent), rocks.shape[1])), order="C")
    sin_squared = squared / (1 + squared)
    return np.abs(_coefficients(rocks, sin_squared))


def reflection_pp(upper: Layer, lower: Layer, incidence: Array) -> Array:
    """The exact complex P-P coefficient.

    `incidence` is in radians from the vertical. All broadcast.
    """
    *rocks, sin_squared = np.broadcast_arrays(*upper, *lower, np.sin(incidence) ** 2)
    flat_rocks = np.array(rocks, float).reshape(6, -1)
    flat_angles = np.array(sin_squared, float).reshape(1, -1)
    return _coefficients(flat_rocks, flat_angles).reshape(sin_squared.shape)

"""A porous rock filled with brine and CO2 (Gassmann 1951)."""

import numpy as np

from bedcore.arrays import Array
from bedcore.scenarios.physics.zoeppritz import Layer


def saturated_rock(
    *,
    saturation: Array,
    porosity: Array,
    k_frame: Array,
    g_frame: Array,
    k_grain: Array,
    rho_grain: Array,
    k_brine: Array,
    rho_brine: Array,
    k_co2: Array,
    rho_co2: Array,
) -> Layer:
    """The velocities and density of the rock with its pores filled.

    All arguments broadcast together.

    Moduli (k bulk, g shear) are in Pa and densities (rho) in kg/m³. The frame is the dry rock, and
    the grain is its mineral. `saturation` S is CO2's share of the pores, and `porosity` φ is the
    pores' share of the rock.

    The fluids are mixed by the Voigt (arithmetic) average, as in the paper:

        k_fluid = S k_co2 + (1 − S) k_brine

    That is the stiffest bound, and approximates patchy saturation. Fluids that are evenly mixed in
    every pore follow the Reuss (harmonic) average instead, under which the first few per cent of
    CO2 cause most of the drop in Vp.

    Gassmann's equation, which holds at low frequencies, then gives the bulk modulus. A fluid adds
    no shear stiffness.

        k = k_frame + (1 − k_frame/k_grain)² / (φ/k_fluid + (1 − φ)/k_grain − k_frame/k_grain²)
    """
    k_fluid = saturation * k_co2 + (1 - saturation) * k_brine
    rho_fluid = saturation * rho_co2 + (1 - saturation) * rho_brine
    compliance = porosity / k_fluid + (1 - porosity) / k_grain - k_frame / k_grain**2
    k_saturated = k_frame + (1 - k_frame / k_grain) ** 2 / compliance
    density = (1 - porosity) * rho_grain + porosity * rho_fluid
    vp = np.sqrt((k_saturated + 4 / 3 * g_frame) / density)
    vs = np.sqrt(g_frame / density)
    return Layer(vp, vs, density)

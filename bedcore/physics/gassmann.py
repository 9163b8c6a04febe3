"""A porous rock filled with brine and CO2 (Gassmann 1951)."""

import numpy as np

from bedcore.arrays import Array
from bedcore.physics.zoeppritz import Layer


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
    """Moduli (k bulk, g shear) are in Pa and densities in kg/m³. `saturation` is CO2's share of the pores."""
    k_fluid = saturation * k_co2 + (1 - saturation) * k_brine
    rho_fluid = saturation * rho_co2 + (1 - saturation) * rho_brine
    compliance = porosity / k_fluid + (1 - porosity) / k_grain - k_frame / k_grain**2
    k_saturated = k_frame + (1 - k_frame / k_grain) ** 2 / compliance
    density = (1 - porosity) * rho_grain + porosity * rho_fluid
    return Layer(np.sqrt((k_saturated + 4 / 3 * g_frame) / density), np.sqrt(g_frame / density), density)

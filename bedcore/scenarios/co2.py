"""CO2 storage: the best offsets depend on what is asked about the reservoir."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.density import Scaling, Straightening
from bedcore.report.description import Description
from bedcore.scenarios.avo import REFLECTION, amplitude, critical_offset
from bedcore.scenarios.base import Quantity, Scenario, setting
from bedcore.scenarios.physics.gassmann import saturated_rock
from bedcore.scenarios.physics.zoeppritz import Layer
from bedcore.scenarios.priors import truncated_log_density, truncated_normal, unit_cube

ROCK = (
    *("depth", "porosity", "g_frame", "k_frame", "upper_vp", "rho_co2", "k_co2"),
    *("k_brine", "rho_brine", "upper_vs", "upper_rho", "k_grain", "rho_grain"),
)
"""The parameters after saturation. The most influential come first, where Sobol points are best."""


def _mean(default: float, low: float, high: float, step: float, label: str) -> Any:
    return setting(default, low, high, step, label, "The prior mean.")


def _sd(default: float, high: float, step: float, name: str) -> Any:
    return setting(
        default,
        step,
        high,
        step,
        f"{name}, sd",
        "The prior standard deviation, in the mean's unit.",
    )


@dataclass(frozen=True)
class Co2(Scenario):
    """Which offsets answer our question about stored CO₂?

    AVO from the top of a reservoir, with the saturation and 13 properties of the rock unknown.

    Brine and CO₂ are mixed by the Voigt average, as in the paper. `physics.gassmann` says what that
    assumes.
    """

    name = "co2"
    quantities = (Quantity("CO₂ saturation", "", 0),)
    questions: ClassVar[dict[str, int]] = {"saturation": 0}
    threshold_range = (0.001, 0.999)
    vocabulary = replace(
        REFLECTION, everything="All 14 properties", aim="all of the reservoir's properties together"
    )

    noise: float = 0.05
    depth: float = _mean(1000, 500, 2000, 25, "Reservoir depth (m)")
    depth_sd: float = _sd(50, 100, 1, "Reservoir depth")
    upper_vp: float = _mean(2270, 1800, 3500, 10, "Caprock Vp (m/s)")
    upper_vp_sd: float = _sd(10, 100, 1, "Caprock Vp")
    upper_vs: float = _mean(854, 500, 1200, 2, "Caprock Vs (m/s)")
    upper_vs_sd: float = _sd(10, 50, 1, "Caprock Vs")
    upper_rho: float = _mean(2100, 1700, 2700, 10, "Caprock density (kg/m³)")
    upper_rho_sd: float = _sd(10, 100, 1, "Caprock density")
    porosity: float = _mean(0.37, 0.1, 0.45, 0.01, "Porosity")
    porosity_sd: float = _sd(0.025, 0.05, 0.001, "Porosity")
    k_frame: float = _mean(2.56, 1, 12, 0.01, "Frame bulk modulus (GPa)")
    k_frame_sd: float = _sd(0.077, 1, 0.001, "Frame bulk modulus")
    g_frame: float = _mean(8.5, 2, 15, 0.1, "Frame shear modulus (GPa)")
    g_frame_sd: float = _sd(0.255, 1, 0.005, "Frame shear modulus")
    k_grain: float = _mean(39.3, 30, 80, 0.1, "Grain bulk modulus (GPa)")
    k_grain_sd: float = _sd(1.41, 2, 0.01, "Grain bulk modulus")
    rho_grain: float = _mean(2664, 2400, 3000, 2, "Grain density (kg/m³)")
    rho_grain_sd: float = _sd(2.7, 50, 0.1, "Grain density")
    k_brine: float = _mean(2.31, 1.5, 3.5, 0.01, "Brine bulk modulus (GPa)")
    k_brine_sd: float = _sd(0.075, 0.3, 0.005, "Brine bulk modulus")
    rho_brine: float = _mean(1030, 950, 1250, 5, "Brine density (kg/m³)")
    rho_brine_sd: float = _sd(20, 50, 1, "Brine density")
    k_co2: float = _mean(0.08, 0.01, 0.5, 0.01, "CO₂ bulk modulus (GPa)")
    k_co2_sd: float = _sd(0.042, 0.1, 0.001, "CO₂ bulk modulus")
    rho_co2: float = _mean(700, 100, 950, 10, "CO₂ density (kg/m³)")
    rho_co2_sd: float = _sd(77, 150, 1, "CO₂ density")

    @property
    def candidates(self) -> Array:
        """Offsets from the source, in metres."""
        return np.linspace(100, 4000, 200)

    @property
    def _rock(self) -> Array:
        """Each property's mean, standard deviation and upper limit."""
        limits = {"porosity": 1.0}
        return np.array(
            [
                (getattr(self, name), getattr(self, f"{name}_sd"), limits.get(name, math.inf))
                for name in ROCK
            ]
        )

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, 14): a uniform saturation, and then `ROCK` from independent Gaussians, cut to
        what is physical.
        """
        samples = unit_cube(count, 1 + len(ROCK), rng)
        for column, (mean, sd, high) in enumerate(self._rock, start=1):
            samples[:, column] = truncated_normal(samples[:, column], mean, sd, high)
        return samples

    def log_prior(self) -> Callable[[Array], Array]:
        """The sum of the log densities of those 14 independent distributions."""
        rock = self._rock
        return lambda parameters: np.where(
            np.abs(parameters[:, 0] - 0.5) <= 0.5,
            truncated_log_density(parameters[:, 1:], *rock.T),
            -np.inf,
        )

    def _straightening(self, samples: Array) -> Straightening | None:
        """Sharp data fix the critical offset, which curves through the properties.

        So it takes the depth's place.
        """

        def offset_per_depth(parameters: Array) -> Array:
            upper, lower, _ = self.layers(parameters)
            return np.fmin(critical_offset(upper.vp, np.asarray(lower.vp), 1.0), 6)

        # A depth that is nearly known would hand the curve on to the prior.
        worthwhile = self.depth_sd / self.depth > 0.3 * np.log(offset_per_depth(samples)).std()
        return Scaling(1 + ROCK.index("depth"), offset_per_depth) if worthwhile else None

    def truth_limits(self) -> list[tuple[float, float]]:
        """From all brine to all CO₂."""
        return [(0.0, 1.0)]

    def layers(self, parameters: Array) -> tuple[Layer, Layer, Array | float]:
        """The caprock, the reservoir, and the interface's depth."""
        rock = dict(zip(("saturation", *ROCK), parameters.T, strict=True))
        depth = rock.pop("depth")
        caprock = Layer(rock.pop("upper_vp"), rock.pop("upper_vs"), rock.pop("upper_rho"))
        in_si = {
            name: value * 1e9 if name[:2] in ("k_", "g_") else value for name, value in rock.items()
        }
        return caprock, saturated_rock(**in_si), depth

    def target(self, parameters: Array) -> Array:
        """For `all`, the five combinations through which the 14 parameters reach the data.

        They hold the same information, and networks learn them far better. The first fixes the
        critical offset.
        """
        if self.kind != "all":
            return super().target(parameters)
        upper, lower, depth = self.layers(parameters)
        ratios = (lower.density / upper.density, lower.vs / upper.vp, upper.vs / upper.vp, depth)
        return np.column_stack([((lower.vp / upper.vp) ** 2 - 1) / depth**2, *map(np.log, ratios)])

    def forward(self, parameters: Array, positions: Array) -> Array:
        """The reflection's amplitude as a share of the incident one, (offsets, samples)."""
        return amplitude(*self.layers(parameters), positions)

    def describe(self) -> Description:
        """With how the fluids are mixed."""
        # It builds on this module.
        from bedcore.scenarios.descriptions.reflection import Co2Description

        return Co2Description(self)

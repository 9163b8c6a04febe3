"""Amplitude versus offset: which offsets reveal the velocity beneath an interface?"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bedcore.arrays import Array
from bedcore.report.description import Description
from bedcore.report.vocabulary import Vocabulary
from bedcore.scenarios.base import Quantity, Scenario, setting
from bedcore.scenarios.physics.zoeppritz import Layer, reflection_strength
from bedcore.scenarios.priors import truncated_log_density, truncated_normal, unit_cube

REFLECTION = Vocabulary(
    position="Offset from the source",
    origin=0,
    datum="Amplitude",
    # A reflection coefficient is at most 1, and the receivers are drawn above that.
    datum_limits=(0, 1.08),
    unitless="amplitude",
    model="rock",
    picture="Reflection across the prior",
)


def amplitude(upper: Layer, lower: Layer, depth: Array | float, offsets: Array) -> Array:
    """The modulus of the P-P coefficient, (offsets, samples), for a reflector at `depth` metres."""
    return reflection_strength(upper, lower, offsets[:, None] / (2 * depth))


def critical_offset(upper_vp: Array | float, lower_vp: Array, depth: Array | float) -> Array:
    """Metres; infinite where the lower layer is the slower."""
    contrast = (lower_vp / upper_vp) ** 2 - 1
    return np.where(contrast > 0, 2 * depth / np.sqrt(np.maximum(contrast, 1e-12)), np.inf)


@dataclass(frozen=True)
class Avo(Scenario):
    """Which offsets reveal the velocity beneath an interface?

    One unknown, the lower layer's Vp, seen through the strength of its reflection at each offset.
    """

    name = "avo"
    quantities = (Quantity("lower-layer velocity", "m/s", 0),)
    threshold_range = (1000.0, 8000.0)
    vocabulary = replace(REFLECTION, everything="Velocity")

    noise: float = 0.05
    depth: float = setting(
        500, 100, 1500, 25, "Upper layer thickness (m)", "The depth of the reflecting interface."
    )
    upper_vp: float = setting(
        2750, 1500, 5000, 50, "Upper layer Vp (m/s)", "Known. Vs is Vp/√3 in both layers."
    )
    lower_vp: float = setting(
        3750, 2000, 6000, 50, "Lower layer Vp, mean (m/s)", "The best guess before the survey."
    )
    lower_vp_sd: float = setting(
        300, 20, 600, 10, "Lower layer Vp, sd (m/s)", "How uncertain that guess is."
    )

    @property
    def candidates(self) -> Array:
        """Offsets from the source, in metres."""
        return np.linspace(0, 3500, 200)

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, 1): the lower layer's Vp in m/s, from a Gaussian that is cut off at zero."""
        return truncated_normal(unit_cube(count, 1, rng), self.lower_vp, self.lower_vp_sd)

    def log_prior(self) -> Callable[[Array], Array]:
        """The log density of that cut Gaussian, per m/s."""
        return lambda parameters: truncated_log_density(parameters, self.lower_vp, self.lower_vp_sd)

    def layers(self, parameters: Array) -> tuple[Layer, Layer, Array | float]:
        """The upper and lower layer, and the interface's depth. Equal densities cancel."""
        upper, lower = (
            Layer(vp, vp / math.sqrt(3), 1.0) for vp in (self.upper_vp, parameters[:, 0])
        )
        return upper, lower, self.depth

    def forward(self, parameters: Array, positions: Array) -> Array:
        """The reflection's amplitude as a share of the incident one, (offsets, samples)."""
        return amplitude(*self.layers(parameters), positions)

    def describe(self) -> Description:
        """With the critical range and the rays."""
        # It builds on this module.
        from bedcore.scenarios.descriptions.reflection import AvoDescription

        return AvoDescription(self)

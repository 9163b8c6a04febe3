"""Scenarios of other shapes than the built-in ones. They stand apart, since the dashboard's helper
imports them.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bedcore.scenarios import Avo, DnFailure
from bedcore.scenarios.base import Quantity, Scenario, option, setting
from bedcore.scenarios.priors import unit_cube


@dataclass(frozen=True)
class Bare(Scenario):
    """The least that a scenario can be: one quantity, and no unit, setting or question."""

    name = "bare"
    quantities = (Quantity("slope", "", 0),)

    @property
    def candidates(self):
        return np.linspace(-40, -10, 16)

    def sample_prior(self, count, rng):
        return 1 + unit_cube(count, 1, rng)

    def truth_limits(self):
        return [(0.98765, np.inf)]

    def forward(self, parameters, positions):
        return 0.1 * positions[:, None] * parameters[:, 0]


@dataclass(frozen=True)
class Shuffled(Scenario):
    name = "shuffled-columns"
    noise_unit = "mV"
    quantities = (Quantity("permeability", "m²", 2), Quantity("pressure <top>", "MPa", 0))
    questions: ClassVar[dict[str, int]] = {"flow_rate": 2}
    threshold_range = (0.0, 100.0)

    noise: float = 20.0
    gain: float = 2.0
    k: float = setting(1, 0.5, 2, 0.1, "k", "A label of one letter.")
    offset: float = setting(0, 0, 5, 1, "Drift (mV)", "A network has a setting of this name too.")
    model: str = option(("synthetic", "measured"), "Source", "So has the source-location scenario.")

    @property
    def candidates(self):
        return np.linspace(5000, 5400, 21)

    def sample_prior(self, count, rng):
        return np.array([60, -1, 1e-13]) + np.array([20, 2, 4e-13]) * unit_cube(count, 3, rng)

    def truth_limits(self):
        return [(1e-13, 5e-13), (60.0, 80.0)]

    def forward(self, parameters, positions):
        pressure, nuisance, permeability = parameters.T
        along = (positions[:, None] - 5000) / 400
        return (
            self.gain * self.k * (3 * pressure * along + 2e14 * permeability * (1 - along))
            + nuisance
            + self.offset
        )


@dataclass(frozen=True)
class Clusters(DnFailure):
    """Where do we listen for two clusters?"""

    name = "clusters"


@dataclass(frozen=True)
class DeepAvo(Avo):
    name = "deep-avo"
    threshold_range = (4000.0, 5000.0)

    lower_vp: float = setting(
        4500, 2000, 6000, 50, "Lower layer Vp, mean (m/s)", "The best guess before the survey."
    )


@dataclass(frozen=True)
class Clashing(Bare):
    name = "clashing"

    width: float = setting(5, 1, 100, 1, "Dyke width (m)", "Pages have a width of their own.")


@dataclass(frozen=True)
class Unnamed(Shuffled):
    name = "unnamed"
    questions: ClassVar[dict[str, int]] = {"nuisance": 1}

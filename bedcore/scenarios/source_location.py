"""The paper's main example: locating events near three wells from the seabed."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from bedcore.arrays import Array
from bedcore.report.description import Description
from bedcore.scenarios import marmousi2
from bedcore.scenarios.base import option
from bedcore.scenarios.basin import synthetic_basin
from bedcore.scenarios.location import Location, Section
from bedcore.scenarios.priors import Cluster, Mixture

LINE = np.column_stack([np.linspace(3100, 16400, 200), np.full(200, 510.0)])
"""The (x, depth) of each candidate on the seabed, in metres."""
PRIORS = {
    "wells": (
        Cluster(9370, 1910, 480, 120, 10),
        Cluster(10100, 2000, 600, 100, 15),
        Cluster(10850, 2010, 800, 80, 5),
    ),
    "broad": (Cluster(10330, 1700, 1000, 200),),
}
"""The paper's two."""
WELLHEAD = 10_100.0
"""Metres. The `wells` noise profile peaks here."""


@cache
def _synthetic() -> Section:
    return Section(synthetic_basin(marmousi2.SECTION, marmousi2.STEP), LINE)


@cache
def _events(prior: str) -> Mixture:
    return Mixture.of(PRIORS[prior], marmousi2.SECTION)


@dataclass(frozen=True)
class SourceLocation(Location):
    """Where should the seismometers go to locate an earthquake?

    Source location in a made-up basin, or in the paper's part of Marmousi2.
    """

    name = "source-location"
    leaves_physics_alone = (*Location.leaves_physics_alone, "noise_profile")

    noise: float = 0.02
    model: str = option(
        ("synthetic", "marmousi2"), "Velocity model", "A made-up basin, or the paper's Marmousi2."
    )
    prior: str = option(
        PRIORS, "Prior", "Where events are expected: near three wells, or in one broad cloud."
    )
    noise_profile: str = option(
        ("uniform", "wells"),
        "Noise profile",
        "The same everywhere, or louder at the wells and far from them.",
    )

    @property
    def candidates(self) -> Array:
        """Along the seabed, in metres."""
        return LINE[:, 0]

    @property
    def section(self) -> Section:
        """The `model` that is chosen."""
        return _synthetic() if self.model == "synthetic" else Section(marmousi2.load(), LINE)

    @property
    def events(self) -> Mixture:
        """The `prior` that is chosen."""
        return _events(self.prior)

    def noise_at(self, positions: Array) -> Array:
        """Seconds. The paper's `wells` profile is a bowl with a peak at the wellhead."""
        if self.noise_profile == "uniform":
            return super().noise_at(positions)
        kilometres = (positions - WELLHEAD) / 1000
        return 0.75 * self.noise * (1 + 0.0225 * kilometres**2 + 1.005 / (1 + kilometres**2))

    def describe(self) -> Description:
        """With the wells."""
        # It builds on this module.
        from bedcore.scenarios.descriptions.section import WellsDescription

        return WellsDescription(self)

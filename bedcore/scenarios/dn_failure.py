"""Two separate clusters of events, whose two bands of arrival times mislead D_N."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from bedcore.arrays import Array
from bedcore.report.description import Description
from bedcore.scenarios.base import setting
from bedcore.scenarios.location import Location, Section
from bedcore.scenarios.physics.grid import Box, resample
from bedcore.scenarios.priors import Cluster, Mixture

BOX = Box(0, 15_000, 0, 6000)
"""The paper's section, in metres."""
LINE = np.column_stack([np.linspace(30, 14_985, 200), np.full(200, 10.0)])
"""The (x, depth) of each candidate."""
CENTRES = np.array([[6500.0, 5000.0], [8500.0, 2500.0]])
"""The (x, depth) of the paper's two clusters."""


@cache
def _section() -> Section:
    x, z = BOX.nodes(10)
    speed = (1000 + z / 6)[:, None] * np.where(
        z[:, None] < 149 + x * np.tan(np.radians(10)), 0.6, 1
    )
    return Section(resample(speed, x, z, BOX, 40), LINE)


@lru_cache(maxsize=64)
def _events(separation: float) -> Mixture:
    middle = CENTRES.mean(axis=0)
    return Mixture.of(
        [Cluster(x, z, 360, 120, 90) for x, z in middle + separation * (CENTRES - middle)], BOX
    )


@dataclass(frozen=True)
class DnFailure(Location):
    """Can a cheap shortcut be trusted to place receivers?

    Source location beneath a slow, dipping layer, with events in two separate clusters.
    """

    name = "dn-failure"

    noise: float = 0.1
    separation: float = setting(
        1,
        0,
        1,
        0.05,
        "Cluster separation",
        "1 is the paper's two clusters; at 0 they merge into one Gaussian.",
    )

    @property
    def candidates(self) -> Array:
        """Along the surface, in metres."""
        return LINE[:, 0]

    @property
    def section(self) -> Section:
        """Vp rises with depth, and is 40% lower above an interface that dips at 10°."""
        return _section()

    @property
    def events(self) -> Mixture:
        """The two clusters, as far apart as `separation` says."""
        return _events(self.separation)

    def describe(self) -> Description:
        """With the two clusters."""
        # It builds on this module.
        from bedcore.scenarios.descriptions.section import TwoClustersDescription

        return TwoClustersDescription(self)

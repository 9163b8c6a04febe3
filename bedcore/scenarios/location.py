"""What the source-location scenarios share: S minus P times from events in a 2-D section."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bedcore.arrays import Array
from bedcore.physics.grid import Grid
from bedcore.physics.rays import trace_rays
from bedcore.physics.traveltime import travel_times
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.scenarios.priors import Mixture


@dataclass(frozen=True, eq=False)
class Section:
    vp: Grid
    line: Array
    """(x, z) of each receiver that has a travel-time field. The candidates come first."""
    vs: Grid | None = None
    """Without it, Vs is Vp/√3."""


@dataclass(frozen=True)
class Location(Scenario):
    noise_unit = "s"
    quantities = (Quantity("epicentre", "m", 0), Quantity("depth", "m", 1))
    questions: ClassVar[dict[str, int]] = {"epicentre": 0, "depth": 1}

    @property
    def section(self) -> Section:
        raise NotImplementedError

    @property
    def events(self) -> Mixture:
        raise NotImplementedError

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        return self.events.sample(count, rng)

    def log_prior(self) -> Callable[[Array], Array]:
        return self.events.log_density

    def parameter_scales(self, parameters: Array) -> Array:
        return np.ones(2)

    def truth_limits(self) -> list[tuple[float, float]]:
        box = self.events.box
        return [(box.left, box.right), (box.top, box.bottom)]

    def coordinates(self, positions: Array) -> Array:
        left, right, share = self._neighbours(positions)
        depths = self.section.line[:, 1]
        return np.column_stack([positions, depths[left] + share * (depths[right] - depths[left])])

    def _neighbours(self, positions: Array) -> tuple[Array, Array, Array]:
        """The fields on either side of each position, and the share of the right-hand one."""
        x = self.candidates
        place = np.interp(positions, x, np.arange(len(x)))
        left = place.astype(int)
        return left, np.minimum(left + 1, len(x) - 1), (place - left).astype(np.float32)

    def _times(self, grid: Grid, events: Array, positions: Array) -> Array:
        left, right, share = self._neighbours(positions)
        fields = travel_times(grid, self.section.line)
        times = grid.interpolate(fields, events, left)
        if share.any():
            times += share * (grid.interpolate(fields, events, right) - times)
        return times.T

    def forward(self, parameters: Array, positions: Array) -> Array:
        section = self.section
        p_times = self._times(section.vp, parameters, positions)
        if section.vs is None:
            return (math.sqrt(3) - 1) * p_times
        return self._times(section.vs, parameters, positions) - p_times

    def rays(self, events: Array, position: float) -> Array:
        """P rays (events, points, 2) to a receiver."""
        [left], [right], [share] = self._neighbours(np.array([position]))
        fields = travel_times(self.section.vp, self.section.line)
        times = (1 - share) * fields[..., left] + share * fields[..., right]
        return trace_rays(self.section.vp, times, events, self.coordinates(np.array([position]))[0])

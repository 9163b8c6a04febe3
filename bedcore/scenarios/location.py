"""What the source-location scenarios share: S minus P times from events in a 2-D section."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.problems.space import Line
from bedcore.report.description import Description
from bedcore.report.vocabulary import Vocabulary
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.scenarios.physics.grid import Grid
from bedcore.scenarios.physics.rays import trace_rays
from bedcore.scenarios.physics.traveltime import travel_times
from bedcore.scenarios.priors import Mixture


@dataclass(frozen=True, eq=False)
class Section:
    """A vertical cut through the ground."""

    vp: Grid
    line: Array
    """(x, z) of each receiver that has a travel-time field. The candidates come first."""
    vs: Grid | None = None
    """Without it, Vs is Vp/√3."""


@dataclass(frozen=True, eq=False)
class SectionLine(Line):
    """A line along a section. A position is an x, and the section gives its depth."""

    section: Callable[[], Section]
    """Called only when depths are needed, since a model may have to be loaded first."""

    def neighbours(self, positions: Array) -> tuple[Array, Array, Array]:
        """The rows of the section's `line` on either side of each position, and the share of the
        right-hand one.
        """
        count = len(self.candidates)
        place = np.interp(positions, self.candidates, np.arange(count))
        left = place.astype(int)
        return left, np.minimum(left + 1, count - 1), (place - left).astype(np.float32)

    def coordinates(self, positions: Iterable[Position]) -> Array:
        """(positions, 2): x and depth, in metres."""
        x = self.array(positions)
        depths = self.section().line[:, 1]
        left, right, share = self.neighbours(x)
        return np.column_stack([x, depths[left] + share * (depths[right] - depths[left])])


@dataclass(frozen=True)
class Location(Scenario):
    """The parameters are an event's x and depth, in metres. A subclass gives `candidates`,
    `section` and `events`.
    """

    noise_unit = "s"
    quantities = (Quantity("epicentre", "m", 0), Quantity("depth", "m", 1))
    questions: ClassVar[dict[str, int]] = {"epicentre": 0, "depth": 1}
    vocabulary = Vocabulary(datum="S minus P time", everything="Hypocentre")

    @property
    def section(self) -> Section:
        """The velocities, and where receivers stand."""
        raise NotImplementedError

    @property
    def events(self) -> Mixture:
        """Where events are expected."""
        raise NotImplementedError

    def make_space(self) -> SectionLine:
        """Along the section."""
        return SectionLine(
            np.asarray(self.candidates, float), self.continuous, lambda: self.section
        )

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, 2): x and depth."""
        return self.events.sample(count, rng)

    def log_prior(self) -> Callable[[Array], Array]:
        """The mixture's, per square metre."""
        return self.events.log_density

    def parameter_scales(self, parameters: Array) -> Array:
        """Both are metres, so they count alike."""
        return np.ones(2)

    def truth_limits(self) -> list[tuple[float, float]]:
        """Anywhere in the section."""
        box = self.events.box
        return [(box.left, box.right), (box.top, box.bottom)]

    def _times(self, grid: Grid, events: Array, positions: Array) -> Array:
        """Seconds, (positions, events).

        Between two receivers that have fields, their times are interpolated.
        """
        left, right, share = self.make_space().neighbours(positions)
        fields = travel_times(grid, self.section.line)
        times = grid.interpolate(fields, events, left)
        if share.any():
            times += share * (grid.interpolate(fields, events, right) - times)
        return times.T

    def forward(self, parameters: Array, positions: Array) -> Array:
        """The S minus P time in seconds, which does not depend on the origin time."""
        section = self.section
        p_times = self._times(section.vp, parameters, positions)
        if section.vs is None:
            return (math.sqrt(3) - 1) * p_times
        return self._times(section.vs, parameters, positions) - p_times

    def rays(self, events: Array, position: float) -> Array:
        """P rays (events, points, 2) to a receiver."""
        [left], [right], [share] = self.make_space().neighbours(np.array([position]))
        fields = travel_times(self.section.vp, self.section.line)
        times = (1 - share) * fields[..., left] + share * fields[..., right]
        return trace_rays(
            self.section.vp, times, events, self.make_space().coordinates([position])[0]
        )

    def describe(self) -> Description:
        """With a picture of the section."""
        # It builds on this module.
        from bedcore.scenarios.descriptions.section import SectionDescription

        return SectionDescription(self)

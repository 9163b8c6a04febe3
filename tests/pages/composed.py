"""Scenarios made of a space and a sensor. They stand apart, since the dashboard's helper imports
them.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Line, Map
from bedcore.scenarios.base import Composed, Quantity, setting
from bedcore.scenarios.priors import unit_cube


@dataclass(frozen=True)
class Gnss(Sensor):
    """The displacement over a Mogi source, in metres."""

    sd: float
    recorded: tuple[str, ...]

    @property
    def channels(self):
        return self.recorded

    def forward(self, parameters, places):
        east, north, depth, log_volume = parameters.T[:, :, None]
        parts = {"east": places.positions[:, 0] - east, "north": places.positions[:, 1] - north}
        parts["up"] = np.broadcast_to(depth, parts["east"].shape)
        strength = 0.75 * 10**log_volume / (np.pi * sum(part**2 for part in parts.values()) ** 1.5)
        return np.stack([strength * parts[name] for name in self.channels], axis=1)

    def noise(self, places):
        return np.outer(
            [self.sd * (3 if name == "up" else 1) for name in self.channels], places.noise
        )


@dataclass(frozen=True)
class Mogi(Composed):
    """Where should GNSS receivers stand on a swelling volcano?

    A point source of pressure lifts the ground and pushes it outwards.
    """

    name = "mogi"
    noise_unit = "m"
    quantities = tuple(
        Quantity(name, "m", column) for column, name in enumerate(("east", "north", "depth"))
    )
    questions: ClassVar[dict[str, int]] = {"depth": 2}
    channels: ClassVar[tuple[str, ...]] = ("east", "north", "up")

    noise: float = 0.002
    grid: float = setting(
        2000, 500, 5000, 500, "Grid step (m)", "Between the places that are tried."
    )

    def sample_prior(self, count, rng):
        return np.array([-2500, -2500, 2000, 6]) + np.array([5000, 5000, 6000, 1]) * unit_cube(
            count, 4, rng
        )

    def make_space(self):
        side = np.arange(-10_000, 10_001, self.grid)
        return Map(np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2), continuous=True)

    def make_sensor(self):
        return Gnss(self.noise, self.channels)


@dataclass(frozen=True)
class Uplift(Mogi):
    """The plain sensor on a map."""

    name = "uplift"
    channels = ("up",)


@dataclass(frozen=True)
class Gravimeter(Sensor):
    """The pull that a spherical cave lacks, in µGal, on top of an unknown level."""

    sd: float

    @property
    def offsets(self):
        return (self.channels,)

    def forward(self, parameters, places):
        centre, depth, radius = parameters.T[:, :, None]
        mass = 2500 * 4 / 3 * np.pi * radius**3
        return (-6.674e-3 * mass * depth / ((places.positions - centre) ** 2 + depth**2) ** 1.5)[
            :, None
        ]

    def noise(self, places):
        return self.sd * places.noise[None]


@dataclass(frozen=True)
class Cave(Composed):
    """Where should we measure gravity to find a cave?"""

    name = "cave"
    noise_unit = "µGal"
    quantities = tuple(
        Quantity(name, "m", column) for column, name in enumerate(("centre", "depth", "radius"))
    )

    noise: float = 5.0

    def sample_prior(self, count, rng):
        return np.array([-15, 10, 4]) + np.array([30, 15, 5]) * unit_cube(count, 3, rng)

    def make_space(self):
        return Line(np.linspace(-100, 100, 41), continuous=True)

    def make_sensor(self):
        return Gravimeter(self.noise)

"""A linear sensor with every feature that a sensor can have, on a line or a map. Its EIG has a
closed form.
"""

import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special, stats
from scipy.spatial.distance import cdist

from bedcore.problems.sensor import ModelError, Sensor
from bedcore.problems.space import Line, Map
from bedcore.scenarios.base import Composed, Quantity
from bedcore.scenarios.priors import unit_cube

SD = np.array([1.5, 0.7])
LENGTH, BETWEEN_CHANNELS = 600, 0.5


def sensitivities(coordinates, channels):
    """(channels, places, parameters)."""
    x, y = coordinates[:, 0] / 400, coordinates[:, 1:].sum(axis=1) / 400
    angles = x + 0.5 * y + 2 * np.arange(channels)[:, None]
    return np.stack([np.cos(angles), np.sin(angles)], axis=2) * (0.6 + 0.2 * x + 0.1 * y)[:, None]


@dataclass(frozen=True)
class Gauge(Sensor):
    level: float
    count: int
    offset: bool
    shared: float
    chance: float

    @property
    def channels(self):
        return ("a", "b", "c")[: self.count]

    @property
    def offsets(self):
        return (self.channels[:2],) if self.offset else ()

    @property
    def model_error(self):
        if not self.shared:
            return None
        between = BETWEEN_CHANNELS + (1 - BETWEEN_CHANNELS) * np.eye(self.count)
        return ModelError(
            lambda parameters, data, places: np.full(data.shape, self.shared), LENGTH, between
        )

    @property
    def detection(self):
        if self.chance == 1:
            return None
        return lambda parameters, places: np.full((len(parameters), 1, len(places)), self.chance)

    def forward(self, parameters, places):
        return np.einsum("sp,crp->scr", parameters, sensitivities(places.coordinates, self.count))

    def noise(self, places):
        return np.outer(self.level * (1 + np.arange(self.count)), places.noise)


@dataclass(frozen=True)
class Gauges(Composed):
    name = "gauges"
    quantities = (Quantity("first", "", 0), Quantity("second", "", 1))
    questions: ClassVar = {"first": 0, "second": 1}
    noise: float = 0.5
    dimensions: int = 1
    side: int = 6
    channels: int = 1
    offset: bool = False
    shared: float = 0
    chance: float = 1

    def sample_prior(self, count, rng):
        return SD * special.ndtri(unit_cube(count, 2, rng))

    def log_prior(self):
        return lambda points: stats.norm.logpdf(points, scale=SD).sum(axis=1)

    def make_space(self):
        axis = np.linspace(0, 1000, self.side)
        return (
            Line(axis, True)
            if self.dimensions == 1
            else Map(np.array([*itertools.product(axis, axis)]), True)
        )

    def make_sensor(self):
        return Gauge(self.noise, self.channels, self.offset, self.shared, self.chance)

    def covariance(self, design):
        """The posterior's, if all these receivers record.

        An offset is an error of huge variance.
        """
        points = np.reshape(design, (len(design), self.dimensions)).astype(float)
        slopes = sensitivities(points, self.channels).reshape(-1, 2)
        errors = np.diag(np.repeat(self.noise * (1 + np.arange(self.channels)), len(design)) ** 2)
        between = BETWEEN_CHANNELS + (1 - BETWEEN_CHANNELS) * np.eye(self.channels)
        errors += self.shared**2 * np.kron(between, np.exp(-cdist(points, points) / LENGTH))
        has_offset = np.repeat(np.arange(self.channels) < 2, len(design)) * self.offset
        errors += 1e6 * np.outer(has_offset, has_offset)
        return np.linalg.inv(np.diag(SD**-2) + slopes.T @ np.linalg.solve(errors, slopes))

    def _outcomes(self, design):
        """The chance of each set of receivers that may record, and the covariance that it
        leaves.
        """
        for mask in itertools.product(
            (True, False) if self.chance < 1 else (True,), repeat=len(design)
        ):
            chance = np.prod(np.where(mask, self.chance, 1 - self.chance))
            yield chance, self.covariance([*itertools.compress(design, mask)])

    def exact(self, design):
        asked = [0, 1] if self.question == "all" else [self.questions[self.question]]
        return sum(
            chance
            * 0.5
            * np.log(np.prod(SD[asked] ** 2) / np.linalg.det(after[np.ix_(asked, asked)]))
            for chance, after in self._outcomes(design)
        )

    def errors(self, design):
        return np.sqrt(sum(chance * after.diagonal() for chance, after in self._outcomes(design)))

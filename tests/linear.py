"""A linear-Gaussian scenario, whose EIG and posterior are known in closed form."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from bedcore.scenarios.base import Quantity, Scenario
from bedcore.scenarios.priors import unit_cube

SD = np.array([1.5, 0.7])


@dataclass(frozen=True)
class Linear(Scenario):
    name = "linear"
    quantities = (Quantity("first", "", 0), Quantity("second", "", 1))
    questions: ClassVar = {"first": 0, "second": 1}
    threshold_range = (-9, 9)
    noise: float = 0.5
    count: int = 12

    @property
    def candidates(self):
        return np.linspace(0, 1100, self.count)

    def sample_prior(self, count, rng):
        return SD * special.ndtri(unit_cube(count, 2, rng))

    def truth_limits(self):
        return [(-9, 9)] * 2

    @staticmethod
    def slopes(positions):
        angle = np.asarray(positions, float) / 400
        return np.column_stack([np.cos(angle), np.sin(angle)]) * (0.6 + 0.2 * angle[:, None])

    def forward(self, parameters, positions):
        return self.slopes(positions) @ parameters.T

    def covariance(self, design, noise=None):
        slopes = self.slopes(design) / np.reshape(self.noise if noise is None else noise, (-1, 1))
        return np.linalg.inv(np.diag(SD**-2) + slopes.T @ slopes)

    def exact(self, design, noise=None):
        after = self.covariance(design, noise)
        if self.question == "all":
            return 0.5 * np.log(np.prod(SD**2) / np.linalg.det(after))
        index = self.questions[self.question]
        return 0.5 * np.log(SD[index] ** 2 / after[index, index])

"""Where events are expected in 3-D: Gaussian clouds, cut off above the ground and renormalised."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.scenarios.priors import log_sum_in_3d, picked, sample_inside, sobol
from bedcore.seismic.network.mapping import Relief

TRIALS = 2**15
"""Sobol points that measure the share below ground, to about 0.1%."""


@dataclass(frozen=True, eq=False)
class Clouds:
    """A mixture of upright Gaussians. Points are (any, 3): east, north and depth in metres."""

    means: Array
    sds: Array
    """Both are (clouds, 3): east, north and depth in metres."""
    weights: Array
    """They sum to 1."""
    relief: Relief

    def _uncut(self, unit: Array) -> Array:
        index, along = picked(self.weights, unit[:, 0])
        return self.means[index] + self.sds[index] * special.ndtri(
            np.column_stack([along, unit[:, 1:]])
        )

    def buried(self, points: Array) -> Array:
        """A mask of the points at or below the ground."""
        return points[:, 2] >= self.relief.depth(points)

    @cached_property
    def typical(self) -> Array:
        """Samples that belong to no seed."""
        points = self._uncut(sobol(TRIALS, 3, np.random.default_rng(0)))
        return points[self.buried(points)]

    @property
    def share_buried(self) -> float:
        """Of the uncut clouds. The density is divided by it."""
        return len(self.typical) / TRIALS

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """In the independent blocks of `table.BLOCKS`."""
        return sample_inside(self._uncut, self.buried, self.share_buried, 3, count, rng)

    def log_density(self, points: Array) -> Array:
        """Per cubic metre, and minus infinity in the air."""
        peaks = np.log(
            self.weights / self.share_buried / np.prod(math.sqrt(2 * math.pi) * self.sds, axis=1)
        )
        arrays = (
            np.ascontiguousarray(each, float)
            for each in (points, self.means.T, self.sds.T**-2.0, peaks)
        )
        return np.where(self.buried(points), log_sum_in_3d(*arrays), -np.inf)

    def log_marginal(self, axes: list[int], points: Array) -> Array:
        """Of all three axes, the first two, or the depth."""
        if len(axes) == 3:
            return self.log_density(points)
        scores = (points[:, None, axes] - self.means[:, axes]) / self.sds[:, axes]
        terms = np.exp(-0.5 * (scores**2).sum(axis=2)) / np.prod(
            math.sqrt(2 * math.pi) * self.sds[:, axes], axis=1
        )
        if len(axes) == 2:
            terms *= special.ndtr(
                (self.means[:, 2] - self.relief.depth(points)[:, None]) / self.sds[:, 2]
            )
        else:  # The share of each cloud's epicentres at which the ground lies above this depth.
            for terms_of_one, grounds in zip(terms.T, self._grounds, strict=True):
                terms_of_one *= np.maximum(
                    np.searchsorted(grounds, points[:, 2], side="right"), 0.5
                ) / len(grounds)
        return np.log(terms @ self.weights / self.share_buried + 1e-300)

    @cached_property
    def _grounds(self) -> Array:
        offsets = special.ndtri(sobol(256, 2, np.random.default_rng(0)))
        places = self.means[:, None, :2] + self.sds[:, None, :2] * offsets
        return np.sort(self.relief.depth(places.reshape(-1, 2)).reshape(len(places), -1), axis=1)

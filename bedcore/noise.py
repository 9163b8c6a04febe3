"""Shapes of measurement noise. Each has unit standard deviation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bedcore.arrays import Array


@dataclass(frozen=True)
class NoiseShape:
    """The distribution of a datum's error in units of its standard deviation: a Gaussian, or
    Student's t.

    Student's t with ν degrees of freedom has variance ν / (ν − 2), so here it is scaled by √(1 −
    2/ν).
    """

    freedom: float
    """Student's degrees of freedom; 0 stands for the Gaussian."""
    step: float
    """A bin width, in standard deviations, that resolves the density's peak."""
    reach: float
    """Standard deviations beyond which the density can be neglected."""

    def quantile(self, probability: Array) -> Array:
        """The error that is not exceeded with this `probability`, which is kept 1e-9 away from 0
        and 1.
        """
        probability = np.clip(probability, 1e-9, 1 - 1e-9)
        if not self.freedom:
            return special.ndtri(probability)
        return special.stdtrit(self.freedom, probability) * math.sqrt(1 - 2 / self.freedom)

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        """Independent errors, as a float32 array of this `shape`."""
        if not self.freedom:
            return rng.standard_normal(shape, dtype=np.float32)
        to_unit_variance = math.sqrt(1 - 2 / self.freedom)
        return (rng.standard_t(self.freedom, shape) * to_unit_variance).astype(np.float32)

    def log_density(self, residual: Array) -> Array:
        """The log density of each `residual` r, in standard deviations.

        Subtract log(sd) for the data's own unit.

        The density is proportional to exp(−r²/2), or for Student's t to (1 + r²/(ν − 2)) to the
        power −(ν + 1)/2.
        """
        nu = self.freedom
        if not nu:
            return -0.5 * residual**2 - 0.5 * math.log(2 * math.pi)
        peak = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log((nu - 2) * math.pi)
        return peak - (nu + 1) / 2 * np.log1p(residual**2 / (nu - 2))

    def precision(self, residual: Array) -> Array:
        """The weight of each `residual` r in iteratively reweighted least squares: −(d log density
        / dr) / r.

        It is 1 for the Gaussian. For Student's t it is (ν + 1) / (ν − 2 + r²), so an outlier counts
        for little.
        """
        if not self.freedom:
            return np.ones_like(residual)
        return (self.freedom + 1) / (self.freedom - 2 + residual**2)

    @property
    def entropy(self) -> float:
        """The differential entropy in nats: the mean of −`log_density`.

        Add log(sd) for the data's own unit.
        """
        nu = self.freedom
        if not nu:
            return 0.5 * math.log(2 * math.pi * math.e)
        tails = (nu + 1) / 2 * (special.digamma((nu + 1) / 2) - special.digamma(nu / 2))
        return float(tails - self.log_density(np.zeros(1))[0])


GAUSSIAN = NoiseShape(freedom=0, step=0.5, reach=4.5)
"""The usual noise. Under 1e-5 of it lies beyond its `reach`."""
NOISE_SHAPES = {"gaussian": GAUSSIAN, "heavy-tailed": NoiseShape(freedom=4, step=0.35, reach=16)}
"""By the name that users choose.

Four degrees of freedom give frequent outliers, and still a finite variance.
"""

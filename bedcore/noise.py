"""Shapes of measurement noise. Each has unit standard deviation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bedcore.arrays import Array


@dataclass(frozen=True)
class NoiseShape:
    freedom: float
    """Student's degrees of freedom; 0 stands for the Gaussian."""
    step: float
    """A bin width, in standard deviations, that resolves the density's peak."""
    reach: float
    """Standard deviations beyond which the density can be neglected."""

    def quantile(self, probability: Array) -> Array:
        probability = np.clip(probability, 1e-9, 1 - 1e-9)
        if not self.freedom:
            return special.ndtri(probability)
        return special.stdtrit(self.freedom, probability) * math.sqrt(1 - 2 / self.freedom)

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        if not self.freedom:
            return rng.standard_normal(shape, dtype=np.float32)
        return (rng.standard_t(self.freedom, shape) * math.sqrt(1 - 2 / self.freedom)).astype(np.float32)

    def log_density(self, residual: Array) -> Array:
        nu = self.freedom
        if not nu:
            return -0.5 * residual**2 - 0.5 * math.log(2 * math.pi)
        peak = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log((nu - 2) * math.pi)
        return peak - (nu + 1) / 2 * np.log1p(residual**2 / (nu - 2))

    def precision(self, residual: Array) -> Array:
        """Of the Gaussian that pulls as hard at this residual. An outlier pulls little."""
        return (self.freedom + 1) / (self.freedom - 2 + residual**2) if self.freedom else np.ones_like(residual)

    @property
    def entropy(self) -> float:
        nu = self.freedom
        if not nu:
            return 0.5 * math.log(2 * math.pi * math.e)
        tails = (nu + 1) / 2 * (special.digamma((nu + 1) / 2) - special.digamma(nu / 2))
        return float(tails - self.log_density(np.zeros(1))[0])


GAUSSIAN = NoiseShape(freedom=0, step=0.5, reach=4.5)
NOISE_SHAPES = {"gaussian": GAUSSIAN, "heavy-tailed": NoiseShape(freedom=4, step=0.35, reach=16)}

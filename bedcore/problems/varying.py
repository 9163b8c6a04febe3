"""The likelihood when the size of the noise depends on the parameters, and so is evidence about
them.

A reading far from its prediction then speaks for parameters that make much noise. Each datum's
error is independent.
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.experiment import Experiment, Rows


def sds(experiment: Experiment, parameters: Array, data: Array, rows: Rows) -> Array:
    """The whole standard deviation of each of the noise-free `data` (samples, channels, rows)."""
    return np.sqrt(
        experiment.noise(rows) ** 2 + experiment.model_errors(parameters, data, rows) ** 2
    )


def log_likelihood(experiment: Experiment, residuals: Array, sds: Array) -> Array:
    """Up to a constant, of Gaussian `residuals` (..., channels, rows) with the standard deviations
    `sds`.

    Integrating over an offset takes off the weighted mean of its data's residuals, and leaves a
    factor of one over the root of their total weight.
    """
    weights = sds**-2.0
    total = (0.5 * np.log(weights)).sum(axis=(-2, -1))
    for pattern in experiment.sensor.offset_patterns[..., None]:
        own = weights * pattern
        whole = own.sum(axis=(-2, -1), keepdims=True)
        residuals = (
            residuals - pattern * (own * residuals).sum(axis=(-2, -1), keepdims=True) / whole
        )
        total = total - 0.5 * np.log(whole[..., 0, 0])
    return total - 0.5 * (weights * residuals**2).sum(axis=(-2, -1))

"""Data in units of their average error, for the methods that look at all of the prior's samples at
once.

Whitening gives each survey a map of its own. Here one linear map serves every sample: the whitening
of the error covariance averaged over the prior. Being invertible, it changes no information. For a
plain sensor it is no more than a division by the noise.
"""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.experiment import Experiment, Rows, require_finite

FLAT = 100.0
"""An offset is given a Gaussian prior this many times as wide as the data.

That costs under 0.001 nats.
"""
WIDEST = 1e6
"""Its limit in units of the least noise, beyond which the noise would be lost in the rounding of
their sum.
"""


class Receivers(NamedTuple):
    """The data of some rows over the prior's samples.

    Arrays are (rows, channels, ...), with samples last.
    """

    rows: Rows
    means: Array
    centred: Array
    model_errors: Array
    recorded: Array
    variances: Array
    """(rows, channels): the noise's, and what `MeanError` adds for silence."""


class Extension(NamedTuple):
    """How the map extends to each candidate: its standardised data are own @ (its data − regression
    @ fixed data).
    """

    own: Array
    """(candidates, channels, channels)."""
    regression: Array
    """(candidates, channels, fixed data)."""


class MeanError:
    """The average error covariance of the fixed rows, and its whitening.

    Their data are flat, receiver by receiver.

    A datum that is recorded for only half of the samples counts as one of twice the variance.
    """

    def __init__(
        self, experiment: Experiment, fixed: list[int], parameters: Array, typical: Rows
    ) -> None:
        """The `typical` rows, with the fixed ones, only show how wide the data are."""
        self._experiment, self._parameters = experiment, parameters
        sensor = experiment.sensor
        between = sensor.model_error.between_channels if sensor.model_error else None
        self.between_channels = (
            np.eye(len(sensor.channels)) if between is None else np.asarray(between, float)
        )
        self.offset_sd = self._flat_sd([*fixed, *typical]) if sensor.offsets else 0.0
        self._of_offsets = self.offset_sd**2 * sensor.offset_patterns.T @ sensor.offset_patterns
        self.fixed = self.receivers(fixed)
        size = self.fixed.variances.size
        covariance = self._with_fixed(self.fixed).reshape(size, size)
        channels = len(sensor.channels)
        for index, block in enumerate(self._within(self.fixed)):
            own = slice(index * channels, (index + 1) * channels)
            covariance[own, own] = block
        self.whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        self.known = self.whitening @ self.fixed.centred.reshape(size, len(parameters))
        """The fixed rows' standardised data, (fixed data, samples)."""

    def _flat_sd(self, rows: Rows) -> float:
        data = self._experiment.predict(self._parameters[:64], rows)
        noise = self._experiment.noise(rows)
        errors = self._experiment.model_errors(self._parameters[:64], data, rows)
        width = max(data.std(axis=0).max(), noise.max(), errors.max())
        return float(min(FLAT * width, WIDEST * noise.min()))

    def receivers(self, rows: Rows) -> Receivers:
        """Runs the physics at these rows."""
        experiment, parameters = self._experiment, self._parameters
        data = experiment.predict(parameters, rows)
        errors = experiment.model_errors(parameters, data, rows).T
        recorded = experiment.recorded(parameters, rows).T
        means = data.mean(axis=0)
        variances = experiment.noise(rows).T ** 2
        require_finite(means)
        if experiment.sensor.detection:
            whole = variances + np.einsum("rcs,rcs->rc", errors, errors) / len(parameters)
            variances = variances + whole * (1 / np.maximum(recorded.mean(axis=2), 1e-9) - 1)
        return Receivers(rows, means.T, (data - means).T, errors, recorded, variances)

    def correlations(self, rows: Rows) -> Array:
        """(rows, fixed rows): between the model errors of different receivers."""
        error = self._experiment.sensor.model_error
        places = self._experiment.places
        if error is None:
            return np.zeros((len(rows), len(self.fixed.rows)))
        return error.between(places[rows], places[self.fixed.rows])

    def _with_fixed(self, others: Receivers) -> Array:
        """(rows, channels, fixed rows, channels): the covariance of their errors with those of
        other receivers.
        """
        correlations = (
            self.correlations(others.rows)[:, None, :, None] * self.between_channels[:, None]
        )
        if correlations.any():
            correlations *= np.tensordot(
                others.model_errors, self.fixed.model_errors, (2, 2)
            ) / len(self._parameters)
        return correlations + self._of_offsets[:, None]

    def _within(self, receivers: Receivers) -> Array:
        """(rows, channels, channels): the covariance of each receiver's own errors."""
        errors = receivers.model_errors
        shared = (
            np.einsum("ras,rbs->rab", errors, errors)
            / len(self._parameters)
            * self.between_channels
        )
        return (
            shared
            + self._of_offsets
            + receivers.variances[..., None] * np.eye(len(self.between_channels))
        )

    def extension(self, candidates: Receivers) -> Extension:
        """By one more step of Cholesky's method for each candidate."""
        across = self._with_fixed(candidates).reshape(*candidates.variances.shape, len(self.known))
        regression = across @ self.whitening.T
        unexplained = self._within(candidates) - regression @ regression.mT
        return Extension(np.linalg.inv(np.linalg.cholesky(unexplained)), regression)

    def standardised(self, candidates: Receivers, extension: Extension) -> Array:
        """(candidates, channels, samples): what each one's data add to the `known` ones."""
        return extension.own @ (
            candidates.centred - np.tensordot(extension.regression, self.known, 1)
        )

"""Whitening: the linear map that turns a survey's errors into independent ones of unit size.

If the errors have the covariance C = L Lᵀ, that map is L⁻¹. Afterwards every sensor looks like the plain one, and the
log-likelihood is a sum over the whitened residuals. An offset with a flat prior is integrated out by projecting away
the direction in which it would move the whitened data. That is exact for Gaussian noise. A datum that was not recorded
is mapped to zero.

Whitened data are flat: all the receivers' first channel, then their second, and so on.
"""

import math
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.experiment import Experiment, Rows
from bedcore.runtime.compiling import compiled


def channel_correlation(experiment: Experiment) -> Array:
    """ρ for one block of channels that share their model errors. If none share, each channel is a block: [[1]]."""
    error = experiment.sensor.model_error
    if error is None or error.between_channels is None:
        return np.ones((1, 1))
    return np.asarray(error.between_channels, float)


class Whitening:
    """For several surveys of one design. Each has its own covariance, that of its true parameters."""

    def __init__(self, experiment: Experiment, rows: Rows, truths: Array, data: Array, recorded: Array) -> None:
        """`data` are the noise-free data of the `truths`, and `recorded` has their shape."""
        error, between_channels = experiment.sensor.model_error, channel_correlation(experiment)
        surveys, channels, receivers = data.shape
        # C is block diagonal, and working block by block saves most of the time.
        blocks, size = channels // len(between_channels), len(between_channels) * receivers
        among = error.among(experiment.places[rows]) if error else np.eye(receivers)
        correlations = np.kron(between_channels, among) if len(between_channels) > 1 else among
        self.is_diagonal = np.count_nonzero(correlations) == size
        self.recorded = recorded.reshape(surveys, channels * receivers)
        """(surveys, data)."""
        self.model_errors = (experiment.model_errors(truths, data, rows) * recorded).reshape(surveys, blocks, size)
        """Zero for a silent datum, which then shares nothing with the others."""
        self._variances = (experiment.noise(rows) ** 2).reshape(blocks, size)
        self.inverse_roots = np.zeros((surveys, blocks, size, size))
        """L⁻¹ for each survey and block, lower triangular. A silent datum's row is zero."""
        mask = np.ascontiguousarray(recorded).reshape(surveys, blocks, size)
        _invert_roots(self.model_errors, self._variances, correlations, self.is_diagonal, mask, self.inverse_roots)
        self.patterns = experiment.sensor.offset_patterns.repeat(receivers, axis=1)
        """(offsets, data): 1 where an offset is added to a datum."""

    @property
    def precisions(self) -> Array:
        """(surveys, data): one over each datum's whole variance, and zero if it is silent."""
        variances = self._variances + self.model_errors**2
        return self.recorded / variances.reshape(self.recorded.shape)

    def of_columns(self, columns: Array) -> Array:
        """L⁻¹ times each of the `columns` (surveys, any, data), with the offsets left in."""
        surveys, blocks, size, _ = self.inverse_roots.shape
        by_block = columns.reshape(surveys, columns.shape[1], blocks, size).swapaxes(1, 2)
        return (by_block @ self.inverse_roots.mT).swapaxes(1, 2).reshape(columns.shape)

    @cached_property
    def offset_directions(self) -> Array:
        """(surveys, offsets, data): orthonormal directions in which the offsets move the whitened data."""
        directions = self.of_columns(np.tile(self.patterns, (len(self.recorded), 1, 1)))
        for index in range(len(self.patterns)):  # Gram-Schmidt. An offset of silent data keeps a direction of zeros.
            own, earlier = directions[:, index], directions[:, :index]
            own -= np.einsum("so,sod->sd", np.einsum("sod,sd->so", earlier, own), earlier)
            own /= np.maximum(np.linalg.norm(own, axis=1, keepdims=True), 1e-300)
        return np.ascontiguousarray(directions)

    def __call__(self, surveys: Array, data: Array) -> Array:
        """Whitens `data` (points, channels, receivers), each point as the survey with its index in `surveys` would."""
        by_block = np.ascontiguousarray(data, float).reshape(len(data), *self.inverse_roots.shape[1:3])
        return _whiten(by_block, surveys, self.inverse_roots, self.is_diagonal, self.offset_directions)

    def of_each(self, data: Array) -> Array:
        """Whitens `data` (surveys or 1, any, data), each survey its own, by one matrix product."""
        size = data.shape[2]
        matrices = self.of_columns(np.tile(np.eye(size), (len(self.recorded), 1, 1)))
        return data @ (matrices - matrices @ self.offset_directions.mT @ self.offset_directions)

    def errors(self, noise: Array) -> Array:
        """The reverse, L times the `noise` (surveys, data): errors in the data's own units, even for silent data."""
        surveys, blocks, size, _ = self.inverse_roots.shape
        silent = ~self.recorded.reshape(surveys, blocks, size, 1)
        invertible = self.inverse_roots + silent * np.eye(size)
        return np.linalg.solve(invertible, noise.reshape(surveys, blocks, size, 1)).reshape(noise.shape)


@compiled
def _invert_roots(
    errors: Array, variances: Array, correlations: Array, diagonal: bool, recorded: Array, inverses: Array
) -> None:
    """Fills `inverses` with L⁻¹, for C = diag(variances) + outer(errors, errors) × correlations.

    With the rows above it known, row i of L is L⁻¹ times that datum's covariances with the earlier ones. Row i of L⁻¹
    then follows by forward substitution. A silent datum's row stays zero.
    """
    surveys, blocks, size = errors.shape
    covariances, row = np.zeros(size), np.zeros(size)
    for s in range(surveys):
        for b in range(blocks):
            error, inverse = errors[s, b], inverses[s, b]
            for i in range(size):
                if not recorded[s, b, i]:
                    continue
                earlier = 0 if diagonal else i
                unexplained = variances[b, i] + error[i] ** 2
                for j in range(earlier):
                    covariances[j], row[j] = error[i] * error[j] * correlations[i, j], 0
                for j in range(earlier):
                    if recorded[s, b, j]:
                        above, root = inverse[j], 0.0
                        for k in range(j + 1):
                            root += above[k] * covariances[k]
                        for k in range(j + 1):
                            row[k] -= root * above[k]
                        unexplained -= root**2
                # Nobody shares a datum's own noise, so any less than that is rounding.
                scale = 1 / math.sqrt(max(unexplained, variances[b, i]))
                for k in range(earlier):
                    inverse[i, k] = scale * row[k]
                inverse[i, i] = scale


@compiled
def _whiten(data: Array, surveys: Array, inverses: Array, diagonal: bool, directions: Array) -> Array:
    """L⁻¹ times each point's `data` (points, blocks, size), less its parts along the `directions`."""
    points, blocks, size = data.shape
    whitened = np.empty((points, blocks * size))
    for n in range(points):
        s = surveys[n]
        for b in range(blocks):
            for i in range(size):
                value = 0.0
                if diagonal:
                    value = inverses[s, b, i, i] * data[n, b, i]
                else:
                    for j in range(i + 1):
                        value += inverses[s, b, i, j] * data[n, b, j]
                whitened[n, b * size + i] = value
        for offset in range(directions.shape[1]):
            along = 0.0
            for i in range(blocks * size):
                along += whitened[n, i] * directions[s, offset, i]
            for i in range(blocks * size):
                whitened[n, i] -= along * directions[s, offset, i]
    return whitened

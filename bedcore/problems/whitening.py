"""Whitening: the linear map that turns a survey's errors into independent ones of unit size.

If the errors have the covariance C = L Lᵀ, that map is L⁻¹. Afterwards every sensor looks like the
plain one, and the log-likelihood is a sum over the whitened residuals. An offset with a flat prior
is integrated out by projecting away the direction in which it would move the whitened data. That is
exact for Gaussian noise. A datum that was not recorded is mapped to zero.

Whitened data are flat: all the receivers' first channel, then their second, and so on.
"""

import math
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.experiment import Experiment, Rows
from bedcore.runtime.compiling import compiled


def channel_correlation(experiment: Experiment) -> Array:
    """ρ for one block of channels that share their model errors.

    If none share, each channel is a block: [[1]].
    """
    error = experiment.sensor.model_error
    if error is None or error.between_channels is None:
        return np.ones((1, 1))
    return np.array(error.between_channels, float)[: error.channels, : error.channels].copy()


def _coupled_channels(experiment: Experiment) -> int:
    """How many of the first channels share their errors, with each other or between receivers."""
    error = experiment.sensor.model_error
    if error is None or not (error.length or len(channel_correlation(experiment)) > 1):
        return 0
    return error.channels or len(experiment.sensor.channels)


class Whitening:
    """For several surveys of one design. Each has its own covariance, that of its true parameters.

    C is block diagonal, and working block by block saves most of the time. The data that share
    errors come first, in blocks of one size. Each of the rest is independent, and needs only to be
    divided by its standard deviation.
    """

    def __init__(
        self, experiment: Experiment, rows: Rows, truths: Array, data: Array, recorded: Array
    ) -> None:
        """`data` are the noise-free data of the `truths`, and `recorded` has their shape."""
        error = experiment.sensor.model_error
        between_channels = channel_correlation(experiment)
        surveys, channels, receivers = data.shape
        self.recorded = recorded.reshape(surveys, channels * receivers)
        """(surveys, data)."""
        errors = (
            experiment.model_errors(truths, data, rows).reshape(self.recorded.shape) * self.recorded
        )
        noise = experiment.noise(rows).ravel()
        self.precisions = self.recorded / (noise**2 + errors**2)
        """(surveys, data): one over each datum's whole variance, and zero if it is silent."""
        self.patterns = experiment.sensor.offset_patterns.repeat(receivers, axis=1)
        """(offsets, data): 1 where an offset is added to a datum."""

        blocks = _coupled_channels(experiment) // len(between_channels)
        size = len(between_channels) * receivers
        self._coupled = blocks * size
        self._scales = np.sqrt(self.precisions)
        self.model_errors = np.ascontiguousarray(self._by_block(errors, blocks, size))
        """(surveys, blocks, size).

        It is zero for a silent datum, which then shares nothing with the others.
        """
        self.inverse_roots = np.zeros((surveys, blocks, size, size))
        """L⁻¹ for each survey and block, lower triangular. A silent datum's row is zero."""
        if error and blocks:
            correlations = np.kron(between_channels, error.among(experiment.places[rows]))
            mask = self._by_block(self.recorded, blocks, size).copy()
            variances = self._by_block(noise**2, blocks, size)
            _invert_roots(self.model_errors, variances, correlations, mask, self.inverse_roots)

    @staticmethod
    def _by_block(values: Array, blocks: int, size: int) -> Array:
        """Those of the `values` (..., data) that are of the blocks, as (..., blocks, size)."""
        return values[..., : blocks * size].reshape(*values.shape[:-1], blocks, size)

    def of_columns(self, columns: Array) -> Array:
        """L⁻¹ times each of the `columns` (surveys, any, data), with the offsets left in."""
        whitened = columns * self._scales[:, None]
        by_block = (
            self._by_block(columns, *self.model_errors.shape[1:]).swapaxes(1, 2)
            @ self.inverse_roots.mT
        )
        whitened[..., : self._coupled] = by_block.swapaxes(1, 2).reshape(
            *columns.shape[:2], self._coupled
        )
        return whitened

    @cached_property
    def offset_directions(self) -> Array:
        """(surveys, offsets, data): orthonormal directions in which the offsets move the whitened
        data.
        """
        directions = self.of_columns(np.tile(self.patterns, (len(self.recorded), 1, 1)))
        for index in range(len(self.patterns)):
            # Gram-Schmidt. An offset of silent data keeps a direction of zeros.
            own = directions[:, index]
            earlier = directions[:, :index]
            own -= np.einsum("so,sod->sd", np.einsum("sod,sd->so", earlier, own), earlier)
            own /= np.maximum(np.linalg.norm(own, axis=1, keepdims=True), 1e-300)
        return np.ascontiguousarray(directions)

    def __call__(self, surveys: Array, data: Array) -> Array:
        """Whitens `data` (points, channels, receivers), each point as the survey with its index in
        `surveys` would.
        """
        flat = np.ascontiguousarray(data, float).reshape(len(data), self.recorded.shape[1])
        return _whiten(flat, surveys, self.inverse_roots, self._scales, self.offset_directions)

    def of_each(self, data: Array) -> Array:
        """Whitens `data` (surveys or 1, any, data), each survey its own, by one matrix product."""
        size = data.shape[2]
        matrices = self.of_columns(np.tile(np.eye(size), (len(self.recorded), 1, 1)))
        return data @ (matrices - matrices @ self.offset_directions.mT @ self.offset_directions)

    def errors(self, noise: Array) -> Array:
        """The reverse, L times the `noise` (surveys, data): errors in the data's own units, even
        for silent data.
        """
        errors = noise / np.where(self.recorded, self._scales, 1)
        _substitute(self.inverse_roots, np.ascontiguousarray(noise, float), errors)
        return errors


@compiled
def _invert_roots(
    errors: Array, variances: Array, correlations: Array, recorded: Array, inverses: Array
) -> None:
    """Fills `inverses` with L⁻¹, for C = diag(variances) + outer(errors, errors) × correlations.

    With the rows above it known, row i of L is L⁻¹ times that datum's covariances with the earlier
    ones. Row i of L⁻¹ then follows by forward substitution. A silent datum's row stays zero.
    """
    surveys, blocks, size = errors.shape
    covariances, row = np.zeros(size), np.zeros(size)
    for s in range(surveys):
        for b in range(blocks):
            error, inverse = errors[s, b], inverses[s, b]
            for i in range(size):
                if not recorded[s, b, i]:
                    continue
                unexplained = variances[b, i] + error[i] ** 2
                for j in range(i):
                    covariances[j] = error[i] * error[j] * correlations[i, j]
                    row[j] = 0
                for j in range(i):
                    if recorded[s, b, j]:
                        above = inverse[j]
                        root = 0.0
                        for k in range(j + 1):
                            root += above[k] * covariances[k]
                        for k in range(j + 1):
                            row[k] -= root * above[k]
                        unexplained -= root**2
                # Nobody shares a datum's own noise, so any less than that is rounding.
                scale = 1 / math.sqrt(max(unexplained, variances[b, i]))
                for k in range(i):
                    inverse[i, k] = scale * row[k]
                inverse[i, i] = scale


@compiled
def _substitute(inverses: Array, noise: Array, errors: Array) -> None:
    """Fills the blocks' part of `errors` (surveys, data) by solving L⁻¹ errors = `noise`.

    Silent data are skipped.
    """
    surveys, blocks, size, _ = inverses.shape
    for s in range(surveys):
        for b in range(blocks):
            inverse = inverses[s, b]
            found = errors[s, b * size :]
            for i in range(size):
                if inverse[i, i]:
                    rest = noise[s, b * size + i]
                    for j in range(i):
                        rest -= inverse[i, j] * found[j]
                    found[i] = rest / inverse[i, i]


@compiled
def _whiten(
    data: Array, surveys: Array, inverses: Array, scales: Array, directions: Array
) -> Array:
    """L⁻¹ times each point's `data` (points, data), less its parts along the `directions`."""
    (points, count), (_, blocks, size, _) = data.shape, inverses.shape
    whitened = np.empty((points, count))
    for n in range(points):
        s = surveys[n]
        for b in range(blocks):
            own = data[n, b * size :]
            for i in range(size):
                value = 0.0
                if inverses[s, b, i, i]:
                    for j in range(i + 1):
                        value += inverses[s, b, i, j] * own[j]
                whitened[n, b * size + i] = value
        for i in range(blocks * size, count):
            whitened[n, i] = scales[s, i] * data[n, i]
        for offset in range(directions.shape[1]):
            along = 0.0
            for i in range(count):
                along += whitened[n, i] * directions[s, offset, i]
            for i in range(count):
                whitened[n, i] -= along * directions[s, offset, i]
    return whitened

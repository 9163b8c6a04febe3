"""The posterior if the physics were linear about a point, and the prior Gaussian.

With J the whitened Jacobian, its precision is the prior's plus JᵀJ. Offsets are further unknowns,
with a nearly flat prior. The unknowns are taken in coordinates z in which the prior is standard
normal, with the asked parameters last. Then if the precision is RᵀR, with R upper triangular, the
last entries of R's diagonal are the factors by which the data narrow the answer.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators import directions
from bedcore.estimators.algebra import least_squares, times_inverses
from bedcore.problems.detection import draws
from bedcore.problems.experiment import Experiment, Rows
from bedcore.problems.whitening import Whitening, channel_correlation
from bedcore.runtime.compiling import compiled

FLAT = 1e8
"""An offset's prior sd, in units of the noise.

It is as good as flat, and keeps a survey with no data invertible.
"""


class _SharedErrors(NamedTuple):
    """What the fixed receivers foretell of a candidate, as functions of its correlations r with
    them.
    """

    explained: Array
    """(points, channels, channels of a block, pairs): times each rᵢrⱼ with i ≤ j, the share of its
    model error.
    """
    jacobian: Array
    """(points, channels, unknowns, fixed rows): times r and its model error, the part of its
    Jacobian.
    """


class _Additions(NamedTuple):
    """What candidates would record at each point. Candidates run last in every array, for speed."""

    jacobian: Array
    patterns: Array
    """Of the offsets."""
    variances: Array
    """Of the noise."""
    errors: Array
    """The standard deviations of the model errors."""
    recorded: Array
    between: Array
    """The correlation of the model errors between channels."""
    explained: Array
    foretold: Array
    """The two parts of `_SharedErrors`, for these candidates.

    They hold only the channels that share errors.
    """


class LinearPosteriors:
    """After the fixed rows, about each of the `points` (points, parameters).

    The prior has this `covariance`.
    """

    def __init__(
        self,
        experiment: Experiment,
        fixed: list[int],
        points: Array,
        covariance: Array,
        asked: list[int],
    ) -> None:
        self._experiment = experiment
        self._fixed = fixed
        self._points = points
        offsets = len(experiment.sensor.offsets)
        noise = experiment.noise([0] if len(experiment.places) else [])
        rows = tuple(map(tuple, covariance.tolist()))
        axes, self._asked = _standard_axes(
            rows, tuple(asked), offsets, FLAT * noise.max(initial=1e-8)
        )
        data, jacobian = experiment.linearised(points, fixed)
        self._whitening = Whitening(
            experiment, fixed, points, data, experiment.recorded(points, fixed)
        )
        by_parameter = jacobian.swapaxes(1, 2).reshape(len(points), points.shape[1], -1)
        by_offset = np.tile(self._whitening.patterns, (len(points), 1, 1))
        self._jacobian = self._whitening.of_columns(
            np.concatenate([by_offset, by_parameter], axis=1)
        )
        """(points, unknowns, data), whitened."""
        stretches = np.ones((len(points), len(axes), 1))
        if (of_parameters := experiment.problem.prior.stretches(points)) is not None:
            stretches[:, offsets:, 0] = of_parameters
        in_z = np.ascontiguousarray(axes.T @ (stretches * self._jacobian))
        no_residuals = np.zeros((len(points), in_z.shape[2]))
        no_pull = np.zeros(in_z.shape[:2])
        _, roots, _ = least_squares(in_z, no_residuals, np.ones(len(points)), no_pull)
        self.narrowing = (
            np.einsum("nii->ni", roots)[:, roots.shape[1] - self._asked :].prod(axis=1) ** 2
        )
        """(points,): the factor by which the fixed rows shrink the determinant of the answer's
        covariance.
        """
        self._spread = stretches * times_inverses(axes, roots)
        """(points, unknowns, z): the posterior is this times a standard normal."""
        if directions.is_function(experiment):
            self._turn_towards(
                directions.gradients(experiment, points), (stretches * axes)[:, offsets:]
            )

    def _turn_towards(self, gradients: Array, prior_spread: Array) -> None:
        """Reflects z about each point, so that an answer with these `gradients` depends on the last
        z alone.
        """
        # Any direction is as good as none.
        gradients = np.where(gradients.any(axis=1, keepdims=True), gradients, 1)
        before = np.einsum("np,npz->nz", gradients, prior_spread)
        after = np.einsum("np,npz->nz", gradients, self._spread[:, -gradients.shape[1] :])
        self.narrowing = (before**2).sum(axis=1) / (after**2).sum(axis=1)
        self._asked = 1
        # A Householder reflection. `mirror` is the normal of the plane that takes `after` onto the
        # last axis.
        mirror = after / np.linalg.norm(after, axis=1, keepdims=True)
        mirror[:, -1] += np.copysign(1, mirror[:, -1])
        mirror /= np.linalg.norm(mirror, axis=1, keepdims=True)
        self._spread -= 2 * (self._spread @ mirror[..., None]) * mirror[:, None]

    @property
    def covariances(self) -> Array:
        """Of the parameters, (points, parameters, parameters)."""
        spread = self._spread[:, len(self._whitening.patterns) :]
        return spread @ spread.mT

    @property
    def recorded(self) -> Array:
        """(points, channels, fixed rows): the data that each point's survey has."""
        channels = len(self._experiment.sensor.channels)
        return self._whitening.recorded.reshape(len(self._points), channels, len(self._fixed))

    @cached_property
    def _shared(self) -> _SharedErrors | None:
        error = self._experiment.sensor.model_error
        whitening = self._whitening
        if not (error and error.length and self._fixed):
            return None
        between = channel_correlation(self._experiment)
        receivers = len(self._fixed)
        points, blocks, size = whitening.model_errors.shape
        channels = blocks * len(between)
        # A candidate's error has the covariance s ρ sᵢ rᵢ with fixed datum i. Whitened, that is s ×
        # links @ r.
        links = whitening.inverse_roots * whitening.model_errors[:, :, None]
        links = links.reshape(points, blocks, size, len(between), receivers)
        links = (
            np.einsum("nbiam,ap->nbpim", links, between)
            if len(between) > 1
            else links.swapaxes(2, 3)
        )
        squares = links.mT[:, :, :, None] @ links[:, :, None]
        first, second = np.triu_indices(receivers)
        explained = squares[..., first, second] + (first != second) * squares[..., second, first]
        by_block = (
            self._jacobian[..., : blocks * size].reshape(points, -1, blocks, size).swapaxes(1, 2)
        )
        foretold = by_block[:, :, None] @ links
        return _SharedErrors(
            np.ascontiguousarray(explained).reshape(points, channels, len(between), -1),
            foretold.reshape(points, channels, -1, receivers),
        )

    def _additions(self, candidates: Rows) -> tuple[_Additions, Array]:
        """What each candidate gives if it records at all; and the chance of that, (points,
        candidates).

        Which of its channels it then records is settled by one draw for all candidates, so that
        none is lucky.
        """
        experiment, points = self._experiment, self._points
        data, jacobian = experiment.linearised(points, candidates)
        explained = foretold = np.empty((0, 0, 0, 0))
        if self._shared:
            assert experiment.sensor.model_error
            r = experiment.sensor.model_error.between(
                experiment.places[self._fixed], experiment.places[candidates]
            )
            first, second = np.triu_indices(len(r))
            explained = _along_last_axis(self._shared.explained, r[first] * r[second])
            foretold = _along_last_axis(self._shared.jacobian, r)
        chances = experiment.chances(points, candidates)
        recorded = np.ones(data.shape, bool)
        of_any = chances.max(axis=1, keepdims=True)
        if chances.shape[1] > 1:
            recorded[:] = chances >= of_any * draws(points, np.zeros(1), experiment.seed)
        additions = _Additions(
            np.ascontiguousarray(jacobian),
            experiment.sensor.offset_patterns,
            experiment.noise(candidates) ** 2,
            np.ascontiguousarray(experiment.model_errors(points, data, candidates)),
            recorded,
            channel_correlation(experiment),
            explained,
            foretold,
        )
        return additions, of_any[:, 0]

    def narrowing_with(self, candidates: Rows) -> Array:
        """(points, candidates): the `narrowing` once each candidate is added.

        Its log is averaged over silence.
        """
        additions, chance = self._additions(candidates)
        further = _further_narrowing(additions, self._spread, self._asked)
        return self.narrowing[:, None] * (
            further**chance if self._experiment.sensor.detection else further
        )

    def covariances_with(self, candidates: Rows, columns: int) -> tuple[Array, Array]:
        """Of the first `columns` parameters if each candidate records, and the chance that it does.

        They are (points, columns, columns, candidates) and (points, candidates).
        """
        additions, chance = self._additions(candidates)
        return _further_covariances(additions, self._spread, columns), chance


def _along_last_axis(array: Array, matrix: Array) -> Array:
    """array @ matrix as one matrix product, and not as one for each index of the leading axes."""
    return (array.reshape(-1, len(matrix)) @ matrix).reshape(*array.shape[:-1], -1)


@lru_cache(32)
def _standard_axes(
    covariance_rows: tuple[tuple[float, ...], ...],
    asked: tuple[int, ...],
    offsets: int,
    offset_sd: float,
) -> tuple[Array, int]:
    """(unknowns, z): the offsets and the parameters as a function of z; and how many of the last z
    are asked about.

    A parameter that never varies gets no z. A search asks for the same axes hundreds of times, so
    they are kept.
    """
    covariance = np.array(covariance_rows)
    varying = np.flatnonzero(covariance.diagonal() > 0).tolist()
    asked_first = sorted(varying, key=lambda column: column not in asked)
    chosen = covariance[np.ix_(asked_first, asked_first)]
    # One may be a copy of another.
    root = np.linalg.cholesky(chosen + 1e-12 * np.diag(chosen.diagonal()))
    axes = np.zeros((offsets + len(covariance), offsets + len(varying)))
    axes[:offsets, :offsets] = offset_sd * np.eye(offsets)
    axes[offsets + np.array(asked_first, int), offsets:] = root[:, ::-1]
    return axes, len(set(asked) & set(varying))


@compiled
def _further_narrowing(additions: _Additions, spread: Array, asked: int) -> Array:
    """(points, candidates): the further narrowing by each candidate.

    It gives what `LinearPosteriors` would with the candidate among its fixed rows, and is tested
    against that.
    """
    points, channels, _, count = additions.jacobian.shape
    narrowing = np.ones((points, count))
    rows = np.empty((channels, spread.shape[1], count))
    in_z = np.empty((channels, spread.shape[2], count))
    root = np.empty((channels, len(additions.between), count))
    for n in range(points):
        _rows_in_z(n, additions, spread[n], root, rows, in_z)
        _reflect(in_z, asked, narrowing[n])
    return narrowing


@compiled
def _further_covariances(additions: _Additions, spread: Array, columns: int) -> Array:
    """(points, columns, columns, candidates): of the first parameters, once each candidate is
    added.

    A whitened datum with the row g shrinks the spread S to S − (S g) gᵀ / (a + √a), where a = 1 +
    gᵀg (Potter and Stern 1963). The candidate's later rows shrink with it.
    """
    points, channels, _, count = additions.jacobian.shape
    offsets = len(additions.patterns)
    size = spread.shape[2]
    covariances = np.empty((points, columns, columns, count))
    rows = np.empty((channels, spread.shape[1], count))
    root = np.empty((channels, len(additions.between), count))
    # The candidate's rows, and then those of the spread.
    both = np.empty((channels + columns, size, count))
    pivot, overlap = np.empty(count), np.empty(count)
    for n in range(points):
        _rows_in_z(n, additions, spread[n], root, rows, both)
        for column in range(columns):
            for z in range(size):
                both[channels + column, z] = spread[n, offsets + column, z]
        for p in range(channels):
            _dot(both[p], both[p], pivot)
            for c in range(count):
                pivot[c] = 1 / (1 + pivot[c] + math.sqrt(1 + pivot[c]))
            for later in range(p + 1, channels + columns):
                _dot(both[p], both[later], overlap)
                for z in range(size):
                    for c in range(count):
                        both[later, z, c] -= both[p, z, c] * overlap[c] * pivot[c]
        for i in range(columns):
            for j in range(columns):
                _dot(both[channels + i], both[channels + j], covariances[n, i, j])
    return covariances


@compiled
def _dot(one: Array, other: Array, total: Array) -> None:
    """Fills `total` (candidates,) with the dot products of two arrays (z, candidates)."""
    total[:] = 0
    for z in range(len(one)):
        for c in range(len(total)):
            total[c] += one[z, c] * other[z, c]


@compiled
def _rows_in_z(
    n: int, additions: _Additions, spread: Array, root: Array, rows: Array, in_z: Array
) -> None:
    """Fills `in_z` (channels, z, candidates) with each candidate's whitened Jacobian at point n.

    Its z is that of the posterior with this `spread`. `root` and `rows` are room to work in.
    """
    jacobian, patterns, variances, errors, recorded, between, explained, foretold = additions
    for p in range(len(rows)):
        _unforetold_jacobian(n, p, jacobian, patterns, errors, foretold, rows[p])
        _whiten_channel(n, p, variances, errors, recorded, between, explained, root, rows)
        _times(spread, rows[p], in_z[p])


@compiled
def _unforetold_jacobian(
    n: int, p: int, jacobian: Array, patterns: Array, errors: Array, foretold: Array, row: Array
) -> None:
    """Fills `row` (unknowns, candidates) for point n and channel p, less what the fixed receivers
    foretell of it.
    """
    offsets = len(patterns)
    count = row.shape[1]
    for u in range(len(row)):
        if u < offsets:
            for c in range(count):
                row[u, c] = patterns[u, p]
        else:
            for c in range(count):
                row[u, c] = jacobian[n, p, u - offsets, c]
        if p < foretold.shape[1]:
            for c in range(count):
                row[u, c] -= errors[n, p, c] * foretold[n, p, u, c]


@compiled
def _whiten_channel(
    n: int,
    p: int,
    variances: Array,
    errors: Array,
    recorded: Array,
    between: Array,
    explained: Array,
    root: Array,
    rows: Array,
) -> None:
    """Whitens `rows[p]` by one step of Cholesky's method on the errors that the fixed receivers do
    not foretell.

    `root` holds that factor within each block of channels, with the inverse on its diagonal.
    """
    own = p % len(between)
    count = rows.shape[2]
    first = p - own
    for q in range(own + 1):
        entry = root[p, q]
        for c in range(count):
            entry[c] = between[own, q]
        if p < explained.shape[1]:
            for c in range(count):
                entry[c] -= explained[n, p, q, c]
        for c in range(count):
            entry[c] *= errors[n, p, c] * errors[n, first + q, c]
        for k in range(q):
            for c in range(count):
                entry[c] -= root[p, k, c] * root[first + q, k, c]
        if q == own:
            for c in range(count):
                entry[c] = recorded[n, p, c] / math.sqrt(variances[p, c] + max(entry[c], 0.0))
        else:
            for c in range(count):
                entry[c] *= root[first + q, q, c]
            for u in range(rows.shape[1]):
                for c in range(count):
                    rows[p, u, c] -= entry[c] * rows[first + q, u, c]
    for u in range(rows.shape[1]):
        for c in range(count):
            rows[p, u, c] *= root[p, own, c]


@compiled
def _times(matrix: Array, columns: Array, product: Array) -> None:
    """Fills `product` with matrixᵀ @ columns, and skips the matrix's many zeros."""
    for z in range(matrix.shape[1]):
        for c in range(columns.shape[1]):
            product[z, c] = matrix[0, z] * columns[0, c]
        for u in range(1, matrix.shape[0]):
            factor = matrix[u, z]
            if factor:
                for c in range(columns.shape[1]):
                    product[z, c] += factor * columns[u, c]


@compiled
def _reflect(rows: Array, asked: int, narrowing: Array) -> None:
    """Multiplies `narrowing` by the squares of the last `asked` diagonal entries of R, where RᵀR =
    I + rowsᵀ rows.

    Householder's reflections (1958) find them without forming that product, which would lose the
    digits of a sharp posterior. `rows` (channels, z, candidates) is overwritten.
    """
    channels, size, count = rows.shape
    pivot, overlap = np.empty(count), np.empty(count)
    for z in range(size):
        _sum_of_products(rows, z, z, 1.0, pivot)
        if z >= size - asked:
            for c in range(count):
                narrowing[c] *= pivot[c]
        if z == size - 1:
            break
        for c in range(count):
            pivot[c] = 1 / (pivot[c] + math.sqrt(pivot[c]))
        for later in range(z + 1, size):
            _sum_of_products(rows, z, later, 0.0, overlap)
            for p in range(channels):
                own, other = rows[p, z], rows[p, later]
                for c in range(count):
                    other[c] -= own[c] * overlap[c] * pivot[c]


@compiled
def _sum_of_products(rows: Array, first: int, second: int, start: float, total: Array) -> None:
    """Fills `total` with `start` plus the sum over the channels of the product of two of the z."""
    for c in range(len(total)):
        total[c] = start + rows[0, first, c] * rows[0, second, c]
    for p in range(1, len(rows)):
        for c in range(len(total)):
            total[c] += rows[p, first, c] * rows[p, second, c]

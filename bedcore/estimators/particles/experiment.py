"""One design as the particles see it: data in noise units, and parameters in the prior's own spread."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.estimators.draws import stratified_surveys, surveys_with_tails
from bedcore.simulator import Prior
from bedcore.table import Table

STARTING_SAMPLES = 4096


class Frame:
    """Coordinates z in which the prior is roughly standard normal. With `answers`, each survey's own is held fixed."""

    def __init__(
        self, prior: Prior, starting_data: Array, asked: list[int], surveys: int, answers: Array | None
    ) -> None:
        (mean, covariance), (low, high), held = prior.moments, prior.limits, 0 if answers is None else len(asked)
        # With the asked parameters first, the other coordinates leave them alone.
        order = sorted(np.flatnonzero(high > low).tolist(), key=lambda column: column not in asked)
        varying = covariance[np.ix_(order, order)]
        root = np.linalg.cholesky(varying + 1e-12 * np.diag(varying.diagonal()))
        axes, inverse = np.zeros((2, len(mean), len(order)))
        axes[order], inverse[order] = root, np.linalg.inv(root).T
        self._prior, self._origins = prior, np.tile(mean, (surveys, 1))
        if answers is not None:
            self._origins += np.linalg.solve(root[:held, :held], (answers - mean[asked]).T).T @ axes[:, :held].T
        self._axes, self._inverse = axes[:, held:].copy(), inverse[:, held:].copy()
        self._log_volume, self.size = np.log(root.diagonal()[held:]).sum(), len(order) - held
        self.starts = (prior.straight_samples[: len(starting_data)] - mean) @ self._inverse
        # Modes differ in the directions that move the data. Among many parameters, the others would drown these.
        scores = (starting_data - starting_data.mean(axis=0)) / np.maximum(starting_data.std(axis=0), 1e-300)
        directions = self.starts.T @ np.hstack([scores, scores**2 - 1]) / len(scores)
        directions /= max(float(np.linalg.norm(directions)), 1e-9)
        self.spread_by = self.starts @ np.linalg.cholesky(directions @ directions.T + np.eye(self.size) / self.size**3)

    def parameters(self, surveys: Array, points: Array) -> tuple[Array, Array]:
        """At `points` (surveys, any, z); and ln of the volume that a unit of z has there."""
        # Each parameter lies contiguous in memory, where the physics reads it fastest.
        columns = (self._axes @ points.reshape(-1, self.size).T).reshape(-1, *points.shape[:2])
        columns += self._origins[surveys].T[..., None]
        factors = self._prior.straighten(columns.reshape(len(columns), -1).T, -1.0)
        return columns.transpose(1, 2, 0), self._log_volume + np.log(factors).reshape(points.shape[:2])

    def points(self, surveys: Array, parameters: Array) -> Array:
        self._prior.straighten(straight := parameters.copy(order="K"))
        return (straight - self._origins[surveys]) @ self._inverse


class Experiment:
    def __init__(self, table: Table, rows: list[int], seed: int, stream: str = "") -> None:
        if table.simulator is None:
            raise InputError("importance draws new samples, which a table of arrays cannot do. Use quadrature.")
        self.table, self.simulator, self.rows, self.shape = table, table.simulator, rows, table.noise_shape
        self.prior = table.simulator.prior()
        if self.prior.log_density is None:
            raise InputError("importance needs a prior with a density, but this one repeats values. Use quadrature.")
        self.evaluations = 0
        self._log_density = self.prior.log_density
        self.rng = generator(seed, f"particles {table.simulator.fresh}{stream}")

    def data(self, parameters: Array, rows: Array | list[int] | None = None) -> Array:
        """(..., rows) for `parameters` (..., dimensions), in noise units. NaN where the physics has no answer."""
        rows = self.rows if rows is None else rows
        flat, positions = parameters.reshape(-1, parameters.shape[-1]), self.simulator.positions[rows]
        data, size = np.empty((len(rows), len(flat))).T, max(256, 2**15 // max(len(rows), 1))
        with np.errstate(all="ignore"):
            for start in range(0, len(flat) if len(rows) else 0, size):  # In pieces that fit the CPU cache.
                data[start : start + size] = self.simulator.forward(flat[start : start + size], positions).T
        data /= self.table.noise[rows]
        self.evaluations += data.size
        return data.reshape(*parameters.shape[:-1], len(rows))

    def seen(self, surveys: Array, parameters: Array) -> Array:
        """The `data` of `parameters` (surveys, ..., dimensions), each as its survey would see them."""
        return self.data(parameters)

    @property
    def asked(self) -> list[int]:
        return [self.simulator.asked]

    @cached_property
    def answer_entropy(self) -> float:
        from scipy import stats  # Slow to import.

        answers = self.prior.samples[:, self.simulator.asked]
        return stats.differential_entropy(answers, window_length=32, method="ebrahimi")

    def log_likelihood(self, residuals: Array) -> Array:
        return np.fmax(np.einsum("...r->...", self.shape.log_density(residuals)), -1e30)

    def possible(self, parameters: Array) -> tuple[Array, Array]:
        """The parameters, with any that the prior forbids moved into its range; and the log prior of the originals."""
        flat = parameters.reshape(-1, parameters.shape[-1])
        log_prior = self._log_density(flat)
        forbidden = ~np.isfinite(log_prior)
        if forbidden.any():
            flat[forbidden] = flat[forbidden].clip(*self.prior.limits)
        return flat.reshape(parameters.shape), np.fmax(log_prior, -1e30).reshape(parameters.shape[:-1])

    def surveys(self, count: int) -> tuple[Array, Array]:
        """True parameters and their noisy data, a row a survey. Neighbours are alike, as in `stratified_draws`."""
        spare, size = self.prior.samples[STARTING_SAMPLES:], max(4 * count, 512) if self.rows else count
        truths = spare[size * self.rng.integers(len(spare) // size) :][:size]
        if not self.rows:
            return truths[truths[:, self.simulator.asked].argsort()], np.empty((count, 0))
        data = self.data(truths)
        chosen, noise = stratified_surveys((data - data.mean(axis=0)).T, count, self.shape, self.rng)
        return truths[chosen], data[chosen] + noise.T

    def surveys_with_tails(self, count: int) -> tuple[Array, Array, Array]:
        truths = self.simulator.sample(16 * count, self.rng)
        data, quantities = self.data(truths), truths[:, self.simulator.quantities]
        chosen, noise, weights = surveys_with_tails(
            (data - data.mean(axis=0)).T, quantities, count, self.shape, self.rng
        )
        return truths[chosen], data[chosen] + noise.T, weights

    @cached_property
    def _starting_data(self) -> Array:
        return self.data(self.prior.samples[:STARTING_SAMPLES])

    @cached_property
    def _starts(self) -> KDTree:
        # With a Gumbel handicap as a further coordinate, the nearest samples are draws from the weighted prior.
        luck = self.rng.gumbel(size=STARTING_SAMPLES)
        return KDTree(np.column_stack([self._starting_data, np.sqrt(2 * (luck.max() - luck))]))

    def fitting(self, surveys: Array, observed: Array, count: int) -> Array:
        """For each survey, the indices of the `count` starting samples that fit its data best."""
        return self._starts.query(np.column_stack([observed, np.zeros(len(observed))]), count, eps=0.3)[1]

    def frame(self, surveys: int, truths: Array | None = None) -> Frame:
        """With `truths`, for the posterior that would remain if the question's answer were known."""
        asked = self.asked
        return Frame(self.prior, self._starting_data, asked, surveys, None if truths is None else truths[:, asked])

    @property
    def has_nuisances(self) -> bool:
        """Whether the question is about some of the parameters only."""
        return self.table.kind == "continuous" and int(np.count_nonzero(np.subtract(*self.prior.limits))) > 1

"""Noisy data to learn from: those of the fixed rows, and then of one candidate, in units of their
average error.

A survey is a prior sample, a candidate and a column of standard noise. Its data are a function of
those three, so the same noise can serve every candidate, which keeps a curve smooth.
"""

import math
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.estimators.neural.silence import log_ratios_of_silence
from bedcore.estimators.particles.surveys import Surveys
from bedcore.estimators.standardising import MeanError
from bedcore.noise import GAUSSIAN
from bedcore.problems.experiment import Experiment, require_table_fits

OFTEN_SILENT = 0.02
"""The share of silent data from which a bound is visibly the looser for not knowing which
they are.
"""


def joint_covariance(shared: Array, new: Array) -> Array:
    """(candidates, size, size): of the rows of `shared`, then of each candidate's in `new`
    (candidates, rows, n).
    """
    shared, new = (rows - rows.mean(axis=-1, keepdims=True, dtype=float) for rows in (shared, new))
    count = len(shared)
    size = len(shared) + new.shape[1]
    covariance = np.empty((len(new), size, size))
    covariance[:, :count, :count] = shared @ shared.T
    covariance[:, count:, :count] = np.tensordot(new, shared.T, 1)
    covariance[:, :count, count:] = covariance[:, count:, :count].mT
    covariance[:, count:, count:] = new @ new.mT
    return covariance / new.shape[2]


class Observations:
    """For a plain sensor, whose noisy data are the table's plus the noise.

    `of` gives the right kind for any sensor.

    A candidate is known here by its index in `candidates`, and a sample by its index in the
    experiment.
    """

    known: Array
    """Noise-free and centred, (fixed data, samples)."""
    new: Array
    """Likewise, (candidates, channels, samples)."""
    warnings: tuple[str, ...] = ()

    def __init__(self, experiment: Experiment, fixed: list[int], candidates: Array) -> None:
        self.experiment = experiment
        self.fixed = fixed
        self.candidates = candidates
        self.size = (len(fixed) + 1) * len(experiment.sensor.channels)
        """The data of one survey."""
        self.noise_variance = 0.0 if experiment.sensor.noise_shape is None else 1.0
        """Zero if the data hold their noise already."""
        if experiment.table:
            self.known = experiment.table.in_noise_units(fixed)
            self.new = experiment.table.in_noise_units(candidates)[:, None]

    @staticmethod
    def of(experiment: Experiment, fixed: list[int], candidates: Array) -> "Observations":
        """For this experiment's sensor."""
        return (Observations if experiment.table else _OfAnySensor)(experiment, fixed, candidates)

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        """A column for each of `count` surveys."""
        return self.noise_variance * self.experiment.noise_shape.sample(rng, (self.size, count))

    def observed(self, which: Array | int, samples: Array, noise: Array) -> Array:
        """(size, surveys). `which` is one candidate for all, or one for each."""
        return np.vstack([self.known[:, samples], self.new[which, 0, samples]]) + noise

    def observed_at_all(self, samples: Array, noise: Array) -> tuple[Array, Array]:
        """The fixed rows' data, (fixed data, surveys) or one such for each candidate; and the
        candidates' own.
        """
        return self.known[:, samples] + noise[:-1], self.new.take(samples, axis=2) + noise[-1]

    def log_likelihood(self, candidate: int, samples: Array, noise: Array) -> Array:
        """(surveys,): the log density of the `observed` data, given their true parameters.

        Where silence is evidence, it includes `log_ratios_of_silence`, so that a fitted evidence
        need not.
        """
        return self.experiment.noise_shape.log_density(noise).sum(axis=0)

    def log_likelihood_at_all(self, samples: Array, noise: Array) -> Array:
        """The same, in a shape that broadcasts to (candidates, surveys)."""
        return self.log_likelihood(0, samples, noise)

    def surveys(self, candidate: int, samples: Array, noise: Array) -> Surveys:
        """The same surveys, in the form that can be held against any parameters."""
        rows = [*self.fixed, self.candidates[candidate]]
        return Surveys.simulated(
            self.experiment, rows, self.experiment.parameters[samples], noise.T
        )


class _OfAnySensor(Observations):
    """Here a column of noise has three parts: each datum's own, its model error's, and each
    offset's.

    Networks take data of one fixed size. So a silent datum is filled in with a draw from its
    distribution given the recorded ones, as if the evidence were Gaussian. That adds no
    information, so a lower bound stays one.

    Raw data are in their own units, less their prior mean, and run receiver by receiver.
    """

    def __init__(self, experiment: Experiment, fixed: list[int], candidates: Array) -> None:
        super().__init__(experiment, fixed, candidates)
        channels = len(experiment.sensor.channels)
        # They are float64.
        require_table_fits(experiment.samples, 2 * channels * (len(fixed) + len(candidates)))
        self._error = error = MeanError(experiment, fixed, experiment.parameters, candidates[:1])
        self._others = others = error.receivers(candidates)
        self._extension = error.extension(others)
        self.known = error.known.astype(np.float32)
        self.new = error.standardised(others, self._extension).astype(np.float32)
        self._sds = np.array([experiment.noise([*fixed, row]).T.ravel() for row in candidates])
        self._patterns = (
            np.tile(experiment.sensor.offset_patterns, len(fixed) + 1) * error.offset_sd
        )
        self._place_roots = np.array([self._place_root([*fixed, row]) for row in candidates])
        self._channel_root = np.linalg.cholesky(error.between_channels + 1e-9 * np.eye(channels))
        silent = 1 - np.concatenate([error.fixed.recorded, others.recorded]).mean(axis=(1, 2))
        self._precisions = self._evidence_precisions() if silent.any() else np.empty(0)
        least_silence = silent[: len(fixed)].sum() + silent[len(fixed) :].min()
        if least_silence > OFTEN_SILENT * (len(fixed) + 1):
            self.warnings = (
                of_method(
                    "",
                    "the data of silent $receivers are filled in at random for the training, so "
                    "the bound may be loose.",
                ),
            )

    @cached_property
    def _of_silence(self) -> Array:
        return log_ratios_of_silence(self.experiment, self._error.fixed, self._others)

    def _place_root(self, rows: list[int]) -> Array:
        """The Cholesky factor of the correlations between these receivers' model errors."""
        error = self.experiment.sensor.model_error
        identity = np.eye(len(rows))
        return (
            np.linalg.cholesky(error.among(self.experiment.places[rows]) + 1e-9 * identity)
            if error
            else identity
        )

    def _evidence_precisions(self) -> Array:
        """(candidates, size, size): of the Gaussian that has the covariance of the raw noisy
        data.
        """
        own, regression = self._extension
        fixed = len(self.known)
        maps = np.zeros((len(own), self.size, self.size))
        maps[:, :fixed, :fixed] = self._error.whitening
        maps[:, fixed:, :fixed] = -own @ regression @ self._error.whitening
        maps[:, fixed:, fixed:] = own
        of_signal = joint_covariance(self.known[:, :4096], self.new[..., :4096])
        covariances = of_signal + np.eye(self.size)
        return maps.mT @ np.linalg.solve(covariances, maps)

    def _gathered(self, name: str, which: Array | int, samples: Array) -> Array:
        """(surveys, size): a field of `Receivers`, for the fixed rows and then the candidate."""
        of_fixed = getattr(self._error.fixed, name)[..., samples].reshape(
            len(self.known), len(samples)
        )
        return np.hstack([of_fixed.T, getattr(self._others, name)[which, :, samples]])

    def noise(self, rng: np.random.Generator, count: int) -> Array:
        own = self.experiment.noise_shape.sample(rng, (self.size, count))
        return np.vstack([own, GAUSSIAN.sample(rng, (self.size + len(self._patterns), count))])

    def _errors(self, which: Array | int, samples: Array, noise: Array) -> Array:
        """Raw, (surveys, size)."""
        own, shared, offsets = np.split(noise.T, [self.size, 2 * self.size], axis=1)
        by_place = shared.reshape(len(samples), len(self.fixed) + 1, -1) @ self._channel_root.T
        # The fixed rows' part of the factor is the same for every candidate.
        of_fixed = np.tensordot(by_place, self._place_roots[0, :-1], (1, 1)).swapaxes(1, 2)
        of_candidate = np.einsum("...r,...rc->...c", self._place_roots[which, -1], by_place)
        correlated = np.hstack([of_fixed.reshape(len(samples), -1), of_candidate])
        model_errors = self._gathered("model_errors", which, samples) * correlated
        return self._sds[which] * own + model_errors + offsets @ self._patterns

    def _fill_in(self, which: Array | int, raw: Array, recorded: Array, noise: Array) -> Array:
        """Replaces the silent ones of the `raw` data.

        Gives each survey's log density of what was put in.
        """
        log_densities = np.zeros(len(raw))
        affected = np.flatnonzero(~recorded.all(axis=1))
        which = np.broadcast_to(which, len(raw))
        step = max(2**20 // self.size**2, 1)
        for surveys in (affected[start : start + step] for start in range(0, len(affected), step)):
            silent = ~recorded[surveys]
            precision = self._precisions[which[surveys]]
            kept = np.where(silent, 0, raw[surveys])
            draws = noise[: self.size, surveys].T * silent
            # Given the rest, the silent data have the precision P_ss and the mean −P_ss⁻¹ P_sr d_r.
            of_silent = np.where(silent[:, None] & silent[..., None], precision, np.eye(self.size))
            root = np.linalg.cholesky(of_silent)
            pull = root @ draws[..., None] - silent[..., None] * (precision @ kept[..., None])
            raw[surveys] = kept + np.linalg.solve(of_silent, pull)[..., 0]
            log_roots = np.log(np.einsum("sii->si", root))
            log_densities[surveys] = (
                silent * self.experiment.noise_shape.log_density(draws) + log_roots
            ).sum(axis=1)
        return log_densities

    def observed(self, which: Array | int, samples: Array, noise: Array) -> Array:
        raw = self._gathered("centred", which, samples) + self._errors(which, samples, noise)
        self._fill_in(which, raw, self._gathered("recorded", which, samples), noise)
        of_fixed, of_candidate = np.split(raw, [len(self.known)], axis=1)
        known = of_fixed @ self._error.whitening.T
        unpredicted = of_candidate - np.einsum(
            "...cd,...d->...c", self._extension.regression[which], known
        )
        return np.hstack(
            [known, np.einsum("...ab,...b->...a", self._extension.own[which], unpredicted)]
        ).T

    def observed_at_all(self, samples: Array, noise: Array) -> tuple[Array, Array]:
        every = np.array(
            [self.observed(candidate, samples, noise) for candidate in range(len(self.new))],
            np.float32,
        )
        return every[:, : len(self.known)], every[:, len(self.known) :]

    def log_likelihood(self, candidate: int, samples: Array, noise: Array) -> Array:
        errors = self._errors(candidate, samples, noise)
        recorded = self._gathered("recorded", candidate, samples)
        root = np.kron(self._place_roots[candidate], self._channel_root)
        sizes = self._gathered("model_errors", candidate, samples)
        always = np.diag(self._sds[candidate] ** 2) + self._patterns.T @ self._patterns
        total = self._fill_in(
            candidate, self._gathered("centred", candidate, samples) + errors, recorded, noise
        )
        for run in np.array_split(
            np.arange(len(samples)), math.ceil(len(samples) * self.size**2 / 2**20)
        ):
            covariances = always + sizes[run, None] * sizes[run, :, None] * (root @ root.T)
            both = recorded[run, None] & recorded[run, :, None]
            roots = np.linalg.cholesky(np.where(both, covariances, np.eye(self.size)))
            whitened = np.linalg.solve(roots, (errors * recorded)[run, :, None])[..., 0]
            densities = self.experiment.noise_shape.log_density(whitened) - np.log(
                np.einsum("sii->si", roots)
            )
            total[run] += (densities * recorded[run]).sum(axis=1)
        if self.experiment.sensor.silence_is_evidence:
            total += self._of_silence[candidate, samples]
        # The standardising map stretches the data, and thins their density by its determinant.
        stretch = np.append(
            self._error.whitening.diagonal(), self._extension.own[candidate].diagonal()
        )
        return total - np.log(stretch).sum()

    def log_likelihood_at_all(self, samples: Array, noise: Array) -> Array:
        return np.array(
            [self.log_likelihood(candidate, samples, noise) for candidate in range(len(self.new))]
        )

    def surveys(self, candidate: int, samples: Array, noise: Array) -> Surveys:
        rows = [*self.fixed, self.candidates[candidate]]
        truths = self.experiment.parameters[samples]
        errors = np.where(
            self._gathered("recorded", candidate, samples),
            self._errors(candidate, samples, noise),
            np.nan,
        )
        readings = self.experiment.predict(truths, rows) + errors.reshape(
            len(samples), len(rows), -1
        ).swapaxes(1, 2)
        return Surveys.given(self.experiment, rows, truths, readings)

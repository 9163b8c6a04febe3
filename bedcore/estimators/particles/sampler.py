"""What all the surveys of one design share: the prior's density, the random numbers, and where
searches may start.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.estimators.draws import signal_strengths
from bedcore.estimators.particles.answers import PriorAnswers, prior_answers
from bedcore.estimators.particles.coordinates import Coordinates
from bedcore.estimators.particles.surveys import Surveys, in_noise_units
from bedcore.problems.density import Straightening
from bedcore.problems.detection import LEAST_CHANCE
from bedcore.problems.experiment import Experiment

STARTS, STARTS_WITHOUT_TREE = 4096, 1024
"""Prior samples at which a search may start.

If surveys differ in their errors, each must be held against them all.
"""


class Sampler:
    """For the design of these `rows`.

    Another `stream` gives other random numbers from the same seed.
    """

    def __init__(
        self,
        experiment: Experiment,
        rows: list[int],
        seed: int,
        stream: str = "",
        is_straightened: bool = True,
    ) -> None:
        self.experiment, self.rows = experiment, rows
        self.prior = experiment.problem.prior.density()
        if not is_straightened:
            self.prior = replace(self.prior, straightening=Straightening())
        if self.prior.log_density is None:
            raise InputError(
                "importance needs a prior with a density, but this one repeats values. Use "
                "quadrature."
            )
        if self.prior.poorly_fitted:
            raise InputError(
                "importance needs the prior's density, and none fits its samples. Give it a "
                "log_prior."
            )
        self._log_density = self.prior.log_density
        self.rng = generator(seed, f"particles {experiment.fresh}{stream}")
        self._starting_data = self._data_of_starts()
        self._tree: KDTree | None = None

    def _data_of_starts(self) -> Array:
        """(starts, data): in noise units for a plain sensor, and else in their own, less their mean
        in each offset.
        """
        experiment = self.experiment
        if experiment.sensor.is_plain:
            return in_noise_units(experiment, self.prior.samples[:STARTS], self.rows)
        return self._without_offsets(self.prior.samples[:STARTS_WITHOUT_TREE])

    def _without_offsets(self, parameters: Array) -> Array:
        data = self.experiment.predict(parameters, self.rows).reshape(len(parameters), -1)
        for pattern in self.experiment.sensor.offset_patterns.repeat(len(self.rows), axis=1):
            data = data - np.outer(data @ pattern / max(pattern.sum(), 1), pattern)
        return data

    def signals(self, parameters: Array) -> Array:
        """(data, samples): noise-free data in noise units, less their mean in each offset and over
        the samples.
        """
        if self.experiment.sensor.is_plain:
            data = in_noise_units(self.experiment, parameters, self.rows)
        else:
            data = self._without_offsets(parameters) / self.experiment.noise(self.rows).ravel()
        return (data - data.mean(axis=0)).T

    @property
    def is_lopsided(self) -> bool:
        """Whether a small part of the prior holds much of the signal.

        The sensor must not be plain.
        """
        strengths = signal_strengths(
            (self._starting_data / self.experiment.noise(self.rows).ravel()).T
        )
        return bool(strengths[strengths > 5 * strengths.mean()].sum() > 0.3 * strengths.sum())

    @property
    def has_nuisances(self) -> bool:
        """Whether the question is about some of the parameters only, so that the others must be
        integrated out.
        """
        question, (low, high) = self.experiment.question, self.prior.limits
        return question.kind == "continuous" and 0 < len(question.columns) < int(
            np.count_nonzero(high > low)
        )

    @cached_property
    def prior_answers(self) -> PriorAnswers:
        """The prior's, to a question about one number."""
        return prior_answers(self.experiment.problem)

    def coordinates(self, surveys: Surveys, answer_known: bool = False) -> Coordinates:
        """For the surveys' posteriors; or for those that would remain if each one's true answer
        were known.
        """
        asked = list(self.experiment.question.columns)
        answers = surveys.truths[:, asked] if answer_known else None
        return Coordinates(self.prior, self._starting_data, asked, len(surveys), answers)

    def within_prior(self, parameters: Array) -> tuple[Array, Array]:
        """The `parameters` (..., parameters), and their log prior density.

        Any that the prior forbids get a hugely negative one, and are moved into its range so that
        the physics can run.
        """
        flat = parameters.reshape(-1, parameters.shape[-1])
        log_prior = self._log_density(flat)
        forbidden = ~np.isfinite(log_prior)
        if forbidden.any():
            flat[forbidden] = flat[forbidden].clip(*self.prior.limits)
        finite_log_prior = np.fmax(log_prior, -1e30)
        return flat.reshape(parameters.shape), finite_log_prior.reshape(parameters.shape[:-1])

    def likely_starts(self, surveys: Surveys, which: Array, count: int) -> Array:
        """(which, count): for each of these surveys, starts drawn by their likelihood, with the
        first draw first.

        Adding Gumbel noise to each log-likelihood and taking the largest is such a draw (Kool and
        others 2019).
        """
        if surveys.whitening is None:
            return self._nearest_starts(surveys.observed[which], count)
        misfits = self._misfits(surveys, which) - 2 * self.rng.gumbel(size=STARTS_WITHOUT_TREE)
        if self.experiment.sensor.silence_is_evidence:
            misfits -= 2 * self._log_chances(surveys.recorded(which))
        best = np.argpartition(misfits, count, axis=1)[:, :count]
        return np.take_along_axis(
            best, np.take_along_axis(misfits, best, axis=1).argsort(axis=1), axis=1
        )

    @cached_property
    def _log_chances_of_starts(self) -> tuple[Array, Array]:
        """(rows, starts): ln of the chance that a receiver records something, and that it
        does not.
        """
        chances = (
            self.experiment.chances(self.prior.samples[:STARTS_WITHOUT_TREE], self.rows)
            .max(axis=1)
            .T
        )
        return np.log(np.maximum(chances, LEAST_CHANCE)), np.log(
            np.maximum(1 - chances, LEAST_CHANCE)
        )

    def _log_chances(self, recorded: Array) -> Array:
        """(surveys, starts): that just the same receivers are silent.

        Which channels they record matters less.
        """
        of_recording, of_silence = self._log_chances_of_starts
        records = recorded.any(axis=1)
        return records @ of_recording + ~records @ of_silence

    def _nearest_starts(self, observed: Array, count: int) -> Array:
        """The fast path.

        With equal errors a misfit is a squared distance, and the noise is one more coordinate.
        """
        if self._tree is None:
            gumbel = self.rng.gumbel(size=STARTS)
            self._tree = KDTree(
                np.column_stack([self._starting_data, np.sqrt(2 * (gumbel.max() - gumbel))])
            )
        return self._tree.query(
            np.column_stack([observed, np.zeros(len(observed))]), count, eps=0.3
        )[1]

    def _misfits(self, surveys: Surveys, which: Array) -> Array:
        """(which, starts): χ² up to a constant, as if the errors were independent.

        That will do for a start.
        """
        assert surveys.whitening is not None and surveys.readings is not None
        weights = surveys.whitening.precisions[which]
        predicted = self._starting_data.T
        readings = surveys.readings[which].reshape(weights.shape)
        misfits = weights @ predicted**2
        for pattern in surveys.whitening.patterns:
            # An offset takes up the weighted mean of its data's residuals.
            own = weights * pattern
            total = np.maximum(own.sum(axis=1, keepdims=True), 1e-300)
            readings = readings - pattern * (own * readings).sum(axis=1, keepdims=True) / total
            misfits -= (own @ predicted) ** 2 / total
        return misfits - 2 * (weights * readings) @ predicted

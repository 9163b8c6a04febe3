"""Which surveys to simulate. Stratified truths give a precise average from a few hundred surveys.

Each batch comes in pairs of like surveys, whose differences give the standard error. Rare, badly
measured truths can hold most of an error, so they are drawn more often than the prior would, and
weighted down to match.
"""

import math

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators import laplace
from bedcore.estimators.draws import signal_strengths, stratified_surveys, surveys_with_tails
from bedcore.estimators.particles.outcomes import Columns, outcomes
from bedcore.estimators.particles.sampler import STARTS, Sampler
from bedcore.estimators.particles.surveys import Surveys, in_noise_units, says_anything
from bedcore.table import BLOCKS


def even_surveys(sampler: Sampler, count: int) -> tuple[Surveys, Array]:
    """`count` surveys of a plain sensor, whose data cover the evidence evenly; and their
    weights.
    """
    experiment, rows = sampler.experiment, sampler.rows
    spare = sampler.prior.samples[STARTS:]  # A search must not start on its own truth.
    size = max(4 * count, 512) if rows else count
    pool = spare[size * sampler.rng.integers(len(spare) // size) :][:size]
    if not rows:
        order = experiment.problem.asked_values(pool)[:, 0].argsort()
        return Surveys(experiment, rows, pool[order], np.empty((count, 0))), np.ones(count)
    data = in_noise_units(experiment, pool, rows)
    chosen, noise, weights = stratified_surveys(
        (data - data.mean(axis=0)).T, count, experiment.noise_shape, sampler.rng
    )
    return Surveys(experiment, rows, pool[chosen], data[chosen] + noise.T), weights


class ByData:
    """For a sensor that always records. Surveys with like data are alike."""

    tolerance, error_tolerance = 0.015, 0.015
    """The standard errors at which no further batch is added: in nats, and as a share of the
    errors.
    """
    overtime = 3
    """How many times the usual batches may be spent on errors that still scatter widely."""
    informative_share, stderr, silent = 1.0, 0.0, np.empty((0, 0))
    """See `ByDifficulty`."""

    def __init__(self, sampler: Sampler, count: int) -> None:
        self._sampler, self._count = sampler, count

    def batch(self, particles: int) -> Columns:
        """The `outcomes` of `count` surveys and an eighth more from the prior's far ends, each with
        its `weight`.

        The `pool variance` is relative to the squared EIG, and is that of a mean over one survey.
        """
        experiment = self._sampler.experiment
        rows = self._sampler.rows
        rng = self._sampler.rng
        pool = experiment.problem.prior.sample(16 * self._count, rng)
        signals = self._sampler.signals(pool)
        asked = experiment.problem.asked_values(pool)
        chosen, noise, weights = surveys_with_tails(
            signals, asked, self._count, experiment.noise_shape, rng
        )
        surveys = Surveys.simulated(experiment, rows, pool[chosen], noise.T)
        # The pool is itself a sample, and its blocks show how far its signal may be from the
        # prior's.
        by_block = signal_strengths(signals).reshape(-1, BLOCKS).mean(axis=0)
        of_pool = by_block.var(ddof=1) / BLOCKS / max(by_block.mean() ** 2, 1e-300)
        columns = {
            "weight": weights,
            "pool variance": np.full(len(weights), of_pool * len(weights)),
        }
        return outcomes(self._sampler, surveys, particles) | columns


class ByDifficulty:
    """For any sensor.

    Surveys differ most in how well they can do, which linearising foretells for a whole pool.
    """

    tolerance, error_tolerance, overtime = 0.02, 0.03, 1
    """As for `ByData`. They are looser, since these surveys cost more and differ more."""

    def __init__(self, sampler: Sampler, count: int, effort: float) -> None:
        self._sampler, self._count = sampler, count
        experiment = sampler.experiment
        # Where silence counts, the few surveys with hardly a datum hold most of the error, so the
        # pool is larger. Many receivers make such surveys rare, and the pool dear.
        for_each = 16 if experiment.sensor.silence_is_evidence and len(sampler.rows) <= 16 else 8
        everything = experiment.parameters[: round(for_each * count * max(effort, 1))]
        recorded = experiment.recorded(everything, sampler.rows)
        # A silence that never breaks is no news.
        informative = says_anything(experiment, recorded) & recorded.any()
        self.silent = everything[~informative]
        """The truths of the surveys that say nothing."""
        self.informative_share = float(informative.mean())
        """Of the prior's surveys, those that say anything.

        Only they are simulated; the rest keep the prior.
        """
        self.stderr = 0.0
        """The nats of error that the pool's finite size adds."""
        self._pool = everything[informative]
        self._recorded = recorded[informative]
        if not informative.any():
            return
        log_answers = self._log_prior_of_answers()
        self._answer_entropy = None if log_answers is None else -float(log_answers.mean())
        self._expected, difficulty = self._forecast(log_answers)
        self._order = np.argsort(difficulty)
        self._odds = 1 + difficulty[self._order]
        by_block = (
            np.bincount(np.flatnonzero(informative) % BLOCKS, self._expected, BLOCKS)
            * BLOCKS
            / len(everything)
        )
        self.stderr = by_block.std(ddof=1) / math.sqrt(BLOCKS)

    def _log_prior_of_answers(self) -> Array | None:
        """At each truth of the pool, if that is known."""
        problem = self._sampler.experiment.problem
        if problem.question.kind == "all":
            return self._sampler.within_prior(self._pool.copy())[1]
        columns = list(problem.question.columns)
        if problem.question.kind == "yes-no" or not columns:
            return None
        if problem.prior.log_marginal:
            return problem.prior.log_marginal(columns, self._pool)
        if self.informative_share == 1:  # The prior's own entropy will do, which needs no density.
            return None
        log_density = problem.prior.fitted_marginal(columns).log_density
        return log_density(self._pool[:, columns]) if log_density else None

    def _forecast(self, log_answers: Array | None) -> tuple[Array, Array]:
        """Each truth's expected gain; and its difficulty, which is its share of the error, with a
        mean of 1.

        Both are rough. They only steer the choice of truths and serve as a control variate, so they
        add no bias.
        """
        experiment, pool = self._sampler.experiment, self._pool
        question = experiment.question
        parts = [
            (each.narrowing, each.covariances)
            for each in laplace.posteriors(experiment, self._sampler.rows, pool)
        ]
        narrowing, covariances = map(np.concatenate, zip(*parts, strict=True))
        nats = laplace.nats(experiment, narrowing)
        variances = np.maximum(np.einsum("nii->ni", covariances), 1e-300)
        if question.threshold is not None:
            # Only a truth within its error of the threshold can be answered wrongly.
            [column] = question.columns
            # The bell is wider than the posterior, since the noise moves the posterior as far
            # again.
            nearness = np.exp(
                -0.25 * (pool[:, column] - question.threshold) ** 2 / variances[:, column]
            )
            return nats.mean() * (1 - nearness), nearness / max(nearness.mean(), 1e-9)
        if log_answers is not None:  # An unlikely truth gains more, as far as the data resolve it.
            # The share of the prior's variance that the data remove, if every direction gains
            # alike.
            resolved = -np.expm1(-2 * nats / (len(question.columns) or pool.shape[1]))
            nats = nats - resolved * (log_answers - log_answers.mean())
        return nats, (variances / variances.mean(axis=0)).mean(axis=1)

    def batch(self, particles: int) -> Columns:
        """The `outcomes` of `count` surveys, one from each stratum of difficulty, each with its
        `weight`.
        """
        experiment = self._sampler.experiment
        rows = self._sampler.rows
        rng = self._sampler.rng
        count = self._count
        quantiles = (np.arange(count) + rng.random(count)) / count
        ranks = np.searchsorted(np.cumsum(self._odds), quantiles * self._odds.sum())
        chosen = self._order[ranks]
        weights = 1 / self._odds[ranks]
        # Receiver by receiver, so that one more receiver leaves the noise of the others as it was.
        noise = experiment.noise_shape.sample(
            rng, (len(rows), count, len(experiment.sensor.channels))
        )
        noise = noise.transpose(1, 2, 0).reshape(count, -1).astype(float)
        surveys = Surveys.simulated(
            experiment, rows, self._pool[chosen], noise, self._recorded[chosen]
        )
        found = outcomes(self._sampler, surveys, particles, self._answer_entropy)
        # The prior's own averages hold only over all its surveys, and for posteriors that ignore
        # nothing.
        if self.informative_share < 1 or (
            experiment.sensor.model_error and experiment.question.kind == "all"
        ):
            found["surprise"] = np.zeros(count)
        if experiment.question.kind == "all":
            found["control"] = self._expected[chosen] - self._expected.mean()
        return found | {"weight": weights / weights.mean()}


def truths_for(sampler: Sampler, count: int, effort: float) -> ByData | ByDifficulty:
    """One pool of a few thousand serves `ByDifficulty`, and would hold too little of a lopsided
    signal.
    """
    sensor = sampler.experiment.sensor
    if sensor.is_plain or (sensor.detection is None and sampler.is_lopsided):
        return ByData(sampler, count)
    return ByDifficulty(sampler, count, effort)

"""Errors under a prior whose far tail holds much of its variance, such as a conductivity over many
decades.

A few thousand samples never reach that tail, so their error would hang on whichever came nearest.
Here the truths come from millions of samples, most of them from the far ends, and are weighted down
to match.
"""

from typing import NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.particles.corrections import weight_of_others
from bedcore.estimators.particles.drawing import Particles, draw
from bedcore.estimators.particles.outcomes import Columns, collected
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys
from bedcore.problems.experiment import Experiment
from bedcore.problems.problem import Problem
from bedcore.runtime.memo import Memo

TAIL = 0.001
"""The share of the prior that counts as its far tail."""
HEAVY, DECISIVE = 0.12, 0.4
"""Shares of a quantity's variance in that tail. A Gaussian's holds 0.013. From the first, the tail
is sought out. From the second, a root-mean-square error says more of where the prior was cut than
of any likely survey.
"""
POOL, MOST_VALUES = 2**21, 2**23
"""Samples of the prior, which reach the last millionth of it; and the most numbers that they may
hold.
"""
SURVEYS, PARTICLES = 2048, 192
_truths = Memo(megabytes=10)


class Errors(NamedTuple):
    """For each of the problem's `asked_columns`."""

    squared: Array
    """The mean squared miss of the posterior mean."""
    typical: Array
    """The miss of the posterior median that half of the surveys stay within."""


def _squared_scores(values: Array) -> Array:
    offsets = values - values.mean(axis=0)
    return offsets**2 / np.maximum((offsets**2).mean(axis=0), 1e-300)


def tail_shares(problem: Problem) -> Array:
    """For each of the `asked_columns`, the share of its variance that lies in the prior's far
    `TAIL`.
    """

    def compute() -> Array:
        scores = _squared_scores(problem.asked_values(problem.prior.reference_samples()))
        count = round(TAIL * len(scores))
        return np.partition(scores, -count, axis=0)[-count:].sum(axis=0) / len(scores)

    return _truths.get((problem.prior, problem.question, "shares"), compute)


def weighted_truths(problem: Problem) -> tuple[Array, Array]:
    """(`SURVEYS`, parameters), and the share of the prior that each stands for.

    They belong to no seed.
    """

    def compute() -> tuple[Array, Array]:
        count = min(POOL, MOST_VALUES // problem.prior.reference_samples().shape[1])
        pool = problem.prior.sample(count, generator(0, "tails"))
        values = problem.asked_values(pool)
        odds = 1 + _squared_scores(values).mean(axis=1)
        order = values[:, np.argmax(tail_shares(problem))].argsort()
        ends = np.cumsum(odds[order])
        chosen = order[np.searchsorted(ends, (np.arange(SURVEYS) + 0.5) * ends[-1] / SURVEYS)]
        return pool[chosen], (1 / odds[chosen]) / (1 / odds[chosen]).sum()

    return _truths.get((problem.prior, problem.question), compute)


def _medians(values: Array, weights: Array, axis: int) -> Array:
    return np.quantile(
        values,
        0.5,
        axis=axis,
        weights=np.broadcast_to(weights, values.shape),
        method="inverted_cdf",
    )


def before_survey(problem: Problem) -> Errors:
    """With no data."""
    truths, shares = weighted_truths(problem)
    values = problem.asked_values(truths)
    misses = np.abs(values - _medians(values, shares[:, None], 0))
    return Errors(shares @ (values - shares @ values) ** 2, _medians(misses, shares[:, None], 0))


def after_survey(experiment: Experiment) -> Errors:
    """Of the design of all its rows, by particles."""
    problem, rows = experiment.problem, experiment.rows
    sampler = Sampler(experiment, rows, experiment.seed)
    truths, shares = weighted_truths(problem)
    noise = experiment.noise_shape.sample(
        sampler.rng, (len(truths), len(rows) * len(experiment.sensor.channels))
    )

    def summary(batch: Particles) -> Columns:
        values = problem.values(batch.parameters)[..., problem.asked_columns]
        weights = batch.weights[..., None]
        posterior_means = (weights * values).sum(axis=1, keepdims=True)
        squares = (weights * (values - posterior_means) ** 2).sum(axis=1)
        # Any draw from a posterior might be its truth, so several of them measure its misses.
        picks = (
            np.cumsum(batch.weights, axis=1)[:, None] < sampler.rng.random((len(values), 16, 1))
        ).sum(axis=2)
        draws = np.take_along_axis(values, picks[..., None].clip(max=values.shape[1] - 1), axis=1)
        return {
            "squares": squares / weight_of_others((weights**2).sum(axis=1)),
            "misses": np.abs(draws - _medians(values, weights, 1)[:, None]),
        }

    with progress.timed():
        surveys = Surveys.simulated(experiment, rows, truths, noise.astype(float))
        found = collected(draw(sampler, surveys, PARTICLES), summary)
    misses = found["misses"].reshape(-1, len(problem.asked_columns))
    return Errors(shares @ found["squares"], _medians(misses, shares.repeat(16)[:, None], 0))

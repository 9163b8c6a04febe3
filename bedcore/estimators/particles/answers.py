"""The prior of a question about one number, as a map from answers to normal scores.

That changes no information.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.noise import GAUSSIAN
from bedcore.problems.fitting import SCORES
from bedcore.problems.problem import Problem
from bedcore.runtime.memo import Memo

COUNTED, MOST_VALUES = 2**20, 2**23
"""Samples on which the probability of each repeated answer is counted; and the most numbers that
they may hold.
"""
FEWEST_REPEATS = 3
"""From which an answer counts as one that has a probability of its own."""
MOST_UNCOUNTED = 0.15
"""The share of the posteriors that may lie in classes which were not counted."""
_answers = Memo(megabytes=20)


@dataclass(frozen=True, eq=False)
class PriorAnswers:
    """Smooth between the `knots`, except at the `repeated` answers, such as classes or the 0 of
    max(0, m).
    """

    knots: Array
    """The answers whose scores are `SCORES`."""
    repeated: Array
    """Ascending."""
    below: Array
    shares: Array
    """For each repeated answer: the share of the prior below it, and at it."""

    def classes(self, answers: Array) -> Array:
        """Each one's index among the `repeated`, or −1."""
        if not len(self.repeated):
            return np.full(answers.shape, -1)
        nearest = np.searchsorted(self.repeated, answers).clip(max=len(self.repeated) - 1)
        return np.where(answers == self.repeated[nearest], nearest, -1)

    def scores(self, answers: Array, weights: Array, rng: np.random.Generator) -> Array:
        """Of `answers` (surveys, particles), whose `weights` add up to 1 in each survey.

        A repeated answer is spread at random over its share of the prior. So is any answer beyond
        the knots. Noise that is independent of the data adds no information.
        """
        scores = np.interp(answers, self.knots, SCORES)
        is_outside = (answers < self.knots[0]) | (answers > self.knots[-1])
        scores *= 1 + is_outside * rng.exponential(SCORES[-1] ** -2, answers.shape)
        classes = self.classes(answers)
        own = classes[classes >= 0]
        scores[classes >= 0] = special.ndtri(
            self.below[own] + self.shares[own] * rng.uniform(1e-9, 1, len(own))
        )
        # A class that is too rare to have been counted gets the share of one sample.
        order = scores.argsort(axis=1)
        is_tied = np.zeros(scores.shape, bool)
        np.put_along_axis(
            is_tied, order[:, 1:], np.diff(np.take_along_axis(scores, order, axis=1)) == 0, axis=1
        )
        if (weights * is_tied).sum(axis=1).mean() > MOST_UNCOUNTED:
            raise InputError(
                "The question has too many separate answers for their probabilities to be counted. "
                "Give it fewer classes, or ask for the number itself and do not round it."
            )
        widths = np.exp(-GAUSSIAN.log_density(scores[is_tied].clip(-4, 4))) / COUNTED
        scores[is_tied] += widths * rng.random(len(widths))
        return scores


def _of(problem: Problem) -> PriorAnswers:
    samples = problem.prior.reference_samples()
    answers = np.sort(problem.question.answer(samples)[:, 0])
    if not np.diff(answers).all():
        many = problem.prior.sample(
            min(COUNTED, MOST_VALUES // samples.shape[1]), generator(0, "answers")
        )
        answers = np.sort(problem.question.answer(many)[:, 0])
    values, first, counts = np.unique(answers, return_index=True, return_counts=True)
    is_repeated = counts >= FEWEST_REPEATS
    knots = answers[(special.ndtr(SCORES) * len(answers)).astype(int)]
    total = len(answers) * (1 + 1e-9)
    return PriorAnswers(
        knots, values[is_repeated], first[is_repeated] / total, counts[is_repeated] / total
    )


def prior_answers(problem: Problem) -> PriorAnswers:
    """Cached."""
    return _answers.get((problem.prior, problem.question), lambda: _of(problem))

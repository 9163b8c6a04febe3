"""What a survey says about one number, from that number's value at each of its weighted particles.

The number is first turned into a normal score, whose prior is the standard normal. That changes no information. The
posterior's density at each particle then follows from the distance to its nearest neighbours (Kozachenko and Leonenko
1987), which sees separate peaks as well as single ones.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from bedcore.arrays import Array
from bedcore.estimators.particles.sampler import Sampler
from bedcore.noise import GAUSSIAN
from bedcore.problems.fitting import SCORES

NEIGHBOURS = 12
"""With fewer, uneven weights would bias the density. With more, a peak would be blurred."""
MORE_PARTICLES = 4
"""A factor on a survey's particles, since a density takes more of them than a mean does."""


def _scores(answers: Array, of_prior: Array, rng: np.random.Generator) -> Array:
    """Normal scores, given the sorted answers `of_prior`.

    A value that the prior repeats, such as the 0 of max(0, m), is spread at random over its share of the prior. So is
    any value beyond the prior's samples. Noise that is independent of the data adds no information.
    """
    knots = of_prior[(special.ndtr(SCORES) * len(of_prior)).astype(int)]
    scores = np.interp(answers, knots, SCORES)
    values, first, counts = np.unique(of_prior, return_index=True, return_counts=True)
    if (repeated := counts > 2).any():
        nearest = np.searchsorted(values[repeated], answers).clip(max=repeated.sum() - 1)
        ranks = first[repeated][nearest] + counts[repeated][nearest] * rng.random(answers.shape)
        spread = special.ndtri(np.clip(ranks / len(of_prior), 1e-9, 1 - 1e-9))
        scores = np.where(answers == values[repeated][nearest], spread, scores)
    is_outside = (answers < knots[0]) | (answers > knots[-1])
    return scores * (1 + is_outside * rng.exponential(SCORES[-1] ** -2, answers.shape))


def log_densities(values: Array, weights: Array) -> Array:
    """At each of the sorted `values` (surveys, particles), whose `weights` add up to 1 in each survey.

    With k neighbours within a distance r, the log of the particles' own number density is ψ(k) − ln 2r on average. The
    posterior's density is that times their mean weight. The particle's own weight is in that mean and also weights its
    log, which raises it by half of the mean's relative variance. That is taken off.
    """
    size, count = NEIGHBOURS + 1, values.shape[1]
    padded = np.pad(values, ((0, 0), (NEIGHBOURS, NEIGHBOURS)), constant_values=(-np.inf, np.inf))
    ends = sliding_window_view(padded, size, axis=1)
    # A particle and its nearest neighbours are the narrowest of the runs that hold it.
    reaches = np.maximum(values[..., None] - ends[:, :count], ends[:, NEIGHBOURS:] - values[..., None])
    first = np.arange(count) - NEIGHBOURS + reaches.argmin(axis=2)
    totals, squares = (
        np.take_along_axis(sliding_window_view(each, size, axis=1).sum(axis=2), first, axis=1) + floor
        for each, floor in ((weights, 1e-100), (weights**2, 1e-200))
    )
    bias = (squares / totals**2 - 1 / size) / 2
    return special.digamma(NEIGHBOURS) - np.log(2 * reaches.min(axis=2) + 1e-300) + np.log(totals / size) - bias


def divergences(sampler: Sampler, answers: Array, weights: Array) -> tuple[Array, Array]:
    """Each survey's gain in nats, from `answers` (surveys, particles); and a control variate that averages zero."""
    scores = _scores(answers, sampler.prior_answers, sampler.rng)
    order = scores.argsort(axis=1)
    scores, weights = np.take_along_axis(scores, order, axis=1), np.take_along_axis(weights, order, axis=1)
    surprise = -(weights * GAUSSIAN.log_density(scores)).sum(axis=1)
    return (weights * log_densities(scores, weights)).sum(axis=1) + surprise, surprise - GAUSSIAN.entropy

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

NEIGHBOURS = 12
"""With fewer, uneven weights would bias the density. With more, a peak would be blurred."""
BROAD, MANY_NEIGHBOURS = 0.25, 48
"""A posterior that gains fewer nats has no peak to blur, and the same bias would be much of its gain. It gets more."""
MORE_PARTICLES = 4
"""A factor on a survey's particles, since a density takes more of them than a mean does."""


def log_ratios(values: Array, weights: Array, neighbours: int) -> Array:
    """ln(posterior / prior) at each of the sorted normal scores `values` (surveys, particles), with these `weights`.

    The stretch that holds a particle's k nearest neighbours has the posterior probability exp ψ(k) times their mean
    weight, on average. The particle's own weight is in that mean and also weights its log, which raises it by half of
    the mean's relative variance. That is taken off. The stretch's prior probability is the standard normal's.
    """
    size, count = neighbours + 1, values.shape[1]
    padded = np.pad(values, ((0, 0), (neighbours, neighbours)), constant_values=(-np.inf, np.inf))
    ends = sliding_window_view(padded, size, axis=1)
    # A particle and its nearest neighbours are the narrowest of the runs that hold it.
    reaches = np.maximum(values[..., None] - ends[:, :count], ends[:, neighbours:] - values[..., None])
    first = np.arange(count) - neighbours + reaches.argmin(axis=2)
    totals, squares = (
        np.take_along_axis(sliding_window_view(each, size, axis=1).sum(axis=2), first, axis=1) + floor
        for each, floor in ((weights, 1e-100), (weights**2, 1e-200))
    )
    bias = (squares / totals**2 - 1 / size) / 2
    reach, in_lower_tail = reaches.min(axis=2), -np.abs(values)
    of_prior = special.ndtr(in_lower_tail + reach) - special.ndtr(in_lower_tail - reach)
    return special.digamma(neighbours) + np.log(totals / size) - bias - np.log(of_prior + 1e-300)


def divergences(sampler: Sampler, answers: Array, weights: Array) -> tuple[Array, Array]:
    """Each survey's gain in nats, from `answers` (surveys, particles); and a control variate that averages zero."""
    scores = sampler.prior_answers.scores(answers, weights, sampler.rng)
    order = scores.argsort(axis=1)
    scores, weights = np.take_along_axis(scores, order, axis=1), np.take_along_axis(weights, order, axis=1)
    surprise = -(weights * GAUSSIAN.log_density(scores)).sum(axis=1) - GAUSSIAN.entropy
    gains = (weights * log_ratios(scores, weights, NEIGHBOURS)).sum(axis=1)
    if (is_broad := gains < BROAD).any():
        scores, weights = scores[is_broad], weights[is_broad]
        gains[is_broad] = (weights * log_ratios(scores, weights, MANY_NEIGHBOURS)).sum(axis=1)
    return gains, surprise

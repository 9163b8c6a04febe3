"""What a survey says about one number, from that number's value at each of its weighted particles.

The number is first turned into a normal score, whose prior is the standard normal. That changes no
information. The posterior's density at each particle then follows from the distance to its nearest
neighbours (Kozachenko and Leonenko 1987), which sees separate peaks as well as single ones.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from bedcore.arrays import Array
from bedcore.estimators.particles.sampler import Sampler
from bedcore.noise import GAUSSIAN

NEIGHBOURS = ((math.inf, 12), (0.5, 36))
"""For posteriors that gain less than so many nats. With fewer, uneven weights would bias the
density by much of that gain. With more, a peak would be blurred.
"""
FEWEST_IN_CLASS = 6
"""Particles, below which a class is left to the neighbours."""
FEWEST_KEPT = 96
"""Particles that `_priority_sample` leaves to a survey: over twice the most `NEIGHBOURS`."""
MORE_PARTICLES = 4
"""A factor on a survey's particles, since a density takes more of them than a mean does."""


def _widths(values: Array, weights: Array, reach: Array) -> Array:
    """The probability within `reach` of each value over the density at it, for the Gaussian that
    fits the posterior.

    That is 2 × reach, corrected for the density's curvature. The correction is limited, as a
    posterior may be far from Gaussian.
    """
    means = (weights * values).sum(axis=1, keepdims=True)
    sds = np.sqrt((weights * (values - means) ** 2).sum(axis=1, keepdims=True)) + 1e-30
    distances = np.minimum(np.abs(values - means) / sds, 8)
    within = special.ndtr(reach / sds - distances) - special.ndtr(-reach / sds - distances)
    return np.clip(sds * within / np.exp(GAUSSIAN.log_density(distances)), reach, 16 * reach)


def log_ratios(values: Array, weights: Array, neighbours: int) -> Array:
    """ln(posterior / prior) at each of the sorted normal scores `values` (surveys, particles), with
    these `weights`.

    The stretch that holds a particle's k nearest neighbours has the posterior probability exp ψ(k)
    times their mean weight, on average. The particle's own weight is in that mean and also weights
    its log, which raises it by half of the mean's relative variance. That is taken off, less what
    making the weights add up to 1 has cancelled.
    """
    size = neighbours + 1
    count = values.shape[1]
    padded = np.pad(values, ((0, 0), (neighbours, neighbours)), constant_values=(-np.inf, np.inf))
    ends = sliding_window_view(padded, size, axis=1)
    # A particle and its nearest neighbours are the narrowest of the runs that hold it.
    reaches = np.maximum(
        values[..., None] - ends[:, :count], ends[:, neighbours:] - values[..., None]
    )
    first = np.arange(count) - neighbours + reaches.argmin(axis=2)
    # The weights' scatter is taken from the steps between neighbours, since a smooth trend in them
    # adds no bias.
    half_squared_steps = np.diff(weights, axis=1, prepend=weights[:, :1]) ** 2 / 2
    totals, scatter = (
        np.take_along_axis(sliding_window_view(each, size, axis=1).sum(axis=2), first, axis=1)
        for each in (weights + 1e-100, half_squared_steps)
    )
    bias = (np.minimum(scatter / totals**2, 1) - (weights**2).sum(axis=1, keepdims=True)) / 2
    widths = _widths(values, weights, reaches.min(axis=2))
    log_densities = (
        special.digamma(neighbours) + np.log(totals / size) - bias - np.log(widths + 1e-300)
    )
    return log_densities - GAUSSIAN.log_density(values)


def _log_ratios_of_classes(classes: Array, weights: Array, shares: Array) -> Array:
    """The same for particles whose answer is a class, by adding up its weight.

    NaN if it holds too few of them.
    """
    ratios = np.full(classes.shape, np.nan)
    is_class = classes >= 0
    surveys = np.nonzero(is_class)[0]
    own = weights[is_class] + 1e-100
    _, group, counts = np.unique(
        surveys * len(shares) + classes[is_class], return_inverse=True, return_counts=True
    )
    totals = np.bincount(group, own)[group]
    squares = np.bincount(group, own**2)[group]
    bias = (squares / totals**2 - (weights**2).sum(axis=1)[surveys]) / 2  # As in `log_ratios`.
    found = np.log(totals / shares[classes[is_class]]) - bias
    ratios[is_class] = np.where(counts[group] >= FEWEST_IN_CLASS, found, np.nan)
    return ratios


def _priority_sample(
    answers: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Fewer particles of more even weight, if most have next to none.

    Those would pass for a particle's neighbours.

    A light particle stays by chance, and is then made heavier to match.
    """
    effective = np.median(1 / (weights**2).sum(axis=1))
    count = max(round(3 * effective), FEWEST_KEPT)
    if 2 * count > weights.shape[1]:
        return answers, weights
    priorities = weights / rng.uniform(1e-12, 1, weights.shape)
    order = np.argpartition(-priorities, count, axis=1)
    kept = order[:, :count]
    least = np.take_along_axis(priorities, order[:, count, None], axis=1)
    heavier = np.maximum(np.take_along_axis(weights, kept, axis=1), least)
    return np.take_along_axis(answers, kept, axis=1), heavier / heavier.sum(axis=1, keepdims=True)


def divergences(sampler: Sampler, answers: Array, weights: Array) -> tuple[Array, Array]:
    """Each survey's gain in nats, from `answers` (surveys, particles); and a control variate that
    averages zero.
    """
    prior = sampler.prior_answers
    answers, weights = _priority_sample(answers, weights, sampler.rng)
    scores = prior.scores(answers, weights, sampler.rng)
    order = scores.argsort(axis=1)
    scores, answers, weights = (
        np.take_along_axis(each, order, axis=1) for each in (scores, answers, weights)
    )
    surprise = -(weights * GAUSSIAN.log_density(scores)).sum(axis=1) - GAUSSIAN.entropy
    of_classes = _log_ratios_of_classes(prior.classes(answers), weights, prior.shares)
    gains = np.zeros(len(scores))
    for nats, neighbours in NEIGHBOURS:
        if (which := gains < nats).any():
            ratios = log_ratios(scores[which], weights[which], neighbours)
            ratios = np.where(np.isnan(of_classes[which]), ratios, of_classes[which])
            gains[which] = (weights[which] * ratios).sum(axis=1)
    return gains, surprise

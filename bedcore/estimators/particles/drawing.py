"""Drawing each survey's particles about its modes, and weighting them by prior × likelihood /
proposal.

The proposal is an equal mixture with one Student's t for each search in `modes`. If a survey's
particles turn out poor, it is tried again with more searches and more particles.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.algebra import least_squares, move_to_gaussians, squared_distances
from bedcore.estimators.particles.coordinates import Coordinates
from bedcore.estimators.particles.corrections import (
    stratification_bias,
    truth_gap,
    unnoticed_misses,
)
from bedcore.estimators.particles.modes import Linearisations, find_modes
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys

DRAWING = "Drawing particles where each posterior is"
"""What the progress bar says meanwhile."""
ROUNDS = ((1, 1), (3, 4), (8, 16))
"""Factors on the searches and on the particles, for a survey's first, second and third try."""
ENOUGH = 1 / 8
"""The effective sample size below which a survey is tried again, as a share of the particles of a
first try.
"""
NOISE_FACTORS = (1.0, 1.0, 1.5, 3.0)
"""The components take these in turn as factors on the noise.

The wider ones catch what curves away from the others.
"""
PRIOR_FACTORS = (1.0, 1.0, 1.0, 1.0, 0.35, 0.35, 0.12, 0.35)
"""Likewise on the prior's spread.

Short components suit tight bends and small clusters, but only in few dimensions.
"""
RECEIVERS_FOR_SILENCE = 32
"""Receivers beyond which the searches heed silence from the first try.

Among fewer it seldom repays its cost.
"""
BATCH_VALUES = 2**19
"""Numbers that a batch of surveys may hold at once.

It is 4 MB, which stays in the processor's cache.
"""


class Particles(NamedTuple):
    """Of some surveys.

    The second to fifth are (surveys, particles, ...). A known truth is the first particle.
    """

    surveys: Array
    """Their indices."""
    parameters: Array
    weights: Array
    """Each survey's add up to 1."""
    log_prior: Array
    log_likelihood: Array
    log_evidence: Array
    """ln p(d), with the biases of `corrections` taken off.

    They assume that the truth is among the particles.
    """
    gap: Array
    """Nats between the log evidence with the truth and without it.

    It is small if the particles were good.
    """
    fits: Array
    """Whether anything was found that explains the data as well as the noise allows."""
    log_mean_likelihood: Array
    """If the particles cover the prior as well as the posterior: ln of the likelihood's mean over
    it. Else NaN.
    """
    log_mean_variance: Array
    """The variance of that logarithm, from the luck of the particles."""
    hinted: bool = False
    """The data alone led the searches past the truth, so some were started there."""

    def of(self, chosen: Array) -> "Particles":
        """Those of the surveys that the mask `chosen` picks."""
        arrays = {
            name: values[chosen] for name, values in self._asdict().items() if name != "hinted"
        }
        return self._replace(**arrays)


class _Attempt(NamedTuple):
    """A way to try a survey. They are taken in this tuple's order."""

    round: int
    hinted: bool


def _log_mean(terms: Array, axis: int) -> Array:
    """ln mean exp. The floor avoids underflow, which is very slow."""
    peak = terms.max(axis=axis, keepdims=True)
    return (
        peak + np.log(np.exp(np.maximum(terms - peak, -60)).mean(axis=axis, keepdims=True))
    ).squeeze(axis)


def _normalised(log_weights: Array) -> Array:
    offsets = log_weights - log_weights.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(offsets, -60)) * (offsets > -60)
    return weights / weights.sum(axis=1, keepdims=True)


def _local_gaussians(modes: Linearisations) -> tuple[Array, Array]:
    """The centres (surveys, components, z) of the linearised posteriors, and each R with RᵀR its
    precision.
    """
    surveys, count, size, data = modes.jacobians.shape
    noise = np.resize(NOISE_FACTORS, count)[:, None]
    spread = np.tile(np.resize(PRIOR_FACTORS if size <= 3 else 1.0, count), surveys)
    # A narrowed prior keeps the slope that the whole one has at the search's end, so its mean moves
    # closer.
    to_prior_mean = -modes.points.reshape(-1, size) * spread[:, None] ** 2
    jacobians = (modes.jacobians / noise[..., None]).reshape(len(spread), size, data)
    residuals = (modes.residuals / noise).reshape(len(spread), data)
    moves, roots, _ = least_squares(jacobians, residuals, 1 / spread, to_prior_mean)
    return modes.points + moves.reshape(surveys, count, size), roots.reshape(
        surveys, count, size, size
    )


def _propose(
    sampler: Sampler, modes: Linearisations, each: int, truths: Array | None
) -> tuple[Array, Array]:
    """Any `truths`, then `each` draws from every component, (surveys, particles, z); and the
    mixture's log density.
    """
    centres, roots = _local_gaussians(modes)
    surveys, count, size = centres.shape
    first = 0 if truths is None else 1
    shape = (surveys, first + count * each)
    # Heavy tails keep the weights bounded, but waste more draws in more dimensions. Heavy-tailed
    # noise needs them most. Any degrees of freedom give the same mean, so these are only tuned for
    # speed.
    freedom = 2 + size if sampler.experiment.noise_shape.freedom else 4 + 3 * size
    stretch = np.sqrt(freedom / sampler.rng.chisquare(freedom, shape))
    points = sampler.rng.standard_normal((size, *shape), np.float32) * stretch
    if truths is not None:
        points[..., 0] = truths.T
    move_to_gaussians(points, first, centres, roots)
    log_determinants = np.log(np.einsum("skzz->ksz", roots)).sum(axis=2, keepdims=True)
    log_kernels = (
        -(freedom + size) / 2 * np.log(1 + squared_distances(points, centres, roots) / freedom)
    )
    log_constant = (
        math.lgamma((freedom + size) / 2)
        - math.lgamma(freedom / 2)
        - size / 2 * math.log(freedom * math.pi)
    )
    return points.transpose(1, 2, 0), log_constant + _log_mean(
        log_determinants + log_kernels, axis=0
    )


def _log_mean_likelihoods(
    log_prior_weights: Array, log_weights: Array, weights: Array
) -> tuple[Array, Array]:
    """The evidence over the same particles' estimate of the prior's own mass.

    For weak data their luck then cancels.

    What is left of it is the variance that is also returned. With the truth among the particles, it
    raises the logarithm by half of itself.
    """
    variances = ((weights - _normalised(log_prior_weights)) ** 2).sum(axis=1)
    log_means = (
        _log_mean(log_weights, axis=1) - _log_mean(log_prior_weights, axis=1) - variances / 2
    )
    return np.where(variances < (weights**2).sum(axis=1) / 2, log_means, np.nan), variances


def _fits(surveys: Surveys, least_misfit: Array) -> Array:
    """Whether a misfit is within about four standard deviations of what the noise alone would
    give.
    """
    data = surveys.observed.shape[1]
    return least_misfit < data * surveys.experiment.noise_shape.entropy + 3 * math.sqrt(data) + 2


class _Drawing:
    """The state of one call of `draw`."""

    def __init__(
        self, sampler: Sampler, surveys: Surveys, space: Coordinates, size: int, with_truth: bool
    ) -> None:
        self._sampler = sampler
        self._surveys = surveys
        self._space = space
        self._size, self._with_truth = size, with_truth
        self._unhinted_log_evidence = np.zeros(len(surveys))

    def sizes(self, attempt: _Attempt) -> tuple[int, int, int]:
        """The searches of a survey, the particles for each search, and the surveys of a batch."""
        dimensions = self._space.size
        data = self._surveys.observed.shape[1]
        more_searches, more_particles = ROUNDS[attempt.round]
        # Eight searches follow a ring. But each runs the physics once for every dimension, and many
        # data leave few modes to find. Large draws get a search for about every 32 particles, up to
        # 32 searches.
        fewest = 4 if dimensions > 5 and data > 3 else 8
        searches = min(max(fewest, 4 * (self._size // 128)), 32) * more_searches
        each = math.ceil(self._size * more_particles / searches)
        return (
            searches,
            each,
            max(BATCH_VALUES // (searches * each * (dimensions + data + searches)), 1),
        )

    def particles(self, which: Array, attempt: _Attempt) -> tuple[Particles, Array]:
        """One try at these surveys; and the effective sample size of each, without its truth."""
        sampler = self._sampler
        surveys = self._surveys
        space = self._space
        searches, each, _ = self.sizes(attempt)
        truths = space.points(which, surveys.truths[which]) if self._with_truth else None
        is_worth_it = attempt.round > 0 or len(sampler.rows) > RECEIVERS_FOR_SILENCE
        silence = sampler.experiment.sensor.silence_is_evidence and is_worth_it
        modes = find_modes(
            sampler, surveys, space, which, searches, truths if attempt.hinted else None, silence
        )
        points, log_proposal = _propose(sampler, modes, each, truths)
        parameters, log_volume = space.parameters(which, points)
        parameters, log_prior = sampler.within_prior(parameters)
        log_likelihood = surveys.log_likelihood_of(which, parameters)
        log_weights = log_prior + log_likelihood + log_volume - log_proposal

        without_truth = log_weights[:, 1:] if self._with_truth else log_weights
        drawn = _normalised(without_truth)
        log_evidence = _log_mean(log_weights, axis=1) - stratification_bias(
            drawn, components=searches
        )
        if attempt.hinted:
            log_evidence += unnoticed_misses(self._unhinted_log_evidence[which] - log_evidence)
        else:
            self._unhinted_log_evidence[which] = _log_mean(without_truth, axis=1)
        weights = _normalised(log_weights)
        fits = _fits(surveys, modes.least_misfit)
        gap = truth_gap(weights)
        log_evidence -= gap / 2
        log_means: tuple[Array, Array] = (np.full(len(which), np.nan), np.zeros(len(which)))
        if sampler.has_nuisances:  # No other gain is a difference of two evidences.
            log_means = _log_mean_likelihoods(
                log_prior + log_volume - log_proposal, log_weights, weights
            )
        found = Particles(
            which,
            parameters,
            weights,
            log_prior,
            log_likelihood,
            log_evidence,
            gap,
            fits,
            *log_means,
            attempt.hinted,
        )
        return found, 1 / (drawn**2).sum(axis=1)


def draw(
    sampler: Sampler,
    surveys: Surveys,
    size: int,
    *,
    answer_known: bool = False,
    with_truth: bool = True,
    rough: bool = False,
    rounds: int = len(ROUNDS),
) -> Iterator[Particles]:
    """Gives every survey once, in batches and in no set order, each with `size` particles or more.

    A survey goes on to the next of its `rounds` if nothing fits its data, or if too few of its
    particles count.

    `with_truth`, its true parameters are one more particle. They are a draw from its posterior. So
    if they outweigh all the others, the searches missed a mode, and are repeated with the truth as
    a hint.

    With `answer_known`, the asked parameters are held at their true values. With `rough`, only a
    failure to fit the data brings another try, which is good enough for ranking candidates.
    """
    drawing = _Drawing(
        sampler, surveys, sampler.coordinates(surveys, answer_known), size, with_truth
    )
    waiting = defaultdict[_Attempt, list[int]](
        list, {_Attempt(0, False): list(range(len(surveys)))}
    )
    finished = 0
    while waiting:
        attempt = min(waiting)
        queue = waiting.pop(attempt)
        batch = drawing.sizes(attempt)[2]
        next_round = min(attempt.round + 1, rounds - 1)
        for start in range(0, len(queue), batch):
            with progress.span(finished / len(surveys), finished / len(surveys), DRAWING):
                found, effective_size = drawing.particles(
                    np.array(queue[start : start + batch]), attempt
                )
            poor = missed = np.zeros(len(found.surveys), bool)
            if next_round > attempt.round:
                poor = ~found.fits if rough else ~found.fits | (effective_size < ENOUGH * size)
            if with_truth and not (attempt.hinted or rough):
                missed = ~poor & (found.weights[:, 0] > 0.5)
            if poor.any():
                waiting[_Attempt(next_round, attempt.hinted)].extend(found.surveys[poor])
            if missed.any():
                waiting[_Attempt(next_round, True)].extend(found.surveys[missed])
            done = ~poor & ~missed
            if done.any():
                finished += done.sum()
                yield found.of(done)

"""What each candidate of a plain sensor adds to the fixed receivers, from one set of particles.

Once the fixed receivers' data are in, their posterior is the prior for the next datum. So
`quadrature`'s sum over bins gives each candidate's gain, with a survey's particles in place of the
prior's samples.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.kernels import LANES
from bedcore.estimators.particles.drawing import Particles, draw
from bedcore.estimators.particles.outcomes import Columns, collected, joined
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import in_noise_units
from bedcore.estimators.particles.truths import even_surveys
from bedcore.estimators.precision import FLOOR
from bedcore.estimators.quadrature import BinnedData
from bedcore.problems.experiment import Experiment

SIZES = (64, 512, 4096)
"""Particles a survey, in the order in which they are tried.

A datum that adds n nats needs about eⁿ times as many.
"""
TOO_FEW, HOPELESS = 0.15, 0.66
"""Nats by which half the particles read lower than all.

It is ln 2 when each of them stands alone.
"""
SHORT_SHARE = 0.05
"""The same limit as a share of the EIG.

If each of 4,096 particles stands alone, it is ln 2 / ln(4,096 e) or 0.074.
"""
DEGENERATE = 10
"""The median survey's effective sample size, below which so few particles hold the weight that the
jackknife fails.
"""
MANY_PARAMETERS = 6
"""From this many, it takes too long to draw enough particles for weights that are degenerate."""
READINGS = 3
"""For each survey: from all its particles, and from each half of them."""


class DegenerateError(Exception):
    """A few particles hold nearly all the weight, as when a posterior is curved in many
    dimensions.
    """


def jackknifed(readings: Array) -> Array:
    """From (..., `READINGS`), a reading with no bias of order 1/N (Quenouille 1949).

    An entropy from N particles reads low by about b/N, and so from half of them by 2b/N. The
    difference is added back.
    """
    return 2 * readings[..., 0] - readings[..., 1:].mean(axis=-1)


def _readings(sampler: Sampler, candidates: Array, weights: Array, parameters: Array) -> Columns:
    """For a few surveys at once, (surveys, candidates): the `gain`, and the `shortfall` that the
    jackknife made up.
    """
    experiment = sampler.experiment
    survey, particle = np.nonzero(weights)
    kept = parameters[survey, particle]
    data = in_noise_units(experiment, kept, candidates).T
    if not np.isfinite(data.sum()):
        data = np.nan_to_num(data, posinf=0, neginf=0)
    # The surveys share the bins, each about its own mean.
    centred = np.empty(data.shape, np.float32)
    for first, last in pairwise(np.searchsorted(survey, np.arange(len(weights) + 1))):
        centred[:, first:last] = data[:, first:last] - data[:, first:last].mean(
            axis=1, keepdims=True
        )
    # The kernel takes `LANES` columns of weights at once. Each reading gets one, in which only its
    # own particles have weight. No column may be quite empty.
    lanes = np.full((len(kept), LANES), 1e-20, np.float32)
    index = np.arange(len(kept))
    lane_of_all = READINGS * survey
    half = index % 2  # The particles go to the jackknife's two halves in turn.
    lane_of_half = lane_of_all + 1 + half
    lanes[index, lane_of_all] = weights[survey, particle]
    lanes[index, lane_of_half] = weights[survey, particle]
    answers = (
        experiment.question.answer(kept)[:, 0]
        if experiment.question.kind == "yes-no"
        else np.empty(0)
    )
    classes = [np.flatnonzero(answers == answer) for answer in np.unique(answers)]
    binned = BinnedData(centred, classes, experiment.noise_shape)
    readings = np.array(binned.gains(lanes))[..., : READINGS * len(weights)]
    by_candidate = readings.reshape(2, len(candidates), len(weights), READINGS)
    about_all, about_answer = by_candidate.swapaxes(1, 2)
    shortfall = jackknifed(about_all) - about_all[..., 0]
    if binned.clipped:
        # The data are too wide for the bins, which loses about a nat however many particles there
        # are.
        shortfall += 1
    return {
        "gain": jackknifed(about_answer),
        "about all": about_all[..., 0],
        "shortfall": shortfall,
    }


def _added(sampler: Sampler, candidates: Array, size: int, batch: Particles) -> Columns:
    """Each survey's `gain` and `shortfall`, (surveys, candidates); its `effective` particles; and
    its gain `so far`.
    """
    # Russian roulette: light particles are thinned at random, and those that stay carry the weight
    # of the rest.
    stays = sampler.rng.random(batch.weights.shape) < batch.weights * size
    weights = np.maximum(batch.weights, 1 / size) * stays
    together = max(min(LANES // READINGS, 2048 // size), 1)
    runs = [slice(start, start + together) for start in range(0, len(weights), together)]
    found = joined(
        _readings(sampler, candidates, weights[run], batch.parameters[run]) for run in runs
    )
    so_far = (batch.weights * batch.log_likelihood).sum(axis=1) - batch.log_evidence
    return found | {"effective": 1 / (batch.weights**2).sum(axis=1), "so far": so_far}


def increments(
    experiment: Experiment,
    fixed: list[int],
    candidates: Array,
    count: int,
    seed: int,
    rough: bool = False,
) -> Array | None:
    """Nats, (candidates, surveys), from up to `count` surveys, each times its weight.

    `rough` ones are good enough to rank candidates by. None if one datum says more than any of the
    `SIZES` can show. Raises DegenerateError.
    """
    sampler = Sampler(experiment, fixed, seed)
    for attempt, size in enumerate(progress.each(SIZES)):
        surveys, weights = even_surveys(sampler, max(count // 4**attempt, 16))
        added = partial(_added, sampler, candidates, size)
        found = collected(draw(sampler, surveys, size, rough=rough), added)
        gains = found["gain"]
        shortfall = np.average(found["shortfall"], axis=0, weights=weights).max()
        if np.median(found["effective"]) < DEGENERATE:
            if experiment.parameters.shape[1] >= MANY_PARAMETERS and (rough or attempt):
                raise DegenerateError
            continue
        if shortfall > HOPELESS:
            break
        # Where a small part of the prior holds the signal, the shortfall is small even if each
        # particle stands alone.
        learned = np.average(
            found["about all"] + found["so far"][:, None], axis=0, weights=weights
        ).max()
        if shortfall < min(
            2 * TOO_FEW if rough else TOO_FEW, FLOOR / 4 + SHORT_SHARE * max(learned, 0)
        ):
            if sampler.has_nuisances:
                # Less what the datum would still say if the answer were known.
                gains -= collected(
                    draw(sampler, surveys, size, answer_known=True, rough=rough), added
                )["gain"]
            return gains.T * weights
    return None

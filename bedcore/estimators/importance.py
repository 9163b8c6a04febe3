"""Importance sampling about each survey's own posterior (Beck and others 2018).

The sampler is in `particles`.

Consistent and without a ceiling, but it calls the physics, and struggles with posteriors that twist
in many dimensions.

Assessing every candidate of a curve that way would be slow. So a cheaper method gives the curve's
shape, and the sampler sets its level at the peak. For a plain sensor (one independent datum at each
place) the shape comes from `increments`, and for any other from `laplace`. Where linearising may
miss a mirror image, the sampler corrects that shape at some thirty candidates. If the sensor cannot
say whether it does, a glance at five of them decides.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators import laplace
from bedcore.estimators.algebra import compile_particles
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.estimators.draws import variance_of_mean
from bedcore.estimators.kriging import kriged
from bedcore.estimators.needs import LIKELIHOOD, NEW_SAMPLES, PRIOR_DENSITY
from bedcore.estimators.particles.assessment import WHY_LOST, assess
from bedcore.estimators.particles.drawing import DRAWING
from bedcore.estimators.particles.increments import DegenerateError, increments
from bedcore.problems.experiment import Experiment
from bedcore.problems.space import spread_out
from bedcore.table import BLOCKS

SURVEYS = 256
"""For the shape of a plain sensor's curve, at an effort of 1."""
SPREAD_ANCHORS, LEADING_ANCHORS = 24, 8
"""Candidates at which the sampler corrects a linearised curve: all over the space, and then among
the best.
"""
GLANCE = 1 / 8
"""The effort that shows whether linearising misleads.

It is good to about 0.08 nats, and a mirror image costs ln 2.
"""
OVERRATED, STEEPEST = 0.15, 0.45
"""Nats by which linearising may read high, and by which its error may change along a curve, with no
mirror image.
"""


def _assess_each(
    experiment: Experiment,
    fixed: list[int],
    candidates: Array,
    seed: int,
    effort: float,
    once: bool = False,
) -> Scores:
    found = [
        assess(experiment, [*fixed, row], seed, effort, once)
        for row in progress.each(candidates.tolist())
    ]
    refusal = WHY_LOST if max(found, key=lambda each: each.eig).lost else None
    return Scores(
        np.array([each.eig for each in found]),
        np.array([each.stderr for each in found]),
        refusal=refusal,
    )


def _one_by_one(
    experiment: Experiment, fixed: list[int], candidates: Array, seed: int, effort: float
) -> Scores:
    """The last resort. One candidate is tried first, in case it is all in vain."""
    middle = candidates[len(candidates) // 2]
    if len(candidates) > 1 and assess(experiment, [*fixed, middle], seed, 1 / 16).lost:
        raise InputError(WHY_LOST)
    return _assess_each(experiment, fixed, candidates, seed, effort)


def _one_by_one_rescaled(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """Rough scores share their truths, and so their luck.

    They are scaled to meet a full score of the best.
    """
    rough = _one_by_one(experiment, fixed, candidates, settings.seed, settings.effort / 4)
    best = np.argmax(rough.eig, keepdims=True)
    peak = _assess_each(
        experiment, fixed, candidates[best], settings.seed, settings.effort, once=True
    )
    if not rough.eig.any():
        return replace(peak, eig=rough.eig, stderr=np.hypot(rough.stderr, peak.eig))
    shares = rough.eig / rough.eig[best]
    # The scaling leaves none of the rough error at the peak.
    of_shape = rough.stderr * np.sqrt(1 - shares)
    return replace(peak, eig=shares * peak.eig, stderr=np.hypot(peak.stderr, of_shape))


def _survey_count(effort: float) -> int:
    """A power of two, as the strata need."""
    return int(2 ** np.clip(round(math.log2(effort * SURVEYS)), 5, 11))


def _has_increments(experiment: Experiment) -> bool:
    """They need one datum at a time, and an answer at which particles can be held."""
    return experiment.sensor.is_plain and experiment.question.quantity is None


def _knows_mirror_images(experiment: Experiment) -> bool:
    """Whether the sensor can say which designs leave one. A user's own function cannot."""
    return experiment.sensor.is_unambiguous(experiment.places[:1]) is not None


def _by_increments(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    seed, effort = settings.seed, settings.effort
    with progress.span(0, 0.5):
        surveys = _survey_count(effort * math.sqrt(experiment.samples / 4096))
        added = increments(experiment, fixed, candidates, surveys, seed)
    with progress.span(0.5, 1):
        if added is None:
            return _one_by_one_rescaled(experiment, fixed, candidates, settings)
        best = np.argmax(added.mean(axis=1), keepdims=True)
        peak = _assess_each(experiment, fixed, candidates[best], seed, effort, once=effort <= 1)
    below_peak = added - added[best]
    eig = peak.eig + below_peak.mean(axis=1)
    variance = peak.stderr**2 + variance_of_mean(below_peak)
    return Scores(np.maximum(eig, 0), np.sqrt(variance), refusal=peak.refusal)


def _corrected(
    experiment: Experiment, fixed: list[int], candidates: Array, linear: Array, settings: Settings
) -> Scores:
    """The `linear` curve, plus the sampler's differences from it at the anchors, interpolated."""
    points = experiment.places.coordinates[candidates]
    anchors = [int(np.argmax(linear))]
    eig = linear
    stages = (
        (SPREAD_ANCHORS - 1, len(eig)),
        (LEADING_ANCHORS, max(len(eig) // 20, LEADING_ANCHORS)),
    )
    for count, leaders in progress.each(stages, DRAWING):
        anchors = spread_out(points, count, anchors, np.argsort(-eig)[:leaders])
        scored = _assess_each(
            experiment, fixed, candidates[anchors], settings.seed, settings.effort / 4
        )
        correction, stderr = kriged(points, anchors, scored.eig - linear[anchors], scored.stderr)
        eig = linear + correction
    # The anchors draw their truths from one pool, so part of their error is common to all.
    return Scores(
        np.maximum(eig, 0), np.hypot(stderr, np.median(scored.stderr)), refusal=scored.refusal
    )


def _stretched(
    experiment: Experiment, fixed: list[int], candidates: Array, linear: Array, settings: Settings
) -> Scores | None:
    """The `linear` curve, shifted and stretched to meet the sampler at its peak and at a few other
    candidates.

    That makes up for a prior that is not Gaussian. None if it is not enough, which is the sign of a
    mirror image.
    """
    points = experiment.places.coordinates[candidates]
    best = int(np.argmax(linear))
    anchors = spread_out(points, 1, [best], np.argsort(-linear)[: max(len(linear) // 20, 2)])
    anchors = spread_out(points, 3, anchors)
    peak = _assess_each(
        experiment, fixed, candidates[anchors[:1]], settings.seed, settings.effort, once=True
    )
    others = _assess_each(
        experiment, fixed, candidates[anchors[1:]], settings.seed, GLANCE * settings.effort
    )
    # The sampler's correction is fitted by least squares, as a slope times the linear curve's fall
    # from its peak. The 1 is a ridge term: a curve that falls by less than about a nat is too flat
    # to show a slope.
    fall = linear - linear[best]
    at_anchors = fall[anchors[1:]]
    correction = others.eig - linear[anchors[1:]] - (peak.eig - linear[best])
    slope = at_anchors @ correction / (at_anchors @ at_anchors + 1)
    misses = correction - slope * at_anchors
    # Nats that hardly matter, and the sampler's scatter.
    allowed = 0.05 + 2.5 * np.hypot(others.stderr, peak.stderr)
    if np.any(np.abs(misses) > allowed) or np.abs(correction).max(initial=0) > STEEPEST:
        return None
    # The fit's error is nothing at the peak, and grows to its rms miss where the curve is lowest.
    rms_miss = np.sqrt(np.sum(misses**2) / max(len(misses), 1))
    fit_error = np.sqrt(fall / min(fall.min(), -1e-9)) * rms_miss
    return Scores(
        np.maximum(peak.eig + (1 + slope) * fall, 0),
        np.hypot(peak.stderr, fit_error),
        refusal=peak.refusal,
    )


def _by_linearising(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    with progress.span(0, 0.2):
        # Exact derivatives are cheaper than differences.
        factor = 2 if experiment.sensor.linearise else 1
        points = laplace.screening_points(experiment, max(factor * settings.effort, 1))
        blocks = laplace.by_block(experiment, fixed, candidates, points)
    linear = blocks.mean(axis=0)
    with progress.span(0.2, 1):
        if not laplace.holds(experiment, fixed):
            request = (experiment, fixed, candidates, linear, settings)
            if not _knows_mirror_images(experiment) and (stretched := _stretched(*request)):
                return stretched
            return _corrected(*request)
        best = np.argmax(linear, keepdims=True)
        peak = _assess_each(experiment, fixed, candidates[best], settings.seed, settings.effort)
    scatter = (blocks - blocks[:, best]).std(axis=0, ddof=1) / math.sqrt(BLOCKS)
    return Scores(
        np.maximum(peak.eig + linear - linear[best], 0),
        np.hypot(peak.stderr, scatter),
        refusal=peak.refusal,
    )


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """A single candidate is assessed in full.

    Of many, only as few are as it takes to set the curve's level.
    """
    if len(candidates) == 1:
        return _assess_each(experiment, fixed, candidates, settings.seed, settings.effort)
    if _has_increments(experiment):
        with suppress(DegenerateError):
            return _by_increments(experiment, fixed, candidates, settings)
    if experiment.problem.prior.is_discrete:  # It cannot be linearised.
        return _one_by_one_rescaled(experiment, fixed, candidates, settings)
    return _by_linearising(experiment, fixed, candidates, settings)


def _rough_increments(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Array:
    added = increments(
        experiment, fixed, candidates, _survey_count(settings.effort / 4), settings.seed, rough=True
    )
    if added is not None:
        return added.mean(axis=1)
    before = assess(experiment, fixed, settings.seed, once=True).eig if fixed else 0
    return _one_by_one(experiment, fixed, candidates, settings.seed, 1 / 16).eig - before


def gains(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    """The curve's shape alone, and more roughly."""
    if _has_increments(experiment):
        with suppress(DegenerateError):
            return _rough_increments(experiment, fixed, candidates, settings)
    if experiment.problem.prior.is_discrete:
        return _one_by_one(experiment, fixed, candidates, settings.seed, 1 / 16).eig
    return laplace.gains(experiment, fixed, candidates, settings)


def _misleads(experiment: Experiment, rows: list[int]) -> bool:
    if _knows_mirror_images(experiment):
        return False
    linear = laplace.SCREENING.eig(experiment, rows, 1)
    return linear > assess(experiment, rows, experiment.seed, GLANCE).eig + OVERRATED


def _holds(experiment: Experiment, rows: list[int]) -> bool:
    if _knows_mirror_images(experiment):
        return laplace.is_unambiguous(experiment, rows)
    return not _misleads(experiment, rows)


def _fewest_receivers(experiment: Experiment) -> int:
    return laplace.fewest_receivers(experiment) if _knows_mirror_images(experiment) else 0


SCREENING = replace(
    laplace.SCREENING, holds=_holds, misleads=_misleads, fewest_receivers=_fewest_receivers
)
"""To rank designs, only a mirror image matters.

Silence misleads a curve's level, but close designs about alike.
"""
ESTIMATORS = [
    Estimator(
        "importance",
        "consistent",
        "Draws particles where each survey's posterior is. It has no ceiling, so it suits little "
        "noise.",
        "#882255",
        curve,
        title="Importance sampling",
        default_samples=4096,
        answers=EVERY_QUESTION,
        needs=(LIKELIHOOD, NEW_SAMPLES, PRIOR_DENSITY),
        load=compile_particles,
        gains=gains,
        screening=SCREENING,
    )
]

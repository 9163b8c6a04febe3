"""Quadrature while weighting the prior's samples will do, and `importance` once it will not.

This is what a plain sensor's referee runs, and what `quadrature` means while its sample count is left on auto.
"""

from dataclasses import replace
from itertools import takewhile
from typing import Any, cast

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators import importance, quadrature
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.kernels import LANES, inverse_ess, posterior_weights
from bedcore.estimators.particles.drawing import DRAWING
from bedcore.problems.experiment import Experiment


def _needs_particles(experiment: Experiment, rows: list[int]) -> bool:
    """A glance at a few surveys, which spares quadrature the work that it would only throw away."""
    table = experiment.table
    assert table
    if experiment.question.is_about_several:  # Quadrature cuts only one number into classes.
        return True
    if not rows:
        return False
    data = table.in_noise_units(rows)
    noise = table.noise_shape.sample(generator(0, "glance"), (len(rows), LANES))
    observed = np.ascontiguousarray(data[:, np.arange(LANES) % table.samples] + noise)
    effective_samples = 1 / np.median(inverse_ess(posterior_weights(data, observed, float(table.noise_shape.freedom))))
    needed = quadrature.MIN_EFFECTIVE_SAMPLES * (3 if table.kind == "continuous" else 1)  # Classes share them.
    return bool(effective_samples < needed) and experiment.refinable


def _with_less_effort(settings: Settings) -> Settings:
    """Searches ask quadrature for up to 32 times the effort, which particles could not afford."""
    return replace(cast(Any, settings), effort=min(settings.effort, settings.effort**0.25))


def gains(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    """Quadrature's if they are sound, or if there is no better way."""
    if not _needs_particles(experiment, fixed):
        step = quadrature.increment(experiment, fixed, candidates, settings)
        if step.sound or not experiment.refinable:
            return step.mean
    try:
        return importance.gains(experiment, fixed, candidates, _with_less_effort(settings))
    except importance.LostError:
        if experiment.question.is_about_several:
            raise
        return quadrature.gains(experiment, fixed, candidates, settings)


def curve(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    """Quadrature's if every step of it is sound, or if there is no better way."""
    if not _needs_particles(experiment, fixed):
        steps = quadrature.steps_backwards(experiment, fixed, candidates, settings)
        usable = list(takewhile(lambda step: step.sound or not experiment.refinable, steps))
        if len(usable) > len(fixed):
            return quadrature.summed(experiment, usable)
    try:
        with progress.span(0, 1, DRAWING):
            return importance.curve(experiment, fixed, candidates, _with_less_effort(settings))
    except importance.LostError:
        if experiment.question.is_about_several:
            raise
        every_step = list(quadrature.steps_backwards(experiment, fixed, candidates, settings))
        return quadrature.summed(experiment, every_step, suggest_auto=False)


REFINING = replace(quadrature.ESTIMATORS[0], curve=curve, gains=gains)

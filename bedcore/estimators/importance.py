"""Importance sampling about each survey's own posterior (Beck and others 2018). The method is in `particles`.

Consistent and without a ceiling, but it calls the physics, and struggles with posteriors that twist in many dimensions.
"""

import math
from dataclasses import replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.estimators.particles.algebra import compile_particles
from bedcore.estimators.particles.assessment import assess
from bedcore.estimators.particles.increments import increments
from bedcore.table import Table

SURVEYS = 256
"""For a curve."""


def _one_by_one(table: Table, fixed: list[int], candidates: Array, seed: int, care: float) -> Scores:
    found = [assess(table, [*fixed, row], seed, care) for row in progress.each(candidates.tolist())]
    warnings = dict.fromkeys(warning for each in found for warning in each.warnings)
    return Scores(*np.array([(each.eig, each.stderr) for each in found]).T, tuple(warnings))


def _level(table: Table, fixed: list[int], settings: Settings) -> Scores:
    """Of the fixed receivers alone."""
    if not fixed:
        return Scores(np.zeros(1), np.zeros(1))
    return _one_by_one(table, fixed[:-1], np.array(fixed[-1:]), settings.seed, settings.effort / 2)


def _surveys(wanted: float) -> int:
    return int(2 ** np.clip(round(math.log2(wanted)), 4, 11))


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    if added := increments(table, fixed, candidates, _surveys(SURVEYS / 2 * max(settings.effort, 0.25)), settings.seed):
        return added[0]
    return _one_by_one(table, fixed, candidates, settings.seed, 1 / 16).eig - _level(table, fixed, settings).eig


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    if len(candidates) == 1:
        return _one_by_one(table, fixed, candidates, settings.seed, settings.effort)
    with progress.span(0, 0.5):
        added = increments(
            table,
            fixed,
            candidates,
            _surveys(SURVEYS * settings.effort * math.sqrt(table.samples / 4096)),
            settings.seed,
        )
    with progress.span(0.5, 1):
        if added is None:
            return _one_by_one(table, fixed, candidates, settings.seed, settings.effort / 4)
        level = _level(table, fixed, settings)
    return replace(level, eig=np.maximum(level.eig + added[0], 0), stderr=np.sqrt(level.stderr**2 + added[1]))


ESTIMATORS = [
    Estimator(
        "importance",
        "consistent",
        "Draws particles where each survey's posterior is. It has no ceiling, so it suits little noise.",
        "#882255",
        curve,
        default_samples=4096,
        answers=EVERY_QUESTION,
        load=compile_particles,
        gains=gains,
    )
]

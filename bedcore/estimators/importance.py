"""Importance sampling about each survey's own posterior (Beck and others 2018). The method is in `particles`.

Consistent and without a ceiling, but it calls the physics, and struggles with posteriors that twist in many dimensions.
"""

import math
from dataclasses import replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.estimators.draws import variance_of_mean
from bedcore.estimators.particles.algebra import compile_particles
from bedcore.estimators.particles.assessment import assess
from bedcore.estimators.particles.increments import increments
from bedcore.table import Table

SURVEYS = 256
"""For a curve."""


class LostError(InputError):
    """Raised before minutes are spent on a curve that could not be trusted."""


def _one_by_one(
    table: Table, fixed: list[int], candidates: Array, seed: int, care: float, once: bool = False
) -> Scores:
    if len(candidates) > 1 and assess(table, [*fixed, candidates[len(candidates) // 2]], seed, 1 / 16).lost:
        raise LostError("importance cannot follow posteriors this sharp along a whole curve. Raise the noise.")
    found = [assess(table, [*fixed, row], seed, care, once) for row in progress.each(candidates.tolist())]
    warnings = dict.fromkeys(warning for each in found for warning in each.warnings)
    return Scores(np.array([each.eig for each in found]), np.array([each.stderr for each in found]), tuple(warnings))


def _surveys(share: float) -> int:
    return int(2 ** np.clip(round(math.log2(share * SURVEYS)), 5, 11))


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    added = increments(table, fixed, candidates, _surveys(settings.effort / 4), settings.seed, hasty=True)
    if added is not None:
        return added.mean(axis=1)
    level = assess(table, fixed, settings.seed, once=True).eig if fixed else 0
    return _one_by_one(table, fixed, candidates, settings.seed, 1 / 16).eig - level


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    """The peak is assessed in full, and the other candidates by what they add more or less than it."""
    seed, effort = settings.seed, settings.effort
    if len(candidates) == 1:
        return _one_by_one(table, fixed, candidates, seed, effort)
    with progress.span(0, 0.5):
        added = increments(table, fixed, candidates, _surveys(effort * math.sqrt(table.samples / 4096)), seed)
    with progress.span(0.5, 1):
        if added is None:
            return _one_by_one(table, fixed, candidates, seed, effort / 4)
        best = np.argmax(added.mean(axis=1), keepdims=True)
        peak, added = _one_by_one(table, fixed, candidates[best], seed, effort, once=effort <= 1), added - added[best]
    eig, variance = peak.eig + added.mean(axis=1), peak.stderr**2 + variance_of_mean(added)
    return replace(peak, eig=np.maximum(eig, 0), stderr=np.sqrt(variance))


ESTIMATORS = [
    Estimator(
        "importance",
        "consistent",
        "Draws particles where each survey's posterior is. It has no ceiling, so it suits little noise.",
        "#882255",
        curve,
        title="Importance sampling",
        default_samples=4096,
        answers=EVERY_QUESTION,
        load=compile_particles,
        gains=gains,
    )
]

"""Quadrature while weighting the prior's samples will do, and a better method once it will not.

This is what a plain sensor's referee runs, and what `quadrature` means while its sample count is
left on auto. In turn:

1. quadrature on the experiment's samples;
2. the same on more samples, if those are only a little too few, or if nothing else can be drawn;
3. `importance`, if the prior has a density with which to weight particles;
4. otherwise `data_space`, which fits a density to the data, or refuses.
"""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators import data_space, importance, quadrature
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.particles.drawing import DRAWING
from bedcore.estimators.precision import allowed_miss
from bedcore.estimators.scarcity import scarcity
from bedcore.problems.experiment import Experiment

GROWTH = 8
"""The largest factor by which the samples are increased at a time."""
MOSTLY_ALONE = 0.1
"""The share of the signal, in surveys that only their own truth fits, beyond which a ranking cannot
be trusted.
"""


def _is_hopeless(experiment: Experiment, rows: list[int]) -> bool:
    """A glance at a few surveys, which spares quadrature the work that it would only throw away."""
    table = experiment.table
    assert table
    if experiment.question.is_about_several:  # Quadrature cuts only one number into classes.
        return True
    if not rows:
        return False
    found = scarcity(table.in_noise_units(rows), table.noise_shape, generator(0, "glance"))
    # Classes share them.
    needed = quadrature.MIN_EFFECTIVE_SAMPLES * (3 if table.kind == "continuous" else 1)
    return found.effective_samples < needed or found.alone > MOSTLY_ALONE * found.signal


def _if_sound(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores | None:
    """Quadrature's curve, or None as soon as one of its steps is unsound."""
    # For one candidate, a step costs little more than the glance.
    glanced_at = fixed if len(candidates) > 1 else []
    if _is_hopeless(experiment, glanced_at):
        return None
    steps = []
    for step in quadrature.steps_backwards(experiment, fixed, candidates, settings):
        if not step.sound:
            return None
        steps.append(step)
    return quadrature.summed(experiment, steps)


def _misses(
    experiment: Experiment, rows: list[int], eig: float, stderr: float, settings: Settings
) -> tuple[float, float]:
    """The possible bias of a design's score, and twice its standard error, as shares of the miss
    that is allowed.
    """
    assert experiment.table
    # Above one nat, a large bias would have made a step unsound. A small one does not matter to a
    # rough score.
    is_rough_enough = settings.effort < 1 and eig > 1
    bias = (
        0.0 if is_rough_enough else quadrature.possible_bias(experiment.table, rows, settings.seed)
    )
    # A search asks for rough scores on purpose.
    allowed = allowed_miss(eig) / math.sqrt(min(settings.effort, 1))
    if experiment.problem.prior.size:  # No method can undo the scatter of a table's rows.
        return bias / (allowed + stderr), 0
    return bias / allowed, 2 * stderr / allowed


def _by_quadrature(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores | None:
    """On as many samples as the curve's peak needs, or None if that would be too many."""
    bias = scatter = math.inf
    if scores := _if_sound(experiment, fixed, candidates, settings):
        best = int(np.argmax(scores.eig))
        bias, scatter = _misses(
            experiment, [*fixed, candidates[best]], scores.eig[best], scores.stderr[best], settings
        )
    if bias + scatter <= 1:
        return scores
    spare = experiment.most_samples(len(fixed) + len(candidates)) // experiment.samples
    if spare < 2 or (bias > spare and experiment.refinable):
        return scores if bias < 1 else None
    # A standard error falls with the root of the samples. Sobol points come in powers of two.
    growth = 2 ** math.ceil(math.log2(min((bias + scatter) ** 2, GROWTH)))
    larger = experiment.with_samples(min(growth, spare) * experiment.samples, [fixed, candidates])
    return _by_quadrature(
        larger, larger.rows[: len(fixed)], np.array(larger.rows[len(fixed) :]), settings
    )


def _with_less_effort(settings: Settings) -> Settings:
    """Searches ask quadrature for up to 32 times the effort, which particles could not afford."""
    return replace(cast(Any, settings), effort=min(settings.effort, settings.effort**0.25))


def gains(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    """Quadrature's if they are sound. A ranking needs less precision than a curve."""
    if not _is_hopeless(experiment, fixed):
        step = quadrature.increment(experiment, fixed, candidates, settings)
        if step.sound:
            return step.mean
    if experiment.refinable:
        return importance.gains(experiment, fixed, candidates, _with_less_effort(settings))
    scores = _by_quadrature(experiment, fixed, candidates, settings)
    return scores.eig if scores else data_space.ranking(experiment, fixed, candidates, settings)


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """By the first method that can tell."""
    if scores := _by_quadrature(experiment, fixed, candidates, settings):
        return scores
    if not experiment.refinable:
        return data_space.curve(experiment, fixed, candidates, settings)
    with progress.span(0, 1, DRAWING):
        return importance.curve(experiment, fixed, candidates, _with_less_effort(settings))


REFINING = replace(quadrature.ESTIMATORS[0], curve=curve, gains=gains)

"""Quadrature while weighting the prior's samples will do, and `importance` once it will not.

This is what the referee runs, and what `quadrature` means while its sample count is left on auto.
"""

from dataclasses import replace
from itertools import takewhile
from typing import Any, cast

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators import importance, quadrature
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.kernels import LANES, crowding, posterior_weights
from bedcore.table import Table


def _too_sharp(table: Table, rows: list[int]) -> bool:
    """A glance, which spares quadrature the work that it would only throw away."""
    if not rows or not table.simulator:
        return False
    data = table.in_noise_units(rows)
    observed = data[:, np.arange(LANES) % table.samples] + table.noise_shape.sample(
        generator(0, "glance"), (len(rows), LANES)
    )
    weights = posterior_weights(data, np.ascontiguousarray(observed), float(table.noise_shape.freedom))
    needed = quadrature.MIN_EFFECTIVE_SAMPLES * (3 if table.kind == "continuous" else 1)  # Classes share them.
    return bool(np.median(crowding(weights)) * needed > 1) and table.refinable


def _sparing(settings: Settings) -> Settings:
    """Searches ask quadrature for up to 32 times the effort, which particles could not afford."""
    return replace(cast(Any, settings), effort=min(settings.effort, settings.effort**0.25))


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    if not _too_sharp(table, fixed):
        step = quadrature.last_step(table, fixed, candidates, settings)
        if step.sound or not table.refinable:
            return step.mean
    try:
        return importance.gains(table, fixed, candidates, _sparing(settings))
    except importance.LostError:
        return quadrature.gains(table, fixed, candidates, settings)


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    if not _too_sharp(table, fixed):
        steps = quadrature.steps_backwards(table, fixed, candidates, settings)
        usable = list(takewhile(lambda step: step.sound or not table.refinable, steps))
        if len(usable) > len(fixed):
            return quadrature.summed(table, usable)
    try:
        with progress.span(0, 1, "Drawing particles where each posterior is"):
            return importance.curve(table, fixed, candidates, _sparing(settings))
    except importance.LostError:  # Its warning then offers no remedy that would not work.
        return quadrature.curve(replace(table, simulator=None), fixed, candidates, settings)


REFINING = replace(quadrature.ESTIMATORS[0], curve=curve, gains=gains)

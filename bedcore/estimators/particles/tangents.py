"""Where each survey's posterior lies, found from its data alone.

Several prior samples that fit the data are each moved onto the posterior. The physics, linearised at each, gives a
Gaussian. Together these cover every mirror image that a start was near, and follow a ring as its tangents do.
"""

from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.particles.algebra import least_squares
from bedcore.estimators.particles.experiment import Experiment, Frame

STEP = 5e-4
"""Of the prior's spread, for slopes. Smaller steps would drown in the rounding of float32 travel times."""
ITERATIONS = 24
LENGTHS = np.array([1, 0.4, 0.08])
"""The shares of a step that are tried."""
SETTLED = 8.0
"""A search ends when a step promises less than this of the squared misfit. Its tangent supplies the last step."""
FALSE_FIT = 8.0
"""Nats of misfit beyond a survey's best, from which a search has stuck in the wrong place."""


@dataclass(frozen=True, eq=False)
class Tangents:
    """All are (surveys, tangents, ...), in the frame's z."""

    points: Array
    slopes: Array
    residuals: Array
    """These two are scaled down where an outlier is likely."""
    misfit: Array
    """Minus the log-likelihood at each survey's best point."""


def _spread_out(places: Array, count: int) -> Array:
    """Indices into (surveys, many, any): each the furthest from those before, so that a faint mode is tried too."""
    surveys, chosen = np.arange(len(places)), np.zeros((len(places), count), int)
    distances = np.full(places.shape[:2], np.inf)
    for index in range(1, count):
        offsets = places - places[surveys, chosen[:, index - 1], None]
        distances = np.minimum(distances, np.einsum("snz,snz->sn", offsets, offsets))
        chosen[:, index] = distances.argmax(axis=1)
    return chosen


def find_tangents(
    experiment: Experiment, frame: Frame, surveys: Array, observed: Array, count: int, hints: Array | None
) -> Tangents:
    """By Gauss-Newton. A quarter of the searches start at the `hints`, if there are any.

    Each is tied to its own start and aims at its own noisy copy of the data, so that the points end up scattered
    over the posterior, not heaped on its peaks.
    """
    fitting = experiment.fitting(surveys, observed, 2 * count + 16)
    anchors = frame.starts[np.take_along_axis(fitting, _spread_out(frame.spread_by[fitting], count), axis=1)]
    if hints is not None:
        anchors[:, -count // 4 :] = hints[:, None]
    anchors = anchors.reshape(-1, frame.size)
    surveys, observed = surveys.repeat(count), observed.repeat(count, axis=0)
    aims = observed + 0.7 * experiment.rng.standard_normal(observed.shape)

    def visit(which: Array, wished: Array) -> tuple[Array, Array, Array]:
        parameters = experiment.possible(frame.parameters(surveys[which], wished[:, None])[0])[0][:, 0]
        points, data = frame.points(surveys[which], parameters), experiment.seen(surveys[which], parameters)
        strain = 0.5 * ((points - anchors[which]) ** 2).sum(axis=1)
        return points, data, strain - experiment.log_likelihood(aims[which] - data)

    def robust(slopes: Array, residuals: Array) -> tuple[Array, Array]:
        residuals = np.nan_to_num(residuals)
        trust = np.sqrt(experiment.shape.precision(residuals))
        return np.multiply(slopes, trust[:, None], order="C"), np.multiply(residuals, trust, order="C")

    active = np.arange(len(anchors))
    points, data, cost = visit(active, anchors)
    slopes = np.zeros((*points.shape, observed.shape[1]))
    for iteration in range(ITERATIONS):
        # Steps lead towards the prior's mean, and so away from its edges.
        steps = -np.copysign(STEP, points[active])[..., None]
        nearby = frame.parameters(surveys[active], points[active, None] + steps * np.eye(frame.size))[0]
        changes = experiment.seen(surveys[active], nearby) - data[active, None]
        slopes[active] = np.where(np.isfinite(changes), changes / steps, 0)
        problem = robust(slopes[active], aims[active] - data[active])
        moves, _, falls = least_squares(*problem, np.ones(len(active)), anchors[active] - points[active])
        unsettled = (falls > SETTLED) & (iteration < ITERATIONS - 1)
        if not len(active := active[unsettled]):
            break
        wished = points[active, None] + LENGTHS[:, None] * moves[unsettled, None]
        tried = visit(active.repeat(len(LENGTHS)), wished.reshape(-1, frame.size))
        best = tried[2].reshape(len(active), -1).argmin(axis=1) + len(LENGTHS) * np.arange(len(active))
        better = tried[2][best] < cost[active] - 1
        if not len(active := active[better]):
            break
        points[active], data[active], cost[active] = (each[best[better]] for each in tried)
    misfit = -experiment.log_likelihood(observed - data).reshape(-1, count)
    # Searches that stuck give their places to those that did not.
    good = (misfit <= misfit.min(axis=1, keepdims=True) + FALSE_FIT).sum(axis=1, keepdims=True)
    kept = np.take_along_axis(misfit.argsort(axis=1), np.arange(count) % good, axis=1)
    kept += count * np.arange(len(misfit))[:, None]
    slopes, residuals = robust(slopes, observed - data)
    return Tangents(points[kept], slopes[kept], residuals[kept], misfit.min(axis=1))

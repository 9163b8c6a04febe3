"""A map of the EIG by particles. They are too slow for every place, so they correct the linearised map."""

import math

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.arrivals import Arrivals
from bedcore.estimators.arrivals import linearised
from bedcore.estimators.arrivals.surveys import assess
from bedcore.estimators.base import Scores, Settings
from bedcore.table import BLOCKS, Table

SPREAD, LEADING = 24, 8
"""Places that particles score where linearising fails: over the whole map, and then among the best."""

gains = linearised.gains


def _spread_out(places: Array, count: int, taken: list[int], among: Array) -> list[int]:
    """`count` more, each the furthest from those before."""
    chosen = list(taken)
    for _ in range(count):
        distances = np.linalg.norm(places[among, None] - places[chosen], axis=2).min(axis=1)
        if distances.max() > 0:
            chosen.append(int(among[distances.argmax()]))
    return chosen


def _kriged(places: Array, anchors: list[int], values: Array, errors: Array) -> tuple[Array, Array]:
    """The `values` at the anchors, spread to all places by a Gaussian process; and their standard errors."""
    distances = np.linalg.norm(places[:, None] - places[anchors], axis=2)
    distances /= max(0.3 * distances.max(), 1e-9)
    links = (values.var() + 1e-6) * (1 + distances) * np.exp(-distances)
    weights = np.linalg.solve(links[anchors] + np.diag(errors**2 + 1e-6), links.T).T
    variances = values.var() + 1e-6 - (weights * links).sum(axis=1)
    return values.mean() + weights @ (values - values.mean()), np.sqrt(np.maximum(variances, 0))


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    assert isinstance(table, Arrivals)
    seed, effort = settings.seed, settings.effort
    if len(candidates) == 1:
        found = assess(table, [*fixed, candidates[0]], seed, effort)
        return Scores(np.array([found.eig]), np.array([found.stderr]), found.warnings)
    with progress.span(0, 0.2):
        blocks = linearised.by_block(
            table, fixed, candidates, linearised.telling_events(table, 2 * linearised.EVENTS * max(effort, 0.5))
        )
    linear, places = blocks.mean(axis=0), table.places[candidates]
    best = int(np.argmax(linear))
    if linearised.holds(table, fixed):
        with progress.span(0.2, 1):
            peak = assess(table, [*fixed, candidates[best]], seed, effort)
        scatter = (blocks - blocks[:, [best]]).std(axis=0, ddof=1) / math.sqrt(BLOCKS)
        return Scores(np.maximum(peak.eig + linear - linear[best], 0), np.hypot(peak.stderr, scatter), peak.warnings)
    anchors, eig = [best], linear
    for count in progress.each((SPREAD - 1, LEADING), "Drawing particles where each posterior is"):
        leaders = np.argsort(-eig)[: max(len(eig) // 20, LEADING) if count == LEADING else None]
        anchors = _spread_out(places, count, anchors, leaders)
        scored = [assess(table, [*fixed, row], seed, effort / 4) for row in progress.each(candidates[anchors].tolist())]
        values, errors = np.array([(each.eig, each.stderr) for each in scored]).T
        correction, stderr = _kriged(places, anchors, values - linear[anchors], errors)
        eig = linear + correction
    # The anchors share their events, so part of their error is common to all.
    warnings = scored[int(np.argmax(values))].warnings
    return Scores(np.maximum(eig, 0), np.hypot(stderr, np.median(errors)), warnings)

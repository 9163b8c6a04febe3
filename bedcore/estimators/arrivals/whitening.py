"""Undoing each survey's own error covariance: pick noise, and a model error that grows with the travel time."""

import math

import numpy as np

from bedcore.arrays import Array
from bedcore.arrivals import Arrivals, Picks
from bedcore.runtime.compiling import compiled


@compiled
def _inverse_roots(errors: Array, variances: Array, correlations: Array, shared: bool, inverses: Array) -> None:
    events, phases, count = errors.shape
    root = np.zeros((count, count))
    for e in range(events):
        for p in range(phases):
            for i in range(count):
                left = variances[p, i] + errors[e, p, i] ** 2
                for j in range(i if shared else 0):
                    value = errors[e, p, i] * errors[e, p, j] * correlations[i, j]
                    for k in range(j):
                        value -= root[i, k] * root[j, k]
                    root[i, j] = value * inverses[e, p, j, j]
                    left -= root[i, j] ** 2
                own = 1 / math.sqrt(max(left, variances[p, i]))
                for j in range(i if shared else 0):
                    for k in range(j + 1):
                        inverses[e, p, i, k] -= own * root[i, j] * inverses[e, p, j, k]
                inverses[e, p, i, i] = own


def model_errors(table: Arrivals, picks: Picks) -> Array:
    """Seconds, (events, phases, rows). Zero for a silent station, which then shares nothing with the others."""
    return table.model_error * picks.arrivals[:, :, 0] * picks.heard[:, None]


def inverse_roots(table: Arrivals, rows: list[int], picks: Picks) -> Array:
    """(events, phases, rows, rows), lower triangular: the inverse of the covariance's Cholesky factor."""
    errors = model_errors(table, picks)
    inverses = np.zeros((*errors.shape, len(rows)))
    _inverse_roots(errors, picks.variances, table.correlations(rows, rows), table.shared_errors, inverses)
    return inverses


@compiled
def whitened(times: Array, surveys: Array, inverses: Array, delays: Array) -> Array:
    """(points, phases × rows): each point's `times` as its survey sees them, in units of the error.

    `delays` is the unit vector along which a later origin time would move them. That part is taken out.
    """
    points, phases, count = times.shape
    seen = np.empty((points, phases * count))
    for n in range(points):
        survey, along = surveys[n], 0.0
        for p in range(phases):
            for i in range(count):
                value = 0.0
                for j in range(i + 1):
                    value += inverses[survey, p, i, j] * times[n, p, j]
                seen[n, p * count + i] = value
                along += value * delays[survey, p * count + i]
        for i in range(phases * count):
            seen[n, i] -= along * delays[survey, i]
    return seen

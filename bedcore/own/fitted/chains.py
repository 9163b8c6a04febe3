"""The rows of a Markov chain follow each other closely, so they say less than as many independent
ones.
"""

import numpy as np

from bedcore.arrays import Array

STILL_GROWING = 1.12
"""From one lag to its double, a column's change grows by this factor while its autocorrelation is
above a quarter.
"""
FEWEST_INDEPENDENT = 25


def _change(rows: Array, lag: int) -> Array:
    """Each column's mean change over that many rows, without the few jumps where two tables were
    joined.
    """
    changes = np.abs(rows[lag:] - rows[:-lag])
    return np.minimum(changes, np.quantile(changes, 0.95, axis=0)).mean(axis=0)


def stride_of(rows: Array) -> int:
    """How many rows apart two must be to be nearly independent.

    It is 1 for a table that is no chain.
    """
    steps = np.diff(rows, axis=0)
    is_sorted = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
    if is_sorted.any():
        return 1
    ranks = np.column_stack([np.searchsorted(np.sort(column), column) for column in rows.T])
    stride = 1
    while 2 * stride * FEWEST_INDEPENDENT <= len(rows):
        luck = 2.5 / len(rows) ** 0.5
        if (_change(ranks, 2 * stride) < (STILL_GROWING + luck) * _change(ranks, stride)).all():
            break
        stride *= 2
    return stride

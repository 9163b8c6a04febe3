"""Whether a fit blurs what the rows show, such as a thin ridge.

Sharp data would then seem to gain what the rows already say. That error is the fit's excess of
entropy over the rows'.
"""

import itertools
import math

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array

TOO_BLURRED = 0.35
"""Nats of excess entropy from which a fit is refused."""
MOST_ROWS = 1500
"""That are compared, which measures the excess to a few hundredths of a nat."""
ALL_ROWS, FEWEST_ROWS = 90_000, 150
"""With many groups of columns, each has fewer rows, which keeps the check to about a second."""
MOST_FOR_TRIPLES = 12
"""Columns. With more, there are too many triples to try."""


def _log_volumes(points: Array) -> Array:
    """Of the ellipsoid that each point's neighbours fill.

    Up to a constant, their mean is the entropy.
    """
    count = 2 * points.shape[1] + 4
    neighbours = points[KDTree(points).query(points, count)[1]]
    offsets = neighbours - neighbours.mean(axis=1, keepdims=True)
    scatter = offsets.transpose(0, 2, 1) @ offsets
    return 0.5 * np.log(np.maximum(np.linalg.det(scatter), 1e-300))


def _excess(rows: Array, fitted: Array) -> float:
    """The entropy of the `fitted` points less that of as many `rows`, less what luck could add."""
    real, blurred = _log_volumes(rows), _log_volumes(fitted)
    # Neighbours share their luck, so a few of them count as one.
    stderr = math.sqrt(3 * (real.var() + blurred.var()) / len(rows))
    return float(blurred.mean() - real.mean() - 2 * stderr)


def blurred_columns(rows: Array, fitted: Array, components: int) -> tuple[int, ...]:
    """The two or three columns in which independent `rows` are far more ordered than as many
    `fitted` samples, if any.

    Triples are many, so they are tried only if the fit has several `components`, as it does for
    anything that bends.
    """
    count = rows.shape[1]
    spread = np.mean(np.abs(rows - np.median(rows, axis=0)), axis=0)
    sizes = [2, 3] if components > 1 and count <= MOST_FOR_TRIPLES else [2]
    for size in sizes:
        groups = list(itertools.combinations(range(count), size))
        used = max(ALL_ROWS // max(len(groups), 1), FEWEST_ROWS)
        real, blurred = rows[:used] / spread, fitted[:used] / spread
        excesses = [_excess(real[:, group], blurred[:, group]) for group in groups]
        if max(excesses, default=0) > TOO_BLURRED:
            return groups[int(np.argmax(excesses))]
    return ()

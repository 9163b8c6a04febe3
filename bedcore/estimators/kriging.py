"""Values at a few candidates, spread to all of them."""

import numpy as np

from bedcore.arrays import Array

CORRELATION_LENGTH = 0.3
"""As a share of the space's width.

An EIG changes over about the distance from the receivers to what they observe.
"""


def kriged(points: Array, anchors: list[int], values: Array, errors: Array) -> tuple[Array, Array]:
    """The mean and standard deviation, at all `points` (any, dimensions), of a Gaussian process
    (Matheron 1963).

    It takes the `values`, with these standard `errors`, at the points whose indices are the
    `anchors`. Its kernel is Matérn's of order 3/2.
    """
    distances = np.linalg.norm(points[:, None] - points[anchors], axis=2)
    distances /= max(CORRELATION_LENGTH * distances.max(), 1e-9)
    variance = values.var() + 1e-6
    covariances = variance * (1 + distances) * np.exp(-distances)
    weights = np.linalg.solve(covariances[anchors] + np.diag(errors**2 + 1e-6), covariances.T).T
    unexplained = variance - (weights * covariances).sum(axis=1)
    return values.mean() + weights @ (values - values.mean()), np.sqrt(np.maximum(unexplained, 0))

"""The D_N criterion (Coles and Curtis 2011): the EIG if the evidence were Gaussian.

An upper bound, since no density has more entropy than the Gaussian of the same covariance.
It is far off, and can rank designs wrongly, when the evidence has separate modes.
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.base import Estimator, Scores, Settings
from bedcore.noise import GAUSSIAN
from bedcore.table import BLOCKS, Table

SHAPE_LIMIT = 0.05
"""Nats of negentropy, by skewness and kurtosis, from which the evidence counts as not Gaussian."""


def _half_log_det(known: Array, new: Array) -> tuple[Array, Array]:
    """Half ln det(I + covariance) with each row of `new`; and that row's unexplained part."""
    known = known - known.mean(axis=1, keepdims=True, dtype=float)
    new = new - new.mean(axis=1, keepdims=True, dtype=float)
    degrees = new.shape[1] - 1
    # Through the SVD, which stays accurate when the noise is tiny and receivers repeat.
    _, singular, directions = np.linalg.svd(known, full_matrices=False)
    variances = singular**2 / degrees
    along = new @ directions.T
    new -= along @ directions
    left = (np.einsum("ij,ij->i", new, new) + (along**2 / (1 + variances)).sum(axis=1)) / degrees
    return 0.5 * (np.log1p(variances).sum() + np.log1p(left)), new


def _negentropy(signal: Array) -> float:
    """Of a signal in noise units plus Gaussian noise, from its third and fourth cumulants."""
    signal = signal - signal.mean(dtype=float)
    variance = np.mean(signal**2)
    skewness = np.mean(signal**3) / (1 + variance) ** 1.5
    kurtosis = (np.mean(signal**4) - 3 * variance**2) / (1 + variance) ** 2
    return float(skewness**2 / 12 + kurtosis**2 / 48)


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    known, new = table.in_noise_units(fixed), table.in_noise_units(candidates)
    eig, unexplained = _half_log_det(known, new)
    blocks = [_half_log_det(known[:, block::BLOCKS], new[:, block::BLOCKS])[0] for block in range(BLOCKS)]
    # For other noise, its own entropy replaces the Gaussian's.
    eig += (len(fixed) + 1) * (GAUSSIAN.entropy - table.noise_shape.entropy)
    best = np.argmax(eig)
    warnings = []
    if table.noise_shape.freedom or max(map(_negentropy, [*known, new[best], unexplained[best]])) > SHAPE_LIMIT:
        warnings.append("dn: the data are far from Gaussian here, so the EIG reads high and may rank designs wrongly.")
    if table.samples < 20 * (len(fixed) + 1):
        warnings.append("dn: too few samples to estimate the covariance of this many receivers.")
    return Scores(eig, np.std(blocks, axis=0, ddof=1) / np.sqrt(BLOCKS), tuple(warnings))


ESTIMATORS = [
    Estimator(
        "dn",
        "upper bound",
        "Treats the data as Gaussian. The cheapest; misled by separate clusters.",
        "#D55E00",
        curve,
        title="Gaussian data, D_N",
        default_samples=4096,
        quick=True,
    )
]

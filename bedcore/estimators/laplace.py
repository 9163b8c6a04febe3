"""The linearised EIG averaged over the prior (Long and others 2013), and the classical criteria.

Neither a bound nor consistent: it takes the prior as Gaussian and the physics as locally linear.
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators.base import Estimator, Scores, Settings
from bedcore.table import BLOCKS, Linearisation, Table

NONLINEAR_SPREAD = 0.15
"""Nats by which the linear EIG varies across the prior before it is worth a warning."""


def _linearisation(table: Table) -> Linearisation:
    if table.linearise is None:
        raise InputError("laplace needs the slopes of the physics, which a table of arrays does not hold.")
    return table.linearise()


def _update(table: Table, linear: Linearisation, fixed: list[int], candidates: Array) -> tuple[Array, ...]:
    """Per point: the fixed receivers' EIG and posterior covariance. Per candidate and point: the
    variance of its datum in noise units, and the vector whose outer product it takes off that covariance."""
    slopes = linear.jacobian / table.noise[:, None, None]
    root = np.linalg.cholesky(linear.covariance)
    known = slopes[fixed] @ root
    precision = np.eye(len(root)) + np.einsum("kni,knj->nij", known, known)
    covariance = root @ np.linalg.solve(precision, np.broadcast_to(root.T, precision.shape))
    shift = np.einsum("nij,cnj->cni", covariance, slopes[candidates], optimize=True)
    variance = 1 + np.maximum(np.einsum("cni,cni->cn", shift, slopes[candidates]), 0)
    return 0.5 * np.linalg.slogdet(precision)[1], covariance, variance, shift / np.sqrt(variance)[..., None]


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    linear = _linearisation(table)
    level, covariance, variance, reduction = _update(table, linear, fixed, candidates)
    if table.kind == "all":
        values = level + 0.5 * np.log(variance)
    else:
        [asked] = linear.asked
        before = linear.covariance[asked, asked]
        after = covariance[:, asked, asked] - reduction[..., asked] ** 2
        values = 0.5 * np.log(before / np.maximum(after, 1e-14 * before))
    values = values[:, 1:]
    eig = values.mean(axis=1)
    blocks = [values[:, block::BLOCKS].mean(axis=1) for block in range(BLOCKS)]
    warnings = []
    if values[np.argmax(eig)].std() > NONLINEAR_SPREAD:
        warnings.append("laplace: the slopes change greatly across the prior, so linearising is unreliable here.")
    return Scores(eig, np.std(blocks, axis=0, ddof=1) / np.sqrt(BLOCKS), tuple(warnings))


def linear_criteria(table: Table, fixed: list[int], candidates: Array) -> dict[str, Array]:
    """D, A and E at the prior mean: half the log of the factor by which the determinant, trace
    and largest eigenvalue of the asked parameters' covariance shrink. So each is in nats."""
    linear = _linearisation(table)
    _, covariance, _, reduction = _update(table, linear, fixed, candidates)
    block = np.ix_(linear.asked, linear.asked)
    vectors = reduction[:, 0, linear.asked]
    before = np.linalg.eigvalsh(linear.covariance[block])
    after = np.linalg.eigvalsh(covariance[0][block] - vectors[:, :, None] * vectors[:, None, :])
    after = np.maximum(after, 1e-14 * before[0])
    return {
        "D": 0.5 * np.log(before / after).sum(axis=1),
        "A": 0.5 * np.log(before.sum() / after.sum(axis=1)),
        "E": 0.5 * np.log(before[-1] / after[:, -1]),
    }


ESTIMATORS = [
    Estimator(
        "laplace",
        "approximation",
        "Linearises the physics about prior samples. Exact for linear problems only.",
        "#999933",
        curve,
        title="Linearised (Laplace)",
        default_samples=512,
        answers=("all", "continuous"),
        gaussian_only=True,
        quick=True,
    )
]

"""The question's target in a form that networks learn well, with its prior density in that form."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy import special

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators.neural.mixture import Mixtures
from bedcore.estimators.neural.network import tensor
from bedcore.noise import GAUSSIAN
from bedcore.table import Table

MAX_DIMENSIONS = 4


@dataclass(frozen=True, eq=False)
class Target:
    values: Array
    """(dimensions, samples), standardised."""
    log_prior: Array
    yes_no: bool = False
    warnings: tuple[str, ...] = ()


def _normal_scores(values: Array, rng: np.random.Generator) -> Array:
    """Each row's ranks as standard normal values. Ties fall at random, which adds no information."""
    ranks = np.array([np.lexsort((rng.random(len(row)), row)).argsort() for row in values])
    return special.ndtri((ranks + 0.5) / values.shape[1])


def _informed_directions(values: Array, data: Array) -> Array:
    """The combinations of many parameters that move the data most. The information about them
    is a lower bound on that about all."""
    data = data - data.mean(axis=1, keepdims=True)
    slopes = np.linalg.lstsq(values.T, data.T, rcond=None)[0]
    return np.linalg.svd(slopes)[0][:, :MAX_DIMENSIONS].T


def _fitted_log_density(values: Array, train: int) -> Array:
    points = tensor(values[None, :, : min(train, 16_384)])
    components = int(np.clip(points.shape[2] // 400, 1, 16))
    mixture = Mixtures(points, points[:, -1], components, torch.zeros(1, len(values), len(values)))
    for _ in range(60):
        mixture.update(points, 1.0, train)
    return mixture.log_density(tensor(values[None]))[0].numpy()


def encode(table: Table, rows: Array, train: int, rng: np.random.Generator) -> Target:
    """Information is unchanged by invertible maps, so the result is in true nats. Samples before `train` may be fitted."""
    values = table.target.T
    if not len(values):
        raise InputError("This estimator needs the parameters or the target of each sample, and the table has neither.")
    varying = values[np.ptp(values, axis=1) > 0]
    if table.kind == "yes-no" or not len(varying):
        yes = values[0] > 0.5
        share = np.clip(yes.mean(), 1e-6, 1 - 1e-6)
        return Target(np.where(yes, 1.0, -1.0)[None], np.log(np.where(yes, share, 1 - share)), yes_no=True)
    if len(varying) == 1:
        scores = _normal_scores(varying, rng)
        return Target(scores, GAUSSIAN.log_density(scores[0]))
    exact = table.log_prior if len(varying) == len(values) <= MAX_DIMENSIONS else None
    # Ranks remove the hard edges of a truncated prior, which a mixture would fit badly.
    values = varying if exact else _normal_scores(varying, rng)
    warnings = []
    if len(values) > MAX_DIMENSIONS:
        count = min(train, 8192)
        directions = _informed_directions(values[:, :count], table.in_noise_units(rows)[:, :count])
        values = directions @ values
    variances, axes = np.linalg.eigh(np.cov(values))
    kept = variances > 1e-10 * variances[-1]
    values = (axes[:, kept] / np.sqrt(variances[kept])).T @ (values - values.mean(axis=1, keepdims=True))
    if exact and kept.all():
        return Target(values, exact(table.target) + 0.5 * np.log(variances).sum())
    if train < 1000:
        warnings.append("The prior's entropy is estimated from few samples, so the bound may not hold.")
    return Target(values, _fitted_log_density(values, train), warnings=tuple(warnings))

"""The question's target in a form that networks learn well, with its prior density in that form."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from scipy import special

from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.errors import InputError
from bedcore.estimators.neural.mixture import Mixtures
from bedcore.estimators.neural.network import tensor
from bedcore.estimators.neural.observations import Observations
from bedcore.noise import GAUSSIAN

MAX_DIMENSIONS = 4
"""Of a learned posterior.

A mixture's outputs grow with their square, and its training slows likewise.
"""
BINS = 64
"""Of a parameter, within which the data are averaged to see how far they follow it."""


@dataclass(frozen=True, eq=False)
class Target:
    """The answer to the question, as a network sees it."""

    values: Array
    """(dimensions, samples), standardised."""
    log_density: Callable[[Array], Array]
    """The prior's, at any such values."""
    yes_no: bool = False
    is_fitted: bool = False
    """Whether `log_density` is only a fit to the samples.

    A bound must then allow for its `misfit`.
    """
    warnings: tuple[str, ...] = ()
    restore: Callable[[Array], Array] | None = None
    """From such values to all the parameters, (samples, parameters), if none was lost."""

    @cached_property
    def log_prior(self) -> Array:
        """(samples,), at the `values`."""
        return self.log_density(self.values)


def _normal_scores(values: Array, rng: np.random.Generator) -> Array:
    """Each row's ranks as standard normal values.

    Ties fall at random, which adds no information.
    """
    ranks = np.array([np.lexsort((rng.random(len(row)), row)).argsort() for row in values])
    return special.ndtri((ranks + 0.5) / values.shape[1])


def _explained_variance(parameter: Array, data: Array) -> float:
    """Of `data` (rows, samples), by any function of one `parameter`.

    A correlation would miss a narrow peak.
    """
    bins = min(BINS, math.isqrt(len(parameter)))
    order = parameter.argsort()[: len(parameter) // bins * bins]
    return float(data[:, order].reshape(len(data), bins, -1).mean(axis=2).var(axis=1).sum())


def _informed_summaries(
    values: Array, data: Array, count: int, train: int, rng: np.random.Generator
) -> Array:
    """A few functions of many parameters.

    The information about them is a lower bound on that about all.

    The first is the parameter that moves the data most. The rest are the combinations of the others
    that move the data most once it is known.
    """
    some = slice(min(train, 8192))
    values = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
    some_data = data[:: math.ceil(len(data) / 32), some]
    first = int(
        np.argmax([_explained_variance(parameter[some], some_data) for parameter in values])
    )
    leading = _normal_scores(values[[first]], rng)
    trend = np.vander(leading[0], 4)
    others = np.delete(values, first, axis=0)
    others -= (trend @ np.linalg.lstsq(trend[some], others[:, some].T, rcond=None)[0]).T
    variances, axes = np.linalg.eigh(np.cov(others))
    others = (axes / np.sqrt(np.maximum(variances, 1e-6))).T @ others
    directions = np.linalg.svd(others[:, some] @ data[:, some].T)[0][:, : count - 1]
    return np.vstack([leading, directions.T @ others])


def _fitted_log_density(values: Array, train: int) -> Callable[[Array], Array]:
    points = tensor(values[None, :, : min(train, 16_384)])
    components = int(np.clip(points.shape[2] // 400, 1, 16))
    # It starts from a grid over the two leading dimensions. Slices along one could not find a shape
    # across it.
    quarters = (points[:, :2] / 0.8).floor().clamp(-2, 1)
    order = 4 * quarters[:, 0] + quarters[:, -1] + 0.01 * points[:, -1]
    mixture = Mixtures(points, order, components, torch.zeros(1, len(values), len(values)))
    for _ in range(60):
        mixture.update(points, 1.0, train)
    return lambda at: mixture.log_density(tensor(at[None]))[0].numpy()


def encode(data: Observations, train: int, rng: np.random.Generator) -> Target:
    """Invertible maps keep information, so results stay in true nats.

    Samples before `train` may be fitted.
    """
    experiment, samples = data.experiment, data.experiment.samples
    answers = experiment.question.answer(experiment.parameters)
    values = answers.T
    if not len(values):
        raise InputError(
            "This estimator needs the parameters or the target of each sample, and the table has "
            "neither."
        )
    varying = values[np.ptp(values, axis=1) > 0]
    if experiment.question.kind == "yes-no" or not len(varying):
        yes = values[0] > 0.5
        share = np.clip(yes.mean(), 1e-6, 1 - 1e-6)
        return Target(
            np.where(yes, 1.0, -1.0)[None],
            lambda at: np.log(0.5 + at[0] * (share - 0.5)),
            yes_no=True,
        )
    if len(varying) == 1:
        return Target(_normal_scores(varying, rng), lambda at: GAUSSIAN.log_density(at[0]))
    is_whole = answers is experiment.parameters and len(varying) == len(values) <= MAX_DIMENSIONS
    prior = experiment.problem.prior
    exact = prior.log_density if is_whole and not prior.is_discrete else None
    warnings = []
    if len(varying) > MAX_DIMENSIONS:
        # Few data can see few combinations, and each further one makes the posterior harder to
        # learn.
        count = 3 if data.size <= 2 else MAX_DIMENSIONS
        every_datum = np.vstack([data.new.reshape(-1, samples), data.known])
        varying = _informed_summaries(varying, every_datum, count, train, rng)
        if data.size > count:
            warnings.append(
                of_method(
                    "",
                    f"only {count} combinations of the parameters are learned, so the bound may be "
                    "loose.",
                )
            )
    # Ranks remove the hard edges of a truncated prior, which a mixture would fit badly.
    values = varying if exact else _normal_scores(varying, rng)
    # Whitened in order, so that the leading dimension stays itself. One that repeats the others is
    # dropped.
    centre = values.mean(axis=1)
    basis, triangle = np.linalg.qr((values.T - centre) / np.sqrt(samples))
    scales = np.abs(triangle.diagonal())
    kept = scales > 1e-5 * values.std(axis=1)
    values = basis.T[kept] * np.sqrt(samples)
    if exact and kept.all():

        def restore(at: Array) -> Array:
            return centre + at.T @ triangle

        return Target(values, lambda at: exact(restore(at)) + np.log(scales).sum(), restore=restore)
    return Target(
        values, _fitted_log_density(values, train), is_fitted=True, warnings=tuple(warnings)
    )

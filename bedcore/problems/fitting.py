"""A density for a prior that can only be sampled."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.problems.density import Density

SCORES = np.linspace(-3.9, 3.9, 131)
"""The normal scores at which each parameter's quantiles are taken. The outermost still have six samples beyond them."""
COMPONENTS = (1, 2, 4, 8, 16)
"""The sizes of mixture that are tried, until a larger one adds nothing to a good fit."""
WORTHWHILE = 0.001
"""Nats of mean log density. A misfit of this size moves an EIG by about as much."""
TOLD_APART = 0.54
"""The share of points whose nearest neighbour is of their own kind, real or fitted. A perfect fit gives a half."""


def _normal_scores(values: Array, knots: Array) -> tuple[Array, Array]:
    """`values` mapped onto `SCORES` by straight lines between the `knots`; and ln of that map's Jacobian."""
    scores, log_jacobian = np.empty(values.shape), np.zeros(len(values))
    for column, own in enumerate(knots.T):
        piece = np.clip(np.searchsorted(own, values[:, column]) - 1, 0, len(own) - 2)
        slope = (np.diff(SCORES) / np.diff(own))[piece]
        scores[:, column] = SCORES[piece] + slope * (values[:, column] - own[piece])
        log_jacobian += np.log(slope)
    return scores, log_jacobian


class _Fit(NamedTuple):
    knots: Array
    mixture: Any

    def log_density(self, values: Array) -> Array:
        scores, log_jacobian = _normal_scores(values, self.knots)
        return self.mixture.score_samples(scores) + log_jacobian


def _fit(values: Array, knots: Array, components: int) -> _Fit:
    from sklearn.mixture import GaussianMixture  # Slow to import, and the built-in scenarios never need it.

    mixture = GaussianMixture(components, reg_covar=1e-9, random_state=0)
    used = values if components == 1 else values[: 2**14]  # One Gaussian needs no iterations, so it can afford all.
    with warnings.catch_warnings(action="ignore"):  # One that has not converged is judged like the rest.
        mixture.fit(_normal_scores(used, knots)[0])
    return _Fit(knots, mixture)


def _can_be_told_apart(fit: _Fit, values: Array) -> bool:
    """A two-sample test by nearest neighbours (Schilling 1986)."""
    # Scattered picks, since evenly spread samples would avoid their own kind.
    picks = generator(0, "check").choice(len(values), 4000, replace=False)
    real = _normal_scores(values[picks], fit.knots)[0]
    both = np.vstack([real, fit.mixture.sample(len(real))[0]])
    nearest = KDTree(both).query(both, [2])[1][:, 0]
    is_real = np.arange(len(both)) < len(real)
    return bool(np.mean(is_real[nearest] == is_real) > TOLD_APART)


def fitted_density(samples: Array, sample: Callable[[int, np.random.Generator], Array]) -> Density:
    """A Gaussian mixture, of the values or of their normal scores: whichever best predicts `samples`.

    The first suits clusters, and the second skewed priors and hard edges. Each is fitted to new draws from `sample`.
    """
    varying = np.ptp(samples, axis=0) > 0
    values = sample(2**17, generator(0, "fitting"))[:, varying]
    quantiles = np.quantile(values, special.ndtr(SCORES), axis=0)
    if not varying.any() or not (np.diff(quantiles, axis=0) > 0).all():  # Repeated values have no density.
        return Density(samples, None)
    evenly_spaced = values.mean(axis=0) + values.std(axis=0) * SCORES[:, None]
    scored: list[tuple[float, _Fit]] = []
    for count in progress.each(COMPONENTS, "Fitting the prior's density"):
        before = max((score for score, _ in scored), default=-np.inf)
        fits = [_fit(values, knots, count) for knots in (evenly_spaced, quantiles)]
        scored += [(fit.log_density(samples[:, varying]).mean(), fit) for fit in fits]
        score, best = max(scored, key=lambda pair: pair[0])
        if score < before + WORTHWHILE and not _can_be_told_apart(best, values):
            break
    return Density(samples, lambda points: best.log_density(points[:, varying]), _can_be_told_apart(best, values))

"""A density for a prior that a scenario can only sample."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.simulator import Prior

SCORES = np.linspace(-3.9, 3.9, 131)
"""The normal scores at which each parameter's quantiles are taken."""
TOLD_APART = 0.54
"""The share of points whose nearest neighbour is of their own kind, real or fitted. A perfect fit gives a half."""


def _normal_scores(values: Array, knots: Array) -> tuple[Array, Array]:
    """By straight lines between the quantiles `knots`, and on beyond them; and ln of that map's Jacobian."""
    scores, log_slopes = np.empty(values.shape), np.zeros(len(values))
    for column, own in enumerate(knots.T):
        piece = np.clip(np.searchsorted(own, values[:, column]) - 1, 0, len(own) - 2)
        slope = (np.diff(SCORES) / np.diff(own))[piece]
        scores[:, column] = SCORES[piece] + slope * (values[:, column] - own[piece])
        log_slopes += np.log(slope)
    return scores, log_slopes


def fitted_prior(samples: Array, sample: Callable[[int, np.random.Generator], Array]) -> Prior:
    """A Gaussian mixture, of the values or of their normal scores: whichever best predicts `samples`.

    The first suits clusters, and the second skewed priors and hard edges.
    """
    from sklearn.mixture import GaussianMixture  # Slow to import, and the built-in scenarios never need it.

    free = np.ptp(samples, axis=0) > 0
    seen, unseen = sample(2**17, generator(0, "fitting"))[:, free], samples[:, free]
    mean, sd, quantiles = seen.mean(axis=0), seen.std(axis=0), np.quantile(seen, special.ndtr(SCORES), axis=0)
    if not (np.diff(quantiles, axis=0) > 0).all() or not free.any():  # Repeated values have no density.
        return Prior(samples, None)

    def fit(knots: Array, components: int) -> tuple[Callable[[Array], Array], GaussianMixture, Array]:
        mixture = GaussianMixture(components, reg_covar=1e-9, random_state=0)
        with warnings.catch_warnings(action="ignore"):  # One that has not converged is judged like the rest.
            mixture.fit(_normal_scores(seen[: None if components == 1 else 2**14], knots)[0])

        def log_density(values: Array) -> Array:
            scores, log_slopes = _normal_scores(values, knots)
            return mixture.score_samples(scores) + log_slopes

        return log_density, mixture, knots

    choices = [(knots, count) for count in (1, 2, 4, 8, 16) for knots in (mean + sd * SCORES[:, None], quantiles)]
    fits = [fit(*each) for each in progress.each(choices, "Fitting the prior's density")]
    log_density, mixture, knots = max(fits, key=lambda each: each[0](unseen).mean())
    # Scattered picks, since evenly spread samples would avoid their own kind.
    real = _normal_scores(seen[generator(0, "check").choice(len(seen), 4000, replace=False)], knots)[0]
    both = np.vstack([real, mixture.sample(len(real))[0]])
    nearest = KDTree(both).query(both, [2])[1][:, 0]
    alike = np.mean((nearest < len(real)) == (np.arange(len(both)) < len(real)))
    return Prior(samples, lambda values: log_density(values[:, free]), bool(alike > TOLD_APART))

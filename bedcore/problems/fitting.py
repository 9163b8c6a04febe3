"""A density for a prior that can only be sampled."""

import copy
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
"""The normal scores at which each parameter's quantiles are taken.

The outermost still have six samples beyond them.
"""
COMPONENTS = (1, 2, 4, 8, 16)
"""The sizes of mixture that are tried, until a larger one adds nothing to a good fit."""
TABLE_COMPONENTS = (2, 4, 8, 16, 32, 64)
"""The same for a user's table. Its fit becomes the prior itself, so it may take longer."""
WORTHWHILE = 0.001
"""Nats of mean log density. A misfit of this size moves an EIG by about as much."""
TOLD_APART = 0.54
"""The share of points whose nearest neighbour is of their own kind, real or fitted.

A perfect fit gives a half.
"""


def _normal_scores(values: Array, knots: Array) -> tuple[Array, Array]:
    """`values` mapped by straight lines between the `knots` onto even scores; and ln of that map's
    Jacobian.
    """
    scores = np.empty(values.shape)
    log_jacobian = np.zeros(len(values))
    levels = _levels(len(knots))
    for column, own in enumerate(knots.T):
        piece = np.clip(np.searchsorted(own, values[:, column]) - 1, 0, len(own) - 2)
        slope = (np.diff(levels) / np.diff(own))[piece]
        scores[:, column] = levels[piece] + slope * (values[:, column] - own[piece])
        log_jacobian += np.log(slope)
    return scores, log_jacobian


def _levels(count: int) -> Array:
    """The scores of so many knots. Fewer knots are for fewer samples, which reach less far."""
    return np.linspace(-1, 1, count) * min(SCORES[-1], 1.5 + count / 12)


class Fit(NamedTuple):
    """A Gaussian mixture of each parameter's scores."""

    knots: Array
    mixture: Any

    def log_density(self, values: Array) -> Array:
        """At `values` (points, parameters)."""
        scores, log_jacobian = _normal_scores(values, self.knots)
        return self.mixture.score_samples(scores) + log_jacobian

    def at(self, unit: Array) -> Array:
        """Its samples, from points of the unit cube (points, 1 + parameters).

        The first coordinate picks a Gaussian.
        """
        which = np.searchsorted(np.cumsum(self.mixture.weights_)[:-1], unit[:, 0])
        scores = special.ndtri(unit[:, 1:])
        levels = _levels(len(self.knots))
        for index, (mean, covariance) in enumerate(
            zip(self.mixture.means_, self.mixture.covariances_, strict=True)
        ):
            scores[which == index] = (
                mean + scores[which == index] @ np.linalg.cholesky(covariance).T
            )
        # The scores' own map, with its two sides exchanged.
        piece = np.clip(np.searchsorted(levels, scores) - 1, 0, len(levels) - 2)
        low, high = (np.take_along_axis(self.knots, piece + step, axis=0) for step in (0, 1))
        return low + (high - low) * (scores - levels[piece]) / (levels[1] - levels[0])


def _fit(values: Array, knots: Array, components: int) -> Fit:
    # Slow to import, and the built-in scenarios never need it.
    from sklearn.mixture import GaussianMixture

    mixture = GaussianMixture(components, reg_covar=1e-9, random_state=0)
    # One Gaussian needs no iterations, so it can afford all.
    used = values if components == 1 else values[: 2**14]
    with warnings.catch_warnings(action="ignore"):
        # One that has not converged is judged like the rest.
        mixture.fit(_normal_scores(used, knots)[0])
    return Fit(knots, mixture)


def _can_be_told_apart(fit: Fit, values: Array) -> bool:
    """A two-sample test by nearest neighbours (Schilling 1986).

    With few `values`, it allows for their luck.
    """
    # Scattered picks, since evenly spread samples would avoid their own kind.
    picks = generator(0, "check").choice(len(values), min(len(values), 4000), replace=False)
    real = _normal_scores(values[picks], fit.knots)[0]
    both = np.vstack([real, fit.mixture.sample(len(real))[0]])
    nearest = KDTree(both).query(both, [2])[1][:, 0]
    is_real = np.arange(len(both)) < len(real)
    return bool(np.mean(is_real[nearest] == is_real) > max(TOLD_APART, 0.5 + 2 / len(both) ** 0.5))


def _knots(values: Array, count: int) -> list[Array]:
    """Evenly spaced ones, which suit clusters; and quantiles, which suit skewed priors and hard
    edges.

    The second are left out if values repeat.
    """
    levels = _levels(count)
    quantiles = np.quantile(values, special.ndtr(levels), axis=0)
    evenly_spaced = values.mean(axis=0) + values.std(axis=0) * levels[:, None]
    return [evenly_spaced, quantiles] if (np.diff(quantiles, axis=0) > 0).all() else [evenly_spaced]


def _best_fit(values: Array, unseen: Array, choices: list[Array], different: Array) -> Fit:
    """Of the fits to `values`, the one that best predicts the `unseen`.

    `different` are the values without repeats.
    """
    scored: list[tuple[float, Fit]] = []
    counts = [
        count
        for count in COMPONENTS
        if count == 1 or 10 * count * values.shape[1] <= len(different)
    ]
    for count in progress.each(counts, "Fitting the prior's density"):
        before = max((score for score, _ in scored), default=-np.inf)
        fits = [_fit(values, knots, count) for knots in choices]
        scored += [(fit.log_density(unseen).mean(), fit) for fit in fits]
        score, best = max(scored, key=lambda pair: pair[0])
        if score < before + WORTHWHILE and not _can_be_told_apart(best, different):
            break
    return best


def fitted_density(samples: Array, sample: Callable[[int, np.random.Generator], Array]) -> Density:
    """The mixture that best predicts `samples`. It is fitted to new draws from `sample`."""
    varying = np.ptp(samples, axis=0) > 0
    values = sample(2**17, generator(0, "fitting"))[:, varying]
    if not varying.any() or len(choices := _knots(values, len(SCORES))) == 1:
        # Repeated values have no density.
        return Density(samples, None)
    best = _best_fit(values, samples[:, varying], choices, values)
    return Density(
        samples,
        lambda points: best.log_density(points[:, varying]),
        _can_be_told_apart(best, values),
    )


def _gain(new: Array, old: Array) -> float:
    """By how much one fit's log densities of unseen rows surely beat another's.

    One stray row cannot decide it.
    """
    differences = np.clip(new - old, -10, 10)
    return float(differences.mean() - differences.std() / len(differences) ** 0.5)


def fitted_to_table(rows: Array, is_unseen: Array, independent: Array) -> Fit:
    """For `rows` (samples, parameters) in random order, which are all there is.

    Those marked `is_unseen` choose the kind of fit, which is then made to all. `independent` are
    the rows without a Markov chain's repeats and near repeats.
    """
    seen = rows[~is_unseen]
    unseen = rows[is_unseen][: 2**14]
    # Knots from the unseen rows too would flatter the finest choice.
    choices = _table_knots(seen, len(independent))
    kinds = list(choices)
    best_kind = kinds[0]
    best = _fit(seen, choices[best_kind], 1)
    best_scores = best.log_density(unseen)
    most = len(np.unique(rows, axis=0)) / (8 * rows.shape[1])
    for count in progress.each(
        [1, *(each for each in TABLE_COMPONENTS if each <= most)], "Fitting the prior's density"
    ):
        before = best
        for kind in kinds:
            fit = _fit(seen, choices[kind], count)
            scores = fit.log_density(unseen)
            if _gain(scores, best_scores) > WORTHWHILE:
                best_kind = kind
                best = fit
                best_scores = scores
        if count >= COMPONENTS[-1]:  # Larger ones are slow, so only the best knots go on.
            kinds = [best_kind]
        if (
            count > 1
            and best is before
            and (count >= COMPONENTS[-1] or not _can_be_told_apart(best, independent))
        ):
            break
    knots = _table_knots(rows, len(independent)).get(best_kind, best.knots)
    return _fit(rows, knots, best.mixture.n_components)


def _table_knots(rows: Array, independent_rows: int) -> dict[str, Array]:
    """Those that are worth trying, from the plainest to the finest."""
    count = int(np.clip(independent_rows**0.5 / 4, 5, 41))
    choices = dict(zip(("even", "quantiles"), _knots(rows, count), strict=False))
    if "quantiles" in choices and _bends_sharply(choices["quantiles"]):
        choices["fine quantiles"] = _knots(rows, 3 * count)[-1]
    return choices


def _bends_sharply(knots: Array) -> bool:
    """Whether straight lines between them follow a parameter poorly, as one that spans orders of
    magnitude.
    """
    return bool(np.abs(np.diff(np.log(np.diff(knots, axis=0)), axis=0)).max() > 0.4)


def refitted(fit: Fit, rows: Array) -> Fit:
    """To other `rows`, starting from this fit."""
    mixture = copy.deepcopy(fit.mixture).set_params(warm_start=True, max_iter=10, tol=0)
    with warnings.catch_warnings(action="ignore"):
        mixture.fit(_normal_scores(rows, fit.knots)[0])
    return Fit(fit.knots, mixture)

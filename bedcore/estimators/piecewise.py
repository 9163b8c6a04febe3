"""The entropy of samples that lie too far apart to be blurred into a density.

No density has more entropy than the Gaussian of its covariance, which is the bound of D_N. Three steps tighten it:

1. The samples are cut into pieces, each with a Gaussian of its own. That follows clusters, and surfaces that bend.
2. The pieces are whitened and pooled. Whatever each independent component lacks of a Gaussian's entropy is taken off.
3. If the result were exact, what is left would be Gaussian. The distances between neighbours show how far it is not.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN

MOST_COMPARED = 2048
"""Samples of a piece whose neighbours are looked up."""


class Piece(NamedTuple):
    """Some of the samples, and the Gaussian that stands for them."""

    whitened: Array
    """(samples, dimensions), along the piece's own principal axes, the widest last."""
    entropy: float
    """Of that Gaussian, in nats."""


def fewest_samples(dimensions: int) -> int:
    """That a piece needs for its covariance."""
    return 8 + 4 * dimensions


def gaussian(points: Array) -> Piece:
    """A sample covariance has too small a determinant, by a known amount (Ahmed and Gokhale 1989), which is added."""
    count, dimensions = points.shape
    centred = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / (count - 1))
    variances = np.maximum(variances, 1e-15 * variances[-1] + 1e-300)
    shortfall = math.log((count - 1) / 2) - special.digamma((count - 1 - np.arange(dimensions)) / 2)
    entropy = dimensions * GAUSSIAN.entropy + 0.5 * (np.log(variances) + shortfall).sum()
    return Piece(centred @ axes / np.sqrt(variances), float(entropy))


def _code_length(parts: list[Piece]) -> float:
    """Nats to describe the samples, less N ln N. Each piece is charged a few times the scatter of its entropy."""
    counts = np.array([len(part.whitened) for part in parts])
    charge = 6 + parts[0].whitened.shape[1] ** 1.5
    return float(counts @ ([part.entropy for part in parts] - np.log(counts)) + charge * len(parts))


def _cut(values: Array, fewest: int) -> int:
    """How many of the sorted `values` go to the lower piece: at a gap between clusters, or else near the middle."""
    count, lower = len(values), np.arange(fewest, len(values) - fewest + 1)
    upper = count - lower
    sums = np.cumsum(values - values.mean())[lower - 1]
    return int(lower[np.argmax(sums**2 / (lower * upper))])  # The most variance between the two (Otsu 1979).


def pieces(points: Array) -> list[Piece]:
    """Cut again and again across the widest axis, and joined again wherever that gained nothing."""
    whole, fewest = gaussian(points), fewest_samples(points.shape[1])
    if len(points) < 2 * fewest:
        return [whole]
    order = whole.whitened[:, -1].argsort()
    lower, upper = np.split(points[order], [_cut(whole.whitened[order, -1], fewest)])
    parts = pieces(lower) + pieces(upper)
    return parts if _code_length(parts) < _code_length([whole]) else [whole]


def _spacing_entropy(values: Array) -> Array:
    """Of each column of sorted `values`, up to a constant, from the gaps between them (Vasicek 1976)."""
    window = max(round(len(values) ** (1 / 3)), 2)
    return np.log(values[window:] - values[:-window] + 1e-300).mean(axis=0)


def _independent_components(whitened: Array) -> Array:
    from sklearn.decomposition import FastICA  # Slow to import.

    if whitened.shape[1] == 1:
        return whitened
    with warnings.catch_warnings(action="ignore"):  # Gaussian data never converge, and any rotation gives a bound.
        return FastICA(whiten=False, max_iter=40, tol=1e-3, random_state=0).fit_transform(whitened)


class Density:
    """Fitted to `points` (samples, dimensions)."""

    def __init__(self, points: Array) -> None:
        count, dimensions = points.shape
        parts = pieces(points)
        self._sizes = np.array([len(part.whitened) for part in parts])
        surprises = np.array([part.entropy for part in parts]) - np.log(self._sizes / count)
        components = _independent_components(np.vstack([part.whitened for part in parts]))
        quantiles = special.ndtri((np.arange(count) + 0.5) / count)
        # Random samples have uneven gaps, so the Gaussian that they are held against must be random too.
        references = np.sort(np.random.default_rng(0).standard_normal((count, 16)), axis=0)
        reference = _spacing_entropy(references / references.std(axis=0)).mean()
        negentropies = reference - _spacing_entropy(np.sort(components, axis=0))
        is_shaped = negentropies > 0.3 / math.sqrt(count) + 4 * dimensions / count  # More than luck would give.
        components[:, is_shaped] = quantiles[components[:, is_shaped].argsort(axis=0).argsort(axis=0)]
        self._rest = components
        of_pieces = np.average(surprises, weights=self._sizes)
        self.entropy = float(of_pieces - negentropies[is_shaped].sum())
        """Nats. It is an upper bound, but for its scatter."""
        self.stderr = math.sqrt(
            (np.average((surprises - of_pieces) ** 2, weights=self._sizes) + dimensions / 2) / count
        )
        self.is_gaussian = len(parts) == 1 and not is_shaped.any()

    def misfit(self, rng: np.random.Generator) -> tuple[float, float]:
        """Nats by which the `entropy` is still too high, and their standard error.

        Each piece is held against a Gaussian sample of its size, by the estimator of Kozachenko and Leonenko (1987).
        In many dimensions that sees only a part of a misfit.
        """

        def terms(points: Array) -> Array:
            fit = gaussian(points)
            distances = KDTree(fit.whitened).query(fit.whitened[:MOST_COMPARED], [2, 3, 4])[0]
            return points.shape[1] * np.log(distances + 1e-300).mean(axis=1)

        misfits, variances = [], []
        for part in np.split(self._rest, np.cumsum(self._sizes)[:-1]):
            real, ideal = terms(rng.permutation(part)), terms(rng.standard_normal(part.shape))
            misfits.append(ideal.mean() - real.mean())
            variances.append(2 / len(ideal))
        shares = self._sizes / self._sizes.sum()
        return float(shares @ misfits), math.sqrt(shares**2 @ variances)

"""The entropy of samples that lie too far apart to be blurred into a density.

No density has more entropy than the Gaussian of its covariance, which is the bound of D_N. Three
steps tighten it:

1. The samples are cut into pieces, each with a Gaussian of its own, which a quadratic may bend.
   That follows clusters and curved surfaces.
2. The pieces are whitened and pooled. Whatever each independent component lacks of a Gaussian's
   entropy is taken off.
3. If the result were exact, what is left would be Gaussian. The distances between neighbours show
   how far it is not.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy import linalg, special
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN

PATIENCE = 2
"""Cuts in a row that may gain nothing, before a piece is left whole."""
CLEAR_GAP = 0.1
"""Between clusters, in standard deviations of all the samples."""
MOST_TERMS = 128
"""Of the quadratic that bends a piece. Its cost grows with their square."""
MOST_COMPARED = 2048
"""Samples of a piece whose neighbours are looked up."""


class Piece(NamedTuple):
    """Some of the samples, and the Gaussian that stands for them."""

    whitened: Array
    """(samples, dimensions), mapped so that this Gaussian is the standard one."""
    entropy: float
    """Of that Gaussian, in nats."""
    bends: int = 0
    """The coefficients of its quadratic."""


def fewest_samples(dimensions: int) -> int:
    """That a piece needs for its covariance."""
    return 8 + 4 * dimensions


def gaussian(points: Array) -> Piece:
    """Whitened along its principal axes, the widest first."""
    count, dimensions = points.shape
    centred = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / (count - 1))
    variances = np.maximum(variances, 1e-15 * variances[-1] + 1e-300)
    entropy = (
        dimensions * GAUSSIAN.entropy
        + 0.5 * np.log(variances).sum()
        + _shortfall(count, np.arange(dimensions))
    )
    return Piece((centred @ axes / np.sqrt(variances))[:, ::-1], float(entropy))


def _shortfall(count: int, regressors: Array) -> float:
    """Nats by which an entropy reads low if each axis was fitted on so many `regressors` (Ahmed and
    Gokhale 1989).
    """
    return float(
        0.5 * np.sum(math.log((count - 1) / 2) - special.digamma((count - 1 - regressors) / 2))
    )


def _bent(straight: Piece) -> Piece:
    """Each axis less its least-squares fit by a quadratic in the axes before it.

    That map keeps volumes.
    """
    count, dimensions = straight.whitened.shape
    axes = straight.whitened.T
    terms: list[Array] = []
    places = []
    for index, axis in enumerate(axes):
        places.append(len(terms))
        terms.append(axis)
        if index < dimensions - 1 and len(terms) + dimensions < min(count / 4, MOST_TERMS):
            terms += [axis * earlier for earlier in axes[: index + 1]]
    centred = np.array(terms) - np.mean(terms, axis=1, keepdims=True)
    products = centred @ centred.T / (count - 1)
    root = np.linalg.cholesky(products + 1e-12 * np.trace(products) * np.eye(len(terms)))
    whitened = linalg.solve_triangular(root, centred, lower=True)[places].T
    regressors, linear = np.array(places), np.arange(dimensions)
    change = (
        np.log(root.diagonal()[places]).sum()
        + _shortfall(count, regressors)
        - _shortfall(count, linear)
    )
    return Piece(whitened, straight.entropy + float(change), int(np.sum(regressors - linear)))


def _in_given_order(points: Array, straight: Piece) -> Piece:
    """The same Gaussian, with each axis what one datum adds to those before it."""
    rotation = np.linalg.qr(straight.whitened.T @ (points - points.mean(axis=0)))[0]
    return straight._replace(whitened=straight.whitened @ rotation)


def _code_length(parts: list[Piece]) -> float:
    """Nats to describe the samples, less N ln N.

    Each piece is charged a few times the scatter of its entropy.
    """
    counts = np.array([len(part.whitened) for part in parts])
    charges = [6 + part.whitened.shape[1] ** 1.5 + 4 * math.sqrt(part.bends) for part in parts]
    return float(counts @ ([part.entropy for part in parts] - np.log(counts)) + sum(charges))


def _cut(values: Array, fewest: int) -> int:
    """How many of the sorted `values` go to the lower piece: at a gap between clusters, or else
    near the middle.
    """
    count = len(values)
    lower = np.arange(fewest, len(values) - fewest + 1)
    upper = count - lower
    sums = np.cumsum(values - values.mean())[lower - 1]
    # The most variance between the two (Otsu 1979).
    return int(lower[np.argmax(sums**2 / (lower * upper))])


def _in_one_piece(points: Array) -> Piece:
    straight = gaussian(points)
    choices = [straight, _bent(straight), _bent(_in_given_order(points, straight))]
    return min(choices, key=lambda piece: _code_length([piece]))


def pieces(points: Array, whole: Piece, patience: int = PATIENCE) -> list[Piece]:
    """Cut again and again across the widest axis, and joined into the `whole` again wherever that
    gained nothing.
    """
    fewest = fewest_samples(points.shape[1])
    if len(points) < 2 * fewest or not patience:
        return [whole]
    widest = gaussian(points).whitened[:, 0]
    order = widest.argsort()
    sides = np.split(points[order], [_cut(widest[order], fewest)])
    fits = [_in_one_piece(side) for side in sides]
    patience = PATIENCE if _code_length(fits) < _code_length([whole]) else patience - 1
    parts = [
        part for side, fit in zip(sides, fits, strict=True) for part in pieces(side, fit, patience)
    ]
    return min([whole], parts, key=_code_length)


def _spacing_entropy(values: Array) -> Array:
    """Of each column of sorted `values`, up to a constant, from the gaps between them (Vasicek
    1976).
    """
    window = max(round(len(values) ** (1 / 3)), 2)
    return np.log(values[window:] - values[:-window] + 1e-300).mean(axis=0)


def _skewed_upwards(whitened: Array) -> Array:
    """An axis has no sign of its own.

    Pieces that lean the same way keep their shape when they are pooled.
    """
    return whitened * np.where((whitened**3).sum(axis=0) < 0, -1, 1)


def _independent_components(whitened: Array) -> Array:
    from sklearn.decomposition import FastICA  # Slow to import.

    if whitened.shape[1] == 1:
        return whitened
    with warnings.catch_warnings(action="ignore"):
        # Gaussian data never converge, and any rotation gives a bound.
        return FastICA(
            whiten=False, max_iter=40, tol=1e-3, w_init=np.eye(whitened.shape[1])
        ).fit_transform(whitened)


class Density:
    """Of samples in these `parts`."""

    def __init__(self, parts: list[Piece]) -> None:
        self._sizes = np.array([len(part.whitened) for part in parts])
        count = self._sizes.sum()
        dimensions = parts[0].whitened.shape[1]
        surprises = np.array([part.entropy for part in parts]) - np.log(self._sizes / count)
        components = _independent_components(
            np.vstack([_skewed_upwards(part.whitened) for part in parts])
        )
        self.components = components.copy()
        """(samples, dimensions), in the order of the `parts`, each with unit variance."""
        quantiles = special.ndtri((np.arange(count) + 0.5) / count)
        # Random samples have uneven gaps, so the Gaussian that they are held against must be random
        # too.
        references = np.sort(np.random.default_rng(0).standard_normal((count, 16)), axis=0)
        reference = _spacing_entropy(references / references.std(axis=0)).mean()
        negentropies = reference - _spacing_entropy(np.sort(components, axis=0))
        # More than luck would give.
        is_shaped = negentropies > 0.3 / math.sqrt(count) + 4 * dimensions / count
        components[:, is_shaped] = quantiles[
            components[:, is_shaped].argsort(axis=0).argsort(axis=0)
        ]
        self._rest = components
        of_pieces = np.average(surprises, weights=self._sizes)
        self.entropy = float(of_pieces - negentropies[is_shaped].sum())
        """Nats. It is an upper bound, but for its scatter."""
        self.stderr = math.sqrt(
            (np.average((surprises - of_pieces) ** 2, weights=self._sizes) + dimensions / 2) / count
        )
        self.is_gaussian = len(parts) == 1 and not parts[0].bends and not is_shaped.any()
        too_small_to_cut = self._sizes[self._sizes < 2 * fewest_samples(dimensions)]
        self.unresolved = float(too_small_to_cut.sum() / count) if len(parts) > 1 else 0.0
        """The share of the samples whose pieces were still improving when they ran out."""

    def misfit(self, rng: np.random.Generator) -> tuple[float, float]:
        """Nats by which the `entropy` is still too high, and their standard error.

        Each piece is held against a Gaussian sample of its size, by the estimator of Kozachenko and
        Leonenko (1987). In many dimensions that sees only a part of a misfit.
        """

        def terms(points: Array) -> Array:
            fit = gaussian(points)
            distances = KDTree(fit.whitened).query(fit.whitened[:MOST_COMPARED], [2, 3, 4])[0]
            return points.shape[1] * np.log(distances + 1e-300).mean(axis=1)

        misfits, variances = [], []
        for part in np.split(self._rest, np.cumsum(self._sizes)[:-1]):
            real = terms(rng.permutation(part))
            ideal = terms(rng.standard_normal(part.shape))
            misfits.append(ideal.mean() - real.mean())
            variances.append(2 / len(ideal))
        shares = self._sizes / self._sizes.sum()
        return float(shares @ misfits), math.sqrt(shares**2 @ variances)


def _clusters(points: Array, components: Array) -> list[Array]:
    """The `points`, parted at the gaps of one independent component.

    No cut across the widest axis finds sheets.
    """
    fewest = fewest_samples(points.shape[1])
    gaps = np.diff(np.sort(components, axis=0), axis=0)
    clearest = gaps[fewest:-fewest].max(axis=0, initial=0).argmax()
    cuts = [0]
    for cut in np.flatnonzero(gaps[:-fewest, clearest] > CLEAR_GAP) + 1:
        if cut - cuts[-1] >= fewest:
            cuts.append(int(cut))
    return np.split(points[components[:, clearest].argsort()], cuts[1:]) if cuts[1:] else [points]


def fitted(points: Array) -> Density:
    """To `points` (samples, dimensions).

    Cuts and bends hide independent components, so it is also tried without.
    """
    straight = Density([_in_given_order(points, gaussian(points))])
    parts = [
        part
        for each in _clusters(points, straight.components)
        for part in pieces(each, _in_one_piece(each))
    ]
    if len(parts) == 1 and not parts[0].bends:
        return straight
    return min(Density(parts), straight, key=lambda density: density.entropy)

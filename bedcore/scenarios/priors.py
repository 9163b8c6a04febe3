"""Prior distributions, sampled with scrambled Sobol points."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.runtime.compiling import compiled
from bedcore.scenarios.physics.grid import Box
from bedcore.table import BLOCKS

MIN_SHARE_INSIDE = 0.01
"""Of a prior's mass. With less in the section, the positions or their units are surely wrong."""


def sobol(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """(count, dimensions) from one scrambled sequence, strictly between 0 and 1."""
    from scipy.stats import qmc  # Slow to import, and reading a file does without it.

    points = qmc.Sobol(dimensions, rng=rng).random_base2(math.ceil(math.log2(count)))
    return np.clip(points[:count], 1e-10, 1 - 1e-10)


def _interleave(blocks: list[Array], count: int) -> Array:
    return np.stack(blocks, axis=1).reshape(-1, blocks[0].shape[1])[:count]


def unit_cube(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """(count, dimensions), uniform between 0 and 1, and far more even than random points.

    Each of the `BLOCKS` is a Sobol sequence of its own, so the spread between blocks is a standard
    error.
    """
    return _interleave(
        [sobol(math.ceil(count / BLOCKS), dimensions, rng) for _ in range(BLOCKS)], count
    )


def picked(weights: Array, unit: Array) -> tuple[Array, Array]:
    """One coordinate picks a cluster and, stretched back to (0, 1), also the place along it."""
    starts = np.cumsum(weights) - weights
    index = np.searchsorted(starts, unit, side="right") - 1
    return index, np.clip((unit - starts[index]) / weights[index], 1e-10, 1 - 1e-10)


def sample_inside(
    uncut: Callable[[Array], Array],
    holds: Callable[[Array], Array],
    share: float,
    dimensions: int,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """Those of the `uncut` samples that `holds` accepts, which is about this `share` of them."""
    size = math.ceil(count / BLOCKS)
    spare = 1.0 if share == 1 else 1.2
    blocks: list[Array] = []
    while len(blocks) < BLOCKS:
        points = uncut(sobol(math.ceil(spare * size / share) + 8, dimensions, rng))
        if len(points := points[holds(points)]) >= size:
            blocks.append(points[:size])
    return _interleave(blocks, count)


def truncated_normal(unit: Array, mean: float, sd: float, high: float = math.inf) -> Array:
    """The Gaussian cut to (0, high), at the quantiles `unit`."""
    below = special.ndtr(-mean / sd)
    within = special.ndtr((high - mean) / sd)
    return mean + sd * special.ndtri(below + unit * (within - below))


def truncated_log_density(
    values: Array, mean: Array | float, sd: Array | float, high: Array | float = math.inf
) -> Array:
    """Of independent `truncated_normal` columns together."""
    share = special.ndtr((high - mean) / sd) - special.ndtr(-mean / sd)
    scores = (values - mean) / sd
    inside = ((values > 0) & (values < high)).all(axis=1)
    peak = -np.log(math.sqrt(2 * math.pi) * sd * share).sum()
    return np.where(inside, peak - 0.5 * np.einsum("ij,ij->i", scores, scores), -np.inf)


class Cluster(NamedTuple):
    """A Gaussian cloud of events. Lengths are metres."""

    x: float
    z: float
    long_sd: float
    short_sd: float
    rise: float = 0.0
    """Degrees by which the long axis rises towards +x."""
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class Mixture:
    """Gaussian clusters, cut to a section and renormalised."""

    means: Array
    axes: Array
    """(clusters, 2, 2): maps a standard normal pair to an offset in (x, z)."""
    weights: Array
    box: Box

    @classmethod
    def of(cls, clusters: Iterable[Cluster], box: Box) -> "Mixture":
        """Refuses clusters that lie almost wholly outside the `box`."""
        x, z, long_sd, short_sd, rise, weight = np.array(list(clusters), float).T
        cos, sin = np.cos(np.radians(rise)), np.sin(np.radians(rise))
        axes = np.array(
            [[cos * long_sd, sin * short_sd], [-sin * long_sd, cos * short_sd]]
        ).transpose(2, 0, 1)
        mixture = cls(np.column_stack([x, z]), axes, weight / weight.sum(), box)
        if mixture.share_inside < MIN_SHARE_INSIDE:
            raise InputError(
                f"The expected events lie outside the model, which spans {box.describe()}. "
                "Check their positions and units."
            )
        return mixture

    def _uncut(self, unit: Array) -> Array:
        index, along = picked(self.weights, unit[:, 0])
        normal = special.ndtri(np.column_stack([along, unit[:, 1]]))
        return self.means[index] + np.einsum("nij,nj->ni", self.axes[index], normal)

    @cached_property
    def share_inside(self) -> float:
        """Of the uncut clusters. The density is divided by it."""
        return float(self.box.holds(self._uncut(sobol(2**15, 2, np.random.default_rng(0)))).mean())

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """(count, 2): x and depth, in the independent blocks of `table.BLOCKS`."""
        return sample_inside(self._uncut, self.box.holds, self.share_inside, 2, count, rng)

    def log_density(self, points: Array) -> Array:
        """Per square metre, at `points` (any, 2). It is minus infinity outside the box."""
        inverses = np.linalg.inv(self.axes)
        peaks = np.log(
            self.weights * np.abs(np.linalg.det(inverses)) / (2 * math.pi * self.share_inside)
        )
        values = _log_sum(
            np.ascontiguousarray(points, float),
            *map(np.ascontiguousarray, (self.means.T, inverses.reshape(-1, 4).T, peaks)),
        )
        return np.where(self.box.holds(points), values, -np.inf)


@compiled
def _log_total(terms: Array, largest: float) -> float:
    """ln of the sum of exp(terms). Most clusters are too far away to be worth an exp."""
    total = 0.0
    for term in terms:
        if term > largest - 12:
            total += math.exp(term - largest)
    return largest + math.log(total)


@compiled
def _log_sum(points: Array, means: Array, inverses: Array, peaks: Array) -> Array:
    """ln of the sum of Gaussians.

    Clusters run along the last axis, and a catalogue has hundreds.
    """
    result, terms = np.empty(len(points)), np.empty(len(peaks))
    for i in range(len(points)):
        largest = -1e300
        for k in range(len(peaks)):
            x, z = points[i, 0] - means[0, k], points[i, 1] - means[1, k]
            along = inverses[0, k] * x + inverses[1, k] * z
            across = inverses[2, k] * x + inverses[3, k] * z
            terms[k] = peaks[k] - 0.5 * (along**2 + across**2)
            largest = max(largest, terms[k])
        result[i] = _log_total(terms, largest)
    return result


@compiled
def log_sum_in_3d(points: Array, means: Array, precisions: Array, peaks: Array) -> Array:
    """For upright Gaussians.

    It stands here since numba's cache does not notice a change in another file.
    """
    result, terms = np.empty(len(points)), np.empty(len(peaks))
    for i in range(len(points)):
        largest = -1e300
        for k in range(len(peaks)):
            x = points[i, 0] - means[0, k]
            y = points[i, 1] - means[1, k]
            z = points[i, 2] - means[2, k]
            terms[k] = peaks[k] - 0.5 * (
                x * x * precisions[0, k] + y * y * precisions[1, k] + z * z * precisions[2, k]
            )
            largest = max(largest, terms[k])
        result[i] = _log_total(terms, largest)
    return result

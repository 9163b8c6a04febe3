"""Proposals from a list of prior samples, for when a point of the learned posterior names no
parameters.

The targets' space is cut into slabs along its first axis, each slab along the second, and so on,
until each cell holds only a few samples. A proposal picks a slab on each axis in turn, so the
chance of every sample is known exactly. Only then are the importance weights right.
"""

import math

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.kernels import REGRESSION, SHARPEST
from bedcore.estimators.neural.encoder import Inputs
from bedcore.estimators.neural.network import tensor

SLABS, FULLEST = 6, 16
"""Slabs for each unit of sharpness; and the most samples in a cell.

A cell of few has a random size, and so weight.
"""
FAR = 1e3
"""Stands in for the infinite outer edges. Targets are standardised, so none comes near it."""
LOGISTIC_SD = math.pi / math.sqrt(3)
"""Each Gaussian is swapped for the logistic of its own sd, whose chances are quicker to find and
never vanish.
"""


def _counts(sharpness: Array, samples: int) -> list[int]:
    """Slabs for each axis, in proportion to the posterior's `sharpness` along it.

    No cell is left empty.
    """
    counts = np.ones(len(sharpness), int)
    left = int(np.clip(np.prod(SLABS * sharpness), max(samples // FULLEST, 1), samples))
    order = np.argsort(sharpness)
    for done, axis in enumerate(order):
        remaining = sharpness[order[done:]]
        counts[axis] = max(
            int(sharpness[axis] * (left / remaining.prod()) ** (1 / len(remaining))), 1
        )
        left //= counts[axis]
    return counts.tolist()


class _Level:
    """The cells after the cut along one axis. Each has its place along that axis."""

    def __init__(self, values: Array, cells: int, siblings: int) -> None:
        """`values` are sorted by parent, and ascend within each.

        A parent has this many `siblings` as its cells.
        """
        self.siblings = siblings
        self.starts = np.arange(cells + 1) * len(values) // cells
        first = self.starts[:-1]
        sizes = np.diff(self.starts)
        lower = (values[first] + values[first - 1]) / 2
        lower[::siblings] = -FAR
        upper = np.append(lower[1:], FAR)
        upper[siblings - 1 :: siblings] = FAR
        centres = np.add.reduceat(values, first) / sizes
        variances = np.add.reduceat((values - centres.repeat(sizes)) ** 2, first) / sizes
        self.table = np.array([lower, upper, centres, variances], np.float32)
        self._keys = 2 * FAR * (np.arange(cells) // siblings) + lower

    def containing(self, parents: Array, values: Array) -> Array:
        """The cells of these `parents` in which the `values` lie."""
        return (
            np.searchsorted(
                self._keys, 2 * FAR * parents + values.clip(1 - FAR, FAR - 1), side="right"
            )
            - 1
        )


class Cells:
    """Of the samples whose targets are `values` (dimensions, samples)."""

    def __init__(self, values: Array, sharpness: Array) -> None:
        self._levels: list[_Level] = []
        self.samples = values.shape[1]
        self._order = np.arange(self.samples)
        cells = 1
        cell_of_rank = np.zeros(self.samples, int)
        for along, count in zip(values, _counts(sharpness, self.samples), strict=True):
            self._order = self._order[np.lexsort((along[self._order], cell_of_rank))]
            cells *= count
            self._levels.append(_Level(along[self._order], cells, count))
            cell_of_rank = np.arange(cells).repeat(np.diff(self._levels[-1].starts))
        self._cell_of_sample = cell_of_rank[self._order.argsort()]

    def propose(
        self,
        outputs: Tensor,
        inputs: Inputs,
        inner: int,
        given: Array | None,
        rng: np.random.Generator,
    ) -> tuple[Array, Tensor]:
        """`inner` samples for each survey, (inner, surveys); and ln(their prior chance / their
        chance of being drawn).

        `outputs` describe the posterior, as in `density`. The log weights of any `given` samples
        come first.
        """
        dimensions, surveys = inputs.guess.shape
        parts = iter(outputs[0].view(1 + dimensions * (dimensions + 3) // 2, -1, 1, surveys))
        chances = next(parts).softmax(dim=0)
        rows = inner + (given is not None)
        uniform = tensor(rng.random((rows, surveys)))
        component = (uniform > chances.cumsum(dim=0)[:-1]).sum(dim=0, keepdim=True)
        cells = np.zeros((rows, surveys), int)
        sharpen = inputs.sharpen[..., 0]
        # What the earlier axes' cells add to each whitened coordinate, and the variance that their
        # widths leave it.
        whitened = -(sharpen @ inputs.guess)[:, None].repeat(1, rows, 1)
        blur = torch.zeros_like(whitened)
        for axis, level in enumerate(self._levels):
            mean = next(parts) - whitened[axis]
            for earlier in range(axis):
                mean = mean.addcmul(float(REGRESSION) * next(parts), whitened[earlier])
            mean /= sharpen[axis, axis]
            log_sharpness = next(parts).clamp(-float(SHARPEST), float(SHARPEST))
            variance = (-2 * log_sharpness).exp() + blur[axis]
            steepness = LOGISTIC_SD * sharpen[axis, axis] * variance.rsqrt()
            draws = mean.gather(0, component) + tensor(
                rng.logistic(size=cells.shape)
            ) / steepness.gather(0, component)
            cells = level.containing(cells, draws[0].numpy())
            if given is not None:
                cells[0] = self._cell_of_sample[given] // math.prod(
                    each.siblings for each in self._levels[axis + 1 :]
                )
            lower, upper, centres, variances = torch.from_numpy(level.table.take(cells, axis=1))
            chances = chances * _logistic_chance(
                (lower - mean) * steepness, (upper - lower) * steepness
            )
            chances.clamp_(min=1e-18)  # Underflow is very slow.
            whitened += sharpen[:, axis, None, None] * centres
            blur += sharpen[:, axis, None, None] ** 2 * variances
        starts = self._levels[-1].starts
        sizes = starts[cells + 1] - starts[cells]
        drawn = self._order[starts[cells] + (rng.random(cells.shape) * sizes).astype(int)]
        return drawn[-inner:], (tensor(sizes / self.samples) / chances.sum(dim=0)).log()


def _logistic_chance(lower: Tensor, width: Tensor) -> Tensor:
    """σ(lower + width) − σ(lower), in a form that keeps its precision in both tails."""
    below_upper = (lower + width).clamp_(-20, 20).sigmoid_()
    above_lower = (-lower).clamp_(-20, 20).sigmoid_()
    return below_upper * above_lower * -(-width.clamp(max=20)).expm1_()

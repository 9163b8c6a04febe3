"""The Gaussian mixture, with full covariances, that a network's outputs describe (Bishop 1994).

Outputs are (members, parts × components, batch). The first part is the log weights. Each dimension
then has its mean, its regressions on the earlier dimensions (the Cholesky form of the precision),
and minus the log of its width.
"""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.kernels import REGRESSION, SHARPEST, mixture_terms

_NO_GRADIENT = np.empty((0, 0, 0), np.float32)


def mixture_outputs(dimensions: int, components: int) -> int:
    """How many outputs a network needs to describe such a mixture."""
    return components * (1 + 2 * dimensions + dimensions * (dimensions - 1) // 2)


def _parts(outputs: Tensor, dimensions: int) -> Array:
    return (
        outputs.detach()
        .contiguous()
        .numpy()
        .reshape(len(outputs), mixture_outputs(dimensions, 1), -1, outputs.shape[2])
    )


class _LogDensity(torch.autograd.Function):
    """One compiled loop for value and gradient.

    In torch's own operations they took as long as the network.
    """

    @staticmethod
    def forward(context: Any, outputs: Tensor, target: Tensor) -> Tensor:
        parts = _parts(outputs, target.shape[1])
        points = target.contiguous().numpy()
        gradient = np.empty_like(parts) if outputs.requires_grad else _NO_GRADIENT[None]
        context.gradient = gradient
        rows = [
            mixture_terms(*(each[row % len(each)] for each in (parts, points, gradient)))
            for row in range(max(len(parts), len(points)))
        ]
        return torch.from_numpy(
            np.array(rows) - np.float32(0.5 * target.shape[1] * math.log(2 * math.pi))
        )

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        return torch.from_numpy(context.gradient).flatten(1, 2) * gradients[0][:, None], None


def mixture_log_density(outputs: Tensor, target: Tensor) -> Tensor:
    """At `target` (rows, dimensions, batch).

    One member, row or datum may serve all; but rows share no gradient.
    """
    return _LogDensity.apply(outputs.expand(-1, -1, target.shape[2]), target)


def mixture_samples(outputs: Tensor, uniform: Array, normal: Array) -> Array:
    """Draws (count, dimensions, batch) from one member.

    `normal` has that shape, and `uniform` (count, batch).
    """
    [parts] = _parts(outputs, normal.shape[1])
    ends = torch.from_numpy(parts[0]).softmax(dim=0).cumsum(dim=0).numpy()
    chosen = (uniform > ends[:-1, None]).sum(axis=0) * parts.shape[2] + np.arange(parts.shape[2])
    values = (part.take(chosen) for part in parts[1:])
    draws = np.empty_like(normal)
    for axis in range(normal.shape[1]):
        draws[:, axis] = next(values)
        for earlier in range(axis):
            draws[:, axis] += REGRESSION * next(values) * draws[:, earlier]
        draws[:, axis] += normal[:, axis] * np.exp(-next(values).clip(-SHARPEST, SHARPEST))
    return draws


# Compiled on import, which is done before any clock starts.
mixture_log_density(torch.zeros(1, 3, 2), torch.zeros(1, 1, 2))

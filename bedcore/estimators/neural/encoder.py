"""What a network is told of a survey: its data, who the candidate is, and the best linear guess at
the answer.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.neural.network import tensor
from bedcore.estimators.neural.observations import joint_covariance

PATTERNS = 8
"""Principal components that describe a candidate.

Neighbours' data are alike, so few tell them apart.
"""


class Inputs(NamedTuple):
    """For a batch. The best linear-Gaussian posterior is given, so networks learn only the rest."""

    features: Tensor
    """(1, features, batch)."""
    guess: Tensor
    """The linear posterior's mean, (dimensions, batch)."""
    sharpen: Tensor
    """Lower triangular, (dimensions, dimensions, batch): it whitens the target about the guess."""
    log_stretch: Tensor
    """The log of its determinant, (batch,)."""

    def whiten(self, target: Tensor) -> Tensor:
        """The `target` (dimensions, batch) in standard deviations of the linear posterior, from its
        mean.
        """
        return (self.sharpen * (target - self.guess)).sum(dim=1)


@dataclass(frozen=True, eq=False)
class Encoder:
    """One entry for each candidate."""

    linear: Tensor
    """Maps the data to (standardised data, the candidate's innovations, guess)."""
    sharpen: Tensor
    description: Tensor
    """Who the candidate is, from its data alone: so candidates need not lie on a line."""

    @classmethod
    def fit(cls, known: Array, new: Array, target: Array, noise_variance: float) -> "Encoder":
        """From the noise-free data of `Observations`, and the `target` (dimensions, samples)."""
        covariance = joint_covariance(np.vstack([target, known]), new)
        dimensions = len(target)
        channels = new.shape[1]
        samples = new.shape[2]
        size = len(known) + channels
        of_data = covariance[:, dimensions:, dimensions:]
        cross = covariance[:, dimensions:, :dimensions]
        variances = np.einsum("cii->ci", of_data) + noise_variance + 1e-12
        of_data = of_data + np.eye(size) * (noise_variance + 1e-6 * variances[:, None])
        regression = np.linalg.solve(of_data, cross).mT
        residual = covariance[:, :dimensions, :dimensions] - regression @ cross
        # With few samples the fit flatters itself, so it is trusted less.
        residual += np.eye(dimensions) * (1e-5 + (size + dimensions) ** 2 / samples**1.5)
        # A datum's innovation is the part of it that those before it do not predict.
        innovations = np.linalg.inv(np.linalg.cholesky(of_data))
        standardising = np.eye(size) / np.sqrt(variances[:, None])
        linear = np.concatenate([standardising, innovations[:, -channels:], regression], axis=1)
        description = _described(new[..., :2048], variances[:, -channels:])
        return cls(
            tensor(linear), tensor(np.linalg.inv(np.linalg.cholesky(residual))), tensor(description)
        )

    @property
    def size(self) -> int:
        """The features of one survey."""
        return self.linear.shape[1] + self.description.shape[1]

    def __call__(self, candidates: Tensor, data: Tensor) -> Inputs:
        """`data` is (data, batch); `candidates` is one for all, or one for each."""
        if len(candidates) == 1:
            mapped = self.linear[candidates[0]] @ data
        else:
            mapped = (
                self.linear.index_select(0, candidates).permute(1, 2, 0).contiguous() * data
            ).sum(dim=1)
        batch, dimensions = data.shape[1], self.sharpen.shape[1]
        features = torch.cat(
            [mapped.clamp(-8, 8), self.description.index_select(0, candidates).T.expand(-1, batch)]
        )
        sharpen = (
            self.sharpen.index_select(0, candidates)
            .permute(1, 2, 0)
            .contiguous()
            .expand(-1, -1, batch)
        )
        log_stretch = (
            self.sharpen.diagonal(dim1=1, dim2=2).log().sum(dim=1)[candidates].expand(batch)
        )
        return Inputs(features[None], mapped[-dimensions:], sharpen, log_stretch)


def _described(new: Array, variances: Array) -> Array:
    """(candidates, features): the principal components of each candidate's data, and how widely
    those spread.
    """
    scaled = (new / np.sqrt(variances[..., None])).reshape(len(new), -1)
    patterns, strengths, _ = np.linalg.svd(scaled - scaled.mean(axis=0), full_matrices=False)
    patterns = patterns[:, :PATTERNS] * np.sqrt(
        len(new) * strengths[:PATTERNS] / (strengths[0] + 1e-12)
    )
    levels = np.log(variances)
    return np.hstack([patterns, (levels - levels.mean(axis=0)) / (levels.std(axis=0) + 0.1)])

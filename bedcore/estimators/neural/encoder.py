"""What a network is told of a survey: its data, who the candidate is, and the best linear guess at the answer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.neural.network import tensor

PATTERNS = 8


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
        return (self.sharpen * (target - self.guess)).sum(dim=1)


@dataclass(frozen=True, eq=False)
class Encoder:
    """One entry for each candidate."""

    linear: Tensor
    """Maps the data to (standardised data, the new datum's surprise, guess)."""
    sharpen: Tensor
    description: Tensor
    """Who the candidate is, from its data alone: so candidates need not lie on a line."""

    @classmethod
    def fit(cls, known: Array, new: Array, target: Array, noise_variance: float) -> "Encoder":
        covariance = joint_covariance(np.vstack([target, known]), new)
        dimensions, receivers = len(target), len(known) + 1
        data = covariance[:, dimensions:, dimensions:]
        variances = np.einsum("cii->ci", data) + noise_variance + 1e-12
        data = data + np.eye(receivers) * (noise_variance + 1e-6 * variances[:, None])
        cross = covariance[:, dimensions:, :dimensions]
        slopes = np.linalg.solve(data, cross).mT
        left = covariance[:, :dimensions, :dimensions] - slopes @ cross
        # With few samples the fit flatters itself, so it is trusted less.
        left += np.eye(dimensions) * (1e-5 + (receivers + dimensions) ** 2 / new.shape[1] ** 1.5)
        surprise = np.linalg.inv(np.linalg.cholesky(data))[:, -1:]
        linear = np.concatenate([np.eye(receivers) / np.sqrt(variances[:, None]), surprise, slopes], axis=1)

        scaled = new[:, :2048] / np.sqrt(variances[:, -1:])
        patterns, strengths, _ = np.linalg.svd(scaled - scaled.mean(axis=0), full_matrices=False)
        patterns = patterns[:, :PATTERNS] * np.sqrt(len(new) * strengths[:PATTERNS] / (strengths[0] + 1e-12))
        level = np.log(variances[:, -1:])
        description = np.hstack([patterns, (level - level.mean()) / (level.std() + 0.1)])
        return cls(tensor(linear), tensor(np.linalg.inv(np.linalg.cholesky(left))), tensor(description))

    @property
    def size(self) -> int:
        return self.linear.shape[1] + self.description.shape[1]

    def __call__(self, candidates: Tensor, data: Tensor) -> Inputs:
        """`data` is (receivers, batch); `candidates` is one for all, or one for each."""
        if len(candidates) == 1:
            mapped = self.linear[candidates[0]] @ data
        else:
            mapped = (self.linear.index_select(0, candidates).permute(1, 2, 0).contiguous() * data).sum(dim=1)
        batch, dimensions = data.shape[1], self.sharpen.shape[1]
        features = torch.cat([mapped.clamp(-8, 8), self.description.index_select(0, candidates).T.expand(-1, batch)])
        sharpen = self.sharpen.index_select(0, candidates).permute(1, 2, 0).contiguous().expand(-1, -1, batch)
        log_stretch = self.sharpen.diagonal(dim1=1, dim2=2).log().sum(dim=1)[candidates].expand(batch)
        return Inputs(features[None], mapped[-dimensions:], sharpen, log_stretch)


def joint_covariance(shared: Array, new: Array) -> Array:
    """The covariance of the rows of `shared` together with each row of `new`, which comes last."""
    shared, new = (rows - rows.mean(axis=1, keepdims=True, dtype=float) for rows in (shared, new))
    covariance = np.empty((len(new), len(shared) + 1, len(shared) + 1))
    covariance[:, :-1, :-1] = shared @ shared.T
    covariance[:, -1, :-1] = covariance[:, :-1, -1] = new @ shared.T
    covariance[:, -1, -1] = np.einsum("cn,cn->c", new, new)
    return covariance / new.shape[1]

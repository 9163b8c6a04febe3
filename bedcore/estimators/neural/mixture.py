"""Many full-covariance Gaussian mixtures at once, fitted by online EM (Cappé and Moulines 2009)."""

import math

import torch
from torch import Tensor

from bedcore.estimators.neural.network import log_sum_exp


def _with_ones(points: Tensor) -> Tensor:
    return torch.cat([points, torch.ones_like(points[:, :1])], dim=1)


class Mixtures:
    """Points are (mixtures, dimensions, batch), and should be whitened."""

    def __init__(self, points: Tensor, order: Tensor, components: int, floor: Tensor) -> None:
        """Start from k-means, itself started from equal slices along `order` (mixtures, batch).

        A random start collapses on separated modes. `floor` (mixtures, d, d) is added to every
        covariance.
        """
        self.floor = floor[:, None].double() + 1e-5 * torch.eye(
            points.shape[1], dtype=torch.float64
        )
        labels = order.argsort(dim=1).argsort(dim=1) * components // order.shape[1]
        for _ in range(3):
            members = (labels[:, None] == torch.arange(components)[:, None]).float()
            centres = (members @ order[..., None]) / members.sum(dim=2, keepdim=True).clamp(min=1)
            labels = (order[..., None] - centres.mT).abs().argmin(dim=2)
        self.moments = self._moments(_with_ones(points), members)
        self._maximise(points.shape[2])

    @staticmethod
    def _moments(points: Tensor, members: Tensor) -> Tensor:
        weighted = (members[:, :, None] * points[:, None]).flatten(1, 2)
        return (weighted @ points.mT).unflatten(1, (members.shape[1], -1)) / points.shape[2]

    def _maximise(self, seen: float) -> None:
        moments = self.moments.double()
        mass = moments[..., -1:, -1:] + 1e-9
        self.means = moments[..., :-1, -1:] / mass
        scatter = moments[..., :-1, :-1] / mass - self.means @ self.means.mT
        # A component that has seen few points is widened, lest it claim too much of them.
        dimensions = scatter.shape[-1]
        widening = dimensions / (dimensions + mass * seen)
        identity = torch.eye(dimensions, dtype=torch.float64)
        self.covariances = (
            scatter + self.floor * (0.01 + 4 * widening) + identity * (1e-5 + 0.2 * widening**2)
        )
        root = torch.linalg.cholesky(self.covariances)
        inverse = torch.linalg.solve_triangular(root, identity.expand_as(root), upper=False)
        self.weights = (mass / mass.sum(dim=1, keepdim=True))[..., 0, 0]
        self._whiten = torch.cat([inverse, -inverse @ self.means], dim=-1).flatten(1, 2).float()
        log_det = root.diagonal(dim1=-2, dim2=-1).log().sum(dim=-1)
        self._log_peaks = (
            self.weights.log() - log_det - dimensions / 2 * math.log(2 * math.pi)
        ).float()[..., None]

    def _log_joint(self, points: Tensor) -> Tensor:
        squares = (
            (self._whiten @ points)
            .square_()
            .view(*self.weights.shape, -1, points.shape[2])
            .sum(dim=2)
        )
        return squares.mul_(-0.5).add_(self._log_peaks)

    def log_density(self, points: Tensor) -> Tensor:
        """(mixtures, batch)."""
        return log_sum_exp(self._log_joint(_with_ones(points)), 1)

    def update(self, points: Tensor, rate: float, samples: int) -> None:
        """One EM step on a batch drawn from `samples` distinct samples."""
        points = _with_ones(points)
        members = self._log_joint(points)
        members.sub_(members.amax(dim=1, keepdim=True)).clamp_(min=-30).exp_()
        members /= members.sum(dim=1, keepdim=True)
        self.moments.lerp_(self._moments(points, members), rate)
        self._maximise(min(samples, 2 * points.shape[2] / rate))

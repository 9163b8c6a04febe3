"""Standardised noisy data that are differentiable in the receivers' positions.

A position is given here as shares of the space's extent along each axis, from 0 to 1. The physics
is NumPy's, so its derivative is a finite difference, which torch is then handed as if it were
exact.
"""

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.neural.network import tensor
from bedcore.optimisers.search import Search
from bedcore.problems.space import Places, spread_out

DIFFERENCE_STEP = {1: 1e-5, 2: 1e-3}
"""As a share: centimetres on a line, which resolve AVO's critical angle.

A map's tables are too coarse for that.
"""
ANCHORS, ANCHOR_SAMPLES = 128, 512
"""With no table: the candidates, and the prior samples, from which the data's mean and variance are
found.
"""


class Simulator:
    """The new receivers come first in its data, and then the existing ones."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.experiment = search.experiment
        self.sensor = search.experiment.sensor
        self.space, points = search.feasible.space, search.feasible.points
        self.low = points.min(axis=0)
        self.extent = np.ptp(points, axis=0)
        if table := self.experiment.table:
            self.anchors = (
                np.arange(len(points))
                if self.space.dimensions == 1
                else np.array(spread_out(points, ANCHORS))
            )
            data = table.data[self.anchors, None]
        else:
            self.anchors = np.array(spread_out(points, ANCHORS))
            data = self.experiment.predict(
                self.experiment.parameters[:ANCHOR_SAMPLES], self.anchors
            ).T
        moments = np.hstack([data.mean(axis=2), data.var(axis=2)])
        self._moments_at = self.space.interpolator(points[self.anchors], moments)
        # An offset is the same at every receiver, so it can only be taken out if they all have one
        # scale.
        variance = data.var(axis=2).mean() + np.mean(self.experiment.noise(self.anchors) ** 2)
        self._common_scale = np.sqrt(variance) if self.sensor.offsets else None
        self._existing = (
            self.space.flat(search.plan.existing),
            self.experiment.places[search.existing],
        )

    def points(self, shares: Array) -> Array:
        """The `flat` points of these shares."""
        return self.low + self.extent * shares

    def shares(self, points: Array) -> Array:
        """The shares of these `flat` points."""
        return (points - self.low) / np.where(self.extent > 0, self.extent, 1)

    def _own_parts(
        self, points: Array, places: Places, parameters: Array, noise: Array
    ) -> list[Array]:
        """What follows from each receiver's own position, with the receivers on the first axis.

        That is its noisy data, (receivers, channels, batch). With a model error, the size of that
        error and the receiver's coordinates come after.
        """
        clean = self.sensor.forward(parameters, places)
        self.search.extra_evaluations += len(parameters) * len(places)
        sd = self.sensor.noise(places).T[..., None]
        mean, variance = np.split(self._moments_at(points)[..., None], 2, axis=1)
        scale = self._common_scale or np.sqrt(np.maximum(variance, 0) + sd**2)
        data = (clean.T + sd * noise - mean) / scale
        if error := self.sensor.model_error:
            return [data, error.sd(parameters, clean, places).T / scale, places.coordinates]
        return [data]

    def _of_new(self, shares: Tensor, parameters: Array) -> list[Tensor]:
        """`_own_parts`, with the starts on a first axis, and with a gradient in the `shares`."""
        rng, dimensions = self.search.rng, self.space.dimensions
        here = shares.detach().numpy().astype(float).reshape(-1, dimensions)
        noise = self.experiment.noise_shape.sample(
            rng, (len(here), len(self.sensor.channels), len(parameters))
        )
        # Forward or backward at random, which leaves no bias; but never out of the space.
        steps = DIFFERENCE_STEP[dimensions] * rng.choice([-1, 1], here.shape)
        steps = np.where(np.abs(here + steps - 0.5) > 0.5, -steps, steps)
        points = self.points(
            np.vstack([here, *(here + steps * axis for axis in np.eye(dimensions))])
        )
        places = self.space.places(self.space.from_flat(points))
        # It is zero, but it carries the gradient.
        motion = (shares - shares.detach()).reshape(-1, dimensions)
        results = []
        for part in self._own_parts(
            points, places, parameters, np.vstack([noise] * (1 + dimensions))
        ):
            at_here, *moved = part.reshape(1 + dimensions, len(here), -1)
            value = tensor(at_here)
            for axis, at_moved in enumerate(moved):
                value = value + tensor((at_moved - at_here) / steps[:, [axis]]) * motion[:, [axis]]
            results.append(value.reshape(*shares.shape[:2], *part.shape[1:]))
        return results

    def _model_errors(self, sizes: Tensor, coordinates: Tensor) -> Tensor:
        """Correlated between the receivers by their distances, so that the gradient sees the cost
        of crowding.
        """
        error = self.sensor.model_error
        _, receivers, channels, _ = sizes.shape
        assert error
        draws = self.search.rng.standard_normal(sizes.shape[1:])
        if error.between_channels is not None:
            draws = np.linalg.cholesky(error.between_channels + 1e-9 * np.eye(channels)) @ draws
        if not error.length:
            return sizes * tensor(draws)
        squares = (coordinates[:, None] - coordinates[:, :, None]).square().sum(dim=3)
        # A root has no gradient at zero.
        correlations = torch.exp(-(squares + 1e-6).sqrt() / error.length)
        roots = torch.linalg.cholesky(correlations + 1e-4 * torch.eye(receivers))
        return sizes * torch.einsum("sij,jcb->sicb", roots, tensor(draws))

    def __call__(self, shares: Tensor, samples: Array) -> Tensor:
        """(starts, receivers × channels, batch), for `shares` (starts, receivers, dimensions) and
        prior `samples`.
        """
        parameters = self.experiment.parameters[samples]
        parts = self._of_new(shares, parameters)
        if count := len(self.search.existing):
            noise = self.experiment.noise_shape.sample(
                self.search.rng, (count, len(self.sensor.channels), len(samples))
            )
            known = [
                tensor(part)[None] for part in self._own_parts(*self._existing, parameters, noise)
            ]
            pairs = zip(parts, known, strict=True)
            parts = [
                torch.cat([new, old.expand(len(shares), *old.shape[1:])], dim=1)
                for new, old in pairs
            ]
        data, *of_model_error = parts
        if of_model_error:
            data = data + self._model_errors(*of_model_error)
        receivers = data.shape[1]
        data = data.flatten(1, 2)
        if self.sensor.offsets:  # Only what no offset can change says anything.
            basis = tensor(np.linalg.qr(np.tile(self.sensor.offset_patterns, receivers).T)[0])
            data = data - basis @ (basis.T @ data)
        return data

"""Stochastic gradient ascent on the variational posterior's bound, in its network and the positions
at once.

Each start has a network of its own, and all are trained in one batch. A start can end on a
local maximum, such as zero offset in AVO, so the best of several is kept.
"""

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.neural.network import Adam, one_cycle, one_thread, tensor
from bedcore.estimators.neural.observations import Observations
from bedcore.estimators.neural.posterior import log_posterior, posterior_network
from bedcore.estimators.neural.targets import encode
from bedcore.optimisers.gradient.simulator import Simulator
from bedcore.optimisers.search import Search, Trace

BATCH, RECORDS = 128, 80
"""Surveys in a step; and the times that the positions are noted for the picture, and held to the
constraints.
"""
NETWORK_RATE, POSITION_RATE = 0.008, 0.004
"""Learning rates at their highest.

The second is a share of the space's extent, so a receiver can cross it once.
"""
WARM_UP = 0.04
"""The share of the steps for which the positions wait, until the posterior is worth following."""


def _starts(search: Search, simulator: Simulator) -> Array:
    """Shares, (starts, receivers, dimensions).

    The first start is evenly spread over the whole space.
    """
    feasible, count = search.feasible, search.plan.receivers
    if feasible.space.dimensions > 1:
        at_random = [feasible.points[feasible.random_design(search.rng)] for _ in range(3)]
        return simulator.shares(np.array([feasible.space.even_points(count), *at_random]))
    stretches = [(0.03, 1.0), (0.14, 0.43), (0.45, 0.8)]
    if count <= 3:
        stretches += [(0.04, 0.3), (0.6, 0.95)]
    return np.array([np.linspace(*stretch, count) for stretch in stretches])[..., None]


class _PositionAdam:
    """Adam for the positions, but scaled by earlier gradients only.

    The gradient is infinite at the critical angle, so rare large ones balance the many small ones.
    Clipping them, or letting them scale themselves down, drags every receiver to longer offsets.
    """

    def __init__(self, shares: Tensor) -> None:
        self.shares = shares
        self.velocity = torch.zeros_like(shares)
        self.mean_square = torch.zeros_like(shares)
        self.steps = 0

    @torch.no_grad()
    def step(self, rate: float) -> None:
        assert self.shares.grad is not None
        gradient = self.shares.grad.nan_to_num_(0, 0, 0)
        self.shares.grad = None
        self.steps += 1
        scaled = gradient / (self.mean_square.sqrt() + 1e-9)
        self.velocity.lerp_(scaled.clamp_(-8, 8), 0.1)
        self.mean_square.lerp_(gradient * gradient, max(1 / self.steps, 0.02))
        self.shares.sub_(rate * self.velocity).clamp_(0, 1)


def _within_constraints(search: Search, points: Array) -> Array:
    """Receivers that break a constraint move to the nearest candidate that does not."""
    feasible, constraints = search.feasible, search.plan.constraints
    if not (constraints.exclude or constraints.spacing):
        return points
    allowed = feasible.points[[feasible.nearest_design(design) for design in points]]
    is_near = np.linalg.norm(allowed - points, axis=2, keepdims=True) <= feasible.step
    return np.where(is_near, points, allowed)


def _revive(search: Search, design: Array, influence: Array) -> None:
    """On flat ground a receiver feels no gradient.

    The one the posterior heeds least moves next to a useful one.
    """
    if influence.min() < 0.2 * influence.mean():
        useful = search.rng.choice(design, p=influence / influence.sum())
        design[np.argmin(influence)] = (
            useful + search.rng.normal(0, 0.01, len(useful)) * search.feasible.width
        )


@one_thread()
def gradient(search: Search) -> list[int]:
    """Trains all the starts, and gives the best of the designs on which they end."""
    method = search.method
    experiment = search.experiment
    feasible = search.feasible
    count = search.plan.receivers
    simulate = Simulator(search)
    channels = len(experiment.sensor.channels)
    starts = _starts(search, simulate)
    # A design of the right size tells the encoding how many combinations of the parameters the data
    # can see.
    others = feasible.nearest_design(simulate.points(starts[0, 1:]))
    observations = Observations.of(experiment, [*search.existing, *others], simulate.anchors)
    target = encode(observations, experiment.samples, search.rng)
    answers = tensor(target.values)
    shares = tensor(starts).requires_grad_()
    network = posterior_network(observations.size, target, method, search.rng, len(starts))
    learn = Adam(network.weights)
    move = _PositionAdam(shares)
    steps = max(RECORDS, round(method.effort * min(1100 + 200 * count, 3100)))
    paths = [simulate.points(starts)]
    recorded = [0]
    # How strongly the posterior has lately depended on each one's data.
    influence = torch.zeros(len(starts), count)
    for step in range(1, steps + 1):
        fraction = step / steps
        progress.report(0.95 * fraction, "Learning positions and posterior together")
        samples = search.rng.integers(experiment.samples, size=BATCH)
        data = simulate(shares, samples)
        data.retain_grad()
        bounds = log_posterior(network(data), answers[None, :, samples], target.yes_no).mean(dim=1)
        (-bounds.sum()).backward()
        assert data.grad is not None
        influence += (
            data.grad[:, : count * channels]
            .reshape(len(starts), count, -1)
            .abs()
            .mean(dim=2)
            .square()
        )
        learn.step(NETWORK_RATE * one_cycle(fraction), clip=1000)
        move.step(POSITION_RATE * (1 - fraction) ** 2 if fraction > WARM_UP else 0)
        if step * RECORDS // steps >= len(paths):
            points = simulate.points(shares.detach().numpy().astype(float))
            if count > 2 and 0.1 < fraction < 0.55 and len(paths) % 3 == 0:
                # Early, so that it has time to settle.
                for design, heeded in zip(points, influence.numpy().astype(float), strict=True):
                    _revive(search, design, heeded)
            influence.zero_()
            paths.append(
                _within_constraints(
                    search, points.clip(simulate.low, simulate.low + simulate.extent)
                )
            )
            shares.detach().copy_(tensor(simulate.shares(paths[-1])))
            recorded.append(step)
    search.scored += steps * len(starts)  # Each step reads each start's bound, on one batch.
    with progress.span(0.95, 1):
        best = search.best_of(feasible.nearest_design(design) for design in paths[-1])
    points = np.stack(paths, axis=1)
    positions = feasible.space.from_flat(points.reshape(-1, points.shape[-1]))
    search.trace = Trace(
        paths=positions.reshape(*points.shape[:-1], *positions.shape[1:]), steps=np.array(recorded)
    )
    return best

"""The paper's one-step method: positions and the variational posterior learn together.

Each start has a network of its own, and all are trained in one batch. A start can end on a
local maximum, such as zero offset in AVO, so the best of several is kept.
"""

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.neural.network import Adam, one_cycle, one_thread, tensor
from bedcore.estimators.neural.posterior import log_posterior, posterior_network
from bedcore.estimators.neural.targets import encode
from bedcore.optimisers.search import Search, Trace

BATCH, RECORDS = 128, 80
NETWORK_RATE = 0.008
POSITION_RATE = 0.004
"""Of the line's length, each step."""


def _starts(search: Search) -> Array:
    """(starts, receivers), as shares of the line. The first is evenly spaced from end to end."""
    count = search.plan.receivers
    spans = [(0.03, 1.0), (0.14, 0.43), (0.45, 0.8)]
    if count <= 3:
        spans += [(0.04, 0.3), (0.6, 0.95)]
    return np.array([np.linspace(*span, count) for span in spans])


class _Simulator:
    """Standardised noisy data that are differentiable in the positions."""

    def __init__(self, search: Search) -> None:
        self.search, self.scenario = search, search.plan.scenario
        self.parameters = self.scenario.parameters(search.table.samples, search.method.seed)
        self.low, self.length = search.positions[0], np.ptp(search.positions)
        count = len(search.positions)
        self.mean, self.variance = search.table.data[:count].mean(axis=1), search.table.data[:count].var(axis=1)

    def _data(self, positions: Array, samples: Array, noise: Array) -> Array:
        sd = self.scenario.noise_at(positions)
        mean, variance = (np.interp(positions, self.search.positions, each) for each in (self.mean, self.variance))
        data = self.scenario.forward(self.parameters[samples], positions) + sd[:, None] * noise
        self.search.evaluations += data.size
        return (data - mean[:, None]) / np.sqrt(variance + sd**2)[:, None]

    def __call__(self, shares: Tensor, samples: Array) -> Tensor:
        """(starts, receivers, batch), with the existing receivers last."""
        search, here = self.search, shares.detach().numpy().astype(float).ravel()
        shape = search.table.noise_shape
        noise = shape.sample(search.rng, (len(here), len(samples)))
        # The slope of the exact physics, over a few centimetres: the NumPy physics then serves here too.
        step = search.rng.choice([-1e-5, 1e-5], len(here))
        step = np.where(np.abs(here + step - 0.5) > 0.5, -step, step)
        both = self._data(self.low + self.length * np.append(here, here + step), samples, np.vstack([noise, noise]))
        data, moved = both.reshape(2, *shares.shape, -1)
        slopes = (moved - data) / step.reshape(*shares.shape, 1)
        new = tensor(data) + tensor(slopes) * (shares - shares.detach())[..., None]
        existing = np.array(search.plan.existing)
        if not len(existing):
            return new
        known = self._data(existing, samples, shape.sample(search.rng, (len(existing), len(samples))))
        return torch.cat([new, tensor(known).expand(len(shares), -1, -1)], dim=1)


class _Walker:
    """Adam for the positions, but scaled by earlier gradients only.

    The slope is infinite at the critical angle, so rare large gradients balance the many small ones.
    Clipping them, or letting them scale themselves down, drags every receiver to longer offsets.
    """

    def __init__(self, shares: Tensor) -> None:
        self.shares = shares
        self.velocity, self.square = torch.zeros_like(shares), torch.zeros_like(shares)
        self.steps = 0

    @torch.no_grad()
    def step(self, rate: float) -> None:
        assert self.shares.grad is not None
        slope, self.shares.grad = self.shares.grad.nan_to_num_(0, 0, 0), None
        self.steps += 1
        self.velocity.lerp_((slope / (self.square.sqrt() + 1e-9)).clamp_(-8, 8), 0.1)
        self.square.lerp_(slope * slope, max(1 / self.steps, 0.02))
        self.shares.sub_(rate * self.velocity).clamp_(0, 1)


def _keep_to_room(search: Search, positions: Array) -> Array:
    """Receivers that break a constraint move to the nearest candidate that does not."""
    constraints = search.plan.constraints
    if not (constraints.exclude or constraints.spacing):
        return positions
    settled = search.positions[[search.room.settle(design) for design in positions]]
    return np.where(np.abs(settled - positions) <= np.diff(search.positions).max(), positions, settled)


def _revive(search: Search, design: Array, influence: Array) -> None:
    """On flat ground a receiver feels no slope. The one the posterior heeds least moves next to a useful one."""
    if influence.min() < 0.2 * influence.mean():
        useful = search.rng.choice(design, p=influence / influence.sum())
        design[np.argmin(influence)] = useful + search.rng.normal(0, 0.01) * np.ptp(search.positions)


@one_thread()
def gradient(search: Search) -> list[int]:
    method, table, count = search.method, search.table, search.plan.receivers
    target = encode(table, np.arange(len(table.data)), count + len(search.plan.existing), table.samples, search.rng)
    simulate, values = _Simulator(search), tensor(target.values)
    shares = tensor(_starts(search)).requires_grad_()
    network = posterior_network(count + len(search.plan.existing), target, method, search.rng, len(shares))
    learn, move = Adam(network.weights), _Walker(shares)
    steps = max(RECORDS, round(method.effort * min(1100 + 200 * count, 3100)))
    paths, recorded = [simulate.low + simulate.length * _starts(search)], [0]
    influence = torch.zeros_like(shares)
    for step in range(1, steps + 1):
        fraction = step / steps
        progress.report(0.95 * fraction, "Learning positions and posterior together")
        samples = search.rng.integers(table.samples, size=BATCH)
        data = simulate(shares, samples)
        data.retain_grad()
        log_density = log_posterior(network(data), values[None, :, samples], target.yes_no)
        (-log_density.mean(dim=1).sum()).backward()
        assert data.grad is not None
        influence += data.grad[:, :count].abs().mean(dim=2).square()
        learn.step(NETWORK_RATE * one_cycle(fraction), clip=1000)
        # Positions wait until the posterior is worth following.
        move.step(POSITION_RATE * (fraction > 0.04) * (1 - fraction) ** 2)
        if step * RECORDS // steps >= len(paths):
            positions = simulate.low + simulate.length * shares.detach().numpy().astype(float)
            if count > 2 and 0.1 < fraction < 0.55 and len(paths) % 3 == 0:
                for design, heeded in zip(positions, influence.numpy().astype(float), strict=True):
                    _revive(search, design, heeded)
            influence.zero_()
            paths.append(_keep_to_room(search, positions.clip(*search.positions[[0, -1]])))
            shares.detach().copy_(tensor((paths[-1] - simulate.low) / simulate.length))
            recorded.append(step)
    search.scored += steps * len(shares)  # Each step reads each start's bound, on one batch.
    ends = [sorted(search.room.settle(design)) for design in paths[-1]]
    with progress.span(0.95, 1):
        best = search.best_of(ends)
    search.trace = Trace(paths=np.stack(paths, axis=1), steps=np.array(recorded))
    return best

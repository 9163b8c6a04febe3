"""Deep adaptive design (Foster and others 2021): a network, trained once, that reads the data and
names the next place.

It learns from simulated surveys to maximise the EIG of the whole survey, so unlike the greedy
choice it looks ahead. The source trains on a contrastive bound. Here quadrature gives every
candidate's gain, and only what later receivers add has to be learned. It fails where a posterior is
sharper than its pool of samples, and must be trained again for any other prior, noise or number of
receivers.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.kernels import LANES
from bedcore.estimators.neural.network import Adam, Network, one_cycle, one_thread, tensor
from bedcore.estimators.quadrature import BinnedData
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Plan

POOL, BUMPS, WIDTH = 4096, 24, 64
"""Prior samples that are weighted; Gaussian bumps that describe a place on the line; and units in a
layer.
"""
STEPS, RATE = 2400, 0.008
"""Training steps at an effort of 1, and the highest learning rate."""
PRACTICE, MEMORY, BATCH = 500, 6000, 192
"""Sets of LANES decisions that are simulated in all; the decisions that are remembered, and those
in a step.
"""
HOTTEST, COLDEST = 0.1, 0.003
"""Nats. Early on it also tries places that are this much worse than the best."""


class Policy:
    """A history is the rows of the receivers so far, the existing ones first, and their data."""

    def __init__(self, plan: Plan) -> None:
        self.feasible = FeasibleSet(plan)
        seed = plan.method.seed
        self.table = table = plan.scenario.table(
            [self.feasible.positions, plan.existing], POOL, seed
        )
        self.places = len(self.feasible.positions)
        self.rng = generator(seed, "policy")
        self.existing = list(range(self.places, len(table.data)))
        self.centre = table.data.mean(axis=1)
        self._spread = np.hypot(table.data.std(axis=1), table.noise)
        everywhere = [*self.feasible.positions, *plan.existing]
        ranks = np.interp(everywhere, self.feasible.positions, np.linspace(0, 1, self.places))
        self._bumps = tensor(
            np.exp(-0.5 * (BUMPS * (ranks - np.linspace(0, 1, BUMPS)[:, None])) ** 2)
        )
        self.networks = [
            Network([2 * BUMPS + 1, WIDTH, WIDTH], self.rng),
            Network([WIDTH + 1, WIDTH, WIDTH, self.places + BUMPS + 1], self.rng),
        ]

    def outputs(self, rows: Array, observed: Array) -> tuple[Tensor, Tensor]:
        """Each candidate's logit, and the nats that later receivers would add after it,
        (candidates, surveys).

        Both arguments are (receivers, surveys), and a row of -1 is a receiver still to come.
        """
        known = tensor(rows >= 0)
        datum = tensor((observed - self.centre[rows]) / self._spread[rows]).flatten()
        where = self._bumps[:, rows.ravel()]
        features = torch.cat([where, where * datum, datum[None]])
        each = self.networks[0](features[None]).view(WIDTH, *rows.shape)
        # A sum, since the order of the receivers so far does not matter.
        summary = torch.cat(
            [(each * known).sum(dim=1), known.sum(dim=0, keepdim=True) - len(self.existing)]
        )
        logits, later, level = self.networks[1](summary[None])[0].split([self.places, BUMPS, 1])
        return logits, level + self._bumps[:, : self.places].T @ later

    def choose(
        self, designs: Sequence[list[int]], observed: Array, explore: bool = False
    ) -> list[int]:
        """The next receiver of each survey, given its design so far and its data, (receivers,
        surveys).
        """
        rows = np.array([[*self.existing, *design] for design in designs], int).T
        with torch.no_grad():
            logits = self.outputs(rows, observed)[0].numpy().T
        logits = logits + self.rng.gumbel(size=logits.shape) if explore else logits
        return [
            self.feasible.best(each, design) for each, design in zip(logits, designs, strict=True)
        ]

    def surveys(self, clean: Array, errors: Array, explore: bool = False) -> tuple[Array, Array]:
        """Whole histories, from every row's `clean` data and each receiver's `errors` in noise
        units.
        """
        designs: list[list[int]] = [[] for _ in clean.T]
        while True:
            rows = np.array([[*self.existing, *design] for design in designs], int).T
            observed = (
                np.take_along_axis(clean, rows, 0) + self.table.noise[rows] * errors[: len(rows)]
            )
            if len(designs[0]) == self.feasible.receivers:
                return rows, observed
            for design, place in zip(designs, self.choose(designs, observed, explore), strict=True):
                design.append(place)


class Decisions(NamedTuple):
    """Moments at which a receiver was chosen, to learn from. The last axis runs over them."""

    rows: Array
    observed: Array
    free: Array
    gain: Array
    """Nats that each candidate would add at once."""
    chosen: Array
    later: Array
    """Nats that the receivers after the chosen one added."""

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The newest that fit in the memory."""
        return cls(
            *(np.concatenate(arrays, axis=-1)[..., -MEMORY:] for arrays in zip(*parts, strict=True))
        )


def _practice(policy: Policy, truths: Array) -> Iterator[Decisions]:
    """LANES surveys at a time, by the policy as it stands.

    `truths` are noise-free data from outside the pool.
    """
    table = policy.table
    first = len(policy.existing)
    shape = policy.table.noise_shape
    data = table.in_noise_units(np.arange(len(table.data)))
    gains = BinnedData(
        data[: policy.places], [] if table.kind == "all" else table.classes, shape
    ).gains
    with_no_data = gains(np.ones((POOL, LANES), np.float32))[1]
    while True:
        errors = shape.sample(policy.rng, (first + policy.feasible.receivers, LANES))
        rows, observed = policy.surveys(
            truths[:, policy.rng.integers(POOL, size=LANES)], errors, explore=True
        )
        scaled = ((observed - policy.centre[rows]) / table.noise[rows]).astype(np.float32)
        log_weights = shape.log_density(scaled[:-1, :, None] - data[rows[:-1]]).cumsum(axis=0)
        weights = np.exp(
            np.maximum(log_weights - log_weights.max(axis=2, keepdims=True), -40), dtype=np.float32
        )
        later = np.zeros(LANES)
        steps = []
        for count in reversed(range(first, len(rows))):
            gain = gains(weights[count - 1].T.copy())[1] if count else with_no_data
            free = np.array(
                [policy.feasible.free(design) for design in rows[first:count].T.tolist()]
            ).T
            so_far = np.where(np.arange(len(rows))[:, None] < count, rows, -1)
            steps.append(Decisions(so_far, observed, free, gain, rows[count], later))
            later = later + gain[rows[count], np.arange(LANES)]
        yield Decisions.joined(steps)


def _loss(policy: Policy, batch: Decisions, temperature: float) -> Tensor:
    """Less the worth of the policy's choices, and of their variety; plus its error about what comes
    later.
    """
    logits, later = policy.outputs(batch.rows, batch.observed)
    log_chance = (logits - 1e4 * tensor(~batch.free)).log_softmax(dim=0).clamp(min=-30)
    worth = tensor(batch.gain) + later.detach() * tensor((batch.rows < 0).sum(axis=0) > 1)
    error = later[batch.chosen, np.arange(BATCH)] - tensor(batch.later)
    return (
        (log_chance.exp() * (temperature * log_chance - worth)).sum(dim=0) + error.square()
    ).mean()


@one_thread()
def train(plan: Plan) -> Policy:
    """Simulating surveys and learning from them take turns."""
    policy = Policy(plan)
    effort = plan.method.effort
    practice = _practice(
        policy,
        plan.scenario.table(
            [policy.feasible.positions, plan.existing], POOL, plan.method.seed + 1
        ).data,
    )
    optimisers = [Adam(network.weights) for network in policy.networks]
    memory = next(practice)
    # The gains about one quantity cost several times as much.
    steps = round(effort * STEPS)
    sets = effort * PRACTICE / (2 if plan.scenario.kind == "continuous" else 1)
    for stage in np.array_split(np.arange(steps), max(round(sets / plan.receivers), 1)):
        memory = Decisions.joined([memory, next(practice)])
        for share in stage / steps:
            progress.report(share, "Training the policy")
            picks = policy.rng.integers(len(memory.chosen), size=BATCH)
            batch = Decisions(*(part.take(picks, axis=-1) for part in memory))
            _loss(policy, batch, HOTTEST * (COLDEST / HOTTEST) ** share).backward()
            for optimiser in optimisers:
                optimiser.step(RATE * one_cycle(share))
    return policy

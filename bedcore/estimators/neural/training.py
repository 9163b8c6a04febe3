"""What the lower bounds share: the network's inputs, the split of the samples, and the training loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import PREVIEWS, Scores, Settings
from bedcore.estimators.neural.network import Adam, Network, one_cycle, one_thread, tensor
from bedcore.estimators.neural.targets import Target, encode
from bedcore.table import Table

TRAINING_SHARE = 0.8
MAX_SCORED = 40_000
"""Held-out samples that are scored. More would cost time and gain under 0.005 nats."""
PATTERNS = 8


class Inputs(NamedTuple):
    """For a batch. The best linear-Gaussian posterior is given, so networks learn only the rest."""

    features: Tensor
    """(1, features, batch)."""
    guess: Tensor
    """The linear posterior's mean, (dimensions, batch)."""
    sharpen: Tensor
    """Lower triangular, (dimensions, dimensions, batch): it whitens the target about the guess."""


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
            mapped = (self.linear[candidates] * data.T[:, None]).sum(dim=2).T
        batch, dimensions = data.shape[1], self.sharpen.shape[1]
        features = torch.cat([mapped.clamp(-8, 8), self.description[candidates].T.expand(-1, batch)])
        sharpen = self.sharpen[candidates].permute(1, 2, 0).expand(-1, -1, batch)
        return Inputs(features[None], mapped[-dimensions:], sharpen)


def joint_covariance(shared: Array, new: Array) -> Array:
    """The covariance of the rows of `shared` together with each row of `new`, which comes last."""
    shared, new = (rows - rows.mean(axis=1, keepdims=True, dtype=float) for rows in (shared, new))
    covariance = np.empty((len(new), len(shared) + 1, len(shared) + 1))
    covariance[:, :-1, :-1] = shared @ shared.T
    covariance[:, -1, :-1] = covariance[:, :-1, -1] = new @ shared.T
    covariance[:, -1, -1] = np.einsum("cn,cn->c", new, new)
    return covariance / new.shape[1]


class Bound(Protocol):
    """A lower bound and its networks."""

    networks: list[Network]
    steps: int
    batch: int
    rate: float

    def terms(self, inputs: Inputs, target: Tensor, log_prior: Tensor, training: bool) -> Tensor:
        """One for each sample. Their mean is the bound."""

    def log_ratios(self, inputs: Inputs, target: Tensor, log_prior: Tensor) -> Tensor:
        """For one datum, at every target."""

    def ceiling(self, scored: int) -> float | None: ...


@dataclass(frozen=True, eq=False)
class Trained:
    bound: Bound
    encoder: Encoder
    target: Tensor
    log_prior: Tensor

    def log_ratios(self, candidate: int, observed: Array) -> Array:
        with one_thread(), torch.no_grad():
            inputs = self.encoder(torch.tensor([candidate]), tensor(observed[:, None]))
            return self.bound.log_ratios(inputs, self.target, self.log_prior).numpy()


def summarise(terms: Tensor) -> Scores:
    """From one term for each candidate and sample."""
    values = terms.numpy()
    stderr = values.std(axis=1, ddof=1).astype(float) / math.sqrt(values.shape[1])
    return Scores(values.mean(axis=1, dtype=float), stderr)


def few_samples_warning(name: str, train: int) -> tuple[str, ...]:
    return (f"{name}: {train:,} training samples are few, so the bound is loose. Use more.",) if train < 1000 else ()


@one_thread()
def train(
    name: str,
    make_bound: Callable[[int, Target, Settings, np.random.Generator], Bound],
    table: Table,
    fixed: list[int],
    candidates: Array,
    settings: Settings,
) -> Scores:
    rng = generator(settings.seed, "training")
    seen = int(TRAINING_SHARE * table.samples)
    fitted = seen - int(np.clip(seen // 8, 3, 512))  # The rest of the seen samples choose when to stop.
    target = encode(table, np.array([*candidates, *fixed]), len(fixed) + 1, fitted, rng)
    known, new = table.in_noise_units(fixed), table.in_noise_units(candidates)
    noise_sd = 0.0 if table.noise_included else 1.0
    some = slice(min(fitted, 16_384))
    encoder = Encoder.fit(known[:, some], new[:, some], target.values[:, some], noise_sd)
    bound = make_bound(encoder.size, target, settings, rng)
    trained = Trained(bound, encoder, tensor(target.values), tensor(target.log_prior))

    def noise(count: int) -> Array:
        return noise_sd * table.noise_shape.sample(rng, (len(fixed) + 1, count))

    def terms(which: Array, samples: Array, errors: Array, training: bool = False) -> Tensor:
        data = tensor(np.vstack([known[:, samples], new[which, samples]]) + errors)
        index = torch.from_numpy(samples)
        inputs = encoder(torch.from_numpy(which), data)
        return bound.terms(inputs, trained.target[:, index], trained.log_prior[index], training)

    @torch.no_grad()
    def evaluate(which: Array, samples: Array, errors: Array, fraction: float) -> Scores:
        rows = []
        for candidate in which:  # The same samples and noise for each, which keeps the curve smooth.
            progress.report(fraction, f"Training {name}")
            rows.append(terms(np.array([candidate]), samples, errors))
        return summarise(torch.stack(rows))

    everyone = np.arange(len(candidates))
    watched = np.unique(np.linspace(0, len(candidates) - 1, 40).round().astype(int))
    check = (rng.permutation(np.arange(fitted, seen)), noise(seen - fitted))
    # Few samples are soon learned by heart, so they get fewer passes.
    steps = max(PREVIEWS, round(settings.effort * min(bound.steps, 100 + fitted // 2)))
    optimisers = [Adam(network.weights) for network in bound.networks]
    best, best_weights = -math.inf, [network.weights.detach().clone() for network in bound.networks]
    losses: list[float] = []
    attention = np.cumsum(np.ones(len(candidates)))
    for stage in np.array_split(np.arange(steps), PREVIEWS):
        for step in stage:
            progress.report(0.85 * step / steps, f"Training {name}")
            which = np.searchsorted(attention, attention[-1] * rng.random(bound.batch))
            samples = rng.integers(fitted, size=bound.batch)
            loss = -terms(which, samples, noise(bound.batch), training=True).mean()
            loss.backward()
            for optimiser in optimisers:
                optimiser.step(bound.rate * one_cycle(step / steps))
        fraction = 0.85 * stage[-1] / steps
        so_far = evaluate(watched, *check, fraction)
        losses.append(-float(so_far.eig.mean()))
        # Later weights are preferred unless they are clearly worse.
        if so_far.eig.mean() > best - 0.02:
            best = max(best, so_far.eig.mean())
            best_weights = [network.weights.detach().clone() for network in bound.networks]
        eig, stderr = (np.interp(everyone, watched, values) for values in (so_far.eig, so_far.stderr))
        # Most of the training goes to the candidates that might win, where the bound must be tightest.
        promise = np.exp((eig - eig.max()) / 0.2)
        attention = np.cumsum(0.35 + 0.65 * promise / promise.mean())
        progress.report(fraction, f"Training {name}", Scores(eig, stderr, losses=tuple(losses)))
    for network, weights in zip(bound.networks, best_weights, strict=True):
        network.weights = weights

    unseen = rng.permutation(np.arange(seen, min(table.samples, seen + MAX_SCORED)))
    result = evaluate(everyone, unseen, noise(len(unseen)), 0.9)
    warnings = [*few_samples_warning(name, seen), *target.warnings]
    ceiling = bound.ceiling(len(unseen))
    if ceiling is not None and result.eig.max() > ceiling - 2:
        warnings.append(f"{name}: it is near its ceiling, ln K, so its own curve reads low.")
    if settings.effort < 0.5:
        warnings.append(f"{name}: training was short, so the bound may be loose. Raise the effort.")
    if result.stderr.max() > 0.25:
        warnings.append(f"{name}: a few samples dominate the score, so it is unreliable. Use more samples.")
    return replace(result, warnings=tuple(warnings), ceiling=ceiling, losses=tuple(losses), posterior=trained)

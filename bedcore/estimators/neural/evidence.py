"""Gaussian mixtures for the noisy data of every candidate at once, and the loop that fits and scores them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import PREVIEWS, FittedEvidence, Scores, Settings
from bedcore.estimators.neural.encoder import joint_covariance
from bedcore.estimators.neural.mixture import Mixtures
from bedcore.estimators.neural.network import tensor
from bedcore.estimators.neural.problem import MAX_SCORED, TRAINING_SHARE, few_samples_warning, summarise
from bedcore.table import Table

STEPS, BATCH = 240, 128


class Surveys:
    """Samples before `seen` are fitted, and the rest are scored."""

    def __init__(self, table: Table, fixed: list[int], candidates: Array, settings: Settings) -> None:
        self.table, self.settings, self.rng = table, settings, generator(settings.seed, "training")
        self.known, self.new = table.in_noise_units(fixed), table.in_noise_units(candidates)
        self.seen, self.receivers = int(TRAINING_SHARE * table.samples), len(fixed) + 1

    def noise(self, count: int) -> Array:
        """All candidates share it, for a smooth curve."""
        return self.table.noise_shape.sample(self.rng, (self.receivers, count))


class Density:
    """Of the data of the samples `among`; or, given an `answer` for every sample, of that and the data together."""

    def __init__(self, surveys: Surveys, among: Array | None = None, answer: Array | None = None) -> None:
        self.surveys, self.among = surveys, np.arange(surveys.seen) if among is None else among
        self.shared = surveys.known if answer is None else np.vstack([answer, surveys.known])
        some, self._exact = self.among[:4096], int(answer is not None)
        noisy = np.arange(len(self.shared) + 1) >= self._exact
        covariance = joint_covariance(self.shared[:, some], surveys.new[:, some]) + np.diag(noisy + 1e-6)
        variances, axes = np.linalg.eigh(covariance)
        sds = np.sqrt(np.maximum(variances, 1e-6 if self._exact else 1))
        self._colour, self._whiten = axes * sds[:, None], tensor((axes / sds[:, None]).mT)
        self._log_det = tensor(np.log(sds).sum(axis=1, keepdims=True))
        floor, start = self._whiten[..., self._exact :], self._batch(0, 256)
        components = min(surveys.settings.components, max(len(self.among) // 10, 1))
        self.mixtures = Mixtures(start, start[:, -1], components, floor @ floor.mT)

    def _points(self, samples: Array, noise: Array) -> Tensor:
        shared = self.shared[:, samples] + np.pad(noise[:-1], ((self._exact, 0), (0, 0)))
        points = self._whiten[..., -1:] * tensor(self.surveys.new.take(samples, axis=1) + noise[-1])[:, None]
        return points.add_(self._whiten[..., :-1] @ tensor(shared))

    def _batch(self, step: int, size: int) -> Tensor:
        run = np.arange(step * size, (step + 1) * size)  # Runs of Sobol points cover the prior evenly.
        return self._points(self.among.take(run, mode="wrap"), self.surveys.noise(size))

    def update(self, step: int, rate: float) -> None:
        self.mixtures.update(self._batch(step, max(BATCH, 32 * self.surveys.receivers)), rate, len(self.among))

    def log_density(self, samples: Array, noise: Array) -> Tensor:
        """(candidates, samples)."""
        return self.mixtures.log_density(self._points(samples, noise)) - self._log_det

    def marginal(self, row: int) -> FittedEvidence:
        """Of one row alone. The answer is the first, and the candidate's own datum the last."""
        along, fitted = self._colour[:, row], self.mixtures
        return FittedEvidence(
            fitted.weights.numpy(),
            np.einsum("ci,cki->ck", along, fitted.means[..., 0].numpy()),
            np.sqrt(np.einsum("ci,ckij,cj->ck", along, fitted.covariances.numpy(), along)),
        )


def fit_and_score(
    name: str, surveys: Surveys, log_likelihood: Callable[[Array, Array], Tensor], others: Sequence[Density] = ()
) -> Scores:
    """E[ln likelihood - ln q(d)]. The likelihood takes samples and their noise, and may use `others`, fitted too."""
    evidence, losses = Density(surveys), list[float]()

    def terms(samples: Array, noise: Array) -> Array:
        return (log_likelihood(samples, noise) - evidence.log_density(samples, noise)).numpy()

    watched = np.arange(256) % surveys.seen, surveys.noise(256)
    steps = max(PREVIEWS, round(surveys.settings.effort * STEPS))
    for stage in np.array_split(np.arange(steps), PREVIEWS):
        for step in stage:
            progress.report(0.9 * step / steps, f"Training {name}")
            for density in (evidence, *others):
                # Large steps travel; the shrinking ones of the last part average.
                density.update(step, 1 / (2 + max(0, 0.5 * (step - 0.6 * steps))))
        so_far = summarise(terms(*watched))
        misfit = tensor(surveys.table.noise_shape.log_density(watched[1]).sum(axis=0)) - evidence.log_density(*watched)
        losses.append(float(misfit.mean()))
        progress.report(0.9 * stage[-1] / steps, f"Training {name}", replace(so_far, losses=tuple(losses)))

    unseen = np.arange(surveys.seen, min(surveys.table.samples, surveys.seen + MAX_SCORED))
    with progress.span(0.9, 1, f"Scoring {name}"):
        parts = np.array_split(unseen, -(-len(unseen) // 256))
        scored = np.hstack([terms(part, surveys.noise(len(part))) for part in progress.each(parts)])
    warnings = few_samples_warning(name, surveys.seen)
    return replace(summarise(scored), warnings=warnings, losses=tuple(losses), evidence=evidence.marginal(-1))

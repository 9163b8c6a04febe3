"""Gaussian mixtures for the noisy data of every candidate at once, and the loop that fits and
scores them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import PREVIEWS, FittedEvidence, Scores, Settings
from bedcore.estimators.neural.mixture import Mixtures
from bedcore.estimators.neural.network import log_sum_exp, tensor
from bedcore.estimators.neural.observations import Observations, joint_covariance
from bedcore.estimators.neural.split import Split
from bedcore.problems.experiment import Experiment

STEPS, BATCH = 240, 128
"""Of online EM, at an effort of 1; and the fewest surveys in a step.

Together they pass over the samples twice.
"""


class FittingSet:
    """Samples before `seen` are fitted, and the `split` says which are scored."""

    def __init__(
        self, experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
    ) -> None:
        self.settings = settings
        self.rng = generator(settings.seed, "training")
        self.split = Split.of(experiment)
        self.data = Observations.of(self.split.experiment, fixed, candidates)
        self.seen = self.split.seen

    def noise(self, count: int) -> Array:
        """Fresh standard noise for `count` surveys. All candidates share it, for a smooth curve."""
        return self.data.noise(self.rng, count)

    def log_likelihood(self, samples: Array, noise: Array) -> Tensor:
        """The exact ln p(d | m) of these surveys."""
        return tensor(self.data.log_likelihood_at_all(samples, noise))


class FittedDensity:
    """Of the data of the samples `among`; or, given `answers` (dimensions, samples), of those and
    the data together.

    The mixtures are fitted to whitened points, so that one floor on their widths suits every
    direction.
    """

    def __init__(
        self, examples: FittingSet, among: Array | None = None, answers: Array | None = None
    ) -> None:
        data = examples.data
        self._examples = examples
        self._among = np.arange(examples.seen) if among is None else among
        self._answers = np.empty((0, data.experiment.samples)) if answers is None else answers
        some = self._among[:4096]
        dimensions = len(self._answers)
        shared = np.vstack([self._answers[:, some], data.known[:, some]])
        is_noisy = np.arange(dimensions + data.size) >= dimensions
        covariance = joint_covariance(shared, data.new[..., some]) + np.diag(is_noisy + 1e-6)
        variances, axes = np.linalg.eigh(covariance)
        sds = np.sqrt(np.maximum(variances, 1e-6 if dimensions else 1))
        self._colour = axes * sds[:, None]
        self._whiten = tensor((axes / sds[:, None]).mT)
        self._log_det = tensor(np.log(sds).sum(axis=1, keepdims=True))
        of_noise = self._whiten[..., dimensions:]
        start = self._batch(0, 256)
        components = min(examples.settings.components, max(len(self._among) // 10, 1))
        self.mixtures = Mixtures(start, start[:, -1], components, of_noise @ of_noise.mT)

    def _points(self, samples: Array, noise: Array) -> Tensor:
        """Whitened, (candidates, dimensions, surveys)."""
        known, new = self._examples.data.observed_at_all(samples, noise)
        answers = np.broadcast_to(
            self._answers[:, samples], (*known.shape[:-2], len(self._answers), len(samples))
        )
        channels = new.shape[1]
        points = self._whiten[..., :-channels] @ tensor(np.concatenate([answers, known], axis=-2))
        for channel, values in enumerate(tensor(new).split(1, dim=1)):
            points.addcmul_(self._whiten[..., channel - channels, None], values)
        return points

    def _batch(self, step: int, size: int) -> Tensor:
        # Runs of Sobol points cover the prior evenly.
        run = np.arange(step * size, (step + 1) * size)
        return self._points(self._among.take(run, mode="wrap"), self._examples.noise(size))

    def update(self, step: int, rate: float) -> None:
        """One step of online EM, on the next batch."""
        size = max(BATCH, 32 * (len(self._examples.data.fixed) + 1))
        self.mixtures.update(self._batch(step, size), rate, len(self._among))

    def log_density(self, samples: Array, noise: Array) -> Tensor:
        """(candidates, surveys)."""
        return self.mixtures.log_density(self._points(samples, noise)) - self._log_det

    def _marginal(self, rows: slice) -> tuple[Array, Array, Array]:
        """The weights (candidates, components), means and covariances of these dimensions alone,
        unwhitened.
        """
        along = self._colour[:, None, rows]
        fitted = self.mixtures
        return (
            fitted.weights.numpy(),
            along @ fitted.means.numpy(),
            along @ fitted.covariances.numpy() @ along.mT,
        )

    def log_density_of_answers(self, samples: Array) -> Tensor:
        """(candidates, surveys): of the answers alone."""
        weights, means, covariances = self._marginal(slice(len(self._answers)))
        whitening = np.linalg.inv(np.linalg.cholesky(covariances))
        heights = np.log(weights * np.einsum("ckii->cki", whitening).prod(axis=2))
        scores = tensor(whitening) @ (tensor(self._answers[:, samples]) - tensor(means))
        log_gaussians = -0.5 * (scores.square() + math.log(2 * math.pi)).sum(dim=2)
        parts = tensor(heights[..., None]) + log_gaussians
        return log_sum_exp(parts, 1)

    def of_last_datum(self) -> FittedEvidence:
        """The candidate's own datum alone, for a picture."""
        weights, means, covariances = self._marginal(slice(-1, None))
        return FittedEvidence(weights, means[..., 0, 0], np.sqrt(covariances[..., 0, 0]))


def fit_and_score(
    name: str,
    examples: FittingSet,
    log_likelihood: Callable[[Array, Array], Tensor],
    others: Sequence[FittedDensity] = (),
) -> Scores:
    """E[ln likelihood − ln q(d)].

    The likelihood takes samples and their noise, and may use `others`, fitted too.
    """
    evidence = FittedDensity(examples)
    losses = list[float]()

    def terms(samples: Array, noise: Array) -> Array:
        return (log_likelihood(samples, noise) - evidence.log_density(samples, noise)).numpy()

    watched = np.arange(256) % examples.seen, examples.noise(256)
    exact = examples.log_likelihood(*watched)
    steps = max(PREVIEWS, round(examples.settings.effort * STEPS))
    for stage in np.array_split(np.arange(steps), PREVIEWS):
        for step in stage:
            progress.report(0.9 * step / steps, f"Training {name}")
            # Large steps travel, and the shrinking ones of the last 40% average.
            rate = 1 / (2 + max(0, 0.5 * (step - 0.6 * steps)))
            for density in (evidence, *others):
                density.update(step, rate)
        losses.append(float((exact - evidence.log_density(*watched)).mean()))
        so_far = replace(
            examples.split.summarise(terms(*watched), watched[0]), losses=tuple(losses)
        )
        progress.report(0.9 * stage[-1] / steps, f"Training {name}", so_far)

    unseen = examples.split.unseen
    with progress.span(0.9, 1, f"Scoring {name}"):
        parts = np.array_split(unseen, math.ceil(len(unseen) / 256))
        scored = np.hstack(
            [terms(part, examples.noise(len(part))) for part in progress.each(parts)]
        )
    warnings = examples.split.few_samples_warning(name) + examples.data.warnings
    return replace(
        examples.split.summarise(scored, unseen),
        warnings=warnings,
        losses=tuple(losses),
        evidence=evidence.of_last_datum(),
    )

"""Simulated surveys for a network to learn from, and its score on those that it has not seen."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import Scores
from bedcore.estimators.neural.encoder import Encoder, Inputs
from bedcore.estimators.neural.network import tensor
from bedcore.estimators.neural.observations import Observations
from bedcore.estimators.neural.targets import encode
from bedcore.problems.experiment import Experiment
from bedcore.table import BLOCKS

TRAINING_SHARE = 0.8
"""Of the samples. The rest are never seen in training, so a bound that is scored on them is not flattered."""
MAX_SCORED = 40_000
"""Held-out samples that are scored. More would cost time and gain under 0.005 nats."""
MOST_PEAKS, SETTLED = 3, 0.007
"""Peaks of a curve that are scored closely; and the standard error, in nats, below which there is no need."""
RUNS = 4
"""Of each block, for a standard error. One would be exact, but with only eight batches it would itself be rough."""

Terms = Callable[[int, Array, Array], Tensor]
"""From a candidate, samples and their noise, to one term for each sample. Their mean is an estimate."""


class Batch(NamedTuple):
    """Surveys along the last axis: what the network sees, the true answers, and their log prior density."""

    inputs: Inputs
    target: Tensor
    log_prior: Tensor

    def split(self, size: int) -> list["Batch"]:
        """Into batches of this many surveys."""
        parts = zip(*(values.split(size, dim=-1) for values in (*self.inputs, *self[1:])), strict=True)
        return [Batch(Inputs(*inputs), target, log_prior) for *inputs, target, log_prior in parts]


class TrainingSet:
    """Samples before `fitted` train, those from there to `seen` choose when to stop, and the `unseen` are scored."""

    def __init__(self, experiment: Experiment, fixed: list[int], candidates: Array, seed: int) -> None:
        self.rng, self.data = generator(seed, "training"), Observations.of(experiment, fixed, candidates)
        self.seen = int(TRAINING_SHARE * experiment.samples)
        self.fitted = self.seen - int(np.clip(self.seen // 8, 3, 512))
        self.unseen = np.arange(self.seen, min(experiment.samples, self.seen + MAX_SCORED))
        self.target = encode(self.data, self.fitted, self.rng)
        self.values, self.log_prior = tensor(self.target.values), tensor(self.target.log_prior)
        some = slice(min(self.fitted, 16_384))
        known, new = self.data.known[:, some], self.data.new[..., some]
        self.encoder = Encoder.fit(known, new, self.target.values[:, some], self.data.noise_variance)

    @property
    def candidates(self) -> int:
        """How many there are."""
        return len(self.data.new)

    def noise(self, count: int) -> Array:
        """Fresh standard noise for `count` surveys."""
        return self.data.noise(self.rng, count)

    def batch(self, which: Array | int, samples: Array, noise: Array) -> Batch:
        """The surveys of these `samples`. `which` is one candidate for all, or one for each."""
        index = torch.from_numpy(samples)
        inputs = self.encoder(torch.as_tensor(which).reshape(-1), tensor(self.data.observed(which, samples, noise)))
        return Batch(inputs, self.values.index_select(1, index), self.log_prior[index])

    def score(self, terms: Terms, most: int, repeats: int = 8) -> Scores:
        """Every candidate on up to `most` unseen samples, all with the same noise, which keeps the curve smooth.

        The peak is then scored on them all, with `repeats` draws of the noise. That shows how lucky the shared draw
        was, and each candidate is corrected as far as its terms go with the peak's (a control variate). If that
        leaves another candidate on top, whose score is still rough, it gets the same.
        """
        some, samples = self.rng.permutation(self.unseen[:most]), self.rng.permutation(self.unseen)
        errors, redrawn = self.noise(len(some)), [self.noise(len(samples)) for _ in range(repeats)]

        def closely(candidate: int) -> Array:
            return side_by_side(lambda draw: terms(candidate, samples, redrawn[draw]), repeats).mean(axis=0)

        with progress.span(0, 0.85):
            rough = side_by_side(lambda candidate: terms(candidate, some, errors), self.candidates)
        eig, carried = rough.mean(axis=1), np.zeros((len(rough), len(samples)), np.float32)
        rough -= eig[:, None]
        for attempt in range(MOST_PEAKS):
            best = int(np.argmax(eig))
            if attempt and rough[best].var() / len(some) < SETTLED**2:
                break
            with progress.span(0.85 + 0.15 * attempt / MOST_PEAKS, 0.85 + 0.15 * (attempt + 1) / MOST_PEAKS):
                close = closely(best)
            slopes = np.clip(rough @ rough[best] / (rough[best] @ rough[best] + 1e-30), 0, 1)
            eig += slopes * (close.mean() - eig[best])
            rough -= slopes[:, None] * rough[best]
            carried += slopes[:, None].astype(np.float32) * (close.astype(np.float32) - carried[best])
        variance = _batch_means_variance(rough[:, some.argsort()]) + _batch_means_variance(
            carried[:, samples.argsort()]
        )
        return Scores(eig, np.sqrt(variance))


def side_by_side(row: Callable[[int], Tensor], count: int) -> Array:
    """`count` rows, two at a time on two threads. Each has one thread, so the sums never depend on the machine."""
    row, rows = torch.no_grad()(row), []
    with ThreadPoolExecutor(1) as pool:
        for index in range(0, count, 2):
            progress.report(index / count, "Scoring on unseen samples")
            later = [pool.submit(row, index + 1)] if index + 1 < count else []
            rows += [row(index), *(future.result() for future in later)]
    return torch.stack(rows).numpy().astype(float)


def _batch_means_variance(terms: Array) -> Array:
    """(candidates,), from `terms` (candidates, samples) of consecutive samples. It is the method of batch means.

    Sobol points cover the prior more evenly than random ones, so the terms' own variance would overstate it up to
    tenfold. Each block is therefore cut into a few runs, and the spread of those runs' means is used.
    """
    count = terms.shape[1]
    index = np.arange(count)
    _, batch = np.unique(index % BLOCKS * RUNS + index * RUNS // count, return_inverse=True)
    batches = batch.max() + 1
    deviations = terms - terms.mean(axis=1, keepdims=True, dtype=float)
    totals = deviations @ (batch[:, None] == np.arange(batches))
    return (totals**2).sum(axis=1) * batches / (batches - 1) / count**2


def summarise(terms: Array) -> Scores:
    """From `terms` (candidates, samples), with the samples in their order."""
    return Scores(terms.mean(axis=1, dtype=float), np.sqrt(_batch_means_variance(terms)))


def few_samples_warning(name: str, train: int) -> tuple[str, ...]:
    """One warning or none, for an estimator that has `train` samples to learn from."""
    return (f"{name}: {train:,} training samples are few, so the bound is loose. Use more.",) if train < 1000 else ()

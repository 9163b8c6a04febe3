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
from bedcore.estimators.neural.split import Split, luck_of_peak
from bedcore.estimators.neural.targets import encode
from bedcore.problems.experiment import Experiment

MOST_PEAKS, SETTLED = 3, 0.007
"""Peaks of a curve that are scored closely; and the standard error, in nats, below which there is
no need.
"""

Terms = Callable[[int, Array, Array], Tensor]
"""From a candidate, samples and their noise, to one term for each sample.

Their mean is an estimate.
"""


class Batch(NamedTuple):
    """Surveys along the last axis: what the network sees, the true answers, and their log prior
    density.
    """

    inputs: Inputs
    target: Tensor
    log_prior: Tensor

    def split(self, size: int) -> list["Batch"]:
        """Into batches of this many surveys."""
        parts = zip(
            *(values.split(size, dim=-1) for values in (*self.inputs, *self[1:])), strict=True
        )
        return [Batch(Inputs(*inputs), target, log_prior) for *inputs, target, log_prior in parts]


class TrainingSet:
    """The surveys of an experiment's samples.

    Its `split` says which of them may be learned from.
    """

    def __init__(
        self, experiment: Experiment, fixed: list[int], candidates: Array, seed: int
    ) -> None:
        self.rng = generator(seed, "training")
        self.split = Split.of(experiment)
        self.data = Observations.of(self.split.experiment, fixed, candidates)
        self.target = encode(self.data, self.split.fitted, self.rng)
        self.values, self.log_prior = tensor(self.target.values), tensor(self.target.log_prior)
        some = slice(min(self.split.fitted, 16_384))
        known = self.data.known[:, some]
        new = self.data.new[..., some]
        self.encoder = Encoder.fit(
            known, new, self.target.values[:, some], self.data.noise_variance
        )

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
        inputs = self.encoder(
            torch.as_tensor(which).reshape(-1), tensor(self.data.observed(which, samples, noise))
        )
        return Batch(inputs, self.values.index_select(1, index), self.log_prior[index])

    def score(self, terms: Terms, most: int, repeats: int = 8, upper: bool = False) -> Scores:
        """Every candidate on up to `most` unseen samples, all with the same noise, which keeps the
        curve smooth.

        The peak is then scored on them all, with `repeats` draws of the noise. That shows how lucky
        the shared draw was, and each candidate is corrected as far as its terms go with the peak's
        (a control variate). If that leaves another candidate on top, whose score is still rough, it
        gets the same.

        The highest of many scores is partly lucky. A lower bound's curve is lowered by that much.
        """
        some = self.rng.permutation(self.split.unseen[:most])
        samples = self.rng.permutation(self.split.unseen)
        errors = self.noise(len(some))
        redrawn = [self.noise(len(samples)) for _ in range(repeats)]

        def closely(candidate: int) -> Array:
            return side_by_side(
                lambda draw: terms(candidate, samples, redrawn[draw]), repeats
            ).mean(axis=0)

        with progress.span(0, 0.85):
            rough = side_by_side(lambda candidate: terms(candidate, some, errors), self.candidates)
        eig = rough.mean(axis=1)
        carried = np.zeros((len(rough), len(samples)), np.float32)
        rough -= eig[:, None]

        def is_settled(candidate: int) -> bool:
            return bool(rough[candidate].var() / len(some) < SETTLED**2)

        for attempt in range(MOST_PEAKS):
            best = int(np.argmax(eig))
            if attempt and is_settled(best):
                break
            with progress.span(
                0.85 + 0.15 * attempt / MOST_PEAKS, 0.85 + 0.15 * (attempt + 1) / MOST_PEAKS
            ):
                close = closely(best)
            slopes = np.clip(rough @ rough[best] / (rough[best] @ rough[best] + 1e-30), 0, 1)
            eig += slopes * (close.mean() - eig[best])
            rough -= slopes[:, None] * rough[best]
            carried += slopes[:, None].astype(np.float32) * (
                close.astype(np.float32) - carried[best]
            )
        of_rough = self.split.errors(rough, some)
        of_close = self.split.errors(carried, samples)
        stderr = self.split.stderr(np.hstack([of_rough, of_close]))
        if upper:
            return Scores(eig, stderr)
        if is_settled(int(np.argmax(eig))):
            # Then only the luck that outlasts a close score is left.
            of_rough *= np.sqrt(len(some) / len(samples))
        return Scores(eig - luck_of_peak(eig, np.hstack([of_rough, of_close]), self.rng), stderr)


def side_by_side(row: Callable[[int], Tensor], count: int) -> Array:
    """`count` rows, two at a time on two threads.

    Each has one thread, so the sums never depend on the machine.
    """
    row = torch.no_grad()(row)
    rows = []
    with ThreadPoolExecutor(1) as pool:
        for index in range(0, count, 2):
            progress.report(index / count, "Scoring on unseen samples")
            later = [pool.submit(row, index + 1)] if index + 1 < count else []
            rows += [row(index), *(future.result() for future in later)]
    return torch.stack(rows).numpy().astype(float)

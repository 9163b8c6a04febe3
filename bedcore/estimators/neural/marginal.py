"""The variational marginal (Foster and others 2019): E[ln p(d | m) - ln q(d)], with q a Gaussian mixture.

An upper bound, loose where few Gaussians cannot follow the evidence: many receivers, or little noise.
"""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import PREVIEWS, FittedEvidence, Scores, Settings
from bedcore.estimators.neural.mixture import Mixtures
from bedcore.estimators.neural.network import one_thread, tensor
from bedcore.estimators.neural.training import (
    MAX_SCORED,
    TRAINING_SHARE,
    few_samples_warning,
    joint_covariance,
    summarise,
)
from bedcore.table import Table

STEPS, BATCH = 240, 128


@one_thread()
def var_marginal(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    rng = generator(settings.seed, "training")
    seen, receivers = int(TRAINING_SHARE * table.samples), len(fixed) + 1
    known, new = table.in_noise_units(fixed), table.in_noise_units(candidates)
    some = slice(min(seen, 4096))
    variances, axes = np.linalg.eigh(joint_covariance(known[:, some], new[:, some]))
    sds = np.sqrt(np.maximum(variances, 0) + 1)
    whiten, log_det = tensor((axes / sds[:, None]).mT), tensor(np.log(sds).sum(axis=1, keepdims=True))

    def simulate(samples: Array) -> tuple[Tensor, Tensor]:
        """Whitened noisy data and their log likelihood. All candidates share the noise, for a smooth curve."""
        noise = table.noise_shape.sample(rng, (receivers, len(samples)))
        points = whiten[..., -1:] * tensor(new.take(samples, axis=1) + noise[-1])[:, None]
        points += whiten[..., :-1] @ tensor(known[:, samples] + noise[:-1])
        return points, tensor(table.noise_shape.log_density(noise).sum(axis=0))

    def terms(points: Tensor, log_likelihood: Tensor) -> Tensor:
        return log_likelihood + log_det - mixtures.log_density(points)

    def batch(step: int, size: int) -> Array:
        return np.arange(step * size, (step + 1) * size) % seen  # Runs of Sobol points cover the prior evenly.

    watched = simulate(batch(0, 256))
    floor = torch.diag_embed(tensor(sds**-2))
    mixtures = Mixtures(watched[0], watched[0][:, -1], min(settings.components, max(seen // 10, 1)), floor)
    steps, size = max(PREVIEWS, round(settings.effort * STEPS)), max(BATCH, 32 * receivers)
    losses: list[float] = []
    for stage in np.array_split(np.arange(steps), PREVIEWS):
        for step in stage:
            progress.report(0.9 * step / steps, "Training var-marginal")
            # Large steps travel; the shrinking ones of the last part average.
            rate = 1 / (2 + max(0, 0.5 * (step - 0.6 * steps)))
            mixtures.update(simulate(batch(step, size))[0], rate, seen)
        so_far = summarise(terms(*watched))
        losses.append(float(so_far.eig.mean()))
        progress.report(0.9 * stage[-1] / steps, "Training var-marginal", replace(so_far, losses=tuple(losses)))

    unseen, scored = np.arange(seen, min(table.samples, seen + MAX_SCORED)), []
    for start in range(0, len(unseen), 256):
        progress.report(0.9 + 0.1 * start / len(unseen), "Scoring var-marginal")
        scored.append(terms(*simulate(unseen[start : start + 256])))
    own_datum = (axes * sds[:, None])[:, -1]
    evidence = FittedEvidence(
        mixtures.weights.numpy(),
        np.einsum("ci,cki->ck", own_datum, mixtures.means[..., 0].numpy()),
        np.sqrt(np.einsum("ci,ckij,cj->ck", own_datum, mixtures.covariances.numpy(), own_datum)),
    )
    warnings = few_samples_warning("var-marginal", seen)
    result = summarise(torch.cat(scored, dim=1))
    return replace(result, warnings=warnings, losses=tuple(losses), evidence=evidence)

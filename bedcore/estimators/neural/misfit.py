"""What a posterior's bound gains unfairly when the prior's density is only a fit, p̂.

The mean of ln q(t | d) − ln p̂(t) exceeds a bound by the misfit of p̂. Data that are not t's own
say nothing of it, so with a true density the ratio q(t | d′) / p̂(t) would average 1 over such
data. Let r be its mean over K − 1 of them, and r₊ its mean once t's own are included. Then taking
away

    ln(α r₊ + 1 − α) + r / (α r + 1 − α) − 1

leaves a lower bound, for any p̂ and any α from 0 to 1 (the interpolated bound of Poole and others
2019). With α = 1, p̂ cancels, but the bound cannot exceed ln K. A small α suits a good p̂ and a
sharp posterior.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from bedcore.estimators.base import Scores
from bedcore.estimators.neural.encoder import Inputs
from bedcore.estimators.neural.training_set import Batch, TrainingSet, side_by_side
from bedcore.problems.space import spread_out

ALPHAS = 10 ** np.linspace(0, -2.5, 6)
"""Those that are tried."""
FEWEST_EVENTS = 5
"""A term can reach 1/α.

With fewer than this many times 1/α terms, one that large might be missed altogether.
"""
OTHERS = 4
"""Candidates that are checked besides the peak: those least like it.

Together they take half as long.
"""

LogRatios = Callable[[Batch], Tensor]


def _excess(
    log_ratios: LogRatios, examples: TrainingSet, candidate: int, pairs: int
) -> tuple[float, float]:
    """Nats to take from this candidate's score, and their standard error, from about this many
    `pairs` (t, d′).
    """
    split, rng = examples.split, examples.rng
    samples = split.unseen[: 4 * math.isqrt(pairs)]
    own = examples.batch(candidate, samples, examples.noise(len(samples)))
    # Not from the unseen: among Sobol points, those next to each t are missing from its own set.
    strangers = rng.permutation(split.seen)[: min(pairs // len(samples), 2048)]
    inputs = examples.batch(candidate, strangers, examples.noise(len(strangers))).inputs

    def against(index: int) -> Tensor:
        one = Inputs(*(values[..., index : index + 1] for values in inputs))
        return log_ratios(Batch(one, own.target, own.log_prior))

    ratios = np.exp(side_by_side(against, len(strangers)).clip(-60, 60))
    without = ratios.mean(axis=0)
    own_ratio = np.exp(log_ratios(own).numpy().astype(float))
    with_own = (ratios.sum(axis=0) + own_ratio) / (len(strangers) + 1)
    alphas = ALPHAS[np.minimum(FEWEST_EVENTS / len(samples), 1) <= ALPHAS, None]
    terms = (
        np.log(alphas * with_own + (1 - alphas)) + without / (alphas * without + (1 - alphas)) - 1
    )
    found = split.summarise(terms, samples)
    best = np.argmin(found.eig + 2 * found.stderr)
    return float(found.eig[best]), float(found.stderr[best])


@torch.no_grad()
def less_misfit(scores: Scores, log_ratios: LogRatios, examples: TrainingSet, pairs: int) -> Scores:
    """The `scores`, all lowered by the greatest excess that is found.

    Their order stays as it was.
    """
    peak = int(scores.eig.argmax())
    excess, stderr = _excess(log_ratios, examples, peak, pairs)
    for other in spread_out(examples.encoder.description.numpy(), OTHERS, [peak])[1:]:
        rough, rough_stderr = _excess(log_ratios, examples, other, pairs // (2 * OTHERS))
        if rough - 2 * rough_stderr > excess:
            excess, stderr = rough, rough_stderr
    return replace(scores, eig=scores.eig - max(excess, 0), stderr=np.hypot(scores.stderr, stderr))

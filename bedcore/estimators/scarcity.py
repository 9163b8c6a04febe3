"""How far an entropy reads low because the prior's samples are too few.

With V the relative variance of a survey's evidence, its logarithm is out by about V/2. The
independent blocks of samples measure V. It reaches 1 when the truth is the only sample that fits,
and then the survey may be worth as much as its whole signal, however many nats the samples can
show.
"""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.draws import Draws, odds_of, signal_strengths
from bedcore.estimators.kernels import LANES, inverse_ess, posterior_weights
from bedcore.noise import NoiseShape
from bedcore.table import BLOCKS


class Scarcity(NamedTuple):
    """From a glance at a few surveys."""

    bias: float
    """Nats, from the surveys that have too few samples, but several."""
    alone: float
    """Nats that may be missed in the surveys that no sample but the truth fits."""
    signal: float
    """The mean of the `signal_strengths`, in nats."""
    effective_samples: float
    """Of the median survey."""


def scarcity(
    data: Array, shape: NoiseShape, rng: np.random.Generator, labels: Array | None = None
) -> Scarcity:
    """Of `data` (rows, samples) in noise units.

    With `labels`, each survey may use only its own truth's class.
    """
    strengths = signal_strengths(data)
    odds = odds_of(strengths)
    ends = np.cumsum(odds, dtype=float)
    truths = np.searchsorted(ends, (np.arange(LANES) + rng.random(LANES)) * ends[-1] / LANES)
    draws = Draws(
        truths, shape.sample(rng, (len(data), LANES)), ends[-1] / len(ends) / odds[truths]
    )
    weights = posterior_weights(data, draws.observed(data), float(shape.freedom))
    if labels is not None:
        weights *= labels[:, None] == labels[truths]
        weights[truths, np.arange(LANES)] += 1e-12  # Much less would vanish when it is squared.
    whole_rounds = weights[: len(weights) // BLOCKS * BLOCKS]
    by_block = (
        np.einsum("ij->j", whole_rounds.reshape(-1, BLOCKS * LANES))
        .reshape(BLOCKS, LANES)
        .astype(float)
        + 1e-20
    )
    variances = by_block.var(axis=0, ddof=1) / BLOCKS / by_block.mean(axis=0) ** 2
    inverse_sizes = inverse_ess(weights)
    return Scarcity(
        bias=float(np.mean(draws.weights * variances) / 2),
        alone=float(np.mean(draws.weights * inverse_sizes**4 * strengths[truths])),
        signal=float(strengths.mean()),
        effective_samples=float(1 / np.median(inverse_sizes)),
    )

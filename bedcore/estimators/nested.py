"""Nested Monte Carlo (Ryan 2003), with reused inner samples (Huan and Marzouk 2013), and maximum
entropy sampling (Shewry and Wynn 1987).

All three read high, without limit, when no inner sample lies near a simulated datum.
"""

import math
from collections.abc import Callable

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import Estimator, Scores, Settings
from bedcore.estimators.kernels import compile_kernels, log_mean_likelihoods
from bedcore.table import Table

BIAS_WORTH_A_WARNING = 0.05
"""Nats."""


def _nested(
    name: str, table: Table, fixed: list[int], candidates: Array, seed: int, outer: int, inner: int, reuse: bool
) -> Scores:
    known, new = table.in_noise_units(fixed), table.in_noise_units(candidates)
    # Every candidate gets the same noise, which keeps the curve smooth.
    noise = table.noise_shape.sample(generator(seed, "nested"), (len(fixed) + 1, outer))
    misfit = 0.5 * (len(fixed) + 1) * np.ones(outer) if name == "max-entropy" else 0.5 * (noise**2).sum(axis=0)
    shared = np.ascontiguousarray(new[:, outer : outer + inner])
    terms = np.empty((len(candidates), outer), np.float32)
    # A block's weights stay in the CPU cache while every candidate uses them.
    block = max(1, 2**16 // inner) if reuse else 1
    for start in range(0, outer, block):
        progress.report(start / outer, "Averaging likelihoods")
        these = slice(start, min(start + block, outer))
        first = outer if reuse else outer + start * inner
        others = slice(first, first + inner)
        residual = (known[:, these] + noise[:-1, these])[:, :, None] - known[:, None, others]
        log_weights = -0.5 * np.einsum("kim,kim->im", residual, residual)
        peak = log_weights.max(axis=1)
        evidence = log_mean_likelihoods(
            shared if reuse else np.ascontiguousarray(new[:, others]),
            np.ascontiguousarray(new[:, these] + noise[-1, these]),
            np.ascontiguousarray(log_weights - peak[:, None]),
        )
        terms[:, these] = -misfit[these] - peak - evidence
    eig = terms.mean(axis=1, dtype=float)
    # Had the true sample been among the inner ones the estimate would be a lower bound.
    # The truth lies between the two, so their gap tells whether the inner loop is long enough.
    best = terms[np.argmax(eig)].astype(float)
    gap = float(np.mean(np.logaddexp(math.log(inner), best) - math.log(inner + 1)))
    warnings = []
    if gap > 2 * BIAS_WORTH_A_WARNING:
        warnings.append(
            f"{name}: too few of the {inner:,} inner samples carry the weight, "
            f"so the EIG may read up to {gap:.2f} nats high. Use more samples."
        )
    return Scores(eig, terms.std(axis=1, ddof=1).astype(float) / math.sqrt(outer), tuple(warnings))


def nmc(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    inner = int(table.samples ** (1 / 3) + 1e-9)
    # N = M^2, less the few outer samples that would take the total past the budget.
    outer = min(inner**2, table.samples // (inner + 1))
    return _nested("nmc", table, fixed, candidates, settings.seed, outer, inner, reuse=False)


def _reusing(name: str) -> Callable[[Table, list[int], Array, Settings], Scores]:
    def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
        half = table.samples // 2
        return _nested(name, table, fixed, candidates, settings.seed, half, half, reuse=True)

    return curve


ESTIMATORS = [
    Estimator(
        "nmc",
        "consistent",
        "Nested Monte Carlo with fresh inner samples. The textbook method; it needs very many.",
        "#E69F00",
        nmc,
        title="Nested Monte Carlo",
        default_samples=64_000,
        gaussian_only=True,
        load=compile_kernels,
    ),
    Estimator(
        "nmc-reuse",
        "consistent",
        "Nested Monte Carlo that reuses one set of inner samples. The paper's reference.",
        "#009E73",
        _reusing("nmc-reuse"),
        title="Nested MC with reuse",
        default_samples=8192,
        gaussian_only=True,
        load=compile_kernels,
    ),
    Estimator(
        "max-entropy",
        "consistent",
        "The entropy of the data by nested Monte Carlo, less that of the noise in closed form.",
        "#56B4E9",
        _reusing("max-entropy"),
        title="Maximum entropy",
        default_samples=8192,
        gaussian_only=True,
        load=compile_kernels,
    ),
]

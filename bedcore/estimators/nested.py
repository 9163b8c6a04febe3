"""Nested Monte Carlo (Ryan 2003), with reused inner samples (Huan and Marzouk 2013), and maximum
entropy sampling (Shewry and Wynn 1987).

Each outer sample is the truth of one survey. Its term is ln p(d | truth) − ln mean p(d | inner
sample), and the EIG is the mean of the terms. All three read high, without limit, when no inner
sample lies near a simulated datum.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.caveats import of_method
from bedcore.estimators.base import Estimator, Scores, Settings
from bedcore.estimators.kernels import compile_kernels, log_mean_likelihoods
from bedcore.estimators.needs import GAUSSIAN_NOISE, LIKELIHOOD
from bedcore.problems import varying
from bedcore.problems.detection import log_chance
from bedcore.problems.experiment import Experiment, require_finite, require_table_fits
from bedcore.problems.whitening import Whitening
from bedcore.table import Table

BIAS_WORTH_A_WARNING = 0.05
"""Nats."""
_LogLikelihoods = Callable[[slice, slice, int, Array], Array]
"""From the truths, the inner samples, their count for each survey and the noise (surveys, data) to
(surveys, inner).
"""


class Split(NamedTuple):
    """How the samples are used. The outer ones come first."""

    outer: int
    inner: int
    reuse: bool
    """Whether all surveys share one set of inner samples. Otherwise each has its own."""

    def runs(self, size: int) -> Iterator[tuple[slice, slice]]:
        """Runs of `size` outer samples, each with all the inner samples of its surveys."""
        for start in range(0, self.outer, size):
            progress.report(start / self.outer, "Averaging likelihoods")
            end = min(start + size, self.outer)
            first, last = (0, 1) if self.reuse else (start, end)
            yield (
                slice(start, end),
                slice(self.outer + first * self.inner, self.outer + last * self.inner),
            )


def _from_table(
    table: Table, fixed: list[int], candidates: Array, noise: Array, split: Split
) -> Array:
    """The fast path of `_without_table` for a plain sensor: the fixed rows' misfits serve every
    candidate.
    """
    known = table.in_noise_units(fixed)
    new = table.in_noise_units(candidates)
    shared = np.ascontiguousarray(new[:, split.outer : split.outer + split.inner])
    log_means = np.empty((len(candidates), split.outer), np.float32)
    # A run's weights stay in the CPU cache while every candidate uses them.
    for truths, others in split.runs(max(1, 2**16 // split.inner) if split.reuse else 1):
        residuals = (known[:, truths] + noise[:-1, truths])[:, :, None] - known[:, None, others]
        log_weights = -0.5 * np.einsum("kim,kim->im", residuals, residuals)
        peak = log_weights.max(axis=1)
        inner_data = shared if split.reuse else np.ascontiguousarray(new[:, others])
        observed = np.ascontiguousarray(new[:, truths] + noise[-1, truths])
        relative = log_mean_likelihoods(
            inner_data, observed, np.ascontiguousarray(log_weights - peak[:, None])
        )
        log_means[:, truths] = peak + relative
    return log_means


def _whitened(experiment: Experiment, rows: list[int], used: Array, data: Array) -> _LogLikelihoods:
    """−χ²/2, where each survey has the errors of its own truth.

    Its silence counts in proportion to the truth's.
    """
    chances = experiment.chances(used, rows) if experiment.sensor.silence_is_evidence else None
    apart = experiment.channels_apart(rows)

    def log_likelihoods(truths: slice, others: slice, inner: int, noise: Array) -> Array:
        recorded = experiment.recorded(used[truths], rows)
        whitening = Whitening(experiment, rows, used[truths], data[truths], recorded)
        observed = whitening(np.arange(len(noise)), data[truths]) + noise
        residuals = whitening.of_each(data[others].reshape(-1, inner, noise.shape[1]))
        residuals -= observed[:, None]
        total = -0.5 * np.einsum("sid,sid->si", residuals, residuals)
        if chances is not None:
            total += log_chance(
                chances[others].reshape(-1, inner, *chances.shape[1:]), recorded[:, None], apart
            )
            total -= log_chance(chances[truths], recorded, apart)[:, None]
        return total

    return log_likelihoods


def _with_varying_noise(
    experiment: Experiment, rows: list[int], used: Array, data: Array
) -> _LogLikelihoods:
    """Each inner sample has its own noise.

    The constant is chosen so that the truth's value is still −χ²/2.
    """
    sds = varying.sds(experiment, used, data, rows)

    def log_likelihoods(truths: slice, others: slice, inner: int, noise: Array) -> Array:
        errors = sds[truths] * noise.reshape(sds[truths].shape)
        shape = (-1, inner, *data.shape[1:])
        residuals = (data[truths] + errors)[:, None] - data[others].reshape(shape)
        constant = -0.5 * (noise**2).sum(axis=1) - varying.log_likelihood(
            experiment, errors, sds[truths]
        )
        return (
            varying.log_likelihood(experiment, residuals, sds[others].reshape(shape))
            + constant[:, None]
        )

    return log_likelihoods


def _without_table(
    experiment: Experiment, fixed: list[int], candidates: Array, noise: Array, split: Split
) -> Array:
    """(candidates, outer): ln of the mean likelihood over the inner samples."""
    used = experiment.parameters[: split.outer + split.inner * (1 if split.reuse else split.outer)]
    require_table_fits(len(used), len(noise))
    known = experiment.predict(used, fixed)
    log_means = np.empty((len(candidates), split.outer))
    prepare = _with_varying_noise if experiment.sensor.noise_varies else _whitened
    for index, candidate in enumerate(progress.each(candidates.tolist())):
        data = np.concatenate([known, experiment.predict(used, [candidate])], axis=2)
        require_finite(data)
        evaluate = prepare(experiment, [*fixed, candidate], used, data)
        for truths, others in split.runs(max(1, 2**19 // (split.inner * len(noise)))):
            log_likelihoods = evaluate(truths, others, split.inner, noise[:, truths].T)
            peak = log_likelihoods.max(axis=1)
            # Underflow is very slow.
            relative = np.exp(np.maximum(log_likelihoods - peak[:, None], -60))
            log_means[index, truths] = peak + np.log(relative.mean(axis=1))
    return log_means


def _warnings(name: str, terms: Array, inner: int) -> tuple[str, ...]:
    """With the truth among the inner samples, the estimate would be a lower bound (Foster and
    others 2020).

    That multiplies a survey's mean likelihood by (inner + exp(term)) / (inner + 1). The EIG lies
    between the two estimates, so their gap tells whether there are enough inner samples.
    """
    gap = float(np.mean(np.logaddexp(math.log(inner), terms) - math.log(inner + 1)))
    if gap <= 2 * BIAS_WORTH_A_WARNING:
        return ()
    finding = (
        f"too few of the {inner:,} inner samples carry the weight, "
        f"so the information may read up to {gap:.2f} nats high."
    )
    return (of_method(name, finding, "Use more samples.", topic="few inner samples"),)


def _nested(
    name: str, experiment: Experiment, fixed: list[int], candidates: Array, seed: int, split: Split
) -> Scores:
    data = (len(fixed) + 1) * len(experiment.sensor.channels)
    # Every candidate gets the same noise, which keeps the curve smooth.
    noise = experiment.noise_shape.sample(generator(seed, "nested"), (data, split.outer))
    if experiment.table:
        log_means = _from_table(experiment.table, fixed, candidates, noise, split)
    else:
        log_means = _without_table(experiment, fixed, candidates, noise, split)
    # The truth's own χ² is that of the noise. Maximum entropy sampling takes its known mean
    # instead.
    own_misfit = data / 2 if name == "max-entropy" else 0.5 * (noise**2).sum(axis=0)
    terms = -own_misfit - log_means
    eig = terms.mean(axis=1, dtype=float)
    stderr = terms.std(axis=1, ddof=1).astype(float) / math.sqrt(split.outer)
    return Scores(eig, stderr, _warnings(name, terms[np.argmax(eig)].astype(float), split.inner))


def nmc(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    """With M inner samples and N = M² outer ones, which balances bias and scatter (Rainforth and
    others 2018).
    """
    inner = int(experiment.samples ** (1 / 3) + 1e-9)
    # Less the few that would take the total past the budget.
    outer = min(inner**2, experiment.samples // (inner + 1))
    return _nested(
        "nmc", experiment, fixed, candidates, settings.seed, Split(outer, inner, reuse=False)
    )


def _reusing(
    name: str, experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    half = experiment.samples // 2
    return _nested(
        name, experiment, fixed, candidates, settings.seed, Split(half, half, reuse=True)
    )


_NEEDS = (LIKELIHOOD, GAUSSIAN_NOISE)
ESTIMATORS = [
    Estimator(
        "nmc",
        "consistent",
        "Nested Monte Carlo with fresh inner samples. The textbook method; it needs very many.",
        "#E69F00",
        nmc,
        title="Nested Monte Carlo",
        default_samples=64_000,
        needs=_NEEDS,
        load=compile_kernels,
    ),
    Estimator(
        "nmc-reuse",
        "consistent",
        "Nested Monte Carlo that reuses one set of inner samples. The paper's reference.",
        "#009E73",
        partial(_reusing, "nmc-reuse"),
        title="Nested MC with reuse",
        default_samples=8192,
        needs=_NEEDS,
        load=compile_kernels,
    ),
    Estimator(
        "max-entropy",
        "consistent",
        "The entropy of the data by nested Monte Carlo, less that of the noise in closed form.",
        "#56B4E9",
        partial(_reusing, "max-entropy"),
        title="Maximum entropy",
        default_samples=8192,
        needs=_NEEDS,
        load=compile_kernels,
    ),
]

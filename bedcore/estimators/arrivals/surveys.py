"""Simulated surveys of a network, for the particles. Each has its own set of picks and its own error covariance.

Both are those of its true event, and stay fixed while the particles search: silence is not evidence.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.arrivals import Arrivals
from bedcore.estimators.arrivals import linearised
from bedcore.estimators.arrivals.whitening import inverse_roots, model_errors, whitened
from bedcore.estimators.particles.assessment import PARTICLES, SURVEYS, Assessment, summed_up, survey_columns
from bedcore.estimators.particles.experiment import Experiment
from bedcore.runtime.memo import Memo
from bedcore.table import BLOCKS

STARTS = 1024
TOLERANCE, BATCHES = 0.02, 4
"""The standard error, in nats, at which no further batch is added; and their limit.

As a share of themselves, the errors may scatter half as much again.
"""
_assessments = Memo(megabytes=4)


class Surveys(Experiment):
    table: Arrivals

    @property
    def asked(self) -> list[int]:
        return self.table.asked

    def informative(self, events: Array) -> Array:
        """A single pick says nothing, since the origin time is unknown."""
        return self.table.heard(events, self.rows).sum(axis=1) * len(self.table.phase_noise) > 1

    def simulate(self, truths: Array) -> Array:
        """Makes these the current surveys, and gives their data as `seen` would. `picked` holds them in seconds."""
        picks = self.table.picks(truths, self.rows)
        inverses, heard = inverse_roots(self.table, self.rows, picks), picks.heard[:, None]
        noise = self.rng.standard_normal((len(self.rows), *inverses.shape[:2])).transpose(1, 2, 0)
        self.picked = picks.arrivals[:, :, 0] + np.linalg.solve(inverses, noise[..., None])[..., 0]
        self._inverses = inverses * heard[:, :, None]
        delays = self._inverses.sum(axis=3).reshape(len(truths), -1)
        self._delays = delays / np.linalg.norm(delays, axis=1, keepdims=True)
        self._weights = (heard / (picks.variances + model_errors(self.table, picks) ** 2)).reshape(delays.shape)
        # A silent station's datum is pure noise, so that every survey has as many as the particles expect.
        return self.seen(np.arange(len(truths)), truths) + noise.reshape(delays.shape)

    def seen(self, surveys: Array, parameters: Array) -> Array:
        times = self.table.arrivals(parameters.reshape(-1, 3), self.rows)[:, :, 0]
        seen = whitened(times, surveys.repeat(len(times) // len(surveys)), self._inverses, self._delays)
        return seen.reshape(*parameters.shape[:-1], -1)

    @cached_property
    def _starting_data(self) -> Array:
        times = self.table.arrivals(self.prior.samples[:STARTS], self.rows).reshape(STARTS, -1)
        return times - times.mean(axis=1, keepdims=True)

    def fitting(self, surveys: Array, observed: Array, count: int) -> Array:
        """As if the errors were independent, which is near enough to start from."""
        weights, times = self._weights[surveys], self._starting_data.T
        picked, total = self.picked[surveys].reshape(weights.shape), weights.sum(axis=1, keepdims=True)
        picked = picked - (weights * picked).sum(axis=1, keepdims=True) / total
        misfits = weights @ times**2 - 2 * (weights * picked) @ times - (weights @ times) ** 2 / total
        misfits -= 2 * self.rng.gumbel(size=STARTS)
        best = np.argpartition(misfits, count, axis=1)[:, :count]
        return np.take_along_axis(best, np.take_along_axis(misfits, best, axis=1).argsort(axis=1), axis=1)


def _assessed(table: Arrivals, rows: list[int], seed: int, care: float) -> Assessment:
    """Surveys are drawn from a larger pool of events, evenly in the order of their linearised errors.

    Badly located events are few and hold most of the error, so they are drawn more often, and weighted down.
    """
    surveys, count = Surveys(table, rows, seed), int(2 ** np.clip(round(math.log2(SURVEYS * care)), 5, 9))
    everything = table.events[: round(8 * count * max(care, 1))]
    informative = surveys.informative(everything)
    pool, share, prior = everything[informative], informative.mean(), surveys.prior
    before, yes = prior.samples.var(axis=0), surveys.simulator.answer(prior.samples).mean()
    chance = float(max(yes, 1 - yes)) if table.kind == "yes-no" else None
    if not len(pool):
        return Assessment(0.0, 0.0, np.sqrt(before), 0.0, chance, (), 0, False)
    posteriors, log_answers = linearised.covariances(table, rows, pool), table.log_answer(pool)
    nats, surveys.answer_entropy = linearised.nats_of(table, posteriors), -float(log_answers.mean())
    variances = np.einsum("nii->ni", posteriors)
    if table.threshold is None:
        # What a survey is expected to gain: more for an unlikely event, as far as it is resolved.
        expected = nats + np.expm1(-2 * nats / len(table.asked)) * (log_answers - log_answers.mean())
        hardness = (variances / variances.mean(axis=0)).mean(axis=1)
    else:
        doubt = np.exp(-0.25 * (pool[:, 2] - table.threshold) ** 2 / variances[:, 2])
        expected, hardness = nats.mean() * (1 - doubt), doubt / max(doubt.mean(), 1e-9)
    order = np.argsort(hardness)
    odds, parts = 1 + hardness[order], []
    for _ in progress.each(range(1 if care < 1 else min(round(BATCHES * care), 32))):
        drawn = np.searchsorted(np.cumsum(odds), (np.arange(count) + surveys.rng.random(count)) / count * odds.sum())
        truths, weights = pool[chosen := order[drawn]], 1 / odds[drawn]
        found = survey_columns(surveys, truths, surveys.simulate(truths), PARTICLES)
        if table.kind == "all":
            found["control"] = expected[chosen] - expected.mean()
        parts.append(found | {"weight": weights / weights.mean()})
        result = summed_up(surveys, {name: np.concatenate([each[name] for each in parts]) for name in parts[0]})
        scatter = 4 * result.stderr if chance else max(result.stderr, result.error_scatter / 1.5)
        if result.lost or scatter < TOLERANCE / math.sqrt(care):
            break
    by_block = np.bincount(np.flatnonzero(informative) % BLOCKS, expected, BLOCKS) * BLOCKS / len(everything)
    return replace(
        result,
        eig=float(share * result.eig),
        stderr=math.hypot(share * result.stderr, by_block.std(ddof=1) / math.sqrt(BLOCKS)),
        errors=np.sqrt(share * result.errors**2 + (1 - share) * before),
        chance=chance and float(share * (result.chance or 0) + (1 - share) * chance),
    )


def assess(table: Arrivals, rows: list[int], seed: int, care: float = 1) -> Assessment:
    """The design's nats, and its errors along each axis. `care` scales the work, as do more samples than 8,192."""
    assert table.simulator
    care *= max(table.samples / 8192, 1) ** 0.5
    design = (table.places[rows].tobytes(), table.noise[rows].tobytes())
    key = (table.simulator.key, table.simulator.fresh, table.samples, design, seed, care)
    return _assessments.get(key, lambda: _assessed(table, rows, seed, care))


def silence(table: Arrivals, rows: list[int]) -> tuple[str, ...]:
    """A warning, if enough events go unlocated to matter."""
    missed = 1 - linearised.share_located(table, rows) if len(rows) >= linearised.needed(table) else 0
    return (
        f"At this magnitude, {max(missed, 0.01):.0%} of the events have too few picks to be located. They make much of "
        "the error, and as they are the outlying ones, real misses can be larger than stated.",
    ) * (missed > 0.004)

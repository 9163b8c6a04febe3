"""The EIG by the chain rule, one receiver at a time, with each entropy summed over bins.

A candidate adds H(datum | fixed data) - H(datum | fixed data, answer). Each simulated set of fixed
data weights the prior samples, and their binned, noise-blurred data give the first entropy.
It fails once few samples carry the weight, which they do near ln(samples) nats. `refining` then takes over.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.estimators.draws import stratified_draws, variance_of_mean
from bedcore.estimators.kernels import LANES, blurred_entropies, compile_kernels, crowding, posterior_weights
from bedcore.noise import NoiseShape
from bedcore.table import BLOCKS, Table

MAX_BINS = 8192
MIN_EFFECTIVE_SAMPLES, MAX_SMEAR = 25, 0.5
"""At either limit the EIG is out by 0.01 to 0.05 nats, depending on the scenario."""


@dataclass(frozen=True, eq=False)
class Increment:
    mean: Array
    variance: Array
    effective_samples: float
    """Those that carry the weight once the new datum is known too, for the best candidate."""
    clipped: bool
    smear: float = 0.0
    """How far the data may be from those at one answer, in noise units, when a continuous one is cut into classes."""

    @property
    def sound(self) -> bool:
        return self.effective_samples >= MIN_EFFECTIVE_SAMPLES and not self.clipped and self.smear <= MAX_SMEAR


@cache
def _blur(shape: NoiseShape) -> tuple[Array, float]:
    """The noise on the bins, less the variance that linear binning adds; and its own entropy."""
    half = round(shape.reach / shape.step)
    density = np.exp(shape.log_density(np.arange(-half - 1, half + 2) * shape.step))
    if shape.freedom:
        taps = density[1:-1] - np.diff(density, 2) / 12
    else:
        taps = np.exp(-0.5 * np.arange(-half, half + 1) ** 2 / (shape.step**-2 - 1 / 6))
    taps = (taps / taps.sum()).astype(np.float32)
    # Measured through the same bins, so that their small error cancels from every gain.
    offsets = ((np.arange(64, dtype=np.float32) + 0.5) / 64)[:, None].copy()
    return taps, float(blurred_entropies(offsets, np.ones((1, LANES), np.float32), taps).mean())


def _to_bins(data: Array, shape: NoiseShape) -> tuple[Array, bool]:
    """Data in noise units as bin coordinates, and whether some row had to be squeezed to fit."""
    low = data.min(axis=1, keepdims=True)
    width = np.maximum((data.max(axis=1, keepdims=True) - low) / MAX_BINS, np.float32(shape.step))
    bins = np.subtract(data, low, order="C")
    bins /= width
    bins += np.float32(0.2113)  # Here a lone spike gets the average variance of binning, 1/6.
    return bins, bool(width.max() > np.float32(shape.step))


def _information(bins: Array, weights: Array, shape: NoiseShape) -> Array:
    """What each row's datum says about everything, (rows, LANES), under each lane's weights."""
    taps, noise_entropy = _blur(shape)
    return blurred_entropies(bins, weights, taps) - noise_entropy


class Gains:
    """What each row's datum says, (rows, LANES), under each lane's weights: about everything, and about the class."""

    def __init__(self, data: Array, classes: list[Array], shape: NoiseShape) -> None:
        self.shape = shape
        self.bins, self.clipped = _to_bins(data, shape)
        self.classes = [(members, self.bins.take(members, axis=1)) for members in classes]

    def __call__(self, weights: Array) -> tuple[Array, Array]:
        about_all = _information(self.bins, weights, self.shape)
        # What a datum would still say if the class were known, averaged over the classes' posterior.
        within, total = np.zeros_like(about_all), np.einsum("ij->j", weights)
        for members, bins in self.classes:
            part = weights[members]
            within += np.einsum("ij->j", part) / total * _information(bins, part, self.shape)
        return about_all, about_all - within


def _average_information(
    known: Array, new: Array, samples: Array, classes: list[Array], shape: NoiseShape, draws: int, seed: int
) -> Increment:
    """The rows of `new` given the rows of `known`. `samples` are their places in the table."""
    gains = Gains(new, classes, shape)
    clipped = gains.clipped
    if not len(known):
        # Lane 0 takes every sample, and the next lanes one block each.
        weights = np.ones((len(samples), LANES), np.float32)
        weights[:, 1 : BLOCKS + 1] = samples[:, None] % BLOCKS == np.arange(BLOCKS)
        weights[:, weights.sum(axis=0) == 0] = 1
        about_all, values = gains(weights)
        variance = values[:, 1 : BLOCKS + 1].var(axis=1, ddof=1) / BLOCKS
        return Increment(values[:, 0], variance, len(samples) * math.exp(-about_all[:, 0].max()), clipped)

    observed = stratified_draws(known, draws, shape, generator(seed, f"draws {len(known)} {samples[0]}"))
    tiles, crowded = [], []
    for start in range(0, draws, LANES):
        progress.report(start / draws, "Summing entropies")
        weights = posterior_weights(known, observed[:, start : start + LANES].copy(), float(shape.freedom))
        about_all, values = gains(weights)
        tiles.append(values)
        crowded.append(crowding(weights) * np.exp(np.minimum(about_all, 20)))
    values = np.concatenate(tiles, axis=1)
    # The bias goes with one over the effective samples, so the sharpest surveys count most.
    effective = 1 / np.minimum(np.hstack(crowded), 1).mean(axis=1).max()
    return Increment(values.mean(axis=1), variance_of_mean(values), float(effective), clipped)


def _at_one_answer(data: Array, answer: Array) -> Array:
    """A class's data less their trend with the answer: as if all its samples shared one answer."""
    offset = answer - answer.mean()
    if len(answer) < 4 or not np.ptp(answer):
        return data
    direction = (offset / np.linalg.norm(offset)).astype(np.float32)
    return data - np.outer(np.einsum("ij,j->i", data, direction), direction)


def increment(table: Table, fixed: list[int], candidates: Array, draws: int, seed: int) -> Increment:
    known, new = table.in_noise_units(fixed), table.in_noise_units(candidates)
    shape, everyone = table.noise_shape, np.arange(table.samples)
    classes = table.classes if table.kind == "yes-no" else []
    total = _average_information(known, new, everyone, classes, shape, draws, seed)
    if table.kind != "continuous":
        return total
    # I(answer; d) = I(everything; d) - I(everything; d | answer), class by class.
    mean, variance = total.mean.copy(), total.variance.copy()
    best, trend, rest = np.argmax(total.mean), 0.0, 0.0
    for members in table.classes:
        share = len(members) / table.samples
        answer = table.target[members, 0]
        known_part, new_part = (_at_one_answer(rows.take(members, axis=1), answer) for rows in (known, new))
        part = _average_information(known_part, new_part, members, [], shape, max(LANES, draws // 8), seed)
        level = np.vstack([known_part, new_part[best]])
        trend += share * float((np.vstack([known[:, members], new[best, members]]) - level).var(axis=1).sum())
        rest += share * float(level.var(axis=1).sum())
        mean -= share * part.mean
        variance += share**2 * part.variance
    # Each class holds only its share of the samples, but fewer are needed once the answer is known.
    effective = total.effective_samples * min(1.0, 4 * math.exp(max(mean.max(), 0)) / len(table.classes))
    # One trend serves a whole class only if the other parameters hardly move the data.
    smear = min(math.sqrt(trend), math.sqrt(rest) / 4)
    return Increment(mean, variance, effective, total.clipped, smear)


def _draw_count(table: Table, fixed: int, candidates: int, effort: float) -> int:
    """More fixed receivers leave more to average over; few candidates make draws cheap."""
    wanted: float = (64 if fixed == 1 else 128 if fixed == 2 else 256) * (2 if candidates <= 8 else 1)
    wanted *= (
        effort * math.sqrt(max(table.samples / 4096, 0.25)) if fixed > 1 else effort * (table.samples / 4096) ** 0.25
    )
    return int(2 ** np.clip(round(math.log2(wanted)), 5, 13))


def last_step(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Increment:
    draws = _draw_count(table, len(fixed), len(candidates), settings.effort)
    return increment(table, fixed, candidates, draws, settings.seed)


def gains(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    return last_step(table, fixed, candidates, settings).mean


def steps_backwards(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Iterator[Increment]:
    """The last first, since it is the likeliest to be unsound."""
    groups = [*(np.array([row]) for row in fixed), candidates]
    for count in range(len(fixed), -1, -1):
        with progress.part(len(fixed) - count, len(groups)):
            step = last_step(table, fixed[:count], groups[count], settings)
        yield step


def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    return summed(table, list(steps_backwards(table, fixed, candidates, settings)))


def summed(table: Table, steps: list[Increment]) -> Scores:
    eig = np.maximum(sum(step.mean.astype(float) for step in steps), 0)
    stderr = np.sqrt(sum(step.variance.astype(float) for step in steps))
    warnings = []
    effective = min(step.effective_samples for step in steps)
    if effective < MIN_EFFECTIVE_SAMPLES:
        warnings.append(
            f"quadrature: only about {max(effective, 1):.0f} of the {table.samples:,} samples carry the weight, "
            "so its own reading of the EIG is unreliable. "
            + ("Leave the samples on auto." if table.refinable else "Use more samples.")
        )
    elif max(step.smear for step in steps) > MAX_SMEAR:
        warnings.append(
            "quadrature: it cuts the answer into classes that are too coarse for this noise, "
            "so its own reading of the EIG is unreliable." + " Leave the samples on auto." * table.refinable
        )
    if any(step.clipped for step in steps):
        warnings.append(
            f"quadrature: the noise is too small for {MAX_BINS:,} bins across the data, so the EIG reads low."
        )
    if table.kind == "yes-no" and min(map(len, table.classes)) < 30 and len(table.classes) > 1:
        warnings.append("quadrature: fewer than 30 samples give the rarer answer. Use more samples.")
    if table.kind == "yes-no" and len(table.classes) == 1:
        warnings.append("quadrature: every prior sample gives the same answer, so there is nothing to learn.")
    return Scores(eig, stderr, tuple(warnings))


ESTIMATORS = [
    Estimator(
        "quadrature",
        "consistent",
        "Sums each receiver's entropy over bins. Fast, accurate, and answers every question.",
        "#0072B2",
        curve,
        title="Quadrature",
        default_samples=4096,
        answers=EVERY_QUESTION,
        quick=True,
        load=compile_kernels,
        gains=gains,
    )
]

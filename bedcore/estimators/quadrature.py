"""The EIG by the chain rule, one receiver at a time, with each entropy summed over bins.

A candidate adds H(datum | fixed data) − H(datum | fixed data, answer). Each simulated set of fixed
data weights the prior's samples. Their data at the candidate are put in bins and blurred by the
noise, which gives the first entropy. If the answer is all the parameters, the second is the noise's
own.

It fails once few samples carry the weight, which they do near ln(samples) nats. `refining` then
takes over.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.caveats import of_method
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.estimators.draws import stratified_surveys, weighted_mean
from bedcore.estimators.kernels import (
    LANES,
    blurred_entropies,
    compile_kernels,
    inverse_ess,
    posterior_weights,
)
from bedcore.estimators.needs import LIKELIHOOD, ONE_ANSWER, PLAIN_SENSOR
from bedcore.estimators.scarcity import scarcity
from bedcore.noise import GAUSSIAN, NoiseShape
from bedcore.problems.experiment import Experiment
from bedcore.table import BLOCKS, Table

MAX_BINS = 8192
"""Across one candidate's data. That is 4,000 times the noise, and about 7 nats from one datum."""
MIN_EFFECTIVE_SAMPLES, MAX_SMEAR = 25, 0.5
"""At either limit the EIG is out by 0.01 to 0.05 nats, depending on the scenario."""
BINNING_VARIANCE = 1 / 4
"""In squared bin widths: what `blurred_entropies` adds by sharing a datum among three bins."""
NEUTRAL_PLACE = 0.25
"""Within a bin: where a constant datum has the mean entropy of all places, and so gains nothing.

Zero is put there.
"""
NEGLIGIBLE_VARIANCE, NEGLIGIBLE_SHARE = 4e-4, 1e-3
"""In noise units, and as a share of the whole: both must hold.

Data with a variance v hold at most v/2 nats.
"""


@dataclass(frozen=True, eq=False)
class Increment:
    """What each candidate adds to the receivers before it: a mean in nats, and that mean's
    variance.
    """

    mean: Array
    variance: Array
    effective_samples: float
    """Those that carry the weight once the new datum is known too, for the best candidate."""
    clipped: bool
    """Whether some candidate's data needed more than `MAX_BINS`."""
    smear: float = 0.0
    """How far the data may be from those at one answer, in noise units, when a continuous one is
    cut into classes.
    """

    @property
    def sound(self) -> bool:
        """Whether it can be trusted."""
        return (
            self.effective_samples >= MIN_EFFECTIVE_SAMPLES
            and not self.clipped
            and self.smear <= MAX_SMEAR
        )


@cache
def _blur(shape: NoiseShape) -> tuple[Array, float]:
    """The noise's density on the bins, narrowed by the variance that binning has added already; and
    its entropy.
    """
    half = round(shape.reach / shape.step)
    if shape.freedom:
        # A blur of variance v adds v/2 times the second derivative, so that much is taken off.
        density = np.exp(shape.log_density(np.arange(-half - 1, half + 2) * shape.step))
        taps = density[1:-1] - BINNING_VARIANCE / 2 * np.diff(density, 2)
    else:
        taps = np.exp(-0.5 * np.arange(-half, half + 1) ** 2 / (shape.step**-2 - BINNING_VARIANCE))
    taps = (taps / taps.sum()).astype(np.float32)
    # Measured through the same bins, so that their small error cancels from every gain.
    offsets = ((np.arange(64, dtype=np.float32) + 0.5) / 64)[:, None].copy()
    return taps, float(
        blurred_entropies(offsets, np.ones((1, LANES), np.float32), taps).mean(dtype=float)
    )


def _with_gaps_closed(offsets: Array, reach: float) -> Array:
    """Samples that the noise cannot confuse may as well be neighbours.

    That lets far clusters share few bins.
    """
    order = offsets.argsort(axis=1)
    gaps = np.diff(np.take_along_axis(offsets, order, axis=1), axis=1, prepend=np.float32(0))
    closed = np.empty_like(offsets)
    np.put_along_axis(
        closed, order, np.minimum(gaps, 2 * reach).cumsum(axis=1, dtype=float), axis=1
    )
    return closed


class BinnedData:
    """Candidates' data (rows, samples), in noise units, ready to be weighted.

    `classes` group the samples by answer.
    """

    def __init__(self, data: Array, classes: list[Array], shape: NoiseShape) -> None:
        self._shape = shape
        low = data.min(axis=1, keepdims=True)
        low -= (NEUTRAL_PLACE * shape.step + low) % np.float32(shape.step)
        self._bins = np.subtract(data, low, order="C")
        self._bins *= np.float32(1 / shape.step)
        self.clipped = False
        """Whether some row had to be squeezed into `MAX_BINS`, so that it reads low."""
        if self._bins.max() > MAX_BINS:
            self._bins = _with_gaps_closed(self._bins, shape.reach / shape.step)
            excess = self._bins.max(axis=1, keepdims=True) / MAX_BINS
            self.clipped = bool(excess.max() > 1)
            self._bins /= np.maximum(excess, 1)
        self._classes = [(members, self._bins.take(members, axis=1)) for members in classes]

    def _information(self, bins: Array, weights: Array) -> Array:
        taps, noise_entropy = _blur(self._shape)
        return blurred_entropies(bins, weights, taps) - noise_entropy

    def gains(self, weights: Array) -> tuple[Array, Array]:
        """Nats (rows, LANES) under each lane's `weights` (samples, LANES): about everything, and
        about the class.
        """
        about_all = self._information(self._bins, weights)
        # What a datum would still say if the class were known, averaged over the classes'
        # posterior.
        within = np.zeros_like(about_all)
        total = np.einsum("ij->j", weights)
        for members, bins in self._classes:
            part = weights[members]
            within += np.einsum("ij->j", part) / total * self._information(bins, part)
        return about_all, about_all - within


def _first_receiver(binned: BinnedData, samples: Array) -> Increment:
    """With no earlier data, nothing is simulated.

    Lane 0 takes every sample, and the next lanes one block each.
    """
    blocks = samples % BLOCKS
    in_lane = np.eye(BLOCKS)
    # The lane of an empty block takes every sample.
    in_lane[:, np.bincount(blocks, minlength=BLOCKS) == 0] = 1
    by_block = np.ones((BLOCKS, LANES), np.float32)
    by_block[:, 1 : BLOCKS + 1] = in_lane
    weights = by_block.take(blocks, axis=0)
    about_all, values = binned.gains(weights)
    variance = values[:, 1 : BLOCKS + 1].var(axis=1, ddof=1) / BLOCKS
    # Each nat leaves 1/e as many samples.
    return Increment(
        values[:, 0], variance, len(samples) * math.exp(-about_all[:, 0].max()), binned.clipped
    )


def _average_information(
    known: Array,
    new: Array,
    samples: Array,
    classes: list[Array],
    shape: NoiseShape,
    draws: int,
    seed: int,
) -> Increment:
    """The rows of `new` given the rows of `known`, over `draws` surveys.

    `samples` are their places in the table.
    """
    binned = BinnedData(new, classes, shape)
    if not len(known):
        return _first_receiver(binned, samples)
    surveys = stratified_surveys(
        known, draws, shape, generator(seed, f"draws {len(known)} {samples[0]}")
    )
    observed = surveys.observed(known)
    gains, inverse_sizes = [], []
    for start in range(0, draws, LANES):
        progress.report(start / draws, "Summing entropies")
        weights = posterior_weights(
            known, observed[:, start : start + LANES].copy(), float(shape.freedom)
        )
        about_all, about_answer = binned.gains(weights)
        gains.append(about_answer)
        inverse_sizes.append(inverse_ess(weights) * np.exp(np.minimum(about_all, 20)))
    mean, variance = weighted_mean(np.concatenate(gains, axis=1), surveys.weights)
    # A harmonic mean, since the bias goes with one over the effective samples.
    effective = 1 / np.mean(np.minimum(np.hstack(inverse_sizes), 1) * surveys.weights, axis=1).max()
    return Increment(mean, variance, float(effective), binned.clipped)


def _at_one_answer(data: Array, answer: Array) -> Array:
    """A class's data less their straight-line trend with the answer: as if all its samples shared
    one answer.
    """
    offset = answer - answer.mean()
    if len(answer) < 4 or not np.ptp(answer):
        return data
    direction = (offset / np.linalg.norm(offset)).astype(np.float32)
    return data - np.outer(np.einsum("ij,j->i", data, direction), direction)


def _about_one_quantity(
    table: Table, known: Array, new: Array, total: Increment, draws: int, seed: int
) -> Increment:
    """I(answer; d) = I(everything; d) − I(everything; d | answer).

    The first is `total`; the second goes by classes.
    """
    mean = total.mean.copy()
    variance = total.variance.copy()
    best = np.argmax(total.mean)
    trend_variance = other_variance = 0.0
    for members in table.classes:
        share = len(members) / table.samples
        answer = table.target[members, 0]
        known_part, new_part = (
            _at_one_answer(rows.take(members, axis=1), answer) for rows in (known, new)
        )
        part = _average_information(
            known_part, new_part, members, [], table.noise_shape, max(LANES, draws // 8), seed
        )
        mean -= share * part.mean
        variance += share**2 * part.variance
        levelled = np.vstack([known_part, new_part[best]])
        trend = np.vstack([known[:, members], new[best, members]]) - levelled
        trend_variance += share * float(trend.var(axis=1).sum())
        other_variance += share * float(levelled.var(axis=1).sum())
    # Each class holds only its share of the samples, but fewer are needed once the answer is known.
    effective = total.effective_samples * min(
        1.0, 4 * math.exp(max(mean.max(), 0)) / len(table.classes)
    )
    # One trend serves a whole class if it is small, or if the other parameters hardly move the
    # data.
    smear = min(math.sqrt(trend_variance), math.sqrt(other_variance) / 4)
    return Increment(mean, variance, effective, total.clipped, smear)


def _draw_count(table: Table, fixed: int, candidates: int, effort: float) -> int:
    """A power of two.

    More fixed receivers leave more to average over, and few candidates make draws cheap.
    """
    wanted: float = {1: 64, 2: 128}.get(fixed, 256)
    if candidates <= 8:
        wanted *= 2
    more_samples = table.samples / 4096
    wanted *= effort * (math.sqrt(max(more_samples, 0.25)) if fixed > 1 else more_samples**0.25)
    return int(2 ** np.clip(round(math.log2(wanted)), 5, 13))


def condensed(table: Table, rows: list[int]) -> Array:
    """These rows' data in noise units, or fewer rows that say the same: their principal components.

    A rotation leaves Gaussian noise as it was. Many receivers then take few steps, and few errors
    add up.
    """
    data = table.in_noise_units(rows)
    if len(rows) < 2 or table.noise_shape != GAUSSIAN:
        return data
    precise = data.astype(float)
    variances, axes = np.linalg.eigh(precise @ precise.T / table.samples)
    is_kept = np.cumsum(variances) >= min(NEGLIGIBLE_VARIANCE, NEGLIGIBLE_SHARE * variances.sum())
    is_kept[-1] = True
    return data if is_kept.all() else (axes[:, is_kept][:, ::-1].T @ precise).astype(np.float32)


def _step(table: Table, known: Array, new: Array, settings: Settings) -> Increment:
    draws = _draw_count(table, len(known), len(new), settings.effort)
    classes = table.classes if table.kind == "yes-no" else []
    total = _average_information(
        known, new, np.arange(table.samples), classes, table.noise_shape, draws, settings.seed
    )
    if table.kind == "continuous":
        return _about_one_quantity(table, known, new, total, draws, settings.seed)
    return total


def increment(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Increment:
    """One step of the chain rule: what each candidate adds to the fixed rows."""
    table = experiment.table
    assert table
    return _step(table, table.in_noise_units(fixed), table.in_noise_units(candidates), settings)


def gains(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    """The last step alone, which is all that ranks the candidates."""
    return increment(experiment, fixed, candidates, settings).mean


def steps_backwards(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Iterator[Increment]:
    """Every step of the chain rule.

    The last comes first, since it is the likeliest to be unsound.
    """
    table = experiment.table
    assert table
    if len(candidates) == 1:  # A whole design, whose receivers can be condensed together.
        known, new = np.split(condensed(table, [*fixed, candidates[0]]), [-1])
    else:
        known = condensed(table, fixed)
        new = table.in_noise_units(candidates)
    groups = [*known[:, None], new]
    for count in range(len(known), -1, -1):
        with progress.part(len(known) - count, len(groups)):
            step = _step(table, known[:count], groups[count], settings)
        yield step


def _trend_left(data: Array, answer: Array, rng: np.random.Generator) -> float:
    """Nats, roughly, that a class's `data` (rows, samples) still say about its answer, which no
    straight line took.

    Neighbours in the answer then differ by less than the data's spread would have them.
    """
    if len(answer) < 16:
        return 0.0
    # Among equal answers, Sobol's order would pass for a trend.
    shuffled = rng.permutation(len(answer))
    steps = np.diff(data[:, shuffled[answer[shuffled].argsort()]])
    spread = float(data.var(axis=1).sum())
    # The variance that a smooth trend does not add to.
    scatter = float(np.vdot(steps, steps)) / (2 * len(answer) - 2)
    # By three standard errors of their ratio.
    is_clear = scatter < spread * (1 - 3 / math.sqrt(len(answer)))
    return 0.5 * math.log((1 + spread) / (1 + scatter)) if is_clear else 0.0


def possible_bias(table: Table, rows: list[int], seed: int) -> float:
    """Nats by which too few samples may put out the EIG of this design."""
    data, rng = condensed(table, rows), generator(seed, "scarcity")
    whole = scarcity(data, table.noise_shape, rng)
    if table.kind == "all":
        return whole.bias + whole.alone
    labels = np.empty(table.samples, np.int16)
    of_trends = 0.0
    for label, members in enumerate(table.classes):
        labels[members] = label
        if table.kind == "continuous":
            answer = table.target[members, 0]
            levelled = _at_one_answer(data.take(members, axis=1), answer)
            data[:, members] = levelled
            of_trends += len(members) / table.samples * _trend_left(levelled, answer, rng)
    within = scarcity(data, table.noise_shape, rng, labels)
    # The EIG is the difference of two entropies, whose biases partly cancel.
    return abs(within.bias - whole.bias) + max(within.alone, whole.alone) + of_trends


def _warnings(experiment: Experiment, steps: list[Increment]) -> tuple[str, ...]:
    """Of a chosen count of samples, which is kept to even when it is too few."""
    table = experiment.table
    warnings = []
    assert table
    effective = min(step.effective_samples for step in steps)
    unreliable = "so its own reading of the information is unreliable."
    advice = "Leave the samples on auto."
    if effective < MIN_EFFECTIVE_SAMPLES:
        few = (
            f"only about {max(effective, 1):.0f} of the {table.samples:,} samples carry the weight"
        )
        warnings.append(
            of_method("quadrature", f"{few}, {unreliable}", advice, topic="few samples")
        )
    elif max(step.smear for step in steps) > MAX_SMEAR:
        coarse = "it cuts the answer into classes that are too coarse for this noise"
        warnings.append(of_method("quadrature", f"{coarse}, {unreliable}", advice))
    if any(step.clipped for step in steps):
        too_sharp = f"the noise is too small for {MAX_BINS:,} bins across the data"
        warnings.append(of_method("quadrature", f"{too_sharp}, so the information reads low."))
    if table.kind == "yes-no" and min(map(len, table.classes)) < 30:
        warnings.append(
            of_method("quadrature", "fewer than 30 samples give the rarer answer.", advice)
        )
    return tuple(warnings)


def summed(experiment: Experiment, steps: list[Increment]) -> Scores:
    """The whole EIG from its steps."""
    assert experiment.table
    eig = np.clip(
        sum(step.mean.astype(float) for step in steps), 0, experiment.problem.most_to_gain
    )
    stderr = np.sqrt(sum(step.variance.astype(float) for step in steps))
    if experiment.table.kind != "all" and len(experiment.table.classes) == 1:
        return Scores(
            0 * eig,
            0 * stderr,
            (
                of_method(
                    "quadrature",
                    "every prior sample gives the same answer, so there is nothing to learn.",
                ),
            ),
        )
    return Scores(eig, stderr)


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """On the experiment's own samples, however few of them count."""
    steps = list(steps_backwards(experiment, fixed, candidates, settings))
    scores = summed(experiment, steps)
    return replace(scores, warnings=scores.warnings + _warnings(experiment, steps))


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
        needs=(LIKELIHOOD, PLAIN_SENSOR, ONE_ANSWER),
        quick=True,
        load=compile_kernels,
        gains=gains,
    )
]

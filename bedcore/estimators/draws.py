"""Simulated data sets that cover the evidence evenly, so that few are needed."""

from functools import cache
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.noise import NoiseShape


@cache
def _lattice_steps(dimensions: int) -> Array:
    """Irrational steps whose multiples fill the unit cube evenly: the golden ratio, then roots of
    primes.
    """
    primes = [
        n
        for n in range(2, 12 * dimensions)
        if all(n % k for k in range(2, int(n**0.5) + 1)) and n != 5
    ]
    return np.array([(5**0.5 - 1) / 2, *np.sqrt(primes[: dimensions - 1])])


class Draws(NamedTuple):
    """Simulated surveys. Neighbours are alike, so their differences measure the error of a mean."""

    truths: Array
    """The sample that is true in each."""
    noise: Array
    """(rows, surveys), in noise units."""
    weights: Array
    """The share of the prior that each stands for, scaled to a mean of 1."""

    def observed(self, data: Array) -> Array:
        """(rows, surveys), from the noise-free `data` (rows, samples)."""
        return (data[:, self.truths] + self.noise).astype(np.float32, order="C")


def signal_strengths(data: Array) -> Array:
    """A guess at the nats that each sample of `data` (rows, samples) would gain: ½ ln(1 + its
    squared distance).

    That is from the median of the first samples, in noise units.
    """
    some = np.sort(data[:, :127], axis=1)
    offsets = data - some[:, some.shape[1] // 2, None]
    return 0.5 * np.log1p(np.einsum("rs,rs->s", offsets, offsets))


def odds_of(strengths: Array) -> Array:
    """That each sample is drawn as a truth.

    Half of the draws follow the prior, and half the `signal_strengths`.

    A small part of the prior may hold all the information.
    """
    return 1 + strengths / max(strengths.mean(), 1e-30)


def _in_strata(pool: Array, count: int) -> Array:
    """An order of the `pool` (rows, points) that falls into `count` equal, compact runs, as in a
    k-d tree.
    """
    rows, size = pool.shape
    if rows == 1:
        return pool[0].argsort()
    order = np.arange(size)
    strata = 1
    while strata < count:  # Each stratum is halved along its widest axis.
        groups = pool.reshape(rows, strata, -1)
        offsets = groups - np.einsum("rsn->rs", groups)[..., None] / np.float32(groups.shape[2])
        widest_axis = np.einsum("rsn,rsn->rs", offsets, offsets).argmax(axis=0)
        within = groups[widest_axis, np.arange(strata)].argsort(axis=1)
        moves = (within + np.arange(0, size, size // strata)[:, None]).ravel()
        pool = pool.take(moves, axis=1)
        order = order[moves]
        strata = 2 * strata
    return order


def stratified_surveys(
    data: Array, count: int, shape: NoiseShape, rng: np.random.Generator
) -> Draws:
    """`count` surveys of `data` (rows, samples), in noise units. `count` is a power of two.

    A larger pool of surveys is cut into `count` strata of like data, and each gives one.
    """
    rows = len(data)
    # In many dimensions a larger pool costs more than it gains.
    per_stratum = 16 if rows <= 2 else 4
    size = count * per_stratum
    steps = np.arange(size)
    odds = odds_of(signal_strengths(data))
    widest_row = np.argmax(data[:, :512].var(axis=1))  # A few samples are enough to tell.
    by_widest_row = np.argsort(data[widest_row])
    ends = np.cumsum(odds[by_widest_row], dtype=float)
    truths = by_widest_row[np.searchsorted(ends, (steps + rng.random()) * ends[-1] / size)]
    lattice = np.outer(_lattice_steps(rows), steps) + rng.random((rows, 1))
    noise = shape.quantile(lattice - np.floor(lattice))
    noisy_data = (data[:, truths] + noise).astype(np.float32)
    strata = _in_strata(noisy_data, count).reshape(count, per_stratum)
    # A member is picked by its share of the prior, and then stands for its whole stratum.
    shares = np.cumsum(1 / odds[truths[strata]], axis=1, dtype=float)
    picks = (shares < rng.random((count, 1)) * shares[:, -1:]).sum(axis=1)
    chosen = strata[np.arange(count), picks]
    return Draws(truths[chosen], noise[:, chosen], shares[:, -1] / shares[:, -1].mean())


def surveys_with_tails(
    data: Array, quantities: Array, count: int, shape: NoiseShape, rng: np.random.Generator
) -> Draws:
    """As `stratified_surveys`, and an eighth more from the far ends of `quantities` (samples, any).

    Receivers are placed for the usual case, so rare truths are badly measured, and can hold most of
    the error.
    """
    scores = (quantities - quantities.mean(axis=0)) / np.maximum(quantities.std(axis=0), 1e-300)
    tails, rest = np.split(np.argsort(-(scores**2).sum(axis=1)), [count // 8])
    rest.sort()  # The first samples stand for the typical ones.
    usual = stratified_surveys(data[:, rest], count, shape, rng)
    tails = tails[np.argsort(data[np.argmax(data.var(axis=1)), tails])]
    weights = np.append(usual.weights * len(rest) / count, np.ones(len(tails)))
    return Draws(
        np.append(rest[usual.truths], tails),
        np.hstack([usual.noise, shape.sample(rng, (len(data), len(tails)))]),
        weights / weights.mean(),
    )


def variance_of_mean(values: Array) -> Array:
    """For values (..., draws) of stratified draws, from the differences within pairs.

    With one draw a stratum, neighbours are collapsed into pairs (Cochran 1977). That errs a little
    on the high side.
    """
    return ((values[..., ::2] - values[..., 1::2]) ** 2).sum(axis=-1) / values.shape[-1] ** 2


def weighted_mean(
    values: Array, weights: Array, controls: Array | None = None
) -> tuple[Array, Array]:
    """Of `values` (..., draws) of stratified draws, whose `weights` have a mean of 1; and that
    mean's variance.

    `controls` (any, draws) are known to average zero, so whatever goes with them is taken off: the
    method of control variates. Their slopes come from the differences within pairs, as only those
    make the error.
    """
    # A weight is its stratum's, and no matter of luck, so the two of a pair share theirs.
    of_pairs = np.sqrt((weights[::2] ** 2 + weights[1::2] ** 2) / 2)
    if controls is not None:
        control_steps, value_steps = (
            (each[..., ::2] - each[..., 1::2]) * of_pairs for each in (controls, values)
        )
        products = control_steps @ control_steps.T + 1e-12 * len(weights) * np.eye(len(controls))
        values = values - np.linalg.solve(products, control_steps @ value_steps) @ controls
    return np.mean(values * weights, axis=-1), variance_of_mean(values * of_pairs.repeat(2))


def error_scatter(variances: Array) -> float:
    """For (quantities, draws): the largest standard error of a root-mean-square error, as a share
    of it.

    A square root halves a relative error.
    """
    return float(
        np.max(
            np.sqrt(variance_of_mean(variances)) / (2 * np.maximum(variances.mean(axis=1), 1e-300))
        )
    )

"""Simulated data sets that cover the evidence evenly, so that few are needed."""

from functools import cache

import numpy as np

from bedcore.arrays import Array
from bedcore.noise import NoiseShape


@cache
def _lattice_steps(dimensions: int) -> Array:
    """Irrational steps whose multiples fill the unit cube evenly: the golden ratio, then roots of primes."""
    primes = [n for n in range(2, 12 * dimensions) if all(n % k for k in range(2, int(n**0.5) + 1)) and n != 5]
    return np.array([(5**0.5 - 1) / 2, *np.sqrt(primes[: dimensions - 1])])


def stratified_draws(data: Array, count: int, shape: NoiseShape, rng: np.random.Generator) -> Array:
    """`count` noisy data sets (rows, count) of `data` (rows, samples), in noise units."""
    truths, noise = stratified_surveys(data, count, shape, rng)
    return (data[:, truths] + noise).astype(np.float32, order="C")


def _in_strata(pool: Array, count: int) -> Array:
    """An order of the `pool` (rows, points) that falls into `count` equal, compact runs, as in a k-d tree."""
    rows, size = pool.shape
    if rows == 1:
        return pool[0].argsort()
    order, strata = np.arange(size), 1
    while strata < count:  # Each stratum is halved along its widest axis.
        groups = pool.reshape(rows, strata, -1)
        offsets = groups - np.einsum("rsn->rs", groups)[..., None] / np.float32(groups.shape[2])
        widest_axis = np.einsum("rsn,rsn->rs", offsets, offsets).argmax(axis=0)
        within = groups[widest_axis, np.arange(strata)].argsort(axis=1)
        moves = (within + np.arange(0, size, size // strata)[:, None]).ravel()
        pool, order, strata = pool.take(moves, axis=1), order[moves], 2 * strata
    return order


def stratified_surveys(data: Array, count: int, shape: NoiseShape, rng: np.random.Generator) -> tuple[Array, Array]:
    """The sample of `data` (rows, samples) that is true in each of `count` surveys, and its noise (rows, count).

    A larger pool of surveys is cut into `count` strata of like data, and each gives one. `count` is a power of two.
    Neighbouring surveys are therefore alike, and their differences measure the error.
    """
    rows, samples = data.shape
    per_stratum = 16 if rows <= 2 else 4  # In many dimensions a larger pool costs more than it gains.
    size = count * per_stratum
    steps = np.arange(size)
    by_widest_row = np.argsort(data[np.argmax(data.var(axis=1))])
    truths = by_widest_row[((steps + rng.random()) * samples / size).astype(int)]
    lattice = (np.outer(_lattice_steps(rows), steps) + rng.random((rows, 1))) % 1
    noise = shape.quantile(lattice)
    order = _in_strata((data[:, truths] + noise).astype(np.float32), count)
    chosen = order[np.arange(0, size, per_stratum) + rng.integers(per_stratum, size=count)]
    return truths[chosen], noise[:, chosen]


def surveys_with_tails(
    data: Array, quantities: Array, count: int, shape: NoiseShape, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """As `stratified_surveys`, and an eighth more from the far ends of `quantities` (samples, any); and their weights.

    Receivers are placed for the usual case, so rare truths are badly measured, and can hold most of the error.
    """
    scores = (quantities - quantities.mean(axis=0)) / np.maximum(quantities.std(axis=0), 1e-300)
    tails, usual = np.split(np.argsort(-(scores**2).sum(axis=1)), [count // 8])
    truths, noise = stratified_surveys(data[:, usual], count, shape, rng)
    tails = tails[np.argsort(data[np.argmax(data.var(axis=1)), tails])]
    weights = np.append(np.full(count, len(usual) / count), np.ones(len(tails)))
    return (
        np.append(usual[truths], tails),
        np.hstack([noise, shape.sample(rng, (len(data), len(tails)))]),
        weights / weights.mean(),
    )


def variance_of_mean(values: Array) -> Array:
    """For values (..., draws) of stratified draws, from the differences within pairs.

    With one draw a stratum, neighbours are collapsed into pairs (Cochran 1977). That errs a little on the high side.
    """
    return ((values[..., ::2] - values[..., 1::2]) ** 2).sum(axis=-1) / values.shape[-1] ** 2


def error_scatter(variances: Array) -> float:
    """For (quantities, draws): the largest standard error of a root-mean-square error, as a share of it.

    A square root halves a relative error.
    """
    return float(np.max(np.sqrt(variance_of_mean(variances)) / (2 * np.maximum(variances.mean(axis=1), 1e-300))))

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


def stratified_surveys(data: Array, count: int, shape: NoiseShape, rng: np.random.Generator) -> tuple[Array, Array]:
    """The sample that is true in each of `count` surveys, and its noise (rows, count).

    A pool is halved along its widest axis until `count` (a power of two) strata remain, and each
    gives one draw. Neighbouring draws are therefore alike, and their differences measure the error.
    """
    rows, samples = data.shape
    per_stratum = 16 if rows <= 2 else 4  # In many dimensions a larger pool costs more than it gains.
    size = count * per_stratum
    steps = np.arange(size)
    order = np.argsort(data[np.argmax(data.var(axis=1))])
    truths = order[((steps + rng.random()) * samples / size).astype(int)]
    noise = shape.quantile((np.outer(_lattice_steps(rows), steps) + rng.random((rows, 1))) % 1)
    pool = (data[:, truths] + noise).astype(np.float32)
    strata, places = 1, pool[0].argsort() if rows == 1 else steps
    while rows > 1 and strata < count:
        groups = pool.reshape(rows, strata, -1)
        offsets = groups - np.einsum("rsn->rs", groups)[..., None] / np.float32(groups.shape[2])
        widest = groups[np.einsum("rsn,rsn->rs", offsets, offsets).argmax(axis=0), np.arange(strata)]
        moves = (widest.argsort(axis=1) + np.arange(0, size, size // strata)[:, None]).ravel()
        pool, places, strata = pool.take(moves, axis=1), places[moves], 2 * strata
    chosen = places[np.arange(0, size, per_stratum) + rng.integers(per_stratum, size=count)]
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
    """For values (..., draws) of stratified draws, from the differences within pairs."""
    return ((values[..., ::2] - values[..., 1::2]) ** 2).sum(axis=-1) / values.shape[-1] ** 2


def error_scatter(variances: Array) -> float:
    """For (quantities, draws): the largest standard error of a root-mean-square error, as a share of it."""
    return float(np.max(np.sqrt(variance_of_mean(variances)) / (2 * np.maximum(variances.mean(axis=1), 1e-300))))

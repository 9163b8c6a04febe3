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
    """`count` noisy data sets (rows, count) of `data` (rows, samples), in noise units.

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
    strata = 1
    if rows == 1:
        pool.sort()
    while rows > 1 and strata < count:
        groups = pool.reshape(rows, strata, -1)
        offsets = groups - np.einsum("rsn->rs", groups)[..., None] / np.float32(groups.shape[2])
        widest = groups[np.einsum("rsn,rsn->rs", offsets, offsets).argmax(axis=0), np.arange(strata)]
        pool = pool.take((widest.argsort(axis=1) + np.arange(0, size, size // strata)[:, None]).ravel(), axis=1)
        strata *= 2
    return pool[:, np.arange(0, size, per_stratum) + rng.integers(per_stratum, size=count)]


def variance_of_mean(values: Array) -> Array:
    """For values (..., draws) of stratified draws, from the differences within pairs."""
    return ((values[..., ::2] - values[..., 1::2]) ** 2).sum(axis=-1) / values.shape[-1] ** 2

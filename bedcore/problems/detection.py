"""Which data are recorded, if that is a matter of chance, and what the silence of the others says.

Each receiver has one uniform draw in each survey. It records those of its channels whose chance
exceeds that draw. A sensor may instead give some receivers' channels a draw each. Those are called
`apart` here.
"""

import numpy as np

from bedcore.arrays import Array

LEAST_CHANCE = 1e-200
"""Stands in for zero, whose logarithm is of no use."""


def _scrambled(keys: Array) -> Array:
    """The finaliser of SplitMix64 (Steele and others 2014). Close keys give unrelated ones."""
    keys = (keys ^ (keys >> 30)) * 0xBF58476D1CE4E5B9
    keys = (keys ^ (keys >> 27)) * 0x94D049BB133111EB
    return keys ^ (keys >> 31)


def _keys(rows: Array, salt: int) -> Array:
    """A hash of each row's numbers. Equal rows are told apart by their order."""
    keys = np.full(len(rows), salt, np.uint64)
    for column in np.atleast_2d(rows.T).astype(float):
        keys = _scrambled(keys + column.view(np.uint64))
    order = np.argsort(keys, kind="stable")
    earlier_copies = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    keys[order] += earlier_copies.astype(np.uint64)
    return keys


def draws(parameters: Array, positions: Array, seed: int) -> Array:
    """(samples, 1, places), uniform from 0 to 1.

    Each follows from its own sample and place alone. So a receiver keeps its luck when others come
    or go, and two designs are compared on the same surveys.
    """
    keys = _scrambled(_keys(parameters, 2 * seed + 1)[:, None] + _keys(positions, 2 * seed + 2))
    return (keys >> 11)[:, None] * 2.0**-53


def log_chances(chances: Array, recorded: Array, apart: Array | None = None) -> Array:
    """For each draw, that it gave what was `recorded`. Both broadcast to (..., channels, places).

    A receiver's draw must lie below the chances of its recorded channels, and above those of its
    silent ones. The result has one channel. If the mask `apart` (places,) is given, it has all, and
    one shared draw takes the first.
    """
    below = np.where(recorded, chances, 1.0).min(axis=-2, keepdims=True)
    above = np.where(recorded, 0.0, chances).max(axis=-2, keepdims=True)
    likelihoods = below - above
    if apart is not None:
        shared = likelihoods
        likelihoods = np.where(recorded, chances, 1 - chances)
        likelihoods[..., ~apart] = 1
        likelihoods[..., :1, ~apart] = shared[..., ~apart]
    return np.log(np.maximum(likelihoods, LEAST_CHANCE))


def log_chance(chances: Array, recorded: Array, apart: Array | None = None) -> Array:
    """That just the `recorded` data are recorded: the sum of the `log_chances` over channels and
    places.
    """
    return log_chances(chances, recorded, apart).sum(axis=(-2, -1))

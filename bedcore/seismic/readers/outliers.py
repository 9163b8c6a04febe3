"""Numbers that are no measurements: fillers such as 999, and the odd value that lies far from all
the others.
"""

import numpy as np

from bedcore.arrays import Array

NINES = [
    float("9" * digits + decimals)
    for digits in range(2, 8)
    for decimals in ("", ".9", ".99", ".999")
]
"""99, 99.9, 999 and so on, which programs write where they have no value."""
FEWEST = 5
"""Fewer values do not show what is usual."""
APART = 3
"""An outlier is this many times as far from the middle as any ordinary value.

A long tail has no such gap.
"""
RARE = 0.05
"""More than this share of the rows are a population of their own, and no outliers."""


def fillers(values: Array) -> Array:
    """A mask of the values that are all nines, and either lie far from the others or are repeated
    beyond them.
    """
    is_nines = np.isin(np.abs(values), NINES)
    others = values[~is_nines & ~np.isnan(values)]
    if len(others) < FEWEST or not is_nines.any():
        return np.zeros(len(values), bool)
    middle = np.median(others)
    reach = max(np.abs(others - middle).max(), 1)
    is_far = np.abs(values - middle) > APART * reach
    marks, counts = np.unique(values[is_nines], return_counts=True)
    is_repeated = np.isin(values, marks[(counts > 1) & (np.abs(marks) >= 999)])
    is_beyond = (values < others.min()) | (values > others.max())
    return is_nines & (is_far | (is_repeated & is_beyond))


def strays(distances: Array, limit: float) -> Array:
    """A mask of the few `distances` from the middle that exceed the `limit`, and that a gap parts
    from the rest.
    """
    if len(distances) < FEWEST or distances.max() <= limit:
        return np.zeros(len(distances), bool)
    most = max(int(RARE * len(distances)), 1)
    furthest = np.sort(distances)[-most - 1 :]
    follows_a_gap = (furthest[1:] > APART * furthest[:-1]) & (furthest[1:] > limit)
    return distances >= furthest[1:][follows_a_gap].min(initial=np.inf)

"""Quick quantiles for a distribution whose own are found one at a time, at milliseconds each.

SciPy's numerical inversions need a density with no gap, and may not return if it has one. A user's
may well have one.
"""

from typing import Any

import numpy as np
from scipy import special

from bedcore.arrays import Array

ANCHORS, CELLS = 25, 1024
"""Exact quantiles, and the steps in which the density is summed between two of them."""


def has_slow_quantiles(distribution: Any) -> bool:
    """Whether it leaves `_ppf`, which SciPy asks of its subclasses, to the general search for a
    root.
    """
    from scipy import stats  # Slow to import.

    family = type(getattr(distribution, "dist", distribution))
    return getattr(family, "_ppf", None) is stats.rv_continuous._ppf


def quantile_table(distribution: Any, tail: float) -> tuple[Array, Array]:
    """Probabilities from `tail` to 1 − `tail`, and their quantiles, close enough to be joined by
    straight lines.
    """
    anchors = special.ndtr(np.linspace(1, -1, ANCHORS) * special.ndtri(tail))
    exact = distribution.ppf(anchors)
    # Finer towards each anchor, where the density may have a pole or fall steeply.
    steps = (1 - np.cos(np.linspace(0, np.pi, CELLS + 1))) / 2
    edges = exact[:-1, None] + np.diff(exact)[:, None] * steps
    with np.errstate(all="ignore"):
        is_possible = distribution.pdf(edges) > 0
        masses = distribution.pdf((edges[:, :-1] + edges[:, 1:]) / 2) * np.diff(edges)
    masses = np.where(
        is_possible[:, :-1] & is_possible[:, 1:] & np.isfinite(masses), masses, 0
    ).clip(min=1e-300)
    shares = np.cumsum(masses, axis=1) / masses.sum(axis=1, keepdims=True)
    probabilities = anchors[:-1, None] + np.diff(anchors)[:, None] * shares
    return np.append(anchors[0], probabilities), np.append(exact[0], edges[:, 1:])

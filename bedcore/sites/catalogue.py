"""Where events are expected: the user's Gaussians, or a smoothed catalogue of past events."""

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.errors import InputError, number
from bedcore.files.reading import FAR
from bedcore.scenarios.priors import Cluster

MAX_CLUSTERS = 500


def checked(clusters: tuple[Cluster, ...]) -> tuple[Cluster, ...]:
    if len(clusters) > MAX_CLUSTERS:
        raise InputError(f"At most {MAX_CLUSTERS} Gaussians are allowed, not {len(clusters)}.")
    lows = Cluster(-FAR, -FAR, 0.01, 0.01, -360, 1e-9)
    return tuple(
        Cluster(
            *(
                number(f"Gaussian {index}: {name}", value, low, FAR)
                for name, value, low in zip(Cluster._fields, cluster, lows, strict=True)
            )
        )
        for index, cluster in enumerate(clusters, start=1)
    )


def smoothed(events: Array, smoothing: float | None, least: float) -> tuple[tuple[Cluster, ...], float]:
    """A Gaussian about each (x, z), and its standard deviation. Close events share one, so that all count."""
    if smoothing is None:
        # From the distances between neighbours, which keeps separate swarms separate.
        some = events[:: 1 + len(events) // 4000]
        reach = KDTree(some).query(some, [min(1 + round(len(some) ** 0.5), len(some))])[0]
        smoothing = max(0.6 * float(np.median(reach)), least if len(events) > 2 else 10 * least)
    cell = smoothing / 2
    while True:
        # As complex numbers, which NumPy sorts much faster than rows.
        groups = np.unique(np.floor((events - events.min(axis=0)) / cell) @ (1, 1j), return_inverse=True)[1]
        if groups.max() < MAX_CLUSTERS:
            break
        cell *= 1.4
    sd, counts = max(smoothing, cell / 2), np.bincount(groups)
    x, z = (np.bincount(groups, column) / counts for column in events.T)
    return tuple(Cluster(across, down, sd, sd, 0, count) for across, down, count in zip(x, z, counts, strict=True)), sd

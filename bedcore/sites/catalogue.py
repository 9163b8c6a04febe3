"""Where events are expected: the user's Gaussians, or a smoothed catalogue of past events."""

import heapq
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.errors import InputError, number
from bedcore.files.reading import FAR
from bedcore.scenarios.priors import Cluster

MAX_CLUSTERS = 500


def within_limits(rows: Sequence[Sequence[Any]], lows: Any, highs: Sequence[float]) -> tuple[Any, ...]:
    """Gaussians of the same named tuple as their `lows`, with every number checked."""
    if len(rows) > MAX_CLUSTERS:
        raise InputError(f"At most {MAX_CLUSTERS} Gaussians are allowed, not {len(rows)}.")
    return tuple(
        lows._make(
            number(f"Gaussian {index}: {name}", value, low, high)
            for name, value, low, high in zip(lows._fields, row, lows, highs, strict=True)
        )
        for index, row in enumerate(rows, start=1)
    )


def checked(clusters: tuple[Cluster, ...]) -> tuple[Cluster, ...]:
    return within_limits(clusters, Cluster(-FAR, -FAR, 0.01, 0.01, -360, 1e-9), [FAR] * 6)


def usual_smoothing(events: Array, least: float) -> float:
    """From the distances between neighbours, which keeps separate swarms separate."""
    some = events[:: 1 + len(events) // 4000]
    reach = KDTree(some).query(some, [min(1 + round(len(some) ** 0.5), len(some))])[0]
    return max(0.6 * float(np.median(reach)), least if len(events) > 2 else 10 * least)


def smoothed_in_3d(events: Array, smoothing: float) -> tuple[Array, Array, Array]:
    """The means, sds and weights of Gaussians. Close events share one, which keeps their own spread too.

    The group that blurs its events most is halved, until all are tight or there are enough.
    """

    ties = itertools.count()

    def entry(group: Array) -> tuple[float, int, Array]:
        blur = np.log1p(group.var(axis=0) / smoothing**2)
        return -len(group) * blur.sum() * (blur.max() > 0.25), next(ties), group

    heap = [entry(events)]
    while heap[0][0] < 0 and len(heap) < MAX_CLUSTERS // 2:
        group = heapq.heappop(heap)[2]
        along = group[:, np.argmax(group.var(axis=0))]
        for half in (group[along <= along.mean()], group[along > along.mean()]):
            heapq.heappush(heap, entry(half))
    # Neighbours in the list are neighbours on the map, so that evenly spread samples stay so.
    groups = sorted((each[2] for each in heap), key=lambda group: group.mean(axis=0).tolist())
    means, variances = (np.array([moment(group, axis=0) for group in groups]) for moment in (np.mean, np.var))
    return means, np.sqrt(variances + smoothing**2), np.array([len(group) for group in groups]) / len(events)


def smoothed(events: Array, smoothing: float | None, least: float) -> tuple[tuple[Cluster, ...], float]:
    """A Gaussian about each (x, z), and its standard deviation. Close events share one, so that all count."""
    if smoothing is None:
        smoothing = usual_smoothing(events, least)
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

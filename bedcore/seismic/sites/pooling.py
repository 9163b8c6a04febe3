"""A long list of existing stations as a short one that locates events as well.

What a pick says of a hypocentre depends on the direction in which its ray leaves the event. So
stations that the events see in nearly the same direction, and at nearly the same distance, are
pooled: one of them stands for all, with the precision of their mean. A station that has a view of
its own is never pooled.
"""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from bedcore.arrays import Array
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.sites.record import Record

MAX_EXISTING = 80
"""Every existing station is part of every design that is scored, and the work grows as the cube of
their number.
"""
VIEWPOINTS = 16
"""The events from which the stations are looked at."""
OTHER_KIND = 100
"""Sets an array so far from any seismometer that the two are never pooled."""


def _views(places: Array, events: Array) -> tuple[Array, Array]:
    """Each place's direction and log distance from all the `events`, as one row; and its mean
    distance in metres.
    """
    rays = places[:, None] - events
    lengths = np.linalg.norm(rays, axis=2, keepdims=True) + 1
    views = np.concatenate([rays / lengths, np.log(lengths) / 2], axis=2)
    return views.reshape(len(places), -1) / len(events) ** 0.5, lengths.mean(axis=(1, 2))


def _groups(views: Array, weights: Array) -> list[Array]:
    """The rows of each of `MAX_EXISTING` groups.

    The one whose views differ most is halved, until there are enough.
    """
    ties = itertools.count()

    def offsets(rows: Array) -> Array:
        return views[rows] - np.average(views[rows], axis=0, weights=weights[rows])

    def entry(rows: Array) -> tuple[float, int, Array]:
        loss = weights[rows] @ (offsets(rows) ** 2).sum(axis=1) if len(rows) > 1 else -1.0
        return -loss, next(ties), rows  # A heap gives its least entry first.

    heap = [entry(np.arange(len(views)))]
    while len(heap) < MAX_EXISTING:
        _, _, rows = heapq.heappop(heap)
        _, _, axes = np.linalg.svd(offsets(rows), full_matrices=False)
        along = offsets(rows) @ axes[0]
        cut = np.clip(np.count_nonzero(along < 0), 1, len(rows) - 1)
        for half in np.split(rows[np.argsort(along)], [cut]):
            heapq.heappush(heap, entry(half))
    return [rows for _, _, rows in heap]


def pooled(
    stations: Stations, places: Array, events: Array, record: Record
) -> tuple[Stations, Array]:
    """The list with no more than `MAX_EXISTING` existing stations, and the rows of it that were
    kept.

    `places` are the stations' and `events` are typical ones, both in flat metres with the depth
    last.
    """
    existing = np.flatnonzero(stations.existing)
    if len(existing) <= MAX_EXISTING:
        return stations, np.arange(len(stations.names))
    views, distances = _views(places[existing], events[:VIEWPOINTS])
    views = np.column_stack([views, OTHER_KIND * stations.arrays[existing]])
    precisions = stations.relative_noise[existing] ** -2.0
    is_kept = ~stations.existing
    counts = stations.pooled.copy()
    # A distant station misses more events, and has larger delays, so less is lost by pooling it.
    for rows in _groups(views, precisions / distances):
        centre = np.average(views[rows], axis=0, weights=precisions[rows])
        central = rows[np.argmin(((views[rows] - centre) ** 2).sum(axis=1) / precisions[rows])]
        is_kept[existing[central]] = True
        counts[existing[central]] = precisions[rows].sum() / precisions[central]
    record.warn(
        f"The {len(existing):,} existing stations are scored as {MAX_EXISTING}. Of those that the "
        "events see in nearly the same direction and at nearly the same distance, one stands for "
        "all, with the precision of their mean."
    )
    kept = np.flatnonzero(is_kept)
    return replace(stations, pooled=counts).only(kept), kept

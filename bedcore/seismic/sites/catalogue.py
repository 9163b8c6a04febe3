"""A catalogue of past events as a prior for future ones: a kernel density estimate with Gaussian
kernels.

One kernel for each event would be too many, so close events share one. A section groups them by the
cells of a grid, and a map by halving. Stored studies depend on every bit of both results, so
neither can replace the other.
"""

import heapq
import itertools

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.scenarios.priors import Cluster
from bedcore.seismic.readers.events import Events
from bedcore.seismic.sites.record import Record

MAX_CLUSTERS = 500
"""The most Gaussians in a prior. The time to compute its density grows with their number."""
TIGHT = 0.25
"""A group is halved no further once the log of the factor by which it widens a kernel's variance is
below this.
"""
GOLDEN = (5**0.5 - 1) / 2


def at_most(rows: Array, count: int) -> Array:
    """Every n-th row, with n such that no more than `count` are left."""
    return rows[:: 1 + len(rows) // count]


def usual_smoothing(events: Array, least: float) -> float:
    """A kernel's sd in metres for `events` (count, 2 or 3), and no less than `least`.

    It follows the distance from each event to its √count-th neighbour. A rule based on the whole
    catalogue's spread would blur separate swarms into one. One or two events say little, and get
    ten times `least`.
    """
    some = at_most(events, 4000)
    neighbour = min(1 + round(len(some) ** 0.5), len(some))
    distances, _ = KDTree(some).query(some, [neighbour])
    return max(0.6 * float(np.median(distances)), least if len(events) > 2 else 10 * least)


def depth_smoothing(depths: Array, across: float, ground: float = 0) -> float:
    """The kernel's sd in depth, in metres, where it is `across` on the map.

    A round kernel is kept if the depths spread more than that. Otherwise it would lift the events
    of a wide and shallow catalogue into the air, and the sd follows the depths' own spread, by
    Silverman's rule (1986, eq. 3.31). Agencies fix the depths that they cannot resolve, so it is at
    least a tenth of the median distance from the depth of the `ground`.
    """
    low, middle, high = np.percentile(depths, [25, 50, 75])
    spread = min(depths.std(), (high - low) / 1.34)
    if across <= spread or len(depths) <= 2:
        return across
    least = max(abs(middle - ground) / 10, across / 100)
    return min(across, float(max(0.9 * spread * len(depths) ** -0.2, least)))


def blur_in_words(across: float, in_depth: float) -> str:
    """Such as "±900 m across and ±300 m in depth"."""
    return (
        f"±{across:,.0f} m"
        if across == in_depth
        else f"±{across:,.0f} m across and ±{in_depth:,.0f} m in depth"
    )


def depths_of(events: Events, record: Record) -> Array:
    """The events' depths.

    Those that the agency fixed get the spread of the others, which is all that is known.
    """
    if not events.fixed.any():
        return events.depth
    depths = events.depth.copy()
    count = np.count_nonzero(events.fixed)
    record.warn(
        f"{count:,} of the {len(depths):,} events are {depths[events.fixed][0]:,.0f} m deep, which "
        "seems to have been fixed. They get the depths of the others.",
        "To keep theirs, set the catalogue's reading option checks to skip.",
    )
    # Evenly spread, in an order that follows no order of the rows.
    shares = np.arange(1, count + 1) * GOLDEN % 1
    depths[events.fixed] = np.quantile(depths[~events.fixed], shares, method="inverted_cdf")
    return depths


def warn_of_fixed_depths(depths: Array, record: Record) -> None:
    """Warns if most events have one and the same depth, which is then the agency's choice and no
    measurement.
    """
    values, counts = np.unique(depths, return_counts=True)
    if counts.max() > max(len(depths) / 2, 4):
        record.warn(
            f"{counts.max():,} of the {len(depths):,} events are {values[counts.argmax()]:,.0f} m "
            "deep. If that depth was fixed, the true ones spread further, and the error in depth "
            "is optimistic."
        )


def grouped_by_halving(events: Array, smoothing: Array) -> tuple[Array, Array, Array]:
    """The means (groups, 3), sds (groups, 3) and weights of Gaussians for `events` (count, 3), in
    metres.

    A group's variance is the kernel's, `smoothing` (3) squared, plus that of its events. The group
    that blurs its events most is halved along its longest axis, until all are tight or there are
    enough.
    """
    ties = itertools.count()

    def entry(group: Array) -> tuple[float, int, Array]:
        blur = np.log1p(group.var(axis=0) / smoothing**2)
        urgency = len(group) * blur.sum() if blur.max() > TIGHT else 0.0
        return -urgency, next(ties), group  # A heap gives its least entry first.

    heap = [entry(events)]
    while heap[0][0] < 0 and len(heap) < MAX_CLUSTERS // 2:
        _, _, group = heapq.heappop(heap)
        along = group[:, np.argmax(group.var(axis=0) / smoothing**2)]
        heapq.heappush(heap, entry(group[along <= along.mean()]))
        heapq.heappush(heap, entry(group[along > along.mean()]))
    # Neighbours in the list are neighbours on the map, so that evenly spread samples stay so.
    groups = sorted((group for _, _, group in heap), key=lambda group: group.mean(axis=0).tolist())
    means = np.array([group.mean(axis=0) for group in groups])
    variances = np.array([group.var(axis=0) for group in groups])
    weights = np.array([len(group) for group in groups]) / len(events)
    return means, np.sqrt(variances + smoothing**2), weights


def grouped_by_cell(events: Array, smoothing: Array) -> tuple[tuple[Cluster, ...], Array]:
    """An upright Gaussian for each grid cell that holds any of the `events` (count, 2), and their
    common sds in metres.

    `smoothing` and the sds are across and in depth. Each Gaussian is weighted by its count of
    events. The cells grow until few enough are filled, and the sds grow with them.
    """
    cell = smoothing / 2
    while True:
        cells = np.floor((events - events.min(axis=0)) / cell)
        # As complex numbers, which NumPy sorts much faster than rows.
        _, groups = np.unique(cells @ (1, 1j), return_inverse=True)
        if groups.max() < MAX_CLUSTERS:
            break
        cell *= 1.4  # About twice the area.
    sds = np.maximum(smoothing, cell / 2)
    counts = np.bincount(groups)
    x, z = (np.bincount(groups, column) / counts for column in events.T)
    wide, tall = sds.tolist()
    filled = zip(x, z, counts, strict=True)
    return tuple(Cluster(across, down, wide, tall, 0, count) for across, down, count in filled), sds

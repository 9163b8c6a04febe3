"""First arrivals in flat layers, between any two depths, as a table to interpolate.

Rays are exact in uniform layers, so a gradient is cut into thin ones. A grid for fast marching would have to resolve
a near station's interfaces and still reach a far one.
"""

import math
from dataclasses import dataclass

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.runtime.compiling import compiled

REACH = 1.5e6
"""Metres. The table's greatest distance."""
GROWTH = 0.02
"""Each distance in the table exceeds the last by this share, which keeps a crossover's kink near 0.3%."""
_SINES = np.sin(np.linspace(0, np.pi / 2, 96))


@dataclass(frozen=True, eq=False)
class Column:
    """Uniform layers, and the depths among their edges at which times are tabulated. All are metres, ascending."""

    edges: Array
    slowness: Array
    """(P and S, layers), in s/m."""
    event_depths: Array
    station_depths: Array
    near: float
    """Below this distance, in metres, the table's steps are even."""


def _first_arrivals(edges: Array, slowness: Array, tops: Array, ends: Array, distances: Array) -> Array:
    """Seconds, (tops, ends, distances), between the edges with these indices."""
    thickness, times = np.diff(edges), np.empty((len(tops), len(ends), len(distances)), np.float32)
    # For the ray that runs along each layer: its delay and its offset from the top of the column to each edge.
    vertical = np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0))
    tangents = np.divide(slowness[:, None], vertical, out=np.zeros_like(vertical), where=vertical > 0)
    delays, offsets = (np.pad(np.cumsum(thickness * each, axis=1), ((0, 0), (1, 0))) for each in (vertical, tangents))
    along = np.outer(slowness, distances).astype(np.float32)
    for row, one in enumerate(progress.each(tops.tolist(), "Tabulating travel times, once for this model")):
        for column, other in enumerate(ends.tolist()):
            upper, lower = sorted((one, other))
            least, best = slowness[upper:lower].min(initial=np.inf), np.full(len(distances), np.inf)
            if upper < lower:  # The direct ray is the one whose tangent lies highest.
                rays = least * _SINES
                delay = np.sqrt(slowness[upper:lower] ** 2 - rays[:, None] ** 2) @ thickness[upper:lower]
                best = (np.outer(rays, distances) + delay[:, None]).max(axis=0)
            # A head wave needs a layer faster than all on the way to it, above or below.
            for layers, far_side in ((np.arange(lower, len(slowness)), 0), (np.arange(upper)[::-1], 1)):
                fastest = np.minimum.accumulate(np.append(least, slowness[layers]))
                if len(heads := layers[slowness[layers] < fastest[:-1]]):
                    delay, critical = (
                        np.abs(2 * each[heads, heads + far_side] - each[heads, upper] - each[heads, lower])[:, None]
                        for each in (delays, offsets)
                    )
                    arrivals = along[heads] + delay.astype(np.float32)
                    best = np.minimum(best, arrivals.min(axis=0, where=distances >= critical, initial=np.inf))
            times[row, column] = best
    return times


def _between(nodes: Array, values: Array) -> tuple[Array, Array]:
    """The node before each value, and the share of the way to the next."""
    place = np.interp(values, nodes, np.arange(len(nodes)))
    before = np.fmin(place, len(nodes) - 2).astype(np.int64)
    return before, place - before


@compiled
def _look_up(
    table: Array,
    near: float,
    events: Array,
    rows: Array,
    downs: Array,
    heights: Array,
    places: Array,
    levels: Array,
    shares: Array,
    found: Array,
) -> None:
    for e in range(len(events)):
        row, down = rows[e], downs[e]
        for c in range(len(places)):
            east, north, deep = events[e, 0] - places[c, 0], events[e, 1] - places[c, 1], events[e, 2] - places[c, 2]
            across = math.sqrt(east * east + north * north) + 1e-9
            length = math.sqrt(across * across + deep * deep)
            node = math.log(1 + across / near) / GROWTH
            at = max(min(int(node), table.shape[2] - 2), 0)
            out, level, share = min(node - at, 1.0), levels[c], shares[c]
            for phase in range(found.shape[1]):
                a = table[level, row, at, phase] * (1 - share) + table[level + 1, row, at, phase] * share
                b = table[level, row, at + 1, phase] * (1 - share) + table[level + 1, row, at + 1, phase] * share
                f = table[level, row + 1, at, phase] * (1 - share) + table[level + 1, row + 1, at, phase] * share
                g = table[level, row + 1, at + 1, phase] * (1 - share)
                g += table[level + 1, row + 1, at + 1, phase] * share
                upper, lower = a + out * (b - a), f + out * (g - f)
                slowness = upper + down * (lower - upper)
                found[e, phase, 0, c] = slowness * length
                if found.shape[2] > 1:
                    outwards = (b - a + down * (g - f - b + a)) / (GROWTH * (across + near))
                    radial = slowness / length + outwards * length / across
                    found[e, phase, 1, c], found[e, phase, 2, c] = radial * east, radial * north
                    found[e, phase, 3, c] = slowness * deep / length + length * (lower - upper) / heights[e]


class TravelTimes:
    """It holds time over straight-line distance, which stays smooth right up to a station."""

    def __init__(self, column: Column) -> None:
        self.column, (p, s) = column, column.slowness
        steps = np.arange(math.ceil(math.log1p(REACH / column.near) / GROWTH) + 1)
        distances = np.maximum(column.near * np.expm1(GROWTH * steps), 1e-3)
        indices = [np.searchsorted(column.edges, each) for each in (column.station_depths, column.event_depths)]
        lengths = np.hypot(distances, (column.event_depths - column.station_depths[:, None])[..., None])
        alike = np.allclose(s / p, s[0] / p[0], rtol=1e-5)
        solved = [
            _first_arrivals(column.edges, each, *indices, distances) / lengths  # type: ignore[call-arg]
            for each in progress.each([p] if alike else [p, s])
        ]
        self._table = np.stack([solved[0], solved[0] * s[0] / p[0] if alike else solved[1]], axis=-1).astype(np.float32)
        self.nbytes = self._table.nbytes

    def __call__(self, events: Array, places: Array, phases: int = 2, slopes: bool = False) -> Array:
        """(events, phases, 1 or 4, places): seconds, and then with `slopes` s/m as the event moves along each axis.

        `events` and `places` are (any, 3): east, north and depth in metres.
        """
        column, events, places = self.column, np.ascontiguousarray(events, float), np.ascontiguousarray(places, float)
        rows, downs = _between(column.event_depths, events[:, 2])
        levels, shares = _between(column.station_depths, places[:, 2])
        found = np.empty((len(events), phases, 4 if slopes else 1, len(places)))
        heights = np.diff(column.event_depths)[rows]
        _look_up(self._table, column.near, events, rows, downs, heights, places, levels, shares, found)
        return found

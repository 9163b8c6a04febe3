"""First arrivals in flat layers, between any two depths, as a table to interpolate.

Rays are exact in uniform layers, so a gradient is cut into thin ones. A grid for fast marching would have to resolve
a near station's interfaces and still reach a far one.

A ray keeps its horizontal slowness p, the ray parameter. In a layer of slowness s and thickness h, its vertical
slowness is η = √(s² − p²). It moves sideways by h p / η, and gathers the delay time τ = h η. Over a distance X its
travel time is T = p X + Σ τ (Shearer, Introduction to Seismology, chapter 4).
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
"""The direct rays that are tried, evenly spaced in their angle from the vertical in the fastest layer."""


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


def _direct_times(slowness: Array, thickness: Array, distances: Array) -> Array:
    """Seconds at each distance for the ray that crosses each of these layers once.

    The curve T(X) is convex, and each ray's line p X + τ(p) touches it from below. So T is the highest of those lines.
    """
    ray_parameters = slowness.min() * _SINES
    delays = np.sqrt(slowness**2 - ray_parameters[:, None] ** 2) @ thickness
    return (np.outer(ray_parameters, distances) + delays[:, None]).max(axis=0)


class _HeadWaves:
    """The waves that run along a layer at its own velocity, so that their ray parameter is its slowness."""

    def __init__(self, slowness: Array, thickness: Array, distances: Array) -> None:
        self.slowness, self.distances = slowness, distances
        # Rows are the layers that a wave runs along, and columns are those that it crosses.
        vertical = np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0))
        tan_incidence = np.divide(slowness[:, None], vertical, out=np.zeros_like(vertical), where=vertical > 0)
        # Summed from the top of the column to each edge, so that any stretch is a difference of two entries.
        first_edge = ((0, 0), (1, 0))
        self.delays = np.pad(np.cumsum(thickness * vertical, axis=1), first_edge)
        self.offsets = np.pad(np.cumsum(thickness * tan_incidence, axis=1), first_edge)
        self.horizontal_times = np.outer(slowness, distances).astype(np.float32)

    def times(self, upper: int, lower: int, below: bool) -> Array:
        """Seconds at each distance between two edges, by the layers `below` both, or else above. Infinite for none."""
        slowness = self.slowness
        outwards = np.arange(lower, len(slowness)) if below else np.arange(upper)[::-1]
        # A layer carries a head wave only if it is faster than all on the way to it.
        least_between = slowness[upper:lower].min(initial=np.inf)
        least_on_the_way = np.minimum.accumulate(np.append(least_between, slowness[outwards]))[:-1]
        refractors = outwards[slowness[outwards] < least_on_the_way]
        if not len(refractors):
            return np.full(len(self.distances), np.inf)
        interfaces = refractors if below else refractors + 1

        def both_legs(summed: Array) -> Array:
            """(refractors, 1): the sum from one edge to the interface, and back to the other edge."""
            legs = 2 * summed[refractors, interfaces] - summed[refractors, upper] - summed[refractors, lower]
            return np.abs(legs)[:, None]

        arrivals = self.horizontal_times[refractors] + both_legs(self.delays).astype(np.float32)
        critical_distances = both_legs(self.offsets)
        return arrivals.min(axis=0, where=self.distances >= critical_distances, initial=np.inf)


def _first_arrivals(edges: Array, slowness: Array, starts: Array, ends: Array, distances: Array) -> Array:
    """Seconds, (starts, ends, distances), between the edges with these indices: the direct ray or a head wave."""
    thickness = np.diff(edges)
    head_waves = _HeadWaves(slowness, thickness, distances)
    times = np.empty((len(starts), len(ends), len(distances)), np.float32)
    for row, start in enumerate(progress.each(starts.tolist(), "Tabulating travel times, once for this model")):
        for column, end in enumerate(ends.tolist()):
            upper, lower = sorted((start, end))
            first = np.minimum(head_waves.times(upper, lower, below=True), head_waves.times(upper, lower, below=False))
            if upper < lower:
                first = np.minimum(first, _direct_times(slowness[upper:lower], thickness[upper:lower], distances))
            times[row, column] = first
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
    row_shares: Array,
    row_heights: Array,
    places: Array,
    levels: Array,
    level_shares: Array,
    found: Array,
) -> None:
    """Fills `found` as `TravelTimes.__call__` describes it, by trilinear interpolation.

    `table` is (station depths, event depths, distances, phases). Each event lies a share of the way from its row to
    the next, which is its `row_heights` metres deeper. Each place lies a share of the way from its level to the next.
    """
    for e in range(len(events)):
        row, down = rows[e], row_shares[e]
        for c in range(len(places)):
            east = events[e, 0] - places[c, 0]
            north = events[e, 1] - places[c, 1]
            deep = events[e, 2] - places[c, 2]
            across = math.sqrt(east * east + north * north) + 1e-9  # Never zero, as it is divided by.
            length = math.sqrt(across * across + deep * deep)
            node = math.log(1 + across / near) / GROWTH
            at = max(min(int(node), table.shape[2] - 2), 0)
            out = min(node - at, 1.0)
            level, share = levels[c], level_shares[c]
            for phase in range(found.shape[1]):
                # The four corners around the event, each interpolated to the station's depth.
                upper_near = table[level, row, at, phase] * (1 - share)
                upper_near += table[level + 1, row, at, phase] * share
                upper_far = table[level, row, at + 1, phase] * (1 - share)
                upper_far += table[level + 1, row, at + 1, phase] * share
                lower_near = table[level, row + 1, at, phase] * (1 - share)
                lower_near += table[level + 1, row + 1, at, phase] * share
                lower_far = table[level, row + 1, at + 1, phase] * (1 - share)
                lower_far += table[level + 1, row + 1, at + 1, phase] * share
                upper = upper_near + out * (upper_far - upper_near)
                lower = lower_near + out * (lower_far - lower_near)
                slowness = upper + down * (lower - upper)
                found[e, phase, 0, c] = slowness * length
                if found.shape[2] > 1:
                    # The product rule on time = slowness × length. Nodes are GROWTH × (across + near) metres apart.
                    per_node = upper_far - upper_near + down * (lower_far - lower_near - upper_far + upper_near)
                    per_metre = per_node / (GROWTH * (across + near))
                    radial = slowness / length + per_metre * length / across
                    found[e, phase, 1, c] = radial * east
                    found[e, phase, 2, c] = radial * north
                    found[e, phase, 3, c] = slowness * deep / length + length * (lower - upper) / row_heights[e]


class TravelTimes:
    """P and S first arrivals in a `Column`, tabulated once. Call it with events and places.

    The table holds time over straight-line distance. Unlike time itself, that stays smooth right up to a station.
    """

    def __init__(self, column: Column) -> None:
        self.column = column
        steps = np.arange(math.ceil(math.log1p(REACH / column.near) / GROWTH) + 1)
        distances = np.maximum(column.near * np.expm1(GROWTH * steps), 1e-3)
        station_edges = np.searchsorted(column.edges, column.station_depths)
        event_edges = np.searchsorted(column.edges, column.event_depths)
        depth_differences = column.event_depths - column.station_depths[:, None]
        lengths = np.hypot(distances, depth_differences[..., None])

        # If Vp/Vs is the same at every depth, S follows the rays of P, and its times need only be scaled.
        p, s = column.slowness
        same_rays = np.allclose(s / p, s[0] / p[0], rtol=1e-5)
        tables = [
            _first_arrivals(column.edges, slowness, station_edges, event_edges, distances) / lengths
            for slowness in progress.each([p] if same_rays else [p, s])
        ]
        if same_rays:
            tables.append(tables[0] * s[0] / p[0])
        self._table = np.stack(tables, axis=-1).astype(np.float32)
        self.nbytes = self._table.nbytes

    def __call__(self, events: Array, places: Array, phases: int = 2, jacobian: bool = False) -> Array:
        """Travel times in seconds, (events, phases, 1, places). One phase is P, and two are P and S.

        `events` and `places` are (any, 3): east, north and depth in metres. With `jacobian` the third axis has four
        entries: the time, and then its Jacobian in s/m with respect to the event's east, north and depth.
        """
        column = self.column
        events, places = np.ascontiguousarray(events, float), np.ascontiguousarray(places, float)
        rows, row_shares = _between(column.event_depths, events[:, 2])
        row_heights = np.diff(column.event_depths)[rows]
        levels, level_shares = _between(column.station_depths, places[:, 2])
        found = np.empty((len(events), phases, 4 if jacobian else 1, len(places)))
        _look_up(self._table, column.near, events, rows, row_shares, row_heights, places, levels, level_shares, found)
        return found

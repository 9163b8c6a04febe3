"""First arrivals in flat layers, between any two depths, as a table to interpolate.

Rays are exact in uniform layers, so a gradient is cut into thin ones. A grid for fast marching
would have to resolve a near station's interfaces and still reach a far one.

A ray keeps its horizontal slowness p, the ray parameter. In a layer of slowness s and thickness h,
its vertical slowness is η = √(s² − p²). It moves sideways by h p / η, and gathers the delay time τ
= h η. Over a distance X its travel time is T = p X + Σ τ (Shearer, Introduction to Seismology,
chapter 4).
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
"""Each distance in the table exceeds the last by this share, which keeps a crossover's kink near
0.3%.
"""
_SINES = np.sin(np.linspace(0, np.pi / 2, 96))
"""The direct rays that are tried, evenly spaced in their angle from the vertical in the fastest
layer.
"""


@dataclass(frozen=True, eq=False)
class Column:
    """Uniform layers, and the depths among their edges at which times are tabulated.

    All are metres, ascending.
    """

    edges: Array
    slowness: Array
    """(P and S, layers), in s/m."""
    event_depths: Array
    station_depths: Array
    near: float
    """Below this distance, in metres, the table's steps are even."""

    def slowness_at(self, depths: Array) -> Array:
        """(P and S, depths), in s/m. At an edge it is that of the layer below."""
        layers = np.searchsorted(self.edges, depths, side="right") - 1
        return self.slowness[:, layers.clip(0, len(self.edges) - 2)]


def _direct_times(slowness: Array, thickness: Array, distances: Array) -> Array:
    """Seconds at each distance for the ray that crosses each of these layers once.

    The curve T(X) is convex, and each ray's line p X + τ(p) touches it from below. So T is the
    highest of those lines.
    """
    ray_parameters = slowness.min() * _SINES
    delays = np.sqrt(slowness**2 - ray_parameters[:, None] ** 2) @ thickness
    return (np.outer(ray_parameters, distances) + delays[:, None]).max(axis=0)


class _HeadWaves:
    """The waves that run along a layer at its own velocity, so that their ray parameter is its
    slowness.
    """

    def __init__(self, slowness: Array, thickness: Array, distances: Array) -> None:
        self.slowness, self.distances = slowness, distances
        # Rows are the layers that a wave runs along, and columns are those that it crosses.
        vertical = np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0))
        tan_incidence = np.divide(
            slowness[:, None], vertical, out=np.zeros_like(vertical), where=vertical > 0
        )
        # Summed from the top of the column to each edge, so that any stretch is a difference of two
        # entries.
        first_edge = ((0, 0), (1, 0))
        self.delays = np.pad(np.cumsum(thickness * vertical, axis=1), first_edge)
        self.offsets = np.pad(np.cumsum(thickness * tan_incidence, axis=1), first_edge)
        self.horizontal_times = np.outer(slowness, distances).astype(np.float32)

    def times(self, upper: int, lower: int, below: bool) -> Array:
        """Seconds at each distance between two edges, by the layers `below` both, or else above.

        Infinite for none.
        """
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
            """(refractors, 1): the sum from one edge to the interface, and back to the other
            edge.
            """
            legs = (
                2 * summed[refractors, interfaces]
                - summed[refractors, upper]
                - summed[refractors, lower]
            )
            return np.abs(legs)[:, None]

        arrivals = self.horizontal_times[refractors] + both_legs(self.delays).astype(np.float32)
        critical_distances = both_legs(self.offsets)
        return arrivals.min(axis=0, where=self.distances >= critical_distances, initial=np.inf)


def _first_arrivals(
    edges: Array, slowness: Array, starts: Array, ends: Array, distances: Array
) -> Array:
    """Seconds, (starts, ends, distances), between the edges with these indices: the direct ray or a
    head wave.
    """
    thickness = np.diff(edges)
    head_waves = _HeadWaves(slowness, thickness, distances)
    times = np.empty((len(starts), len(ends), len(distances)), np.float32)
    for row, start in enumerate(
        progress.each(starts.tolist(), "Tabulating travel times, once for this model")
    ):
        for column, end in enumerate(ends.tolist()):
            upper, lower = sorted((start, end))
            first = np.minimum(
                head_waves.times(upper, lower, below=True),
                head_waves.times(upper, lower, below=False),
            )
            if upper < lower:
                first = np.minimum(
                    first, _direct_times(slowness[upper:lower], thickness[upper:lower], distances)
                )
            times[row, column] = first
    return times


def _between(nodes: Array, values: Array) -> tuple[Array, Array]:
    """The node before each value, and the share of the way to the next."""
    place = np.interp(values, nodes, np.arange(len(nodes)))
    before = np.fmin(place, len(nodes) - 2).astype(np.int64)
    return before, place - before


@compiled
def _interpolate(
    table: Array,
    rows: Array,
    row_shares: Array,
    levels: Array,
    level_shares: Array,
    nodes: Array,
    slowness: Array,
    changes: Array,
) -> None:
    """Fills `slowness` (events, phases, places) from the `table` (station depths, event depths,
    distances, phases).

    Each event lies a share of the way from its row to the next, and each place from its level to
    the next. `nodes` (events, places) are their distances as fractional indices. Unless `changes`
    (events, phases, 3, places) is empty, its first entry gets the change of the slowness to the
    next node, and its last that to the next row.
    """
    _, row_count, node_count, stride = table.shape
    flat = table.reshape(-1)
    events, phases, places = slowness.shape
    # Unsigned indices spare numba its test for negative ones, which takes as long as the
    # arithmetic.
    next_node = np.uint64(stride)
    next_row = np.uint64(node_count * stride)
    next_level = np.uint64(row_count * node_count * stride)
    for e in range(events):
        row, down = rows[e], row_shares[e]
        for c in range(places):
            node = max(min(int(nodes[e, c]), node_count - 2), 0)
            out = min(nodes[e, c] - node, 1.0)
            share = level_shares[c]
            for phase in range(phases):
                upper = np.uint64(
                    ((levels[c] * row_count + row) * node_count + node) * stride + phase
                )
                lower = upper + next_row
                # The four corners around the event, each interpolated to the station's depth.
                upper_near = flat[upper] * (1 - share) + flat[upper + next_level] * share
                lower_near = flat[lower] * (1 - share) + flat[lower + next_level] * share
                upper_far = (
                    flat[upper + next_node] * (1 - share)
                    + flat[upper + next_node + next_level] * share
                )
                lower_far = (
                    flat[lower + next_node] * (1 - share)
                    + flat[lower + next_node + next_level] * share
                )
                at_upper = upper_near + out * (upper_far - upper_near)
                per_row = lower_near + out * (lower_far - lower_near) - at_upper
                slowness[e, phase, c] = at_upper + down * per_row
                if len(changes):
                    changes[e, phase, 0, c] = (1 - down) * (upper_far - upper_near) + down * (
                        lower_far - lower_near
                    )
                    changes[e, phase, 2, c] = per_row


@compiled
def _to_jacobian(
    events: Array,
    places: Array,
    across: Array,
    near: float,
    row_heights: Array,
    slowness: Array,
    changes: Array,
) -> None:
    """Turns the `changes` of `_interpolate` into the times' Jacobian, by the product rule on
    slowness × length.

    `places` are (3, places), and `across` (events, places) the horizontal distances. The next row
    is `row_heights` metres below an event's own, and nodes are GROWTH × (across + near) metres
    apart.
    """
    count = places.shape[1]
    per_length = np.empty(count)
    per_node = np.empty(count)
    per_row = np.empty(count)
    for e in range(len(events)):
        east = events[e, 0]
        north = events[e, 1]
        depth = events[e, 2]
        per_height = 1 / row_heights[e]
        for c in range(count):
            length = math.sqrt(across[e, c] ** 2 + (depth - places[2, c]) ** 2)
            per_length[c] = 1 / length
            per_node[c] = length / (GROWTH * (across[e, c] + near) * across[e, c])
            per_row[c] = length * per_height
        for phase in range(slowness.shape[1]):
            for c in range(count):
                radial = (
                    slowness[e, phase, c] * per_length[c] + changes[e, phase, 0, c] * per_node[c]
                )
                changes[e, phase, 0, c] = radial * (east - places[0, c])
                changes[e, phase, 1, c] = radial * (north - places[1, c])
            for c in range(count):
                stretching = slowness[e, phase, c] * per_length[c] * (depth - places[2, c])
                changes[e, phase, 2, c] = stretching + changes[e, phase, 2, c] * per_row[c]


@compiled
def _horizontal_distances(events: Array, places: Array) -> Array:
    """(events, places), for `places` (3, places).

    They are never quite zero, as they are divided by.
    """
    across = np.empty((len(events), places.shape[1]))
    for e in range(len(events)):
        for c in range(places.shape[1]):
            across[e, c] = (
                math.sqrt((events[e, 0] - places[0, c]) ** 2 + (events[e, 1] - places[1, c]) ** 2)
                + 1e-9
            )
    return across


@compiled
def _to_times(events: Array, places: Array, across: Array, slowness: Array) -> None:
    """Multiplies the `slowness` (events, phases, places) by the straight-line distances."""
    for e in range(len(events)):
        for phase in range(slowness.shape[1]):
            for c in range(places.shape[1]):
                slowness[e, phase, c] *= math.sqrt(
                    across[e, c] ** 2 + (events[e, 2] - places[2, c]) ** 2
                )


class TravelTimes:
    """P and S first arrivals in a `Column`, tabulated once. Call it with events and places.

    The table holds time over straight-line distance. Unlike time itself, that stays smooth right up
    to a station.
    """

    def __init__(self, column: Column) -> None:
        self.column = column
        steps = np.arange(math.ceil(math.log1p(REACH / column.near) / GROWTH) + 1)
        distances = np.maximum(column.near * np.expm1(GROWTH * steps), 1e-3)
        station_edges = np.searchsorted(column.edges, column.station_depths)
        event_edges = np.searchsorted(column.edges, column.event_depths)
        depth_differences = column.event_depths - column.station_depths[:, None]
        lengths = np.hypot(distances, depth_differences[..., None])

        # If Vp/Vs is the same at every depth, S follows the rays of P, and its times need only be
        # scaled.
        p, s = column.slowness
        same_rays = np.allclose(s / p, s[0] / p[0], rtol=1e-5)
        tables = [
            _first_arrivals(column.edges, slowness, station_edges, event_edges, distances) / lengths
            for slowness in progress.each([p] if same_rays else [p, s])
        ]
        if same_rays:
            tables.append(tables[0] * s[0] / p[0])
        self._table = np.stack(tables, axis=-1).astype(np.float32)
        self._row_heights = np.diff(column.event_depths)
        self.nbytes = self._table.nbytes

    def __call__(self, events: Array, places: Array, phases: int = 2) -> Array:
        """Travel times in seconds, (events, phases, places). One phase is P, and two are P and S.

        `events` and `places` are (any, 3): east, north and depth in metres.
        """
        return self._looked_up(events, places, phases, np.empty((0, 0, 0, 0)))

    def linearised(self, events: Array, places: Array, phases: int = 2) -> tuple[Array, Array]:
        """The same, and their Jacobian (events, phases, 3, places) in s/m: by the event's east,
        north and depth.
        """
        jacobian = np.empty((len(events), phases, 3, len(places)))
        return self._looked_up(events, places, phases, jacobian), jacobian

    def slowness_along(
        self, events: Array, places: Array, axes: Array, reach: float, phases: int = 2
    ) -> Array:
        """(events, phases, places), in s/m: how the times change as each place moves along its one
        of the `axes`.

        It is their difference between two points, `reach` metres to either side.
        """
        times = self(events, np.vstack([places + reach * axes, places - reach * axes]), phases)
        return (times[..., : len(places)] - times[..., len(places) :]) / (2 * reach)

    def _looked_up(self, events: Array, places: Array, phases: int, jacobian: Array) -> Array:
        """The times. It fills the `jacobian` too, unless that is empty."""
        column = self.column
        events = np.ascontiguousarray(events, float)
        places = np.ascontiguousarray(places.T, float)
        rows, row_shares = _between(column.event_depths, events[:, 2])
        levels, level_shares = _between(column.station_depths, places[2])
        across = _horizontal_distances(events, places)
        # NumPy's logarithm is several times faster than numba's.
        nodes = np.log(across + column.near)
        nodes -= math.log(column.near)
        nodes *= 1 / GROWTH
        values = np.empty((len(events), phases, places.shape[1]))
        _interpolate(self._table, rows, row_shares, levels, level_shares, nodes, values, jacobian)
        if len(jacobian):
            _to_jacobian(
                events, places, across, column.near, self._row_heights[rows], values, jacobian
            )
        _to_times(events, places, across, values)
        return values

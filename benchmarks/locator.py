"""An agency's locator: unweighted least squares in flat layers, with no prior.

It shares no code with the engine.

Lengths are kilometres, and stations stand at depth 0.
"""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from bedcore.arrays import Array

DISTANCES, DEPTHS = np.arange(0, 150.1, 0.25), np.arange(0.01, 30, 0.1)
"""Of the table of times. Events are kept within its depths."""


def _first_arrivals(tops: Array, speeds: Array, depth: float) -> Array:
    """Seconds at each of the `DISTANCES`: by shooting rays straight up, or along the top of a
    faster layer below.
    """
    bottoms = np.append(tops[1:], np.inf)
    above = np.clip(np.minimum(bottoms, depth) - tops, 0, None)
    crossed = above > 0
    sines = (1 - np.geomspace(1, 1e-10, 600))[:, None] * speeds[crossed] / speeds[crossed].max()
    cosines = np.sqrt(1 - sines**2)
    reached, taken = (
        (sines / cosines) @ above[crossed],
        (1 / (speeds[crossed] * cosines)) @ above[crossed],
    )
    times = np.interp(DISTANCES, reached, taken, right=np.inf)
    for layer in np.flatnonzero(tops > depth):
        if speeds[layer] > speeds[:layer].max():
            legs = 2 * (bottoms - tops)[:layer] - above[:layer]
            critical = np.arcsin(speeds[:layer] / speeds[layer])
            head = DISTANCES / speeds[layer] + legs @ (np.cos(critical) / speeds[:layer])
            times = np.where(legs @ np.tan(critical) <= DISTANCES, np.minimum(times, head), times)
    return times


class Locator:
    """For P waves in layers with these `tops` and `speeds`."""

    def __init__(self, tops: Array, speeds: Array) -> None:
        table = np.array([_first_arrivals(tops, speeds, depth) for depth in DEPTHS])
        self._table = RegularGridInterpolator(
            (DEPTHS, DISTANCES), table, bounds_error=False, fill_value=None
        )

    def times(self, events: Array, stations: Array) -> Array:
        """(events, stations), for `events` (any, 3) and `stations` (any, 2)."""
        distances = np.linalg.norm(events[:, None, :2] - stations, axis=2)
        return self._table((np.broadcast_to(events[:, 2:], distances.shape), distances))

    def _misfits(self, events: Array, stations: Array, picks: Array) -> Array:
        """Less each event's best origin time, and zero where there is no pick."""
        misfits = picks - self.times(events, stations)
        return np.nan_to_num(misfits - np.nanmean(misfits, axis=1, keepdims=True))

    def locate(self, stations: Array, picks: Array) -> Array:
        """(events, 3), from `picks` (events, stations) with NaN for none.

        By Levenberg and Marquardt's method, from 5 km beneath the first station that picks.
        """
        events = np.column_stack(
            [stations[np.nanargmin(picks, axis=1)] + 0.1, np.full(len(picks), 5.0)]
        )
        misfits, damping = self._misfits(events, stations, picks), np.full(len(picks), 0.01)
        for _ in range(30):
            nudged = [self._misfits(events + 0.02 * axis, stations, picks) for axis in np.eye(3)]
            slopes = (misfits[..., None] - np.stack(nudged, axis=2)) / 0.02
            normal = slopes.mT @ slopes + damping[:, None, None] * np.eye(3)
            tried = events + np.linalg.solve(normal, slopes.mT @ misfits[..., None])[..., 0]
            tried[:, 2] = tried[:, 2].clip(DEPTHS[0], DEPTHS[-2])
            there = self._misfits(tried, stations, picks)
            better = (there**2).sum(axis=1) < (misfits**2).sum(axis=1)
            events[better], misfits[better] = tried[better], there[better]
            damping = np.maximum(damping * np.where(better, 0.3, 5), 1e-6)
        return events

"""Longitude and latitude on a flat map."""

from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.seismic.network.mapping import DEGREES, Chart, transformed
from bedcore.seismic.network.region import Area

ABOUT = 4
"""Lines across the part of the map that must show."""


class Line(NamedTuple):
    """A meridian or a parallel."""

    label: str
    points: Array
    """(any, 2), in flat metres, from south to north or from west to east."""

    def crossing(self, axis: int, edge: float) -> float:
        """Its coordinate on this `axis`, where the other one is `edge`."""
        return float(np.interp(edge, self.points[:, 1 - axis], self.points[:, axis]))


def _round_values(low: float, high: float, shown: float) -> tuple[Array, int]:
    """From `low` to `high`, in a round step that puts a few in a span of `shown` degrees; and their
    decimals.
    """
    decimals = -int(np.floor(np.log10(shown / ABOUT)))
    steps = 10.0**-decimals * np.array([1, 2, 5, 10])
    step = steps[np.argmin(np.abs(np.log(steps * ABOUT / shown)))]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1), max(
        decimals - int(step == steps[-1]), 0
    )


def _label(degrees: float, decimals: int, hemispheres: str) -> str:
    degrees = (degrees + 180) % 360 - 180
    return f"{abs(degrees):.{decimals}f}°{hemispheres[int(degrees < 0)]}"


def graticule(chart: Chart, box: Area, margin: float) -> tuple[list[Line], list[Line]]:
    """The meridians and the parallels of a `box` that is widened by this factor.

    There are none if its place on Earth is not known, or if it is so near a pole that they are far
    from a grid.
    """
    if not chart.crs:
        return [], []
    longitudes, latitudes = chart.degrees(box.lattice(3, 3)).T
    longitudes = longitudes[4] + (longitudes - longitudes[4] + 180) % 360 - 180
    if not np.isfinite(longitudes).all() or np.ptp(longitudes) > 20:
        return [], []
    found: tuple[list[Line], list[Line]] = [], []
    spans = [
        (each[4] - margin * np.ptp(each) / 2, each[4] + margin * np.ptp(each) / 2)
        for each in (longitudes, latitudes)
    ]
    for axis, hemispheres in enumerate(("EW", "NS")):
        values, decimals = _round_values(*spans[axis], np.ptp(spans[axis]) / margin)
        for value in values.tolist():
            degrees = np.full((9, 2), value)
            degrees[:, 1 - axis] = np.linspace(*spans[1 - axis], 9)
            found[axis].append(
                Line(_label(value, decimals, hemispheres), transformed(degrees, DEGREES, chart.crs))
            )
    return found

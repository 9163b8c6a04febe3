"""Two made-up places. Stored links and files name them, so they must never change."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.seismic.network.mapping import Relief, centred_on
from bedcore.seismic.network.routes import Route
from bedcore.seismic.network.scenario import SHARP_DETECTION
from bedcore.seismic.readers.polygons.layer import Layer
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.systems import LOCAL
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.readers.velocities import Layers
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.inputs import Cloud


class Example(NamedTuple):
    """A made-up place: what makes its `contents`, the `settings` that it starts with, and what its
    pictures label.
    """

    title: str
    contents: Callable[[], Contents]
    settings: dict[str, Any]
    threshold: float
    """A depth worth asking about, in metres."""
    landmarks: dict[str, tuple[float, float]]
    """East and north in metres of each thing that is named on the map."""
    strata: dict[str, tuple[float, float]]
    """The depths in metres of the top and bottom of each layer that has a name."""
    routes: Callable[[Relief], tuple[Route, ...]] = lambda relief: ()
    """Gives the fibres that can be tried there. None of them exists."""


def _roughness(size: int, seed: int, scales: tuple[float, ...]) -> Array:
    """Random hills (size, size) with a standard deviation of 1: noise smoothed over each of the
    `scales`, in cells.

    Wider hills are higher in proportion. NumPy's legacy generator is used because its numbers are
    fixed for good.
    """
    rng = np.random.RandomState(seed)
    layers = [
        ndimage.gaussian_filter(rng.standard_normal((size, size)), scale, mode="wrap")
        for scale in scales
    ]
    total = sum(scale * layer / layer.std() for scale, layer in zip(scales, layers, strict=True))
    return total / np.std(total)


def _terrain(elevation: Array, half: float) -> Terrain:
    """A square grid of elevations that reaches `half` metres to each side of the origin."""
    step = 2 * half / (len(elevation) - 1)
    return Terrain(
        elevation.round(1).astype(np.float32), np.array([[step, 0, -half], [0, step, -half]]), LOCAL
    )


def _existing(rows: Mapping[str, tuple[float, float, float]]) -> Stations:
    """(east, north, depth), with NaN for a station on the ground."""
    return Stations.existing_at(np.array(list(rows.values()), float), list(rows))


def _volcano() -> Contents:
    """A cone with a crater, gullies, a side vent and a coast to the east.

    Its stations all stand in the west.
    """
    half, size = 15_000, 301
    x, y = np.meshgrid(*[np.linspace(-half, half, size)] * 2)
    rough = _roughness(size, 1, (1.5, 3, 7, 16))
    bends = _roughness(size, 2, (3, 9))
    radius = np.hypot(x, y) * (1 + 0.04 * rough)
    bearing = np.arctan2(y, x)
    cone = 2150 * np.exp(-radius / 4300) - 480 * np.exp(-((radius / 620) ** 2))
    gullies = np.abs(np.sin(8 * bearing + 0.55 * bends)) - 0.6
    flanks = np.exp(-(((radius - 4200) / 3600) ** 2)) * np.minimum(radius / 1800, 1)
    side_vent = 260 * np.exp(-(((x + 5200) ** 2 + (y + 5600) ** 2) / 900**2))
    shore = -620 * np.logaddexp(0, (x - 0.35 * y - 7000) / 1500) / 3
    elevation = cone + 95 * gullies * flanks + side_vent + shore + 42 * rough + 60
    stations = {
        "WEST": (-7600, 1200, np.nan),
        "PASS": (-4300, 6400, np.nan),
        "FARM": (-8200, -4600, np.nan),
        "TOWN": (-9800, 7900, np.nan),
    }
    return Contents(
        Layers(
            np.array([-2000.0, 2000, 12_000]),
            np.array([[2900.0, 4900, 6200], [0.5, 0.13, 0]]),
            None,
        ),
        _existing(stations),
        terrain=_terrain(elevation, half),
        forbidden=(Layer([shapely.Point(0, 0).buffer(1500)], LOCAL),),
        clusters=(Cloud(0, 0, 1500, 900, 900), Cloud(2200, -1400, 4500, 1500, 1200)),
        crs=centred_on(-140, -35),
    )


def _storage() -> Contents:
    """Low land with a river, and a town that is barred.

    Events lie beneath a caprock. One well has two sensors.
    """
    half, size = 5400, 217
    x, y = np.meshgrid(*[np.linspace(-half, half, size)] * 2)
    river = np.exp(-(((y + 2300 - 500 * np.sin(x / 900)) / 420) ** 2))
    elevation = 70 + 11 * _roughness(size, 3, (2, 5, 14)) - 28 * river
    stations = {
        "WELL1": (-1300, 500, 500),
        "WELL2": (-1300, 500, 1000),
        "FARM": (-2600, -1200, np.nan),
        "MAST": (-1900, 2700, np.nan),
    }
    town = shapely.Polygon(
        [(500, 300), (1300, -200), (2500, 100), (2900, 1200), (2200, 2100), (900, 1800)]
    )
    speeds = np.array([[2000.0, 3600, 3200, 4600], [0.8, 0, 0, 0.1]])
    existing = _existing(stations)
    existing.ground[:2] = -elevation[118, 82].round(1)  # The cell in which the well stands.
    return Contents(
        Layers(np.array([-100.0, 1300, 1500, 1900]), speeds, None),
        existing,
        terrain=_terrain(elevation, half),
        forbidden=(Layer([town], LOCAL),),
        clusters=(Cloud(0, 0, 1620, 450, 160), Cloud(900, -500, 1560, 350, 160)),
        crs=centred_on(-30, 45),
    )


def _storage_fibre(relief: Relief) -> tuple[Route, ...]:
    """Down the well, as far as its deeper sensor."""
    route = Route.through(np.array([(-1300.0, 500.0)] * 2), relief, np.array([np.nan, 1000]))
    return (replace(route, name="WELL FIBRE"),)


EXAMPLES = {
    "volcano": Example(
        "A made-up volcano",
        _volcano,
        {
            **SHARP_DETECTION,
            "noise": 0.05,
            "model_error": 0.02,
            "correlation": 3000,
            "magnitude": 1,
            "slope": 25,
            "area": "-10000,10000,-10000,10000",
        },
        1000,
        {},
        {},
    ),
    "storage": Example(
        "A made-up CO₂ store",
        _storage,
        {
            **SHARP_DETECTION,
            "noise": 0.01,
            "model_error": 0.02,
            "correlation": 1000,
            "magnitude": 0,
            "background": 5,
            "slope": 90,
            "channel_spacing": 100,
            "area": "-3500,3500,-3500,3500",
        },
        1500,
        {"town": (1700, 900)},
        {"caprock": (1300, 1500)},
        _storage_fibre,
    ),
}
"""By the name that links, scenario files and `bedcore.network(example=...)` use."""

"""The pixels of a map: shaded ground, a field in classes of colour, and hatching where no station
may stand.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.report.charts.figure import png, ramp
from bedcore.seismic.network.region import Area
from bedcore.seismic.network.scenario import Network

PIXELS = 520
LAND = np.array([[205, 220, 185], [228, 214, 178], [246, 240, 234]])
SEA = np.array([[198, 224, 240], [160, 200, 228], [122, 170, 210]])
NO_DATA = (226, 228, 231)
COAST = (30, 80, 140)
FORBIDDEN = (200, 40, 40)
UNSUITABLE = (95, 100, 110)
CLASSES = np.array(
    [
        [255, 250, 205],
        [222, 240, 180],
        [170, 220, 185],
        [118, 196, 196],
        [92, 160, 205],
        [112, 122, 190],
    ]
)
"""From low to high. All are pale enough for dark marks."""


class Field(NamedTuple):
    values: Array
    """(east, north), on a lattice over the picture."""
    edges: Array
    """Between the classes."""
    of_stations: bool = False
    """If so, it is drawn only where one may stand."""
    colours: Array = CLASSES
    blank: Array | None = None
    """A mask of the lattice's points that have no value."""


def _on_pixels(values: Array) -> Array:
    return values.reshape(PIXELS, PIXELS).T[::-1]


def _outline(where: Array) -> Array:
    return where & ~ndimage.binary_erosion(where, border_value=1)


def _shading(scenario: Network, flat: Array, pixel: float) -> tuple[Array, Array]:
    """Elevations, and how brightly a sun in the north-west lights each."""
    relief = scenario.region.relief
    elevation = _on_pixels(-relief.depth(flat))
    if not relief.surveyed:
        return elevation, np.ones(elevation.shape)
    south, east = np.gradient(
        ndimage.gaussian_filter(elevation, min(0.5 * relief.step / pixel, 8)), pixel
    )
    facing = (east + south) / max(np.quantile(np.hypot(east, south), 0.98), 0.15)
    return elevation, 0.9 + 0.22 * np.tanh(facing)


class Ground(NamedTuple):
    """All that no field changes."""

    colours: Array
    light: Array
    ink: Array
    inked: Array
    """Coasts and hatching, and the pixels that they cover."""
    barred: Array
    hatched: dict[str, tuple[int, int, int]]
    """The colour of each kind of hatching."""


def ground(scenario: Network, box: Area) -> Ground:
    """For this `box` in flat metres."""
    region = scenario.region
    flat = box.lattice(PIXELS, PIXELS)
    elevation, light = _shading(scenario, flat, (box.east - box.west) / PIXELS)
    wet = _on_pixels(region.relief.is_sea(flat)) & region.relief.surveyed
    covered = _on_pixels(region.relief.covers(flat))
    land = ramp(elevation / max(elevation.max(), 300), LAND)
    sea = ramp(elevation / min(elevation.min(), -300), SEA)
    sea_or_land = np.where(wet[..., None], sea, land)
    colours = np.where(covered[..., None], sea_or_land, NO_DATA).astype(np.uint8)
    ink = np.zeros_like(colours)
    hatched = {}
    stripes = np.add.outer(np.arange(PIXELS), np.arange(PIXELS)) % 6
    ink[_outline(wet) & covered] = COAST
    closed = np.zeros(wet.shape, bool)
    for reason, barred in region.barred(
        flat, scenario.slope, scenario.ground, not scenario.continuous
    ).items():
        closed |= (where := _on_pixels(barred))
        if "polygon" in reason and where.any():
            ink[(where & (stripes == 0)) | _outline(where)] = hatched["forbidden"] = FORBIDDEN
        elif reason.startswith("steeper") and (where := where & covered).any():
            ink[(where & (stripes == 3)) | _outline(where)] = hatched[reason] = UNSUITABLE
    light = np.where(covered, np.where(wet, 0.7 + 0.3 * light, light), 0.95).astype(np.float32)
    return Ground(colours, light[..., None], ink, ink.max(axis=2) > 0, closed, hatched)


def picture(under: Ground, field: Field | None) -> str:
    """A data URI."""
    colours = under.colours
    if field:
        values = ndimage.zoom(field.values, PIXELS / len(field.values), order=1)
        colours = field.colours.astype(np.uint8)[np.searchsorted(field.edges, _on_pixels(values))]
        if field.blank is not None:
            blank = ndimage.zoom(field.blank.astype(float), PIXELS / len(field.blank), order=1)
            colours[_on_pixels(blank) > 0.5] = NO_DATA
        colours[under.barred & field.of_stations] = NO_DATA
    pixels = np.minimum(colours * under.light, 255)
    pixels[under.inked] = 0.3 * pixels[under.inked] + 0.7 * under.ink[under.inked]
    return png(pixels.astype(np.uint8) // 3 * 3, effort=2)

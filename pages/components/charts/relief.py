"""The pixels of a map: shaded ground, a field in classes of colour, and hatching where no station may stand."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bedcore.arrays import Array
from bedcore.scenarios.network.region import Area
from bedcore.scenarios.network.scenario import Network
from pages.components.charts.figure import png, ramp

PIXELS = 520
LAND = np.array([[205, 220, 185], [228, 214, 178], [246, 240, 234]])
SEA = np.array([[198, 224, 240], [160, 200, 228], [122, 170, 210]])
NO_DATA, FORBIDDEN, UNSUITABLE = (226, 228, 231), (200, 40, 40), (95, 100, 110)
CLASSES = np.array(
    [[255, 250, 205], [222, 240, 180], [170, 220, 185], [118, 196, 196], [92, 160, 205], [112, 122, 190]]
)
"""From low to high. All are pale enough for dark marks."""


class Field(NamedTuple):
    values: Array
    """(east, north), on a lattice over the picture."""
    edges: Array
    """Between the classes."""


def _on_pixels(values: Array) -> Array:
    return values.reshape(PIXELS, PIXELS).T[::-1]


def _shading(scenario: Network, flat: Array, pixel: float) -> tuple[Array, Array]:
    """Elevations, and how brightly a sun in the north-west lights each."""
    relief = scenario.region.relief
    elevation = _on_pixels(-relief.depth(flat))
    if not relief.surveyed:
        return elevation, np.ones(elevation.shape)
    south, east = np.gradient(ndimage.gaussian_filter(elevation, min(0.5 * relief.step / pixel, 8)), pixel)
    facing = (east + south) / max(np.quantile(np.hypot(east, south), 0.98), 0.15)
    return elevation, 0.9 + 0.22 * np.tanh(facing)


def picture(scenario: Network, box: Area, field: Field | None) -> tuple[str, dict[str, tuple[int, int, int]]]:
    """A data URI for this `box` in flat metres, and the colour of each kind of hatching in it."""
    region, flat = scenario.region, box.lattice(PIXELS, PIXELS)
    elevation, light = _shading(scenario, flat, (box.east - box.west) / PIXELS)
    wet, covered = (elevation < 0) & region.relief.surveyed, _on_pixels(region.relief.covers(flat))
    if field:
        values = ndimage.zoom(field.values, PIXELS / len(field.values), order=1)
        colours = CLASSES[np.searchsorted(field.edges, _on_pixels(values))].astype(float)
    else:
        land, sea = ramp(elevation / max(elevation.max(), 300), LAND), ramp(elevation / min(elevation.min(), -300), SEA)
        colours = np.where(covered[..., None], np.where(wet[..., None], sea, land), NO_DATA)
    colours *= np.where(covered, np.where(wet, 0.7 + 0.3 * light, light), 0.95)[..., None]
    colours[wet & ~ndimage.binary_erosion(wet, border_value=1) & covered] = (50, 100, 150)
    hatched, stripes = {}, np.add.outer(np.arange(PIXELS), np.arange(PIXELS)) % 6
    for reason, barred in region.barred(flat, scenario.slope, scenario.ground, not scenario.continuous).items():
        if reason.startswith(("in a", "outside", "steeper")) and (where := _on_pixels(barred) & covered).any():
            steep = reason.startswith("steeper")
            colour = hatched[reason if steep else "forbidden"] = UNSUITABLE if steep else FORBIDDEN
            inked = where & (
                (stripes % 3 == 0) if steep else (stripes == 0) | ~ndimage.binary_erosion(where, border_value=1)
            )
            colours[inked] = 0.3 * colours[inked] + 0.7 * np.array(colour)
    return png(colours.clip(0, 255) // 3 * 3), hatched

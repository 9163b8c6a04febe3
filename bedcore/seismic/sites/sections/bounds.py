"""Where a section's surface and edges lie. All lengths are metres, and depth counts down."""

import math

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.scenarios.physics.grid import Box
from bedcore.scenarios.priors import Cluster
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.velocities import Layers, Model, Nodes, extent
from bedcore.seismic.sites.inputs import SectionGeometry


def surface_of(model: Model, geometry: SectionGeometry) -> float:
    """The depth of receivers that have none of their own: the user's choice, or else the model's
    top.
    """
    if geometry.surface is not None:
        return float(geometry.surface)
    if isinstance(model, Layers) and model.z[-1] >= 0:
        # A 1-D model often starts above the highest ground, so such a top says nothing of the
        # surface.
        return float(max(model.z[0], 0.0))
    return float(model.z[0])


def _depths_to_hold(model: Model, stations: Stations | None, surface: float) -> Array:
    """Those of the stations and of the model's top, unless that is implausibly high.

    Some may be NaN.
    """
    _, thickness = extent(model)
    model_top = model.z[0] if model.z[0] > -thickness else surface
    depths = np.append(stations.depth if stations else [], model_top)
    if stations and stations.existing.all():
        # New receivers stand on the ground above boreholes too.
        depths = np.append(depths, stations.ground)
    return depths


def _rounded_out(low: float, high: float) -> tuple[float, float]:
    """To round numbers, so that a small edit seldom means new travel times."""
    step = 10 ** math.floor(math.log10(max(high - low, 1) / 3))
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _box_of_grid(model: Nodes, top: float) -> Box:
    """The top row may be continued up to the stations, but not so far as to hide a wrong unit."""
    highest = model.z[0] - 0.5 * np.ptp(model.z)
    return Box(model.x[0], model.x[-1], max(min(top, model.z[0]), highest), model.z[-1])


def _box_in_layers(
    model: Layers, clusters: tuple[Cluster, ...], x: Array, top: float, lowest_station: float
) -> Box:
    """Layers have no edges, so the box is drawn around the events, the stations at `x`, and the
    rays between them.
    """
    middle, depth, long_sd, short_sd = np.array(clusters)[:, :4].T
    reach = 4 * np.maximum(long_sd, short_sd)
    deepest = max((depth + reach).max(), lowest_station, top + 10)
    # The last layer continues below every event. Only the far tails of the clouds may be cut.
    limit = model.tops[-1] + 3 * np.ptp(model.tops)
    if len(model.tops) > 1 and (depth + reach / 2).max() < limit:
        deepest = min(deepest, max(limit, lowest_station))
    # Without stations to say otherwise, receivers may stand up to three source depths away.
    source_depth = max(min(depth.max(), deepest) - top, 10)
    margin = 3 * source_depth if len(x) < 2 else 0
    leftmost = np.append(x, middle - reach - margin).min()
    rightmost = np.append(x, middle + reach + margin).max()
    left, right = _rounded_out(leftmost, rightmost)
    # A first arrival may run along the last interface, but never dives deeper than half the
    # distance that it travels.
    below_last_interface = 1.1 * model.tops[-1] - 0.1 * top
    deepest_ray = min(below_last_interface, deepest + (right - left) / 2)
    _, bottom = _rounded_out(top, max(deepest, deepest_ray))
    return Box(left, right, top, bottom)


def box_around(
    model: Model,
    clusters: tuple[Cluster, ...],
    stations: Stations | None,
    x: Array,
    surface: float,
    geometry: SectionGeometry,
) -> Box:
    """The section's extent: the user's edges, or else ones that hold the events and the `stations`
    at `x`.
    """
    depths = _depths_to_hold(model, stations, surface)
    top = min(surface, np.nanmin(depths, initial=surface))
    if isinstance(model, Nodes):
        usual = _box_of_grid(model, top)
    else:
        usual = _box_in_layers(model, clusters, x, top, np.nanmax(depths, initial=top))
    chosen = (geometry.x_min, geometry.x_max, None, geometry.bottom)
    box = Box(
        *(
            float(default if edge is None else edge)
            for edge, default in zip(chosen, usual, strict=True)
        )
    )
    if box.left >= box.right or box.top >= box.bottom:
        raise InputError(
            f"The section would span {box.describe()}, which is empty. Check x_min, x_max and "
            "bottom."
        )
    if isinstance(model, Nodes) and (
        box.left < usual.left or box.right > usual.right or box.bottom > usual.bottom
    ):
        raise InputError(f"x_min, x_max and bottom must lie within the model: {usual.describe()}.")
    if not box.top <= surface < box.bottom:
        raise InputError(
            f"The surface, at depth {surface:,.0f} m, lies outside the model: {box.describe()}."
        )
    return box

"""A 1-D model as the uniform layers that rays are traced through."""

import numpy as np

from bedcore.arrays import Array
from bedcore.seismic.physics.layered import Column
from bedcore.seismic.readers.velocities import FASTEST, SLOWEST, Layers
from bedcore.seismic.sites.thinning import evenly

CHANGE = 0.004
"""Of a gradient's velocity across one layer. Half of it is the worst error in a time."""
MAX_LAYERS = 700
"""For gradients, and again for interfaces.

The work of tabulating grows as the square of the number of layers.
"""
MAX_LEVELS, GROUND_LEVELS = 24, 12
"""The most depths of listed stations, and steps of the ground, that get a table each.

Others are interpolated.
"""
INTERFACES = 12
"""How many of the strongest interfaces get a row of the table exactly at their depth."""
BELOW = 150_000.0
"""Metres beneath the deepest event that a first arrival may dive."""


def _slowness(model: Layers, depths: Array) -> Array:
    """(P and S, depths). Rays stay in the rock, so water counts as the rock beneath it."""
    depths = np.maximum(depths, model.rock_top)
    vp = np.clip(model.at(model.vp, depths), SLOWEST, 2 * FASTEST)
    vs = vp / 3**0.5 if model.vs is None else np.clip(model.at(model.vs, depths), SLOWEST / 2, vp)
    return 1 / np.array([vp, vs])


def _interfaces(model: Layers, top: float, bottom: float) -> tuple[Array, float]:
    """The depths of the interfaces that matter, strongest first, and the greatest jump in log
    velocity.
    """
    tops = model.tops[(model.tops > top) & (model.tops < bottom)]
    jumps = np.abs(np.log(_slowness(model, tops) / _slowness(model, tops - 1e-3))).max(axis=0)
    strongest_first = tops[np.argsort(-jumps)]
    return strongest_first[: np.count_nonzero(jumps > CHANGE)], jumps.max(initial=0)


def _station_depths(
    ground: tuple[float, float], stations: Array, interfaces: Array, size: float
) -> Array:
    """At least two: the listed stations', steps through the ground's range, and the interfaces
    among those.
    """
    highest, lowest = ground
    listed = evenly(np.unique(stations), MAX_LEVELS)
    steps = int(min(np.ceil(30 * (lowest - highest) / size), GROUND_LEVELS))
    among = interfaces[interfaces < stations.max(initial=lowest)][: INTERFACES // 2]
    levels = np.unique(
        np.concatenate([listed, np.linspace(highest, lowest, steps + 1), among]).round(2)
    )
    return levels if len(levels) > 1 else np.append(levels, levels + 1)


def _event_depths(
    top: float, deepest: float, events: Array, interfaces: Array, contrast: float, size: float
) -> Array:
    """Close together near the top, where events are usual, and on both sides of the strongest
    interfaces.
    """
    # Where one wave overtakes another, times have a kink. The stronger the contrast, the finer the
    # table must be.
    count = int(48 + 500 * min(contrast, 0.6))
    graded = top + (deepest - top) * np.linspace(0, 1, count) ** 1.5
    usual = np.quantile(events, np.linspace(0.002, 0.998, 64))
    gaps = size * np.geomspace(0.003, 0.1, 8)
    beside = (interfaces[:3, None] + np.append(-gaps, gaps)).ravel()
    depths = np.concatenate([graded, usual, beside, interfaces[:INTERFACES]])
    return np.unique(depths.clip(top, deepest).round(2))


def _gradient_cuts(model: Layers, fine: Array) -> Array:
    """Those of the `fine` depths at which the velocity has changed by one more step."""
    change = np.abs(np.diff(np.log(_slowness(model, fine)))).max(axis=0).cumsum()
    step = max(CHANGE, change[-1] / MAX_LAYERS)
    return fine[1:][np.diff(change // step, prepend=0) > 0]


def column_of(
    model: Layers, ground: tuple[float, float], stations: Array, events: Array, deepest: float
) -> Column:
    """The model as uniform layers, with the depths at which travel times are to be tabulated.

    The other arguments are depths in metres: the `ground`'s least and greatest, the listed
    `stations`', those of typical `events`, and the `deepest` that an event may have.
    """
    top = min(ground[0], stations.min(initial=np.inf))
    size = max(float(np.median(events)) - top, 1.0)  # The problem's scale of length.
    deepest = max(deepest, ground[1], stations.max(initial=top)) + size / 10
    # The model is sampled evenly near the top, and in ever longer steps below.
    log_range = np.log1p(10 * (deepest + BELOW - top) / size)
    fine = top + size / 10 * np.expm1(np.linspace(0, log_range, 20_000))

    interfaces, contrast = _interfaces(model, top, fine[-1])
    levels = _station_depths(ground, stations, interfaces, size)
    depths = _event_depths(top, deepest, events, interfaces, contrast, size)
    cuts = _gradient_cuts(model, fine)
    edges = np.unique(
        np.concatenate([levels, depths, cuts, interfaces[:MAX_LAYERS], fine[-1:]]).round(2)
    )
    # A layer takes the mean slowness at 16 depths within it, which keeps vertical travel times.
    within = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(16) + 0.5) / 16
    return Column(edges, _slowness(model, within).mean(axis=2), depths, levels, size / 10)

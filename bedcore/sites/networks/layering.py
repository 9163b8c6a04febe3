"""A 1-D model as the uniform layers that rays are traced through."""

import numpy as np

from bedcore.arrays import Array
from bedcore.files.velocities import FASTEST, SLOWEST, Layers
from bedcore.physics.layered import Column

CHANGE = 0.004
"""Of a gradient's velocity across one layer. Half of it is the worst error in a time."""
MAX_LAYERS, MAX_LEVELS, GROUND_LEVELS, INTERFACES = 700, 24, 12, 12
BELOW = 150_000.0
"""Metres beneath the deepest event that a first arrival may dive."""


def seabed(model: Layers) -> float:
    """The depth at which rock begins."""
    wet = 0 if model.vs is None else int(np.argmax(model.vs[0] > 0))
    return float(model.tops[wet]) if wet else -np.inf


def _slowness(model: Layers, depths: Array) -> Array:
    """(P and S, depths). Rays stay in the rock, so water counts as the rock beneath it."""
    depths = np.maximum(depths, seabed(model))
    vp = np.clip(model.at(model.vp, depths), SLOWEST, 2 * FASTEST)
    return 1 / np.array([vp, vp / 3**0.5 if model.vs is None else np.clip(model.at(model.vs, depths), SLOWEST / 2, vp)])


def column_of(model: Layers, ground: tuple[float, float], stations: Array, events: Array, deepest: float) -> Column:
    """All are depths: the `ground`'s least and greatest, the listed `stations`', and those of typical `events`."""
    top = min(ground[0], stations.min(initial=np.inf))
    size = max(float(np.median(events)) - top, 1.0)
    deepest = max(deepest, ground[1], stations.max(initial=top)) + size / 10
    fine = top + size / 10 * np.expm1(np.linspace(0, np.log1p(10 * (deepest + BELOW - top) / size), 20_000))
    tops = model.tops[(model.tops > top) & (model.tops < fine[-1])]
    jumps = np.abs(np.log(_slowness(model, tops) / _slowness(model, tops - 1e-3))).max(axis=0)
    strong = tops[np.argsort(-jumps)[: np.count_nonzero(jumps > CHANGE)]]

    levels = np.unique(stations)
    levels = levels[np.linspace(0, len(levels) - 1, min(len(levels), MAX_LEVELS)).round().astype(int)]
    count = int(min(np.ceil(30 * (ground[1] - ground[0]) / size), GROUND_LEVELS)) + 1
    among = strong[strong < max(ground[1], stations.max(initial=top))][: INTERFACES // 2]
    levels = np.unique(np.concatenate([levels, np.linspace(*ground, count), among]).round(2))
    levels = levels if len(levels) > 1 else np.append(levels, levels + 1)

    # Where one wave overtakes another, times have a kink. The stronger the contrast, the finer the table must be.
    graded = top + (deepest - top) * np.linspace(0, 1, int(48 + 500 * min(jumps.max(initial=0), 0.6))) ** 1.5
    beside = (strong[:3, None] + np.outer([-1, 1], size * np.geomspace(0.003, 0.1, 8)).ravel()).ravel()
    usual = np.quantile(events, np.linspace(0.002, 0.998, 64))
    depths = np.unique(np.concatenate([graded, usual, beside, strong[:INTERFACES]]).clip(top, deepest).round(2))

    change = np.abs(np.diff(np.log(_slowness(model, fine)))).max(axis=0).cumsum()
    cuts = fine[1:][np.diff(change // max(CHANGE, change[-1] / MAX_LAYERS), prepend=0) > 0]
    edges = np.unique(np.concatenate([levels, depths, cuts, strong[:MAX_LAYERS], fine[-1:]]).round(2))
    within = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(16) + 0.5) / 16
    return Column(edges, _slowness(model, within).mean(axis=2), depths, levels, size / 10)
